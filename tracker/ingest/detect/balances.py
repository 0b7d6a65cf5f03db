"""Checks a column that may be the stock against the figures beside it, row by row."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from tracker.ingest.detect import vocabulary
from tracker.ingest.detect.columns import Columns
from tracker.ingest.parse.numbers import rough_number

Order = Literal["oldest first", "newest first"]
_ORDERS: tuple[Order, ...] = ("oldest first", "newest first")
_SIGNS = {"quantity": 1, "receipts": 1, "adjustments": 1, "sales": -1, "usage": -1, "waste": -1}


class Step(NamedTuple):
    change: float  # in the balance, from one of an item's rows to the next
    figure: float  # that the later row books


class Running(NamedTuple):
    """A balance that moves by each row's quantity."""

    order: Order
    steps: list[Step]


def check_balance(columns: Columns) -> Running | None:
    """Gives up the column of counts if it is money, or one figure repeated on each row."""
    booked = {field: columns.of[field] for field in _SIGNS if field in columns.of}
    if "counts" not in columns.of or not booked:
        return None
    signs = {
        column: _SIGNS[f] * (-1 if f in columns.negated else 1) for f, column in booked.items()
    }
    running = _running(columns, lambda cells: sum(s * _at(cells, c) for c, s in signs.items()))
    if running or "counts" in columns.named:
        return running
    steps = _steps(columns, lambda cells: sum(abs(_at(cells, c)) for c in signs), _ORDERS[0])
    never_moves = len(steps) >= 3 and not any(step.change for step in steps)
    only_sells = booked.keys() <= {"quantity", "sales"}
    # In a log of all that moved, a "Remaining" that never follows is of something else.
    is_log = "move" in columns.of and len(steps) >= 2 and not any(map(_fits, steps))
    is_vague = columns.rank("counts", columns.of["counts"]) == vocabulary.BALANCE_RANK
    if (never_moves and only_sells) or (is_log and is_vague) or _is_money(columns):
        columns.drop("counts")
    return None


def _is_money(columns: Columns) -> bool:
    table, balance = columns.table, columns.of["counts"]
    header = table.headers[balance]
    if columns.rank("counts", balance) != vocabulary.BALANCE_RANK or len(header.split()) > 1:
        return False
    has_money = any(vocabulary.is_money(table.headers[column]) for column in columns.free())
    return columns.table.holds_cents(balance) or (has_money and "quantity" in columns.of)


def _at(cells: Sequence[str], column: int) -> float:
    return rough_number(cells[column]) or 0


def _fits(step: Step) -> bool:
    return math.isclose(abs(step.change), abs(step.figure), abs_tol=1e-6)


def _running(columns: Columns, figure: Callable[[Sequence[str]], float]) -> Running | None:
    found = []
    for order in _ORDERS:
        steps = _steps(columns, figure, order)
        fitting = [*filter(_fits, steps)]
        if fitting and len(fitting) >= 0.7 * len(steps):
            found.append(Running(order, fitting))
    return max(found, key=lambda running: len(running.steps), default=None)


def _steps(columns: Columns, figure: Callable[[Sequence[str]], float], order: Order) -> list[Step]:
    rows = [*zip(columns.item_keys(), columns.table.sample, strict=True)]
    before: dict[tuple[str, ...], float] = {}
    steps = []
    for key, row in rows if order == "oldest first" else reversed(rows):
        if (balance := rough_number(row.cells[columns.of["counts"]])) is not None:
            if key in before and (booked := figure(row.cells)):
                steps.append(Step(balance - before[key], booked))
            before[key] = balance
    return steps
