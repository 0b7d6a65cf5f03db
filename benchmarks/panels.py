"""Panels of real demand: `item,date,quantity`, a row per period from each item's first sale on."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Self

import numpy as np
import polars as pl

from tracker.core.enums import Period
from tracker.model.arrays import Flags, Floats, Ints, previous
from tracker.model.demand.observations import Observations
from tracker.model.periods import Calendar, day_number

HORIZONS = {Period.DAY: 14, Period.WEEK: 4, Period.MONTH: 3}
ORIGINS = 4


@dataclass(frozen=True)
class Panel:
    name: str
    calendar: Calendar
    periods: Ints  # the calendar's number for each column
    demand: Floats  # items × periods; NaN where an item has no row

    @classmethod
    def read(cls, path: Path) -> Self:
        rows = pl.read_csv(
            path, schema_overrides={"item": pl.String, "date": pl.Date, "quantity": pl.Float64}
        )
        days = rows["date"].to_physical().to_numpy()
        spacing = np.diff(np.unique(days)).min()
        calendar = Calendar({1: Period.DAY, 7: Period.WEEK}.get(spacing, Period.MONTH))
        period = calendar.period_of(days)
        periods = np.arange(period.min(), period.max() + 1)
        item = rows["item"].rank("dense").to_numpy() - 1
        demand = np.full((item.max() + 1, len(periods)), np.nan)
        demand[item, period - periods[0]] = rows["quantity"].to_numpy()
        return cls(path.name.partition(".")[0], calendar, periods, demand)

    @classmethod
    def read_vn2(cls, folder: Path) -> Self:
        """The competition's tables have a column per week. Weeks out of stock become NaN."""
        sales, in_stock = (pl.read_csv(folder / f"{name}.csv.gz") for name in ("sales", "in_stock"))
        weeks, calendar = sales.columns[2:], Calendar(Period.WEEK)
        demand = np.where(in_stock[weeks].to_numpy(), sales[weeks].to_numpy(), np.nan)
        periods = calendar.period_of(np.array(weeks, "datetime64[D]").astype(np.int64))
        return cls("vn2", calendar, periods, demand)

    @classmethod
    def of_weeks(cls, name: str, demand: Floats) -> Self:
        """Made-up demand, from the first week of 2021 on."""
        calendar = Calendar(Period.WEEK)
        first = calendar.period_of(day_number(date(2021, 1, 4)))
        return cls(name, calendar, first + np.arange(demand.shape[1]), demand.astype(np.float64))

    def __len__(self) -> int:
        return len(self.demand)

    @property
    def horizon(self) -> int:
        return HORIZONS[self.calendar.period]

    @property
    def origins(self) -> range:
        """The first column of each of the consecutive horizons that end the panel."""
        end = len(self.periods)
        return range(end - ORIGINS * self.horizon, end, self.horizon)

    @property
    def scale(self) -> Floats:
        """Each item's root mean squared one-period change, up to the first origin."""
        changes = np.ma.masked_invalid(np.diff(self.demand[:, : self.origins[0]]))
        return np.sqrt((changes**2).mean(axis=1).filled(0))

    def by_week(self) -> Self:
        """A daily panel summed to weeks. A last week with under half of its days is left out."""
        if self.calendar.period is not Period.DAY:
            return self
        calendar = Calendar(Period.WEEK)
        weeks, first, days = np.unique(
            calendar.period_of(self.periods), return_index=True, return_counts=True
        )
        total = np.add.reduceat(np.nan_to_num(self.demand), first, axis=1)
        known = np.logical_or.reduceat(~np.isnan(self.demand), first, axis=1)
        kept = slice(None if days[-1] > 3 else -1)
        demand = np.where(known, total, np.nan)[:, kept]
        return replace(self, calendar=calendar, periods=weeks[kept], demand=demand)

    def until(self, column: int) -> Self:
        return replace(self, periods=self.periods[:column], demand=self.demand[:, :column])

    def since(self, column: int) -> Self:
        return replace(self, periods=self.periods[column:], demand=self.demand[:, column:])

    def scorable(self) -> Self:
        """The items that have a scale, and a row in every period from the first origin on."""
        complete = ~np.isnan(self.demand[:, self.origins[0] :]).any(axis=1)
        return replace(self, demand=self.demand[complete & (self.scale > 0)])

    def observations(self, reviewed: Flags | None = None) -> Observations:
        """One per row. Given `reviewed`, the other rows are added to the next reviewed one."""
        known = ~np.isnan(self.demand)
        item, column = np.nonzero(known if reviewed is None else known & reviewed)
        before_first_row = known.argmax(axis=1) - 1

        def since_last_review(values: Floats) -> Floats:
            total = np.nancumsum(values, axis=1)[item, column]
            return total - previous(item, total, np.zeros(len(self)))

        after = self.periods[0] + previous(item, column, before_first_row)
        after, day = self.calendar.last_day(after), self.calendar.last_day(self.periods[column])
        c = since_last_review(known.astype(np.float64))
        seen = Observations.over(self.calendar, item, after, day, since_last_review(self.demand))
        return replace(seen, c=c, open=c)


def read_panels(data: Path) -> list[Panel]:
    """Every panel in the data folder's `panels/`, or else in the folder itself."""
    folder = data / "panels" if (data / "panels").is_dir() else data
    paths = sorted([*folder.glob("*.csv"), *folder.glob("*.csv.gz")])
    if not paths:
        raise SystemExit(f"{folder} has no panels (.csv or .csv.gz files).")
    return [Panel.read(path) for path in paths]
