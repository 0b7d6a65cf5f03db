"""Facts, and the imports that brought them.

Tables that are written in bulk have no foreign keys, as PostgreSQL would check them row by row.
Items, feeds and imports are never deleted, so nothing can dangle.
"""

from sqlalchemy import (
    Boolean,
    Column,
    Date,
    Double,
    Integer,
    LargeBinary,
    Table,
    Text,
    UniqueConstraint,
)

from tracker.store.tables.columns import Instant, Key, flag, key, metadata, required

feeds = Table(
    "feeds",
    metadata,
    Column("id", Integer, primary_key=True),
    required("name", Text),
    required("name_key", Key),
    required("kind", Text),
    UniqueConstraint("name_key", "kind"),
)

imports = Table(
    "imports",
    metadata,
    Column("id", Integer, primary_key=True),
    required("imported_at", Instant),
    required("file", Text),
    required("feed", Text),
    required("kind", Text),
    required("grain", Text),
    Column("first_day", Date),
    Column("last_day", Date),
    required("rows", Integer),
    required("facts", Integer),
    required("replaced", Integer),
    flag("adds"),
    flag("undone"),
    Column("once_key", Text, unique=True),  # a second import with the same key is a retry
    Column("content_digest", Text),
)

# The totals in force. Ordered by date first, so that a night's import only appends, however long
# the history. One item's history is read by seeking each day.
facts = Table(
    "facts",
    metadata,
    key("date", Date),
    key("item_id"),
    key("feed_id"),
    required("quantity", Double),
    Column("since", Date),
    required("import_id", Integer),
    sqlite_with_rowid=False,
)

# Facts too: the counts of a large snapshot that are the same as in the one before, packed by the
# thousand. No fact is both here and in `facts`.
repeated_counts = Table(
    "repeated_counts",
    metadata,
    key("date", Date),
    key("first_item"),
    key("feed_id"),
    key("import_id"),
    required("counts", LargeBinary),
)

# What each import said about a fact, kept once a second import has spoken of it.
entries = Table(
    "entries",
    metadata,
    key("date", Date),
    key("item_id"),
    key("feed_id"),
    key("import_id"),
    required("quantity", Double),
    Column("since", Date),
    sqlite_with_rowid=False,
)

coverage = Table(
    "coverage",
    metadata,
    key("location_key", Key),
    key("import_id"),
    required("feed_id", Integer),
    required("first_day", Date),
    required("last_day", Date),
    sqlite_with_rowid=False,
)

item_feeds = Table(
    "item_feeds",
    metadata,
    key("item_id"),
    key("feed_id"),
    required("first_day", Date),
    sqlite_with_rowid=False,
)

# How much of a count or a receipt expires on which day.
expiries = Table(
    "expiries",
    metadata,
    key("item_id"),
    key("counted", Boolean),  # or else it was received
    key("date", Date),
    key("import_id"),
    key("expiry", Date),
    required("quantity", Double),
    sqlite_with_rowid=False,
)
