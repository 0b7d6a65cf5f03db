"""A depot and three shops that each sell 10 of A a day."""

from tests.shop import day
from tracker.service.stock.why import steps

SHOPS = ("East", "North", "South")


def sell(shop, first, last, item="A", **rates):
    shop.today = max(shop.today, day(last + 1))
    rates = rates or dict.fromkeys(SHOPS, 10)
    rows = [(item, at, day(n), q) for at, q in rates.items() for n in range(first, last + 1)]
    return shop.load("item,location,date,sold", rows)


def count(shop, number, item="A", **stock):
    return shop.load(
        "item,location,date,on hand", [(item, at, day(number), q) for at, q in stock.items()]
    )


def declare(shop, **terms):
    shop.set_locations(SHOPS, supplied_from="Depot", **{"lead_time_days": 2, **terms})


def lines(shop, item="A"):
    return {line.location: line for line in shop.reorder(item)}


def on_hand(shop, item="A"):
    return {at: line.on_hand for at, line in lines(shop, item).items()}


def quantities(shop, item="A"):
    return {at: line.order_quantity for at, line in lines(shop, item).items()}


def why(shop, location, item="A"):
    [reason] = shop.reorder_why(item, location)
    return " ".join(f"{step.text} {step.figure}" for step in steps(reason, shop.today))
