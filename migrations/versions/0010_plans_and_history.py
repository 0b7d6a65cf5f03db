"""One plan for each item, a history of what people did, and orders that keep their terms."""

from collections.abc import Iterator
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

KEY = sa.Text().with_variant(sa.Text(collation="C"), "postgresql")
LINE_TERMS = {
    "supplier_code": sa.Text,
    "unit": sa.Text,
    "pack_size": sa.Double,
    "unit_cost": sa.Double,
}


def upgrade() -> None:
    _plans()
    _orders()
    _history()
    op.add_column("merges", sa.Column("apart_until", sa.Date))
    op.add_column("merges", sa.Column("last_import_id", sa.Integer))
    op.add_column("import_notes", sa.Column("headers", sa.Text))
    op.create_index("ix_items_location_key", "items", ["location_key"])
    _partial_index("ix_items_supplier", "items", ["supplier"], "supplier IS NOT NULL")
    _partial_index("ix_items_group", "items", ["group"], '"group" IS NOT NULL')
    _replay_what_was_misread()


def _plans() -> None:
    """The first look at the stock fills the table, as the last review's settings lack its own."""
    op.drop_table("order_list")
    op.drop_table("stock_figures")
    op.execute("ALTER TABLE stock DROP COLUMN on_order")
    days = (
        "counted due lasts_until next_order_day next_delivery run_out limit_runs_out late_runs_out"
        " last_moved"
    )
    figures = (
        "on_hand opening on_order position rate days_of_cover reorder_point quantity lead_days"
        " service_level lead_demand stock_on_arrival cycle_demand safety_margin needed spare_days"
        " cost excess excess_value usual_lead_days lot_lasts_days"
    )
    op.create_table(
        "plans",
        _key("item_id"),
        sa.Column("supplier_key", KEY, nullable=False),
        *(sa.Column(name, sa.Date) for name in days.split()),
        *(sa.Column(name, sa.Double) for name in figures.split()),
        *(sa.Column(name, sa.Integer, nullable=False) for name in ("lead_source", "cycle_days")),
        *map(_flag, ("estimated", "last_chance", "dead")),
        sa.PrimaryKeyConstraint("item_id", name="pk_plans"),
    )
    _partial_index("ix_plans_to_order", "plans", ["supplier_key", "days_of_cover"], "quantity > 0")
    _partial_index("ix_plans_excess", "plans", ["excess_value", "excess"], "excess > 0")
    op.create_table(
        "reworked",
        _key("item_id"),
        sa.Column("review_id", sa.Integer, nullable=False),
        sa.Column("as_of", sa.Date, nullable=False),
        sa.Column("sales_until", sa.Date, nullable=False),
        sa.Column("last_import_id", sa.Integer, nullable=False),
        *map(_flag, ("updated", "replayed")),
        sa.PrimaryKeyConstraint("item_id", name="pk_reworked"),
    )


def _orders() -> None:
    """A line keeps the terms that it has been shown with."""
    op.create_index("ix_orders_supplier_ordered", "orders", ["supplier", "ordered"])
    op.add_column("suppliers", sa.Column("closed", sa.Text))
    for name, type_ in LINE_TERMS.items():
        op.add_column("order_lines", sa.Column(name, type_))
    terms = ", ".join(LINE_TERMS)
    op.execute(
        f"UPDATE order_lines SET ({terms}) = (SELECT {terms} FROM items WHERE items.id = item_id)"
    )
    op.execute("ALTER TABLE order_line_states DROP COLUMN last_import_id")
    op.add_column("receipt_lines", _flag("repeats"))
    op.add_column("receipt_lines", sa.Column("corrects", sa.Integer))
    op.create_index("ix_receipt_lines_order_id", "receipt_lines", ["order_id"])


def _history() -> None:
    """Each import becomes an entry, and a typed one is listed under its items."""
    history = op.create_table(
        "history",
        _key("id"),
        sa.Column("at", sa.DateTime, nullable=False),
        sa.Column("what", sa.Text, nullable=False),
        sa.Column("changes", sa.JSON),
        sa.Column("undone_at", sa.DateTime),
        sa.PrimaryKeyConstraint("id", name="pk_history"),
    )
    op.create_index("ix_history_undone_at", "history", ["undone_at"])
    op.create_table(
        "history_items",
        _key("item_id"),
        _key("entry_id"),
        sa.Column("detail", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("item_id", "entry_id", name="pk_history_items"),
        sqlite_with_rowid=False,
    )
    op.bulk_insert(history, list(_entries_of_imports()))
    typed = "import_id IN (SELECT id FROM imports WHERE content_digest IS NOT NULL)"
    op.execute(
        "INSERT INTO history_items (item_id, entry_id, detail)"
        f" SELECT item_id, import_id, '' FROM facts WHERE {typed}"
        f" UNION SELECT item_id, import_id, '' FROM entries WHERE {typed}"
    )


def _entries_of_imports() -> Iterator[dict[str, Any]]:
    query = sa.text(
        "SELECT id, imported_at, file, kind, last_day, undone, content_digest FROM imports"
    ).columns(imported_at=sa.DateTime, last_day=sa.Date)
    for id_, at, file, kinds, last_day, undone, digest in op.get_bind().execute(query):
        held = kinds.replace("_", " ").replace(",", ", ")
        what = f"Imported {file}: {held}"
        if digest:
            what = f"Recorded {held} for {last_day} ({file})"
        yield {"id": id_, "at": at, "what": what, "undone_at": at if undone else None}


def _replay_what_was_misread() -> None:
    """New items' first deliveries, and what is open on orders, are now read otherwise."""
    items = (
        'SELECT id FROM items WHERE expected_demand IS NOT NULL OR "like" IS NOT NULL'
        " UNION SELECT coalesce(joined_to, items.id) FROM items"
        " JOIN order_lines ON order_lines.item_id = items.id"
    )
    op.execute(f"DELETE FROM pending WHERE item_id IN ({items})")
    op.execute(
        f"INSERT INTO pending (item_id, day) SELECT id, '0001-01-01' FROM items"
        f" WHERE id IN ({items})"
    )


def _key(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.Integer, nullable=False, autoincrement=False)


def _flag(name: str) -> sa.Column[bool]:
    return sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false())


def _partial_index(name: str, table: str, columns: list[str], condition: str) -> None:
    where = sa.text(condition)
    op.create_index(name, table, columns, sqlite_where=where, postgresql_where=where)
