"""The distribution of demand around its forecast, by the item's and the site's errors."""

from dataclasses import dataclass

import numpy as np

from tracker.model.arrays import Floats, ratio
from tracker.model.forecast import errors, site_errors, tails
from tracker.model.forecast.base import Prediction
from tracker.model.forecast.distribution import Distribution
from tracker.model.forecast.open_days import Spans
from tracker.model.periods import Calendar
from tracker.model.state import StateArrays

# A rate wanders by factors, and so further up than down. This is the skew if all of a span's
# variance comes from that.
WANDERING_SKEW = 2.5


@dataclass(frozen=True)
class Uncertainty:
    """Figures are columns, with a row per item."""

    site: StateArrays
    usual_rate: Floats
    at_usual: Floats  # the variance of one period at that rate
    run_on: Floats | float

    @classmethod
    def of(cls, state: StateArrays, site: StateArrays, forecast: Prediction) -> "Uncertainty":
        measured = site_errors.usual_variance(state, site, forecast.explained)
        variance = errors.with_doubt(state, measured)
        return cls(site, state["usual_rate"][:, None], variance[:, None], forecast.run_on)

    def to_provide_for(self, rate: Floats, spans: Spans, calendar: Calendar) -> Floats:
        """The mean of each span: its forecast, with a drop's rebound and the site's latest lean."""
        rate = rate + errors.rebound(self.at_usual, self.usual_rate, rate)
        rate = rate + site_errors.lean(self.site, calendar, spans, rate, self._per_period(rate))
        return np.maximum(0, rate) * spans.periods

    def around(self, mean: Floats, periods: Floats, lead: Floats) -> Distribution:
        """Of so many periods, which begin `lead` periods after the last that was learned."""
        per_period = self._per_period(ratio(mean, periods))
        variance = errors.spread(per_period, periods, lead, self.run_on)
        wandering = 1 - ratio(per_period * periods, variance, 1.0)
        # Independent periods even out, so that their skew falls with the root of their number.
        left = np.maximum(periods, 1) ** np.minimum(0, self.run_on - 0.5)
        return errors.shaped(
            mean, variance, tails.skew(self.site) * left + WANDERING_SKEW * wandering
        )

    def _per_period(self, rate: Floats) -> Floats:
        return errors.at_rate(self.at_usual, self.usual_rate, rate)
