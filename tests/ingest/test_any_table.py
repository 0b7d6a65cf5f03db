"""Seeded tables of any headers over any cells: facts or a refusal, and no offer that goes round."""

import random
from dataclasses import replace

import pytest

from tracker.errors import InputError, UnclearError
from tracker.ingest import read_facts

HEADERS = (
    "item,SKU,Name,Variant,Size,Date,Created,Expiry,Year,Month,Week,Day,Qty,Sold,On hand,Balance,"
    "In,Out,Received,Waste,Type,Status,Store,Bin,Unit,Price,Customer,Ordered,Due,PO,Open qty,"
    "Total,,Vorgul,Dazek,Mynoq,Kul,2026-07-01,2026-07-02"
)
CELLS = [
    ["Tea", "Jam", "Rye", "Total"],
    ["50417", "50981", "61220"],
    ["2026-07-20", "2026-07-21", "2025-01-09", "2027-03-01"],
    ["03/04/2026", "25/04/2026", "46220"],
    ["1", "2", "3", "12"],
    ["5", "-5", "0", "1.50"],
    ["2026", "2025"],
    ["In", "Out", "Return", "Ka"],
    ["Paid", "Void", "Zo", "[x]*"],
]


def table(rng):
    width, gaps = rng.randint(1, 7), rng.choice([0, 0, 0.1, 0.5])
    headers, pools = rng.sample(HEADERS.split(","), width), rng.choices(CELLS, k=width)
    if rng.random() < 0.6:
        headers, pools = (
            ["item", "date", "qty", *headers],
            [CELLS[0], CELLS[2][:2], CELLS[5], *pools],
        )
    rows = [
        ["" if rng.random() < gaps else rng.choice(pool) for pool in pools]
        for _ in range(rng.choice([0, 1, 3, 12]))
    ]
    return "\n".join(map(",".join, [headers, *rows]))


def follow_offers(read, seed):
    rng = random.Random(seed)
    text, context = table(rng), read.context(name=rng.choice(["f.csv", "2026-07-27.csv"]))
    for _ in range(8):
        try:
            read_facts(text.encode(), context)
            return
        except InputError as refusal:
            offers = refusal.offers if isinstance(refusal, UnclearError) else ()
        if not offers:
            return
        options = context.options.with_flags(rng.choice(offers).flags)
        assert options != context.options, (text, options)
        context = replace(context, options=options)


@pytest.mark.parametrize("start", [0, 40])
def test_every_offer_says_something_new(read, start):
    for seed in range(start, start + 40):
        follow_offers(read, seed)
