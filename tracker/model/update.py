"""Runs observations through the level, the signals and the forecaster."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from tracker.core.enums import GapRule
from tracker.model.arrays import Floats, Ints, as_slice
from tracker.model.demand import smoothing
from tracker.model.demand.observations import Observations, Step
from tracker.model.forecast.base import NO_POOL
from tracker.model.forecast.model import ForecastModel
from tracker.model.periods import Calendar
from tracker.model.signals.detector import Detector, Verdict
from tracker.model.state import Shapes, StateArrays, width


@dataclass(frozen=True)
class Rules:
    """The settings that the arithmetic depends on."""

    calendar: Calendar
    detector: Detector
    forecast_model: ForecastModel
    gap_rule: GapRule = GapRule.ANDERSON
    correct_for_stockouts: bool = True

    @property
    def all_shapes(self) -> tuple[Shapes, ...]:
        return smoothing.SHAPES, self.detector.shapes, self.forecast_model.shapes


@dataclass(frozen=True)
class State:
    """All that is remembered of each item's demand: three rows of numbers, and a view of each."""

    parts: tuple[Floats, ...]
    smoothing: StateArrays
    detector: StateArrays
    forecast: StateArrays

    @classmethod
    def blank(cls, rules: Rules, items: int) -> Self:
        parts = tuple(np.zeros((items, width(shapes))) for shapes in rules.all_shapes)
        return cls(parts, *map(StateArrays.unpack, rules.all_shapes, parts))

    def __len__(self) -> int:
        return len(self.parts[0])


@dataclass(frozen=True)
class Trace:
    """What became of each observation, in the observations' order."""

    item: Ints
    steps: Step
    verdicts: Verdict
    usual: Floats  # for one that was set aside, what had been forecast for its days; else NaN


def track(state: State, observations: Observations, alpha: Floats, rules: Rules) -> Trace:
    """Updates `state` in place. `alpha` has an entry per item."""
    counts = np.bincount(observations.item, minlength=len(state))
    first_row = np.cumsum(counts) - counts
    # With the longest histories first, the items still at work in a round are a slice: no copies.
    order = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
    parts, chosen = (state.smoothing, state.detector, state.forecast), as_slice(order)
    working = [arrays.rows(chosen).for_arithmetic() for arrays in parts]
    alpha, first_row = alpha[order], first_row[order]
    rows, steps, verdicts = [], [], []
    usual = np.full(len(observations), np.nan)
    for turn in range(counts.max(initial=1)):
        items = slice(np.count_nonzero(counts > turn))
        level, detector, forecast = (arrays.rows(items) for arrays in working)
        rows.append(first_row[items] + turn)
        step = smoothing.smooth(
            level, observations[rows[-1]], alpha[items], rules.gap_rule, rules.calendar
        )
        steps.append(step)
        if (aside := observations.aside[rows[-1]] & (forecast["age"] > 0)).any():
            days = step.after[aside, None], step.day[aside, None]
            expected = rules.forecast_model.expected(forecast.rows(aside), NO_POOL, *days)
            usual[rows[-1][aside]] = expected[:, 0]
        verdicts.append(rules.detector.update(detector, step))
        if (restated := observations.restated[rows[-1]]).any():
            step = replace(step, quantity=np.maximum(step.quantity + restated, 0).round(9))
        rules.forecast_model.update(forecast, step)
    for arrays, result in zip(parts, working, strict=True):
        arrays.put(chosen, result)
    by_item = np.argsort(np.concatenate(rows))
    in_order = Step.concatenate(steps, by_item), Verdict.concatenate(verdicts, by_item)
    return Trace(observations.item, *in_order, usual)
