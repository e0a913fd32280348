"""hoistlab devices"""

from .options import Json


def devices(as_json: Json = False) -> None:
    """List the devices and serial ports that are plugged in.

    Example: hoistlab devices
    """
    from ...daq.drivers import DRIVERS
    from ...daq.errors import DeviceError
    from .. import console
    from ..tables import Table

    found: dict[str, dict[str, str]] = {}
    notes = []
    for name, driver in DRIVERS.items():
        try:
            for each in driver.discover():  # the first driver to know an address has it
                row = {"type": name, "address": each.address, "description": each.description}
                found.setdefault(each.address, row)
        except DeviceError as error:
            notes.append(f'For type = "{name}": {error}')
    if as_json:
        console.print_json({"devices": list(found.values()), "notes": notes})
        return
    if found:
        rows = [tuple(each.values()) for each in found.values()]
        heads = ("Likely type", "Address", "Description")
        console.print_table(Table("Plugged in", heads, rows, text_columns=(0, 1, 2)))
    else:
        print("No device or serial port was found. Check the cable, or rehearse with --mock.")
    console.print_lines(notes)
