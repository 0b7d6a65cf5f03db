"""What imports remember about files and units."""

from sqlalchemy import Column, Double, Integer, Table, Text

from tracker.store.tables.columns import Key, flag, key, metadata, required

# The names and settings that imports gave to items, for `undo`. Values are JSON.
item_changes = Table(
    "item_changes",
    metadata,
    key("item_id"),
    key("setting", Text),
    key("import_id"),
    required("before", Text),
    required("after", Text),
    Column("repeated_by", Integer),  # a later import that said the same
    sqlite_with_rowid=False,
)

# An import from before this table has no row.
import_notes = Table(
    "import_notes",
    metadata,
    key("import_id"),
    required("channel", Text),
    flag("is_span"),  # its sales are totals of all its days
    Column("warning", Text),
    Column("headers", Text),  # of the columns that its quantities came from
    flag("sent"),  # the warning has been in a mail
)

# The newest row for a signature, which is a digest of headers, holds.
layouts = Table(
    "layouts", metadata, key("import_id"), required("signature", Text), required("flags", Text)
)

unit_factors = Table(
    "unit_factors",
    metadata,
    key("code_key", Key),
    key("unit_key", Key),
    required("item", Text),
    required("unit", Text),
    required("factor", Double),
    required("of", Text),
)
