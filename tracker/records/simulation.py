"""What each way of ordering would have brought."""

import datetime as dt
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class ServiceOption:
    """Following the order list at one service level. Stock is the mean over days, of all items."""

    service_level: float
    service: float  # the share of order cycles that ended without running out
    fill_rate: float  # the share of demand that was served from the shelf
    stock: float
    stock_value: float | None  # of the items that have a unit cost
    cover_rule_stock: float | None  # that the cover rule needs for this fill rate, if it gets there
    cover_rule_stock_value: float | None
    in_use: bool
    aim: str = "service"  # with "profit", the level is only that of the items with no margin
    waste: float = 0  # units, over all the days
    # Money over all the days. None unless some items have a price and a cost.
    lost_margin: float | None = None
    holding_cost: float | None = None
    waste_cost: float | None = None
    total_cost: float | None = None


@dataclass(frozen=True, slots=True)
class CoverOption:
    """Ordering up to `cover` times the mean demand of a lead time and an order cycle."""

    cover: float
    service: float
    fill_rate: float
    stock: float
    stock_value: float | None


@dataclass(frozen=True, slots=True)
class Simulation:
    options: list[ServiceOption]
    cover_rule: list[CoverOption]
    first_day: dt.date
    last_day: dt.date
    items: int  # that were scored
    items_with_cost: int
    sampled: bool  # the site is large, so these are some of its items
    for_profit: ServiceOption | None = None  # if some items have a price and a cost
