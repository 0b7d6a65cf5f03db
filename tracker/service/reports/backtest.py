"""Tries methods, gap rules and values of α on the user's own ledger."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tracker.core.enums import GapRule, Method
from tracker.errors import InputError
from tracker.model import backtest as model
from tracker.model.arrays import Floats
from tracker.model.demand.observations import Observations
from tracker.model.review import look
from tracker.records import Score, Trial
from tracker.results import Tuning
from tracker.service import catalogue
from tracker.service.actions.action import acting
from tracker.service.site import Site
from tracker.service.state.view import StoreView, open_view
from tracker.settings.loading import store_setting
from tracker.store import items

ALPHAS = (0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0)
MOST_ITEMS = 5000  # of a larger site, an even sample

_TOO_SHORT = "There is too little history to try anything on. It takes two updates of an item."


def backtest(site: Site, item: str | None, location: str | None) -> list[Score]:
    """Each method under the site's gap rule, then the level under the other gap rules."""
    settings = site.settings
    in_use = settings.forecast.method, settings.smoothing.gap_rule
    candidates = [(method, in_use[1]) for method in Method]
    candidates += [(Method.SES, rule) for rule in GapRule if rule is not in_use[1]]
    parts = defaultdict(list)
    with open_view(site) as view:
        for observations, alpha in _histories(view, item, location):
            for done, (method, rule) in enumerate(candidates, start=1):
                rules = replace(view.config.rules(method), gap_rule=rule)
                parts[method, rule].append(model.score(observations, alpha, rules))
                site.progress("Backtesting", done, len(candidates))
    scores = {candidate: model.Scores.concatenate(each) for candidate, each in parts.items()}
    if not any(each.errors.any() for each in scores.values()):
        raise InputError(_TOO_SHORT)
    return [
        Score(
            *candidate,
            mad=_mean(each.mad),
            bias=_mean(each.bias),
            rmsse=_mean(each.rmsse),
            items=int(np.count_nonzero(each.errors)),
            in_use=candidate == in_use,
        )
        for candidate, each in scores.items()
    ]


def tune(site: Site, item: str | None, location: str | None, *, apply: bool) -> Tuning:
    with open_view(site) as view:
        rules = view.config.rules(Method.SES)
        parts = [
            model.mad_by_alpha(observations, len(alpha), ALPHAS, rules)
            for observations, alpha in _histories(view, item, location)
        ]
    by_item = np.concatenate([np.zeros((0, len(ALPHAS))), *parts])
    by_item = by_item[~np.isnan(by_item).any(axis=1)]
    if not len(by_item):
        raise InputError(_TOO_SHORT)
    mads = by_item.mean(axis=0).tolist()
    # Among equals, stay closest to what is in use.
    current = site.settings.smoothing.alpha
    best = min(ALPHAS, key=lambda a: (round(mads[ALPHAS.index(a)], 12), abs(a - current)))
    trials = [Trial(a, mad, 2 / a - 1, a == best) for a, mad in zip(ALPHAS, mads, strict=True)]
    return Tuning(trials, best, len(by_item), _store(site, item, location, best) if apply else "")


def _store(site: Site, item: str | None, location: str | None, alpha: float) -> str:
    if item is None and location is None:
        return str(store_setting(site.settings, "smoothing", "alpha", alpha))
    with acting(site) as action:
        chosen = items.described(
            action.connection, items.tracked(action.connection, item, location)
        )
        catalogue.change(action, [(i.item, i.location, {"alpha": alpha}) for i in chosen])
    return "the item's own settings" if len(chosen) == 1 else "the items' own settings"


def _histories(
    view: StoreView, item: str | None, location: str | None
) -> Iterator[tuple[Observations, Floats]]:
    ids = view.select(item, location)
    for batch in view.batches(ids[:: len(ids) // MOST_ITEMS + 1]):
        for _, inputs in view.replays(batch):
            yield look(inputs, view.replay_rules).ordinary, inputs.alpha


def _mean(values: Floats) -> float | None:
    known = values[~np.isnan(values)]
    return float(known.mean()) if len(known) else None
