"""How stock is kept and ordered: the table `[stock]`."""

from typing import Annotated, Literal

from pydantic import Field

from tracker.settings.item import bounded
from tracker.settings.section import Section

LeadTime = Annotated[float, bounded("lead_time_days")]
OrderInterval = Annotated[float, bounded("order_every_days")]
ServiceLevel = Annotated[float, bounded("service_level")]
ShelfLife = Annotated[float, bounded("shelf_life_days")]


class Stock(Section):
    lead_time_days: LeadTime = 7
    service_level: ServiceLevel = 0.95
    correct_for_stockouts: bool = True
    order_every_days: OrderInterval | None = None  # one period
    backorders: bool = False
    default_location: str = ""  # of facts that name none
    business_name: str = ""  # this and the next go on orders
    deliver_to: str = ""
    aim: Literal["service", "profit"] = "service"
    holding_cost: float = Field(0.25, ge=0, le=10_000)  # of a year, as a share of the cost
    shelf_life_days: ShelfLife | None = None
