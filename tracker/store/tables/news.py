"""Alerts, what their wording draws on, and the messages about them."""

from sqlalchemy import (
    JSON,
    Column,
    Date,
    Double,
    ForeignKey,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from tracker.store.tables.catalogue import items
from tracker.store.tables.columns import Instant, flag, key, metadata, required, where, where_set

alerts = Table(
    "alerts",
    metadata,
    Column("id", Integer, primary_key=True),
    required("kind", Text),
    Column("item_id", ForeignKey(items.c.id)),
    Column("source", Text, nullable=False, server_default=""),  # a feed or a file
    Column("source_location", Text, nullable=False, server_default=""),
    required("opened", Date),
    Column("resolved", Date),
    Column("since", Date),
    Column("actual", Double),
    Column("expected", Double),
    Column("rate", Double),
    Column("reason", Text, nullable=False, server_default=""),
    # It no longer follows from the ledger. Kept so that, if it returns, it is not mailed again.
    flag("withdrawn"),
    flag("acknowledged"),
    Column("snoozed_until", Date),
    Column("mailed_on", Date),
    Column("review_id", Integer),  # of the last digest that spoke of it
    flag("owes_all_clear"),
    Column("held_on", Date),  # the first review that left it for a later mail
    Index(None, "item_id", "resolved"),
    Index(None, "kind", "resolved", "item_id"),
    Index("ix_alerts_owes_all_clear", "kind", **where_set("owes_all_clear")),
    Index("ix_alerts_withdrawn", "kind", **where_set("withdrawn")),
    Index("uq_alerts_open_item", "item_id", "kind", unique=True, **where("resolved IS NULL")),
    Index(
        "uq_alerts_open_source",
        "kind",
        "source",
        "source_location",
        unique=True,
        **where("resolved IS NULL AND item_id IS NULL"),
    ),
    sqlite_autoincrement=True,
)

outbox = Table(
    "outbox",
    metadata,
    Column("id", Integer, primary_key=True),
    required("created_at", Instant),
    required("channel", Text),
    required("recipients", JSON),  # those who have yet to get it
    required("message_id", Text),
    required("subject", Text),
    Column("attempts", Integer, nullable=False, server_default="0"),
    Column("next_attempt_at", Instant, index=True),  # null once everyone has it
    Column("last_error", Text),
    Column("sent_at", Instant),  # when the first recipient got it
    required("body", LargeBinary),
    Column("review_id", Integer),
    Column("warnings", JSON),  # about imports, kept for when the message is written again
)

# When each item last sold or was used.
last_moves = Table(
    "last_moves",
    metadata,
    key("item_id"),
    Column("day", Date),
    Column("carried_day", Date),  # as of its last update, where the next review takes over
    required("idle_periods", Double),  # from then to that update, while it was there to be had
)
