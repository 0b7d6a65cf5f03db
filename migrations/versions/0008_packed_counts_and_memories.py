"""Counts that repeat the last snapshot's are packed, as are the items' working numbers."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    numbers = "first_item", "feed_id", "import_id"
    op.create_table(
        "repeated_counts",
        sa.Column("date", sa.Date, autoincrement=False),
        *(sa.Column(name, sa.Integer, autoincrement=False) for name in numbers),
        sa.Column("counts", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("date", *numbers, name="pk_repeated_counts"),
    )
    # The next review works every item out again, so nothing has to be carried over.
    op.drop_table("memories")
    op.create_table(
        "memories",
        sa.Column("first_item", sa.Integer, autoincrement=False),
        sa.Column("rules_id", sa.BigInteger, autoincrement=False),
        sa.Column("part", sa.Text, autoincrement=False),
        sa.Column("item_ids", sa.LargeBinary, nullable=False),
        sa.Column("numbers", sa.LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("first_item", "rules_id", "part", name="pk_memories"),
    )
    if op.get_context().dialect.name == "postgresql":  # compressing them would take too long
        op.execute("ALTER TABLE memories ALTER COLUMN numbers SET STORAGE EXTERNAL")
    with op.batch_alter_table("stock") as stock:
        stock.drop_column("carried")
    op.add_column("order_line_states", sa.Column("last_import_id", sa.Integer))
    op.execute(
        "UPDATE order_line_states SET last_import_id ="
        " (SELECT max(last_import_id) FROM reviews WHERE finished_at IS NOT NULL)"
    )
