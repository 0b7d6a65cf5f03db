"""Takes items through their new facts, from their last updates or, where need be, from nothing."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from tracker.core.enums import Method
from tracker.core.fact_kinds import Kind
from tracker.model import review as model
from tracker.model.arrays import Flags
from tracker.model.periods import LONG_AGO, day_number
from tracker.service.state.item_batch import ItemBatch
from tracker.store.database import Connection
from tracker.store.state import pending
from tracker.store.state.order_lines import LineIds


class Walk(NamedTuple):
    """Some items, their facts, and what the books make of those."""

    part: ItemBatch
    inputs: model.Inputs
    line_ids: LineIds
    observed: model.Observed


def walks(
    connection: Connection,
    batch: ItemBatch,
    method: Method,
    on_restart: Callable[[ItemBatch], None] = lambda _: None,
) -> Iterator[Walk]:
    """`on_restart` hears of the items whose new facts turn out to change their past."""
    for part in batch.parts():
        inputs, line_ids = part.inputs(connection, method)
        observed = model.look(inputs, batch.config.rules(method))
        if (revised := observed.revised).any():
            del inputs, observed
            on_restart(part[revised])
            for again in (part[~revised], part[revised].from_nothing()):
                yield from walks(connection, again, method, on_restart)
        else:
            yield Walk(part, inputs, line_ids, observed)
            del inputs, observed  # or two parts would be in memory at once


def is_stale(batch: ItemBatch, method: Method) -> Flags:
    """Items whose state no longer follows from the ledger, and has to be replayed."""
    heads = batch.heads
    from_sales = heads.last_update >= batch.first(Kind.SALES)
    undermined: Flags = (
        (heads.pending <= heads.last_update)
        | (heads.rules_id != batch.config.rules_id(method))
        | (heads.coverage_checksum != batch.coverage_checksum(heads.last_update))
        | (from_sales & (heads.last_update > batch.sales_until()))
    )
    asked_for = heads.pending <= day_number(pending.BEGINNING)
    return asked_for | (undermined & (heads.last_update > LONG_AGO))
