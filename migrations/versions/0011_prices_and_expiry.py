"""Prices, shelf lives and expiry dates, and what plans make of them."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

NEW_COLUMNS: dict[str, dict[str, Any]] = {
    "items": dict.fromkeys(("price", "shelf_life_days"), sa.Double),
    "stock": {"undated": sa.Double, "undated_expires": sa.Date},
    "plans": {
        "expires": sa.Date,
        **dict.fromkeys(("margin", "expiring", "held_back", "busiest", "unsold"), sa.Double),
    },
}


def upgrade() -> None:
    for table, columns in NEW_COLUMNS.items():
        for name, type_ in columns.items():
            op.add_column(table, sa.Column(name, type_))
    op.create_table(
        "expiries",
        sa.Column("item_id", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("counted", sa.Boolean, nullable=False),
        sa.Column("date", sa.Date, nullable=False),
        sa.Column("import_id", sa.Integer, nullable=False, autoincrement=False),
        sa.Column("expiry", sa.Date, nullable=False),
        sa.Column("quantity", sa.Double, nullable=False),
        sa.PrimaryKeyConstraint(
            "item_id", "counted", "date", "import_id", "expiry", name="pk_expiries"
        ),
        sqlite_with_rowid=False,
    )
