"""The schema, a module to a subject. A change here needs a new migration."""

from tracker.store.tables import (
    catalogue,
    events,
    files,
    history,
    ledger,
    news,
    orders,
    plans,
    sources,
    state,
)
from tracker.store.tables.columns import metadata

# Importing a module is what puts its tables in the metadata.
__all__ = [
    "catalogue",
    "events",
    "files",
    "history",
    "ledger",
    "metadata",
    "news",
    "orders",
    "plans",
    "sources",
    "state",
]
