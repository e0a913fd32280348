"""The `hoistlab` command. Each command imports what it needs when it runs, to keep help quick."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from .commands import COMMANDS, analyse

app = typer.Typer(
    help="Record and analyse brake tests of mine hoists. New here? Run: hoistlab demo",
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for name in COMMANDS:
    app.command()(getattr(import_module(f".commands.{name}", __package__), name))
app.command("analyze", hidden=True)(analyse.analyse)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"hoistlab {version('hoistlab')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Carries the options that come before a command."""


def main(arguments: list[str] | None = None) -> None:
    """Run a command. Trouble that the user can mend ends in one message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a legacy Windows code page lacks ² and ε
            stream.reconfigure(errors="replace")
    try:
        app(arguments, prog_name="hoistlab")
    except Exception as error:
        from ..daq.errors import HoistlabError

        if not isinstance(error, HoistlabError):
            raise
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
