"""Suppliers, and what has been ordered from them."""

from sqlalchemy import Column, Date, Double, Index, Integer, Table, Text

from tracker.store.tables.columns import Key, flag, key, metadata, required, where

# An item names its supplier in text, so there is a row only for one that has terms of its own.
suppliers = Table(
    "suppliers",
    metadata,
    key("name_key", Key),
    required("name", Text),
    Column("lead_time_days", Double),
    Column("order_days", Text),  # such as "mon,thu"
    Column("order_every_days", Double),
    Column("minimum_value", Double),
    Column("email", Text),
    Column("address", Text),
    Column("closed", Text),  # such as "2026-12-24..2027-01-03,2027-08-02..2027-08-15"
)

orders = Table(
    "orders",
    metadata,
    Column("id", Integer, primary_key=True),
    required("supplier", Text),
    required("reference", Text),  # its number in an open-order report
    required("ordered", Date),
    required("feed_id", Integer),
    Index(None, "supplier", "ordered"),
    sqlite_autoincrement=True,
)

order_lines = Table(
    "order_lines",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("order_id", Integer, nullable=False, index=True),
    required("item_id", Integer),
    Column("import_id", Integer, nullable=False, index=True),
    required("quantity", Double),
    Column("starts", Date, nullable=False, index=True),  # when it was ordered, or reported
    Column("lead_days", Double),  # null: none was known, so it follows the item's
    Column("due", Date),  # null: the first open day a lead time after it was ordered
    Column("cancelled", Date),
    flag("reported"),  # it comes from an open-order report
    Column("overtaken", Date),  # by the next such report
    # The item's terms on the day of the order, as far as it had any.
    Column("supplier_code", Text),
    Column("unit", Text),
    Column("pack_size", Double),
    Column("unit_cost", Double),
    Column("source_id", Integer),  # of a transfer: the item whose stock it has left
    Column("came_unentered", Double),  # of one that was cancelled: what came, but not on its order
    Column("expires", Date),  # of a transfer: the last day of most of the stock that it took
    Index(None, "item_id", "starts"),
    Index(
        "ix_order_lines_source_id_starts", "source_id", "starts", **where("source_id IS NOT NULL")
    ),
    sqlite_autoincrement=True,
)

# What is known of a receipt beyond its day's total.
receipt_lines = Table(
    "receipt_lines",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("import_id", Integer, nullable=False, index=True),
    required("item_id", Integer),
    required("feed_id", Integer),
    required("date", Date),
    required("quantity", Double),
    required("note", Text),  # the delivery note's number
    Column("order_id", Integer),
    Column("after_count", Integer),  # the import of a count that was typed before it that day
    flag("repeats"),  # an earlier line has its note, so it counts only if that one is undone
    Column("corrects", Integer),  # the line whose quantity it adds to, or takes from
    Index(None, "item_id", "date"),
    Index(None, "order_id"),
)
