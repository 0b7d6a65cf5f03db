"""What a forecasting method is given, and what it must provide."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from tracker.model.arrays import Flags, Floats, Ints
from tracker.model.demand.gap_rules import anderson, partly_known
from tracker.model.forecast.open_days import Spans
from tracker.model.state import Shapes, StateArrays

NO_POOL: Floats = np.zeros(0)
# Until it is measured: errors of neighbouring periods lean the same way, so that variance grows
# faster than the span, by this power.
FIRST_RUN_ON = 0.35


@dataclass(frozen=True)
class Sample:
    """For each item, a quantity Y measured over n > 0 trading periods."""

    quantity: Floats
    n: Floats
    elapsed: Floats  # trading periods since the last sample: n, plus any that are unknown
    age: Floats  # the sum of n over earlier samples
    alpha: Floats  # the item's own
    span: Spans  # one for each item
    one_off: Floats  # the part of Y that is held back as a spike
    recurred: Floats  # what was held back of an earlier spike, of which this one is a repeat
    recurred_from: Ints  # and its day

    @property
    def rate(self) -> Floats:
        return self.quantity / self.n

    @property
    def baseline(self) -> Floats:
        """The rate without one-offs."""
        return (self.quantity - self.one_off) / self.n

    @property
    def first(self) -> Flags:
        return np.equal(self.age, 0)

    def weight(self, alpha: Floats) -> Floats:
        """A, for a figure smoothed with constant `alpha`. The first sample gets all the weight."""
        weight = partly_known(anderson(alpha, self.n), alpha, self.n, self.elapsed)
        return np.where(self.first, 1, weight)

    def running_weight(self, alpha: Floats | float) -> Floats:
        """A, for a figure that is a running mean until smoothing with `alpha` is quicker."""
        return np.maximum(1 - (1 - alpha) ** self.n, self.n / (self.age + self.n))


class Prediction(NamedTuple):
    rate: Floats
    # An item's errors are measured without the site's help. This much of their variance, over the
    # squared rate, is a pattern that the site foresees.
    explained: Floats | float = 0.0
    run_on: Floats | float = FIRST_RUN_ON  # a column, if it has been measured
    week: Floats | None = None  # items × weekdays: their indices, with daily periods


class Forecaster(ABC):
    """A forecasting method.

    Beside its own figures it may read three that are kept for every method: `level` (m), `age`
    (the trading periods learned from) and `last_sample` (a day).
    """

    @property
    @abstractmethod
    def shapes(self) -> Shapes: ...

    @abstractmethod
    def learn(self, state: StateArrays, sample: Sample) -> None: ...

    @abstractmethod
    def rate(self, state: StateArrays, pool: Floats, spans: Spans) -> Floats:
        """Mean demand per trading period over each span, in a shape that broadcasts to them."""

    def predict(self, state: StateArrays, pool: Floats, spans: Spans) -> Prediction:
        return Prediction(self.rate(state, pool, spans))

    def predict_one(self, state: StateArrays, sample: Sample) -> Floats:
        """The rate for a sample not yet learned, going by each item's own history alone."""
        return self.rate(state, NO_POOL, sample.span)[:, 0]

    def own_week(self, state: StateArrays) -> Floats | None:
        """`Prediction.week`, going by each item's own history alone."""
        return None

    def pool(self, state: StateArrays) -> Floats:
        """What these items can teach the others, as sums over items."""
        return NO_POOL

    def with_borrowed(self, state: StateArrays, pool: Floats, kin: Floats | None) -> StateArrays:
        """Adds what the items borrow from the site and their kin, once for all later forecasts.

        `kin` is items × ties × the sums of the others' `kin_shares`.
        """
        return state

    def kin_shares(self, state: StateArrays) -> Floats:
        """What each item can teach its kin: a row per item, which add up."""
        return np.zeros((len(state), 0))
