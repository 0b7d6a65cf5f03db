"""A slice of the businesses that `benchmarks.businesses` draws at random."""

import numpy as np
import pytest

from benchmarks import businesses, optimum


# Those after the first few are of slow growth in noisy items, and of customers who wait.
@pytest.mark.parametrize("seed", [*range(8), 169, 182])
def test_no_business_is_ruined(seed):
    verdict = businesses.judged(seed)
    assert verdict.fullest <= 2.5, verdict
    assert verdict.items < businesses.MANY_ITEMS or verdict.cost <= 1.5, verdict


@pytest.mark.parametrize("law", ["Poisson", "geometric"])
def test_steady_demand_costs_little_more_than_is_possible(law):
    least = optimum.LEAST[law, 9][optimum.LEADS.index(4)]
    assert 0.95 < optimum.over_the_least(optimum.match_for(law, 4, 1), 9, least, direct=True) < 1.12


def test_the_plan_alone_orders_what_the_product_does():
    match = businesses.Match.of(optimum.match_for("Poisson", 2, 0).panel.until(30), 6, 2)
    direct, through = (match.follow_the_list(businesses.COSTS, direct=d) for d in (True, False))
    np.testing.assert_array_equal(direct.left, through.left)
