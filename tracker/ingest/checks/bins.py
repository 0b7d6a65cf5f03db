"""Asks about a stock list's locations if they look like the bins of one warehouse."""

import polars as pl

from tracker.core.advice import Offer
from tracker.core.fact_kinds import Kind
from tracker.errors import UnclearError
from tracker.ingest.detect.columns import flag
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table
from tracker.ingest.known import Known
from tracker.ingest.report.remarks import examples, quoted

_FEWEST_BINS = 12
_BIN_SHARE = 0.15  # of the items. A shop has far more of them than that.


def check_bins(items: pl.DataFrame, table: Table, plan: Plan, known: Known) -> None:
    is_guessed = "location" in plan.fields and "location" not in plan.named
    if not is_guessed or Kind.COUNTS not in plan.kinds or plan.export or "kind" in plan.fields:
        return
    places = items["location"].unique(maintain_order=True)
    if (
        len(places) < _FEWEST_BINS
        or items.height > _BIN_SHARE * len(places) * items["item"].n_unique()
    ):
        return
    sample = places.sample(_FEWEST_BINS, seed=0).to_list()
    if 2 * len(known.locations(sample)) > len(sample):
        return
    label = table.label(plan.fields["location"])
    raise UnclearError(
        f"{table.name}: {quoted(label)} has {len(places):,} values, such as "
        f"{examples(filter(None, places.head(4)))}, and each holds few of the items.",
        [
            Offer((flag("shelf", label),), "bins that add up to one location"),
            Offer((flag("location", label),), "locations that each order for themselves"),
        ],
    )
