"""The plan of each stocked item. `model.plan.plans.Plans` says what each figure is."""

from sqlalchemy import Column, Date, Double, Index, Integer, Table, literal_column

from tracker.store.tables.columns import Key, flag, key, metadata, required, where

_DAYS = (
    "counted due lasts_until next_order_day next_delivery run_out limit_runs_out late_runs_out"
    " last_moved expires"
)
_FIGURES = (
    "on_hand opening on_order position rate days_of_cover reorder_point quantity lead_days"
    " service_level lead_demand stock_on_arrival cycle_demand safety_margin needed spare_days"
    " cost excess excess_value usual_lead_days lot_lasts_days margin expiring held_back busiest"
    " unsold unmet to_make held_downstream"
)

plans = Table(
    "plans",
    metadata,
    key("item_id"),
    required("supplier_key", Key),
    *(Column(name, Date) for name in _DAYS.split()),
    *(Column(name, Double) for name in _FIGURES.split()),
    *(required(name, Integer) for name in ("lead_source", "cycle_days")),
    Column("source_id", Integer, nullable=False, server_default="0"),
    *(flag(name) for name in ("estimated", "last_chance", "dead")),
    Index("ix_plans_to_order", "supplier_key", "days_of_cover", **where("quantity > 0")),
    Index("ix_plans_excess", "excess_value", "excess", **where("excess > 0")),
)

# Spelled out, as SQLite uses a partial index only for a query with the very same words.
is_listed = plans.c.quantity > literal_column("0")
has_excess = plans.c.excess > literal_column("0")
