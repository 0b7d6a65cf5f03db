"""What reviews derive from the ledger."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    Date,
    Double,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from tracker.store.tables.columns import Instant, flag, key, metadata, required

# The first day with a fact that an item's state has yet to take in.
pending = Table("pending", metadata, key("item_id"), required("day", Date))

states = Table(
    "states",
    metadata,
    key("item_id"),
    required("level", Double),
    required("last_update", Date),
    required("last_k", Double),
    required("last_weight", Double),
    Column("mad", Double),
    Column("brown", Double),
    Column("trigg", Double),
    Column("cusum", Double),
    required("coverage_checksum", BigInteger),
    required("rules_id", BigInteger),  # a digest of the settings that made it
)

# The working figures that a review takes over from, for some dozens of items to a row.
memories = Table(
    "memories",
    metadata,
    key("first_item"),
    key("rules_id", BigInteger),
    key("part", Text),
    required("item_ids", LargeBinary),
    required("numbers", LargeBinary),
)

stock = Table(
    "stock",
    metadata,
    key("item_id"),
    Column("on_hand", Double),
    flag("estimated"),
    Column("counted", Date),
    Column("demand_from", Text),  # where a later source has been found to be a stray
    flag("provisional"),  # the next review has to start it afresh
    Column("undated", Double),  # what is on hand of stock that came without a receipt
    Column("undated_expires", Date),
)

order_line_states = Table(
    "order_line_states",
    metadata,
    key("line_id"),
    required("open", Double),
    required("received", Double),
    required("due", Date),
    required("overdue", Date),
    required("lapses", Date),
    Column("closed", Date),
    Column("arrived", Date),
    required("carried_open", Double),
    required("carried_received", Double),
    # The line's own, repeated so that these indexes can pass over years of closed lines.
    Column("order_id", Integer),
    Column("item_id", Integer),
    Index(None, "item_id", "closed"),
    Index(None, "order_id", "arrived"),
)

# What recipes come to: each unit of the source that goes uses so much of the item.
item_uses = Table(
    "item_uses",
    metadata,
    key("item_id"),
    key("source_id"),
    required("factor", Double),  # from today on
    flag("ahead"),  # it is used as the source is made, and not as it is sold
    Column("schedule", JSON(none_as_null=True)),  # days and factors, unless it was always this
)

# Items that were brought up to date on their own, after a review. The next one takes them off.
reworked = Table(
    "reworked",
    metadata,
    key("item_id"),
    required("review_id", Integer),
    required("as_of", Date),
    required("sales_until", Date),
    required("last_import_id", Integer),
    flag("updated"),  # these two count towards the next review's result
    flag("replayed"),
)

# Each range of items' share of the site-wide figures that forecasts draw on.
pools = Table(
    "pools",
    metadata,
    key("first_item"),
    key("rules_id", BigInteger),
    required("numbers", LargeBinary),
)

reviews = Table(
    "reviews",
    metadata,
    Column("id", Integer, primary_key=True),
    required("as_of", Date),
    required("sales_until", Date),
    required("basis", JSON),  # the settings that the state depends on
    Column("previous_as_of", Date),
    Column("coverage_digest", BigInteger),  # null if coverage may have changed while it ran
    Column("last_import_id", Integer),  # when it began
    required("started_at", Instant),
    Column("finished_at", Instant),
    flag("reported"),  # its news went to the outbox
    flag("outdated"),  # the ledger or an item has changed since it began
    sqlite_autoincrement=True,
)

# The ranges of items that the review under way has yet to do.
review_ranges = Table("review_ranges", metadata, key("first_item"), required("review_id", Integer))
