"""What people did."""

from sqlalchemy import JSON, Column, Table, Text

from tracker.store.tables.columns import Instant, key, metadata, required

# An entry that stored facts has the id of its import, so that `undo` takes either.
history = Table(
    "history",
    metadata,
    key("id"),
    required("at", Instant),
    required("what", Text),
    Column("changes", JSON),  # the rows that it wrote outside the ledger, before and after
    Column("undone_at", Instant, index=True),
)

history_items = Table(
    "history_items",
    metadata,
    key("item_id"),
    key("entry_id"),
    required("detail", Text),  # what it meant for this item, or empty if the entry says it all
    sqlite_with_rowid=False,
)
