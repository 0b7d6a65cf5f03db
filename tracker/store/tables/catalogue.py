"""Items, of which none is ever deleted, and how they hang together."""

from typing import Any

from sqlalchemy import (
    JSON,
    Column,
    Date,
    Double,
    Index,
    Integer,
    Table,
    Text,
    UniqueConstraint,
)

from tracker.core.item_settings import ITEM_SETTINGS
from tracker.store.tables.columns import Key, flag, key, metadata, required, where


def _setting(name: str, type_: type[Any]) -> Column[Any]:
    return flag(name) if type_ is bool else Column(name, Double if type_ is float else Text)


items = Table(
    "items",
    metadata,
    key("id"),
    required("code", Text),
    required("location", Text),
    required("code_key", Key),
    required("location_key", Key),
    *(_setting(name, setting.type) for name, setting in ITEM_SETTINGS.items()),
    Column("name_edition", Integer, index=True),  # rises with each renaming, for the search
    Column("joined_to", Integer, index=True),  # the item that its facts are read as part of
    Column("source_id", Integer),  # the item at another location that it is supplied from
    Column("made", Text),  # by its recipe: `core.enums.Made`
    UniqueConstraint("code_key", "location_key"),
    Index(None, "location_key"),
    Index("ix_items_supplier", "supplier", **where("supplier IS NOT NULL")),
    Index("ix_items_source_id", "source_id", **where("source_id IS NOT NULL")),
    Index("ix_items_made", "made", **where("made IS NOT NULL")),
    Index("ix_items_supplied_from", "supplied_from", **where("supplied_from IS NOT NULL")),
    Index("ix_items_group", "group", **where('"group" IS NOT NULL')),
)

# There is a row only for one that has been given a source or terms.
locations = Table(
    "locations",
    metadata,
    key("name_key", Key),
    required("name", Text),
    Column("supplied_from", Text),
    Column("lead_time_days", Double),
    Column("order_days", Text),
    Column("order_every_days", Double),
)

# These two go by code, so they hold at every location, also those that appear later.

recipes = Table(
    "recipes",
    metadata,
    key("item_key", Key),
    key("component_key", Key),
    key("since", Date),  # the year 1, for a line that holds from the beginning
    required("item", Text),
    required("component", Text),
    required("quantity", Double),  # 0 takes the component out from that day
    Column("entered", Date),
)

merges = Table(
    "merges",
    metadata,
    key("old_key", Key),
    required("old", Text),
    required("new", Text),
    required("inherited", JSON),  # the settings that the new code took over, by location
    Column("apart_until", Date),  # the last count of either code before they were merged
    Column("last_import_id", Integer),  # when they were
)
