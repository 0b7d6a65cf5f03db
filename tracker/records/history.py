"""The rows that list what people did."""

import datetime as dt
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class HistoryEntry:
    """One thing that was done. `undo` takes its id, which an import shares."""

    id: int
    at: dt.datetime
    what: str
    undone: bool
    detail: str = ""  # in an item's history: its part in an entry about several
