"""Points out a file that does not look like what is stored. It is imported all the same."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import timedelta
from statistics import fmean, median

import polars as pl

from tracker import ingest
from tracker.core.fact_kinds import Kind
from tracker.core.format import plural, quantity
from tracker.core.text import match_key
from tracker.store import items
from tracker.store.database import Connection
from tracker.store.ledger import stretches
from tracker.store.ledger.facts import days_spanned

_FEWEST_ITEMS = 3
_MANY_TIMES = 5
_ITEMS_COMPARED = 25
_DAYS_COMPARED = timedelta(62)
_COMPARED = (Kind.SALES, Kind.USAGE, Kind.COUNTS, Kind.RECEIPTS)


def doubts(
    connection: Connection, reading: ingest.Reading, ids: pl.Series, highest_before: int
) -> Iterator[str]:
    """`ids` are those of the reading's items, of which the new ones are above `highest_before`."""
    new = reading.items["item"].filter(ids > highest_before).unique(maintain_order=True)
    listed = reading.items["item"].n_unique()
    if 2 * len(new) > listed and stretches.has_items(connection):
        held = items.ids_by_key(connection, [*map(match_key, new)])
        elsewhere = {code for (code, _), id_ in held.items() if id_ <= highest_before}
        unknown = [code for code in new if match_key(code) not in elsewhere]
        if len(unknown) >= _FEWEST_ITEMS and 2 * len(unknown) > listed:
            yield (
                f"{len(unknown):,} of its {plural(listed, 'item')} are new, such as "
                f'"{unknown[0]}". Check that it calls items as your other files do.'
            )
    for kind in (kind for kind in reading.understanding.kinds if kind in _COMPARED):
        ratio = _against_usual(connection, reading, kind, ids, highest_before)
        if ratio >= _MANY_TIMES:
            yield (
                f"Its {kind.traits.label.lower()} come to about {quantity(ratio)} times the usual. "
                "Check its unit, its quantity column and the days that it covers."
            )


def _against_usual(
    connection: Connection, reading: ingest.Reading, kind: Kind, ids: pl.Series, highest_before: int
) -> float:
    """The middle item's ratio, so that one large order is no reason for doubt."""
    known = (ids <= highest_before).arg_true()
    extent = days_spanned(connection)
    if known.is_empty() or not extent or not reading.last_day:
        return 0
    some = known.gather_every(len(known) // _ITEMS_COMPARED + 1)
    is_rate = kind is Kind.SALES
    days = ((pl.col("date") - pl.col("since")).dt.total_days() + 1).fill_null(reading.grain.days)
    means = (
        reading.facts.lazy()
        .filter(
            pl.col("item").is_in(some.to_list()), pl.col("kind") == kind, pl.col("quantity") > 0
        )
        .group_by("item", maintain_order=True)
        .agg((pl.col("quantity") / (days if is_rate else 1)).mean(), is_daily=(days == 1).all())
        .collect(engine="in-memory")
    )
    new = {ids[item]: mean for item, mean, _ in means.iter_rows()}
    is_daily = is_rate and means["is_daily"].all()
    last = min(extent[1], max(reading.last_day, extent[0] + _DAYS_COMPARED))
    usual: dict[int, list[float]] = defaultdict(list)
    # A wrong unit or column shows in every item, so a few that are as usual settle it.
    for item_ids in ([*new][::4], [id_ for place, id_ in enumerate(new) if place % 4]):
        for fact in stretches.held(
            connection, kind, (last - _DAYS_COMPARED, last), item_ids=item_ids
        ):
            length = (fact.day - fact.first_day).days + 1 if is_rate else 1
            # A slow item's one sale in a day is no more than its one sale in a week.
            rate = max(fact.quantity / length, min(fact.quantity, 1) if is_daily else 0)
            if fact.quantity > 0:
                usual[fact.item_id].append(rate)
        ratios = [new[id_] / fmean(rates) for id_, rates in usual.items()]
        if len(ratios) > _FEWEST_ITEMS and median(ratios) < _MANY_TIMES / 3:
            break
    return median(ratios) if sum(map(len, usual.values())) >= _FEWEST_ITEMS else 0


def why_nothing(reading: ingest.Reading) -> str:
    """For a reading without facts."""
    report = reading.understanding
    if Kind.OPEN_ORDERS in report.kinds:
        return "It lists no open orders, so none of this feed's are open any more."
    reasons = [f"{plural(part.rows, 'row')}: {part.reason}" for part in report.left_out]
    why = f"Every row was left out ({'; '.join(reasons)})." if reasons else "It has no rows."
    if Kind.SALES in report.kinds and reading.first_day:
        why += " Its days count as days without sales."
    return f"No quantities were stored. {why}"
