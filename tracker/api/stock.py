"""What to order, to make and to count."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from tracker.api.base import Base
from tracker.records import (
    CountLine,
    MakeLine,
    OrderLine,
    OrderReason,
    Overstock,
    PartLine,
    Shortfall,
)

if TYPE_CHECKING:
    from tracker.service.stock.making import Job


class Stock(Base):
    def reorder(
        self,
        item: str | None = None,
        location: str | None = None,
        *,
        everything: bool = False,
        now: bool = False,
    ) -> list[OrderLine]:
        """What needs ordering. With `everything`, or for one item, also what does not.

        With `now`, today counts as every supplier's order day.
        """
        from tracker.service.review.run import planned_view
        from tracker.service.stock import reorder

        with planned_view(self.site) as store:
            everything = everything or item is not None
            ids = store.select(item, location) if everything or location is not None else None
            return reorder.order_list(store, ids, everything=everything, now=now)

    def reorder_why(
        self, item: str, location: str | None = None, *, now: bool = False
    ) -> list[OrderReason]:
        """The figures behind an item's line, for each of its locations."""
        from tracker.service.review.run import planned_view
        from tracker.service.stock import reorder

        with planned_view(self.site) as store:
            return reorder.reasons(store, store.select(item, location), now=now)

    def make(
        self, item: str | None = None, location: str | None = None, *, everything: bool = False
    ) -> list[MakeLine]:
        """What to make. With `everything`, or for one item, also what there is enough of."""
        return [job.line for job in self._jobs(item, location, everything=everything)]

    def parts_to_make(self, item: str | None = None, location: str | None = None) -> list[PartLine]:
        """The parts that the lines of `make` take, and how many of each are there."""
        return [part for job in self._jobs(item, location, everything=False) for part in job.parts]

    def _jobs(self, item: str | None, location: str | None, *, everything: bool) -> "list[Job]":
        from tracker.service.review.run import planned_view
        from tracker.service.stock import making

        with planned_view(self.site) as store:
            some = store.select(item, location) if (item, location) != (None, None) else None
            return making.jobs(store, some, everything=everything or item is not None)

    def shortfalls(self, lines: Sequence[OrderLine]) -> list[Shortfall]:
        """The suppliers whose minimum order value these lines of `reorder` do not reach."""
        from tracker.service.review.run import planned_view
        from tracker.service.stock import reorder

        with planned_view(self.site) as store:
            return reorder.shortfalls(store, lines)

    def overstock(self, item: str | None = None, location: str | None = None) -> list[Overstock]:
        """Stock and open orders that will not sell in any reasonable time, the most money first."""
        from tracker.service.review.run import planned_view
        from tracker.service.stock import overstock

        with planned_view(self.site) as store:
            some = item is not None or location is not None
            return overstock.listing(store, store.select(item, location) if some else None)

    def count_sheet(self, location: str | None = None, limit: int | None = None) -> list[CountLine]:
        """The items most in need of a count come first."""
        from tracker.service.stock import count_sheet

        return count_sheet.count_sheet(self.site, location, limit)
