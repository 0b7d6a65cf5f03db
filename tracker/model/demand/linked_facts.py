"""Reads the facts of several items as those of one."""

from dataclasses import replace

import numpy as np

from tracker.core.fact_kinds import Kind
from tracker.model.arrays import Ints, expand, groups
from tracker.model.demand.daily_facts import KIND_CODES, Facts
from tracker.model.demand.merged_counts import Codes, counts_of_the_whole

DEMAND_CODES = [KIND_CODES[Kind.SALES], KIND_CODES[Kind.USAGE]]


def joined(facts: Facts, whole: Ints, codes: Codes) -> Facts:
    """The facts as those of the wholes. `whole` and `codes` have an entry per item of the facts."""
    merged = np.isin(whole, whole[codes.number > 0])[facts.item]
    if not (is_count := merged & (facts.kind == KIND_CODES[Kind.COUNTS])).any():
        return replace(facts, item=whole[facts.item])
    rest, own = facts[~is_count], facts[merged]
    parts = [replace(rest, item=whole[rest.item])]
    for rows in groups(whole[own.item]):
        if found := list(counts_of_the_whole(own[rows], codes)):
            days, kinds, quantities = zip(*found, strict=True)
            marks = Facts.marks(0, np.full(len(found), whole[own.item[rows[0]]]), np.array(days))
            kind = np.array([KIND_CODES[each] for each in kinds])
            parts.append(replace(marks, kind=kind, quantity=np.array(quantities, np.float64)))
    return Facts.concatenate(parts)


def passed_on(item: Ints, kind: Ints, source: Ints) -> tuple[Ints, Ints]:
    """Pairs each entry of `source`, which is an item, with the rows of that item's demand."""
    rows = np.flatnonzero(np.isin(kind, DEMAND_CODES))
    entry, place = paired(item[rows], source)
    return entry, rows[place]


def paired(item: Ints, wanted: Ints) -> tuple[Ints, Ints]:
    """Pairs each entry of `wanted` with the rows of `item` that equal it."""
    rows = np.argsort(item, kind="stable")
    first, stop = item[rows].searchsorted(wanted), item[rows].searchsorted(wanted, "right")
    entry, offset = expand(stop - first)
    return entry, rows[first[entry] + offset]
