"""Reads items' facts as their books take them: with merged codes, recipes and transfers."""

from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Self

import numpy as np

from tracker.core.fact_kinds import Kind
from tracker.model.arrays import Floats, Ints, timeline
from tracker.model.demand.daily_facts import (
    KIND_CODES,
    MOVED_AFTER_COUNT,
    RESTATED,
    DailyFacts,
    Facts,
)
from tracker.model.demand.linked_facts import joined, paired, passed_on
from tracker.model.demand.merged_counts import Codes
from tracker.model.periods import LONG_AGO, NEVER
from tracker.model.stock.making import making
from tracker.model.stock.policy import Stream
from tracker.store.database import Connection
from tracker.store.ledger import fact_arrays
from tracker.store.state import outflows, states
from tracker.store.state.members import Members, counted_apart, factors_on, parts_of, users_of
from tracker.store.state.outflows import Entered

_COUNTS, _TRANSFERS = KIND_CODES[Kind.COUNTS], KIND_CODES[Kind.TRANSFERS]
_LOOKS_BACK = (14, 120, NEVER)  # days, for the count from which making is reckoned


@dataclass(frozen=True)
class FactReader:
    """For some items, up to a day. A `first_days` has the day from which each item's are wanted."""

    connection: Connection
    heads: states.Heads
    members: Members
    users: Members
    label_from: Ints  # for each member
    as_of: int
    last_import: int | None  # later ones are left out
    zone: tzinfo

    def facts(self, first_days: Ints) -> Facts:
        own, sent = self._own(first_days)
        counts = own[own.kind == _COUNTS]
        drawn, typed = self._drawn_by_making(first_days, counts.day)
        gone = Entered.concatenate([sent, typed])
        used, sold = self.used_by_recipes(first_days)
        more = self.users.factor[used.item] * sold - used.quantity
        used = replace(used, item=self.users.head[used.item])
        restated = Facts.amounts(RESTATED, used.item, used.day, more)[more != 0]
        return Facts.concatenate([own, used, restated, drawn, self._after_counts(gone, counts)])

    def used_by_recipes(self, first_days: Ints) -> tuple[Facts, Floats]:
        """What sales took, where `item` is a row of `users`, and how many were sold."""
        ids, source, earliest = _wanted_of(self.users, first_days)
        facts = fact_arrays.read(self.connection, ids, earliest, self.as_of, self.last_import)
        user, rows = passed_on(facts.item, facts.kind, source)
        sold = replace(facts[rows], item=user)
        sold = sold[sold.day >= first_days[self.users.head[user]]]
        factor = factors_on(self.connection, self.heads, self.users, sold.item, sold.day)
        return replace(sold, quantity=sold.quantity * factor), sold.quantity

    def _own(self, first_days: Ints) -> tuple[Facts, Entered]:
        """With its members' read as its own. The transfers placed from it come on their own too."""
        connection, members, as_of = self.connection, self.members, self.as_of
        apart_until, overtaken = counted_apart(connection, members)
        # What a count from before a merge means rests on all that the codes did until then.
        unsettled = (members.old_code > 0) & (apart_until >= first_days[members.head])
        wanted_from = first_days.copy()
        wanted_from[members.head[unsettled]] = LONG_AGO
        until = int(apart_until[unsettled].max(initial=as_of))
        own = fact_arrays.read(
            connection, members.id, wanted_from[members.head], until, self.last_import
        )
        if overtaken.any():
            is_count = own.kind == _COUNTS
            own = own[~(is_count & overtaken[own.item] & (own.day == apart_until[own.item] + 1))]
        sent = outflows.transfers(connection, members.id, wanted_from[members.head], until)
        if len(sent := sent[sent.import_id <= (self.last_import or np.inf)]):
            own = Facts.concatenate(
                [own, Facts.amounts(_TRANSFERS, sent.item, sent.day, -sent.quantity)]
            )
        facts = joined(own, members.head, Codes(members.old_code, self.label_from, apart_until))
        if unsettled.any():
            facts = facts[(facts.day >= first_days[facts.item]) & (facts.day <= as_of)]
        return facts, replace(sent, item=members.head[sent.item])

    def _drawn_by_making(self, first_days: Ints, count_days: Ints) -> tuple[Facts, Entered]:
        """What items that are made ahead took, and the part that was typed on a day of counting."""
        users = users_of(self.connection, self.heads, ahead=True)
        ids, source, earliest = _wanted_of(users, first_days)
        if not len(ids):
            return Facts.marks(0, ids, ids), Entered(ids, ids, ids, np.zeros(0))
        makers = self._of(ids)
        made = makers._making(earliest)
        typed = outflows.typed_making(
            self.connection, makers.members.id, np.unique(count_days), self.zone
        )

        def as_parts(theirs: Entered) -> Entered:
            user, rows = paired(theirs.item, source)
            factor = factors_on(self.connection, self.heads, users, user, theirs.day[rows])
            taken = replace(
                theirs[rows], item=users.head[user], quantity=theirs.quantity[rows] * factor
            )
            return taken[(taken.day >= first_days[taken.item]) & (taken.quantity > 0)]

        taken = as_parts(Entered(made.item, made.day, 0 * made.day, made.quantity))
        typed = as_parts(replace(typed, item=makers.members.head[typed.item]))
        return Facts.amounts(_TRANSFERS, taken.item, taken.day, -taken.quantity), typed

    def _making(self, first_days: Ints) -> Stream:
        """Of these items, from the last count before each one's day."""
        start, members = np.where(first_days < NEVER, LONG_AGO, NEVER), self.members
        for days in _LOOKS_BACK:
            unsettled = (start == LONG_AGO) & (first_days > LONG_AGO + 1)
            since = np.where(unsettled, np.maximum(first_days - days, LONG_AGO), NEVER)
            found = fact_arrays.read(
                self.connection, members.id, since[members.head], self.as_of, self.last_import
            )
            item = members.head[found.item]
            earlier = (found.kind == _COUNTS) & (found.day < first_days[item])
            np.maximum.at(start, item[earlier], found.day[earlier])
        recorded = fact_arrays.of_kinds(
            self.connection,
            [Kind.MADE],
            members.id,
            start[members.head],
            self.as_of,
            self.last_import,
        )
        daily = DailyFacts.of(self.facts(start), np.minimum(start, self.as_of + 1) - 1)
        return making(daily, replace(recorded, item=members.head[recorded.item]))

    def _after_counts(self, gone: Entered, counts: Facts) -> Facts:
        """Goods that left after the day's count was entered are still in its figure."""
        gone = gone[np.isin(timeline(gone.item, gone.day), timeline(counts.item, counts.day))]
        counted_in = np.zeros(len(gone), np.int64)
        if len(gone):
            member, rows = paired(gone.item, self.members.head)
            ids = self.members.id[member]
            np.maximum.at(
                counted_in, rows, outflows.last_counted_in(self.connection, ids, gone.day[rows])
            )
        late = gone[gone.import_id > counted_in]
        return Facts.amounts(MOVED_AFTER_COUNT, late.item, late.day, -late.quantity)

    def _of(self, ids: Ints) -> Self:
        heads = states.heads(self.connection, ids)
        members, users = parts_of(self.connection, heads), users_of(self.connection, heads)
        member, _, day = states.feeds_of(self.connection, members.id)
        label_from = labels_from(members, member, day)
        return replace(self, heads=heads, members=members, users=users, label_from=label_from)


def labels_from(members: Members, member: Ints, first_day: Ints) -> Ints:
    """The day from which each old code may be a mere label: that of the new code's first fact.

    It takes each member's first day in each feed.
    """
    if not members.old_code.any():
        return np.full(len(members), NEVER)
    new_code_from = np.full(members.head.max() + 1, NEVER)
    is_new = members.old_code[member] == 0
    np.minimum.at(new_code_from, members.head[member[is_new]], first_day[is_new])
    return np.where(members.old_code > 0, new_code_from[members.head], NEVER)


def _wanted_of(users: Members, first_days: Ints) -> tuple[Ints, Ints, Ints]:
    """Their distinct ids, each user's place among those, and the first day wanted of each."""
    ids, place = np.unique(users.id, return_inverse=True)
    earliest = np.full(len(ids), NEVER)
    np.minimum.at(earliest, place, first_days[users.head])
    return ids, place, earliest
