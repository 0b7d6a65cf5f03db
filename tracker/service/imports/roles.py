"""The roles of a file's columns, as the page and the terminal show them."""

from tracker.core.text import printable
from tracker.ingest import Preview
from tracker.options import NOT_USED, ImportOptions

_LONGEST_NAME = 200


def names(top: Preview) -> list[str]:
    """What options are to call each column: its header or, if that is unwieldy, its number."""
    return [
        header if len(header) <= _LONGEST_NAME and printable(header) == header else str(number)
        for number, header in enumerate(top.headers, start=1)
    ]


def current(top: Preview, options: ImportOptions) -> list[str]:
    """Each column's role. Until the file can be read, it is "" where nobody has said it."""
    if top.roles:
        return [*top.roles]
    said = dict.fromkeys(options.ignore, NOT_USED)
    said |= dict.fromkeys(options.columns.get("item", "").split("+"), "item")
    said |= {header.removeprefix("-"): field for field, header in options.columns.items()}
    return [said.get(name, "") for name in names(top)]
