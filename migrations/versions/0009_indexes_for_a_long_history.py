"""Indexes that let a review pass over the orders, receipts and alerts that are long closed."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    for table, day in (
        ("order_lines", "starts"),
        ("receipt_lines", "date"),
        ("alerts", "resolved"),
    ):
        op.drop_index(f"ix_{table}_item_id", table)
        _index(table, "item_id", day)
    _index("alerts", "kind", "resolved", "item_id")
    for flag in ("owes_all_clear", "withdrawn"):
        op.create_index(
            f"ix_alerts_{flag}",
            "alerts",
            ["kind"],
            sqlite_where=sa.text(f"{flag} = 1"),
            postgresql_where=sa.text(flag),
        )

    op.drop_index("ix_order_line_states_closed", "order_line_states")
    for name in ("order_id", "item_id"):
        op.add_column("order_line_states", sa.Column(name, sa.Integer))
    op.execute(
        "UPDATE order_line_states SET (order_id, item_id) ="
        " (SELECT order_id, item_id FROM order_lines WHERE id = line_id)"
    )
    _index("order_line_states", "item_id", "closed")
    _index("order_line_states", "order_id", "arrived")


def _index(table: str, *columns: str) -> None:
    op.create_index("_".join(["ix", table, *columns]), table, list(columns))
