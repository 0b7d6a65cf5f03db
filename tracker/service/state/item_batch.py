"""Some items, with all it takes to run them through the model."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from tracker.core.enums import DemandSource, Method, Period
from tracker.core.fact_kinds import DAILY_KINDS, Kind
from tracker.model.arrays import Flags, Floats, Ints, distinct, groups, latest, starts, timeline
from tracker.model.demand.coverage import Coverage, ItemCoverage
from tracker.model.demand.daily_facts import KIND_CODES, Facts, Origin
from tracker.model.demand.events import looks_back_to
from tracker.model.demand.linked_facts import passed_on
from tracker.model.periods import LONG_AGO, NEVER, day_number
from tracker.model.review import CARRIED_WIDTH, Inputs
from tracker.model.state import StateArrays
from tracker.model.stock.open_orders import Lines
from tracker.model.update import State
from tracker.service.state.item_facts import FactReader, labels_from
from tracker.service.state.model_config import ModelConfig
from tracker.service.terms.lead_times import delivery_days, lead_times
from tracker.store.database import Connection
from tracker.store.ledger import fact_arrays, imports
from tracker.store.orders import suppliers
from tracker.store.state import events, lots, order_lines, states, stock
from tracker.store.state.members import Members, parts_of, users_of
from tracker.store.state.terms import own_terms

# Items times days read at once. This is what bounds a review's memory.
_ITEM_DAYS_AT_ONCE = 2_000_000
# A day counts for this many if it has stock books, and for one more if it is a period.
_DAYS_PER_DAY_OF_BOOKS = 6
_BEHIND = 62  # days

_PASSES_OVER = {
    DemandSource.COUNTS.value: [KIND_CODES[Kind.USAGE], KIND_CODES[Kind.SALES]],
    DemandSource.USAGE.value: [KIND_CODES[Kind.SALES]],
}


class Cutoff(NamedTuple):
    """The last day whose facts count, and the last on which a sales period may end."""

    as_of: date
    sales_until: date

    @classmethod
    def of(cls, as_of: date, today: date) -> Self:
        return cls(as_of, min(as_of, today - timedelta(1)))


@dataclass(frozen=True)
class ItemBatch:
    """In the order of the items' ids."""

    config: ModelConfig
    cutoff: Cutoff
    heads: states.Heads
    members: Members  # whose facts are its own
    users: Members  # whose recipes take it as they are sold
    label_from: Ints  # for each member: the day from which its code may be a mere label
    first_days: Ints  # items × kinds: the day of the first fact, or NEVER
    coverage: ItemCoverage

    @classmethod
    def load(cls, connection: Connection, config: ModelConfig, cutoff: Cutoff, ids: Ints) -> Self:
        heads = states.heads(connection, ids)
        members, users = parts_of(connection, heads), users_of(connection, heads)
        kinds = fact_arrays.kinds(connection)
        member, feed, day = states.feeds_of(connection, members.id)
        label_from = labels_from(members, member, day)
        carriers = members[member]
        if len(users):
            ids, source = np.unique(users.id, return_inverse=True)
            row, their_feed, their_day = states.feeds_of(connection, ids)
            user, chosen = passed_on(row, kinds[their_feed], source)
            carriers = Members.concatenate([carriers, users[user]])
            feed, day = np.append(feed, their_feed[chosen]), np.append(day, their_day[chosen])
        first_days = np.full((len(heads), len(Kind)), NEVER)
        np.minimum.at(first_days, (carriers.head, kinds[feed]), day)
        sales = kinds[feed] == KIND_CODES[Kind.SALES]
        coverage = _coverage(connection, config, len(heads), carriers[sales], feed[sales])
        return cls(config, cutoff, heads, members, users, label_from, first_days, coverage)

    def __len__(self) -> int:
        return len(self.heads)

    def __getitem__(self, rows: Ints | Flags) -> Self:
        heads, place = self.heads[rows], np.full(len(self), -1)
        place[rows] = np.arange(len(heads))
        return replace(
            self,
            heads=heads,
            members=self.members.of_heads(place),
            users=self.users.of_heads(place),
            label_from=self.label_from[place[self.members.head] >= 0],
            first_days=self.first_days[rows],
            coverage=self.coverage[rows],
        )

    def first(self, kind: Kind) -> Ints:
        """The day of the first such fact. NEVER too for a source that an item is not read from."""
        return self._first_days_read[KIND_CODES[kind], :]

    @cached_property
    def _first_days_read(self) -> Ints:
        days = self.first_days.T.copy()
        for sources in (self.heads.demand_from, self.heads.found_from):
            rows = np.flatnonzero(sources)
            for source, kinds in _PASSES_OVER.items():
                days[np.ix_(kinds, rows[sources[rows] == source])] = NEVER
        return days

    def has(self, *kinds: Kind) -> Flags:
        return np.asarray(np.min([self.first(kind) for kind in kinds], axis=0) < NEVER)

    @property
    def keeps_books(self) -> Flags:
        """One that starts empty does from its first delivery on."""
        return self.has(*DAILY_KINDS) | (self.starts_empty & self.has(Kind.RECEIPTS))

    @property
    def shelf_life(self) -> Floats:
        """In whole days. NaN for what keeps."""
        own, usual = self.heads.shelf_life_days, self.config.settings.stock.shelf_life_days
        return np.floor(np.where(np.isnan(own), usual or np.nan, own))

    @property
    def starts_empty(self) -> Flags:
        """New items, and those that keep for a day, need no count for their stock to be known."""
        return self.heads.is_new | np.equal(self.shelf_life, 1)

    def by_method(self) -> Iterator[tuple[Method, Flags]]:
        """Each forecast method in use, and which items use it."""
        default = self.config.settings.forecast.method
        for method in {Method(name or default) for name in set(self.heads.method)}:
            uses = self.heads.method == method.value
            yield method, (uses | ~self.heads.method.astype(bool)) if method is default else uses

    def sales_until(self) -> Ints:
        """The end of the last period that is over and that a feed of the item has reached."""
        calendar = self.config.calendar
        limit = np.minimum(self.coverage.reach, day_number(self.cutoff.sales_until))
        return calendar.first_day(calendar.period_of(limit + 1)) - 1

    def coverage_checksum(self, last_update: Ints) -> Ints:
        """Of the covered days that went into a state with this last update."""
        calendar, first_sale = self.config.calendar, self.first(Kind.SALES)
        start = calendar.first_day(calendar.period_of(first_sale)) - 1
        return self.coverage.measure(Coverage.checksum, np.minimum(start, last_update), last_update)

    def from_nothing(self, which: Flags | bool = True) -> Self:
        """The same items, some of them as if they had never been reviewed."""
        heads = replace(
            self.heads,
            last_update=np.where(which, LONG_AGO, self.heads.last_update),
            found_from=np.where(which, "", self.heads.found_from),
            pending=np.where(which, self.first_days.min(axis=1), self.heads.pending),
        )
        return replace(self, heads=heads)

    def parts(self) -> Iterator[Self]:
        """The items, in groups that are small enough to work on at once."""
        as_of = day_number(self.cutoff.as_of)
        reach = np.where(self.has(Kind.SALES), self.coverage.reach, as_of).clip(max=as_of)
        resumed = np.where(self.heads.last_update > LONG_AGO, self.heads.last_update, NEVER)
        days = (reach - np.minimum(self.heads.pending, resumed)).clip(min=1)
        is_period = self.config.calendar.period is Period.DAY
        days *= np.where(self.keeps_books, _DAYS_PER_DAY_OF_BOOKS, 1) + is_period
        # Orders and alerts are read from the earliest day of a part, so stragglers go apart.
        straggles = self.heads.last_update < self.heads.last_update.max(initial=LONG_AGO) - _BEHIND
        so_far = np.where(straggles, np.cumsum(days * straggles), np.cumsum(days * ~straggles))
        part = 2 * (so_far // _ITEM_DAYS_AT_ONCE) + straggles
        return (self[part == number] for number in distinct(part))

    def inputs(
        self, connection: Connection, method: Method, last_import: int | None = None
    ) -> tuple[Inputs, order_lines.LineIds]:
        """With a blank state, and the ids of the order lines. Later imports are left out."""
        heads, members, settings = self.heads, self.members, self.config.settings
        as_of, resumed_at = day_number(self.cutoff.as_of), heads.last_update
        keeps_books = self.keeps_books
        first_days = np.maximum(heads.pending, resumed_at + 1)
        stocked = members[keeps_books[members.head]]
        lines, line_ids = self._order_lines(connection, stocked)
        named, marks = order_lines.receipts(connection, stocked, resumed_at, lines, line_ids)
        resumed, rules_id = keeps_books & (resumed_at > LONG_AGO), self.config.rules_id(method)
        events_after = looks_back_to(resumed_at, self.first_days.min(axis=1))
        supplies = Kind.ORDERS, Kind.OPEN_ORDERS, Kind.RECEIPTS
        return Inputs(
            state=State.blank(self.config.rules(method), len(self)),
            carried=stock.carried(connection, heads.id, rules_id, resumed, CARRIED_WIDTH),
            keeps_books=keeps_books,
            origin=Origin(
                last_update=resumed_at,
                first_count=self.first(Kind.COUNTS),
                first_receipt=self.first(Kind.RECEIPTS),
                first_usage=self.first(Kind.USAGE),
                first_sale=self.first(Kind.SALES),
                sales_until=self.sales_until(),
                source_is_set=heads.demand_from.astype(np.bool_),
                supplies_others=heads.supplies_others,
            ),
            coverage=self.coverage,
            alpha=np.nan_to_num(heads.alpha, nan=settings.smoothing.alpha),
            max_gap=np.nan_to_num(heads.max_gap, nan=settings.alerts.max_gap),
            facts=Facts.concatenate(
                [
                    self.reader(connection, last_import).facts(first_days),
                    marks[marks.day <= as_of],
                ]
            ),
            lines=lines,
            named_receipts=named,
            as_of=as_of,
            sales_known_until=day_number(self.cutoff.sales_until),
            backorders=settings.stock.backorders,
            events=events.of_items(connection, members, self.users, events_after, as_of),
            is_new=self.starts_empty,
            first_supply=np.min([self.first(kind) for kind in supplies], axis=0),
            shelf_life=self.shelf_life,
            lots=lots.load(connection, stocked, self.shelf_life, (resumed_at, as_of), last_import),
        ), line_ids

    def reader(self, connection: Connection, last_import: int | None) -> FactReader:
        items = self.heads, self.members, self.users, self.label_from
        as_of, zone = day_number(self.cutoff.as_of), self.config.settings.zone
        return FactReader(connection, *items, as_of, last_import, zone)

    def _order_lines(
        self, connection: Connection, members: Members
    ) -> tuple[Lines, order_lines.LineIds]:
        ordered = self.has(Kind.ORDERS, Kind.OPEN_ORDERS)
        stated = suppliers.stated(connection) if ordered.any() else {}
        lead_days = np.full(len(self), np.nan)
        if ordered.any():
            own = own_terms(connection, self.heads.id[ordered])
            lead_days[ordered] = lead_times(own, stated, self.config.settings.stock).days

        def arrival(order_id: Ints, day: Ints, lead: Floats) -> Ints:
            ids, place = np.unique(order_id, return_inverse=True)
            closes = len(ids) and any(each.closed for each in stated.values())
            key_of = suppliers.of_orders(connection, ids.tolist()) if closes else {}
            keys = [key_of[id_] for id_ in ids.tolist() if closes]
            return delivery_days(self.config.calendar, stated, keys, place).arrival(day, lead)

        return order_lines.load(connection, members, self.heads.last_update, lead_days, arrival)

    def recall(self, connection: Connection, method: Method, state: State, whole: Flags) -> None:
        """Fills in the stored states. Of the items not marked `whole`, only the level's part."""
        stored, rules_id = self.heads.last_update > LONG_AGO, self.config.rules_id(method)
        states.recall(connection, self.heads.id, rules_id, state, level=stored, rest=stored & whole)

    def forecast(self, connection: Connection, method: Method) -> StateArrays:
        """What the forecaster remembers of the items, which must all have a state."""
        shapes = self.config.rules(method).forecast_model.shapes
        return states.load_forecasts(
            connection, self.heads.id, self.config.rules_id(method), shapes
        )


def _coverage(
    connection: Connection, config: ModelConfig, items: int, sellers: Members, feed: Ints
) -> ItemCoverage:
    """`sellers` and `feed` pair each member of an item with each of its sales feeds."""
    places = {key: number for number, key in enumerate(set(sellers.location_key))}
    place = np.fromiter(map(places.__getitem__, sellers.location_key), np.int64, len(sellers))
    outlet = feed * len(places) + place
    # Items with the same outlets share a number, built up from the first outlet of each, then the
    # second, and so on.
    item, outlet = np.divmod(distinct(timeline(sellers.head, outlet)), 2**32)
    group = np.zeros(items, np.int64)
    for rows in groups(np.arange(len(item)) - latest(starts(item))):
        group <<= 32
        group[item[rows]] += outlet[rows] + 1
        group = np.unique(group, return_inverse=True)[1]
    _, examples, group = np.unique(group, return_index=True, return_inverse=True)

    spans = defaultdict(list)
    for span in imports.spans(connection, list(places)) if len(feed) else ():
        days = day_number(span.first_day), day_number(span.last_day)
        spans[span.feed_id * len(places) + places[span.location_key]].append(days)
    coverages = [
        Coverage.of((days for each in outlet[item == row] for days in spans[each]), config.calendar)
        for row in examples
    ]
    return ItemCoverage(coverages, group)
