"""Purchase orders: listing, placing, moving and cancelling them."""

import math
from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from typing import Any

from tracker.core.fact_kinds import Kind
from tracker.core.format import exact, listed, plural
from tracker.core.routes import route_ends
from tracker.core.text import check_text
from tracker.errors import InputError
from tracker.options import LineKey, NewFact
from tracker.records import Order, OrderLine, OrderStatus
from tracker.results import Placement
from tracker.service.actions.action import Action, acting
from tracker.service.imports import manual
from tracker.service.imports.lead_times import fix_lead_times
from tracker.service.site import Site
from tracker.service.state.view import StoreView, open_view, view_in
from tracker.service.stock.order_lines import Line, described, named, of_order, still_open
from tracker.service.stock.transfers import routes_for
from tracker.store import items
from tracker.store.ledger import imports
from tracker.store.orders import listing as lines
from tracker.store.orders import transfers

ORDER_LIST = "order list"


def listing(
    site: Site, item: str | None = None, location: str | None = None, *, history: bool = False
) -> list[Order]:
    with open_view(site) as view:
        connection, which = view.connection, [] if history else [lines.may_be_open]
        if item is not None or location is not None:
            which.append(lines.of_items(connection, items.tracked(connection, item, location)))
        return [line for _, line in described(view, *which) if history or line.open]


def place(
    site: Site, wanted: Sequence[OrderLine], *, seen: int | None = None, once_key: str | None = None
) -> Placement:
    """Leaves out each line whose item has been ordered since its list was made. That shows in more
    being on order than the line says, or in an order line after the one numbered `seen`.
    """
    wanted = [line for line in wanted if line.order_quantity]
    with acting(site) as action:
        view = view_in(action.connection, site)
        if once_key and (earlier := imports.by_once_key(action.connection, once_key)):
            mine = described(view, lines.of_import(earlier[0].id))
            return Placement([line for _, line in mine], [], None)
        stale = _ordered_since(view, wanted, seen)
        left_out = [line for line, is_stale in zip(wanted, stale, strict=True) if is_stale]
        fresh = [line for line, is_stale in zip(wanted, stale, strict=True) if not is_stale]
        facts = [
            NewFact(line.item, line.order_quantity or 0, Kind.ORDERS, location=line.location)
            for line in fresh
        ]
        if not facts:
            return Placement([], left_out, None)
        routes = routes_for(view, fresh)
        result = manual.store(
            action, facts, add=True, origin=ORDER_LIST, once_key=once_key, routes=routes
        )
        fix_lead_times(action.connection, site, result.record.id, placed=True)
        rows = lines.lines(action.connection, lines.of_import(result.record.id))
        orders = dict.fromkeys(name_of(row.order_id, row.supplier) for row in rows)
        what = (
            f"{exact(facts[0].quantity)} × {facts[0].item}"
            if len(facts) == 1
            else plural(len(facts), "item")
        )
        action.did(f"Placed {listed([*orders])}: {what}")
    with open_view(site) as view:
        placed = described(view, lines.of_import(result.record.id))
    return Placement([line for _, line in placed], left_out, result)


def transfer(
    site: Site, item: str, quantity: float, source: str, destination: str, once_key: str | None
) -> Placement:
    """One that no list has asked for."""
    if not quantity > 0:
        raise InputError(f"{item}: {quantity:g} cannot be moved. Give more than 0.")
    unknown: dict[str, Any] = dict.fromkeys(
        ("on_hand", "days_of_cover", "reorder_point", "run_out", "cost")
    )
    line = OrderLine(
        item,
        check_text(destination, "The location to move it to"),
        order_quantity=quantity,
        supplier=source,
        supplied_from=check_text(source, "The location to move it from"),
        name="",
        on_order=math.inf,
        estimated=False,
        last_counted=None,
        **unknown,
    )
    return place(site, [line], once_key=once_key)


def cancel(site: Site, order_id: int, keys: Sequence[LineKey], *, undo: bool = False) -> None:
    """What has arrived stays received."""
    with acting(site) as action:
        own = _chosen(action, order_id, keys)
        if undo:
            chosen = [line for line in own if line.row.cancelled]
        else:
            still_open([line for _, line in own], order_id)
            chosen = [line for line in own if line.order.open]
        change(action, chosen, cancelled=None if undo else site.today())
        _tell(action, "Opened again" if undo else "Cancelled", own[0].order, chosen)


def move(site: Site, order_id: int, due: date, keys: Sequence[LineKey]) -> None:
    with acting(site) as action:
        own = _chosen(action, order_id, keys)
        ordered = still_open([line for _, line in own], order_id)[0].ordered
        if not ordered <= due <= site.today() + timedelta(3650):
            raise InputError(
                f"Order {order_id} of {ordered} cannot be due on {due}. Check the date."
            )
        chosen = [line for line in own if line.order.open]
        change(action, chosen, due=due)
        _tell(action, f"Moved to {due}", own[0].order, chosen)


def change(action: Action, chosen: Sequence[Line], **values: date | None) -> None:
    """Gives lines a new due date, or the day on which they were cancelled."""
    ids = [line.row.id for line in chosen]
    action.will_write("order_lines", id=ids)
    lines.change(action.connection, ids, **values)
    if values.get("cancelled"):
        transfers.note_what_came(action.connection, {x.row.id: x.order.received for x in chosen})
        action.touched.day = action.site.today()


def name_of(order_id: int, supplier: str) -> str:
    if ends := route_ends(supplier):
        return f"transfer {order_id} from {ends[0]} to {ends[1]}"
    return f"order {order_id} from {supplier}" if supplier else f"order {order_id}"


def _tell(action: Action, verb: str, order: Order, chosen: Sequence[Line]) -> None:
    codes = listed([*dict.fromkeys(line.order.item for line in chosen)])
    action.did(
        f"{verb}: {codes} on {name_of(order.id, order.ordered_from)}",
        {line.row.item_id: "" for line in chosen},
    )


def _ordered_since(view: StoreView, wanted: Sequence[OrderLine], seen: int | None) -> list[bool]:
    connection = view.connection
    ids = items.wholes(connection, [(line.item, line.location) for line in wanted])
    on_order: dict[int, float] = defaultdict(float)
    for row, line in described(view, lines.of_items(connection, ids), lines.recent(seen)):
        is_new = seen is not None and row.id > seen and not row.reported
        counts = line.status is not OrderStatus.LAPSED
        on_order[row.head_id] += math.inf if is_new and not row.cancelled else line.open * counts
    return [on_order[id_] > line.on_order + 1e-6 for id_, line in zip(ids, wanted, strict=True)]


def _chosen(action: Action, order_id: int, keys: Sequence[LineKey]) -> list[Line]:
    own = of_order(view_in(action.connection, action.site), order_id)
    wanted = [line for key in keys for line in named([line for _, line in own], key)]
    return [line for line in own if line.order in wanted or not keys]
