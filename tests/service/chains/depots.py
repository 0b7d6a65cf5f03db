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


def send_weekly(shop, weeks, arrives_as="adjustment"):
    """70 to each shop on Mondays, entered as adjustments."""
    mondays = [day(7 * week) for week in range(weeks)]
    shop.load("item,location,date,adjustment", [("A", "Depot", d, -210) for d in mondays])
    shop.load(
        f"item,location,date,{arrives_as}", [("A", at, d, 70) for at in SHOPS for d in mondays]
    )


def with_adjustments(shop, weeks, left, arrives_as="adjustment"):
    last = 7 * weeks - 1
    sell(shop, 0, last)
    send_weekly(shop, weeks, arrives_as)
    for week in range(weeks):
        count(shop, 7 * week + 6, Depot=left + 210 * (weeks - 1 - week))
    count(shop, last, East=30, North=30, South=30)
    shop.set_item("A", supplier="Mill", lead_time_days=14)
    shop.review_on(last + 1)


def set_up(shop):
    """On the morning of day 56 each shop has 30 left, and the depot 1,000."""
    sell(shop, 0, 55)
    count(shop, 55, East=30, North=30, South=30, Depot=1000)
    shop.set_item("A", supplier="Mill", lead_time_days=14, unit_cost=2)
    declare(shop)
    shop.review_on(56)
    return shop


def lines(shop, item="A"):
    return {line.location: line for line in shop.reorder(item)}


def on_hand(shop, item="A"):
    return {at: line.on_hand for at, line in lines(shop, item).items()}


def quantities(shop, item="A"):
    return {at: line.order_quantity for at, line in lines(shop, item).items()}


def why(shop, location, item="A"):
    [reason] = shop.reorder_why(item, location)
    return " ".join(f"{step.text} {step.figure}" for step in steps(reason, shop.today))
