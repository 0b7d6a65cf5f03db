import numpy as np
import pytest
from scipy import stats


def test_by_hand(site):
    # One error of 10. It is measured at the mean so far, 15.5, which is also the usual rate.
    at_usual = 0.78 * 100 * (1 + 5 / 1) + (15.5 / 2) ** 2 / 2
    mean, variance = 2 * 20.5, at_usual * (20.5 / 15.5) ** 1.3 * 2**1.35
    wandering = 1 - 2**-0.35
    skewness = 0.8 * 2 ** (0.35 - 0.5) + 2.5 * wandering + variance**0.5 / mean
    expected = stats.pearson3.ppf(0.95, skewness, mean, variance**0.5)
    items = site("ses", [10.5, 20.5], alpha=1)
    days = np.array([[items.today]])
    alone = items.forecast_model.quantile(items.state, np.zeros(0), days, days + 14, 0.95)
    assert alone[0] == pytest.approx([expected])


@pytest.mark.parametrize(
    "draw",
    [
        lambda random, size: random.poisson(0.3, size),
        lambda random, size: random.poisson(50, size),
        lambda random, size: random.gamma(2, 0.01, size),
        lambda random, size: random.geometric(0.1, size) * (random.random(size) < 0.25),
    ],
    ids=["sparse", "smooth", "fractional", "lumpy"],
)
@pytest.mark.parametrize(("weeks", "least_cover"), [(8, 0.86), (60, 0.91)])
def test_the_service_level_is_kept_without_hoarding(site, draw, weeks, least_cover):
    demand = draw(np.random.default_rng(5), (600, weeks + 2))
    demand = demand[demand[:, :weeks].any(axis=1)]
    points = site("auto", *demand[:, :weeks].tolist()).quantile(0.95, 0, 14)
    assert least_cover <= np.mean(demand[:, weeks:].sum(axis=1) <= points) <= 0.995


def test_demand_in_whole_units_gets_whole_reorder_points(site):
    whole, fractional = site("ses", [3, 8, 5, 1], [3, 8, 5, 1.5]).quantile(0.95, 0, 14) % 1
    assert whole == 0 != fractional


def test_a_later_span_is_less_certain(site):
    items = site("ses", [10.5, 14, 7, 12] * 5)
    assert items.quantile(0.9, 70, 77) > items.quantile(0.9, 0, 7)


def test_a_few_empty_periods_do_not_empty_the_shelf(site):
    items = site("sma", [9, 0, 12, 0, 0, 7] * 5 + [0, 0, 0])
    assert items.expected(0, 14) == 0
    assert items.quantile(0.95, 0, 14) >= 5
