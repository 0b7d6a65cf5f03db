"""Locations that supply others, transfers, things that are made, and recipes with dates."""

from datetime import date
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"

Key = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")

NEW_COLUMNS: dict[str, dict[str, Any]] = {
    "items": {"supplied_from": sa.Text, "source_id": sa.Integer, "made": sa.Text},
    "item_uses": {"schedule": sa.JSON},
    "order_lines": {"source_id": sa.Integer, "came_unentered": sa.Double, "expires": sa.Date},
    "plans": dict.fromkeys(("unmet", "to_make", "held_downstream"), sa.Double),
}
NEW_INDEXES = [
    ("items", ["source_id"]),
    ("items", ["made"]),
    ("items", ["supplied_from"]),
    ("order_lines", ["source_id", "starts"]),
]


def upgrade() -> None:
    for table, columns in NEW_COLUMNS.items():
        for name, type_ in columns.items():
            op.add_column(table, sa.Column(name, type_))
    op.add_column(
        "item_uses", sa.Column("ahead", sa.Boolean, nullable=False, server_default=sa.false())
    )
    op.add_column("plans", sa.Column("source_id", sa.Integer, nullable=False, server_default="0"))
    for table, names in NEW_INDEXES:
        is_set = sa.text(f"{names[0]} IS NOT NULL")
        name = "_".join(["ix", table, *names])
        op.create_index(name, table, names, sqlite_where=is_set, postgresql_where=is_set)
    op.create_table(
        "locations",
        sa.Column("name_key", Key, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("supplied_from", sa.Text),
        sa.Column("lead_time_days", sa.Double),
        sa.Column("order_days", sa.Text),
        sa.Column("order_every_days", sa.Double),
        sa.PrimaryKeyConstraint("name_key", name="pk_locations"),
    )
    _date_the_recipes()


def _date_the_recipes() -> None:
    """Those that there are hold from the beginning. SQLite cannot change a table's key."""
    lines = op.get_bind().execute(sa.text("SELECT * FROM recipes")).mappings().all()
    op.drop_table("recipes")
    recipes = op.create_table(
        "recipes",
        sa.Column("item_key", Key, nullable=False),
        sa.Column("component_key", Key, nullable=False),
        sa.Column("since", sa.Date, nullable=False),
        sa.Column("item", sa.Text, nullable=False),
        sa.Column("component", sa.Text, nullable=False),
        sa.Column("quantity", sa.Double, nullable=False),
        sa.Column("entered", sa.Date),
        sa.PrimaryKeyConstraint("item_key", "component_key", "since", name="pk_recipes"),
    )
    op.bulk_insert(recipes, [{**line, "since": date.min} for line in lines])
