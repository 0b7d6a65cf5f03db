"""An unused column that may matter, and the question that finds out what it means."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from glob import escape
from itertools import combinations, permutations

import polars as pl

from tracker.core.advice import Flag, Offer
from tracker.core.format import plural
from tracker.errors import UnclearError
from tracker.ingest.detect import content, statuses, vocabulary
from tracker.ingest.detect.columns import flag
from tracker.ingest.detect.content import MOST_CLASSES
from tracker.ingest.detect.plan import Plan
from tracker.ingest.detect.table import Table
from tracker.ingest.report.remarks import examples, quoted

_NO_CHANCE = 0.001
_MOST_ASKED = 5  # columns in one question
_MOST_PLACES = 60  # more values than that are of documents or people


@dataclass(eq=False)
class Suspect:
    """A column's cells beside the amounts: `cell`, `line`, `item`, `date` and `quantity`.

    `code` and `place` number the two halves of the item, and `way` the kind with its sign.
    """

    table: Table
    column: int
    rows: pl.DataFrame

    @cached_property
    def label(self) -> str:
        return self.table.label(self.column)

    @cached_property
    def classes(self) -> list[tuple[str, int]]:
        """Its values with their numbers of rows, the commonest first. An empty cell is ""."""
        counts = self.rows.group_by("cell", maintain_order=True).agg(pl.col("line").n_unique())
        most = counts.sort("line", descending=True, maintain_order=True).head(_MOST_PLACES + 1)
        return [(cell or "", rows) for cell, rows in most.rows()]

    @property
    def values(self) -> list[str]:
        return [value for value, _ in self.classes]

    @property
    def holds_numbers(self) -> bool:
        return self.table.holds_numbers(self.column)

    @property
    def is_unique(self) -> bool:
        return len(self.classes) == self.rows["line"].n_unique()

    @property
    def has_few_classes(self) -> bool:
        """Numbers are more often figures than codes, unless they are very few and recur."""
        classes = len(self.classes)
        if self.holds_numbers and not {*self.values} <= {"", "0", "1"}:
            return classes <= min(MOST_CLASSES / 2, self.rows.height / 3)
        return classes <= MOST_CLASSES

    @property
    def hint(self) -> str:
        return vocabulary.role_hinted(self.table.headers[self.column])

    @property
    def is_like_status(self) -> bool:
        """Whether its words say so, or most rows have one value and a few have another."""
        (_, most), (_, fewest) = self.classes[0], self.classes[-1]
        return statuses.is_hinted(self.label, self.values) or (not self.hint and most >= 3 * fewest)

    def varies_within(self, *key: str) -> bool:
        return self.rows.n_unique([*key, "cell"]) > self.rows.n_unique([*key])

    def follows(self, key: str) -> bool:
        """Whether it only says something about the item, the day or the place, beyond chance."""
        agreements = self.rows.height - self.rows[key].n_unique()
        sizes = [rows for _, rows in self.classes]
        return not self.varies_within(key) and content.by_chance(sizes, agreements) < _NO_CHANCE

    def separates(self) -> bool:
        """Whether it tells nearly all the rows of an item and a day apart, and recurs elsewhere."""
        key, rows = ["way", "item", "date"], self.rows.height
        collisions, left = rows - self.rows.n_unique(key), rows - self.rows.n_unique([*key, "cell"])
        is_of_a_day = self.rows["date"].n_unique() > 1 and self.rows.n_unique(
            ["cell", "date"]
        ) == len(self.classes)
        recurs = len(self.classes) <= min(rows / 2, _MOST_PLACES) and not is_of_a_day
        return recurs and collisions >= max(2, rows / 10) and left <= collisions / 10


def question(found: Sequence[Suspect], plan: Plan, *, are_counts: bool) -> UnclearError:
    asked = found[:_MOST_ASKED]
    shown = "; ".join(f"{quoted(each.label)} has {_values(each)}" for each in asked)
    which = "a column that was not used" if len(asked) == 1 else "columns that were not used"
    fault = (
        "some items are counted more than once, and differ in"
        if are_counts
        else "its rows fall into classes by"
    )
    ignored = tuple(flag for each in asked for flag in _passing_over(each))
    alike = [Offer(ignored, "adding them up" if are_counts else "all rows alike")]
    identities = [*_identities(asked, plan)]
    are_distinct = are_counts or not plan.is_dated or any(e.hint or e.separates() for e in asked)
    offers = identities + alike if are_distinct else alike + identities
    for each in () if are_counts else asked:
        place = 0 if each.is_like_status else len(offers)
        offers[place:place] = _leaving_out(each)
        offers += _as_move(each, plan)
    return UnclearError(f"{asked[0].table.name}: {fault} {which}. {shown}.", offers)


def _passing_over(suspect: Suspect) -> list[Flag]:
    """A status is not ignored: that would bring back its cancelled rows, which are not shown."""
    if statuses.is_header(suspect.label) and len(suspect.classes) <= MOST_CLASSES:
        return [Flag("keep", escape(value), suspect.label) for value in suspect.values]
    return [Flag("ignore", suspect.label)]


def _values(suspect: Suspect) -> str:
    shown = [f"{quoted(value)} ({plural(rows, 'row')})" for value, rows in suspect.classes]
    return ", ".join(shown[:MOST_CLASSES]) + " and more" * (len(shown) > MOST_CLASSES)


def _identities(asked: Sequence[Suspect], plan: Plan) -> Iterator[Offer]:
    """The columns as locations or as parts of the item. Two that are both needed come first."""
    table, first = asked[0].table, plan.fields.get("item", plan.fields.get("name"))
    item = [] if first is None else [*map(table.label, (first, *plan.item_parts))]
    has_places = "location" in plan.fields or plan.spread_over == "location"
    places = [] if has_places else [each for each in asked if each.hint != "item"]
    parts = [e for e in asked if item and e.varies_within("item") and e.hint != "location"]
    choices: list[tuple[Suspect | None, tuple[Suspect, ...]]] = []
    if both := _needed_together(parts):
        choices += [(one, (other,)) for one, other in permutations(both) if one in places]
        choices.append((None, both))
    for each in sorted(asked, key=lambda suspect: not suspect.hint):
        choices += [(each, ())] * (each in places) + [(None, (each,))] * (each in parts)
    for place, joined in choices:
        flags, meanings = [], []
        if place:
            flags.append(flag("location", place.label))
            meanings.append(f"locations like {examples(filter(None, place.values))}")
        if joined:
            flags.append(flag("item", "+".join([*item, *(part.label for part in joined)])))
            meanings.append(f"an item for each {' and '.join(quoted(p.label) for p in joined)}")
        yield Offer(tuple(flags), " and ".join(meanings))


def _needed_together(among: Sequence[Suspect]) -> tuple[Suspect, ...]:
    """The two columns that leave the fewest rows alike, if one alone will not do."""

    def told_apart(columns: Sequence[Suspect]) -> int:
        return among[0].rows.n_unique(["way", "item", "date", *(str(e.column) for e in columns)])

    pairs = combinations([e for e in among if not statuses.is_hinted(e.label, e.values)], 2)
    best: tuple[Suspect, ...] = max(pairs, key=told_apart, default=())
    are_hinted = best and all(each.hint for each in best)
    return best if are_hinted or all(told_apart([e]) < told_apart(best) for e in best) else ()


def _as_move(suspect: Suspect, plan: Plan) -> Iterator[Offer]:
    is_open = plan.is_dated and not (plan.spread_over or plan.settings.kind or suspect.hint)
    if is_open and len(suspect.classes) <= MOST_CLASSES:
        meaning = f"ins and outs, told apart by {quoted(suspect.label)}"
        yield Offer((flag("move", suspect.label),), meaning)


def _leaving_out(suspect: Suspect) -> list[Offer]:
    """What reads like "void", each value, and for a status each pair of the rarer ones."""
    values, rows = suspect.values[::-1], dict(suspect.classes)
    if len(values) > MOST_CLASSES or suspect.hint:
        return []
    rarer = values[:-1]
    groups = [
        (*statuses.undone(values),),
        *((value,) for value in (rarer if rarer[2:] else values)),
    ]
    if suspect.is_like_status or len(values) <= 5:
        groups += [*combinations(rarer[:4], 2), (*rarer,)]
    return [
        Offer(
            tuple(Flag("leave_out", escape(value), suspect.label) for value in group),
            f"leaving out {plural(sum(rows[value] for value in group), 'row')}",
        )
        for group in dict.fromkeys(groups)
        if 0 < len(group) < len(values)
    ]
