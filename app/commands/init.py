"""hoistlab init"""

from pathlib import Path
from typing import Annotated

import typer

from .options import MachineType


def init(
    kind: Annotated[
        str,
        typer.Argument(
            metavar="KIND", help="The kind of rig, such as hoist. Any other word lists them."
        ),
    ],
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Where to write it.  [default: KIND.toml]")
    ] = None,
    rules: Annotated[
        str | None,
        typer.Option(metavar="SET", help="Write a copy of this rule set to edit, not a rig file."),
    ] = None,
    machine: MachineType = None,
) -> None:
    """Write a commented rig file to fill in.

    Example: hoistlab init hoist --out shaft2.toml
    """
    from ...daq.outputs import Output
    from ...rigs.kind import KINDS
    from ...rigs.rulesets import built_in_text

    template = KINDS.find(kind).template_text(machine)
    text = built_in_text(rules) if rules else template
    path = out or Path(f"{(rules or kind).strip().lower()}.toml")
    Output("rule set" if rules else "rig file").write(path, text)
    if rules:
        print(f'Wrote {path}. Edit it, and name it under [test]: rules = "{path.as_posix()}"')
    else:
        print(f"Wrote {path}. Put in your machine's values, then run: hoistlab predict {path}")
