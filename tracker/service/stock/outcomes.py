"""What an action has meant for stock, in a sentence for the person who has just done it."""

from tracker.core.format import at, exact, listed, quantity
from tracker.service.site import Site
from tracker.service.state.view import open_view
from tracker.service.stock import orders, overstock, reorder
from tracker.store import items


def left_over(site: Site, item: str | None, location: str | None) -> str:
    """The orders and the stock that retired items leave behind."""
    said = []
    if lines := orders.listing(site, item, location):
        named = listed([f"{exact(x.open)} × {x.item} on order {x.id}" for x in lines])
        said.append(f"Still to come: {named}. Cancel that, if you can.")
    with open_view(site) as view:
        spare = overstock.listing(view, items.tracked(view.connection, item, location))
    if on_hand := sum(max(line.on_hand, 0) for line in spare if line.retired):
        said.append(f"The {quantity(on_hand)} on hand are listed as overstock.")
    return " ".join(said)


def after_merging(site: Site, old: str, new: str) -> str:
    """Two piles or one is a guess, so the person gets the figure to check."""
    said = f"{new} has the history, stock and orders of {old}."
    with open_view(site) as view:
        lines = reorder.order_list(view, items.tracked(view.connection, new, None), everything=True)
    if stock := [at(quantity(x.on_hand), x.location) for x in lines if x.on_hand is not None]:
        said += f" On hand: {listed(stock)}. If the shelf says otherwise, count it."
    return said
