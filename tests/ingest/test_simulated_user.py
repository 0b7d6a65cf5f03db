"""A slice of `benchmarks.reports`: reports in known words and in nonsense, and a user's picks."""

import random
from collections import Counter

import pytest

from benchmarks.reports import TONGUES, generate, outcome


@pytest.mark.parametrize("tongue", TONGUES)
def test_the_offers_lead_to_the_right_facts_and_nothing_wrong_is_stored(tongue):
    rng, reports = random.Random(7), 20
    endings = Counter(outcome(generate(rng, tongue))[0] for _ in range(reports))
    assert endings["right"] >= 0.9 * reports, endings
    assert endings["right"] + endings["right after more answers"] == reports, endings
