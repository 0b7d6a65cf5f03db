"""A night passes over the orders, receipts and alerts that are long closed."""

from sqlalchemy import event

from tests.shop import Shop, day
from tracker import Kind
from tracker.store import alerts
from tracker.store.alerts import Episode, Subject

ITEMS, DAYS = [f"P{n}" for n in range(30)], 210


def steps_of_a_night(folder, ordering_days):
    """SQLite's own count of its work, which is the same on any machine."""
    with Shop("sqlite:///tracker.db", folder) as shop:
        shop.sell([(item, n, 1) for item in ITEMS for n in range(DAYS)], 0, DAYS - 1)
        shop.load("item,date,on hand", [(item, day(0), 500) for item in ITEMS])
        shop.load("item,date,ordered", rows(ordering_days, 0), kind=Kind.ORDERS)
        notes = [(*row, f"N{n}", f"X{n}") for n, row in enumerate(rows(ordering_days, 1))]
        shop.load("item,date,received,delivery note,order number", notes, kind=Kind.RECEIPTS)
        shop.review_on(DAYS)
        assert (shop.orders(), len(shop.orders(history=True))) == ([], len(notes))
        with shop.site.database.writing() as connection:
            past = [Episode(day(n), day(n + 1)) for n in ordering_days]
            subjects = [Subject("reorder", id_) for id_ in range(1, len(ITEMS) + 1)]
            alerts.add(connection, [(subject, each) for subject in subjects for each in past])

        # A new item is read from the beginning, and must not take the others with it.
        shop.sell([(item, DAYS, 1) for item in (*ITEMS, "NEW")], DAYS, DAYS)
        shop.load("item,date,on hand", [("NEW", day(DAYS), 0)])
        steps = []

        @event.listens_for(shop.site.database.engine, "checkout")
        def count_steps(connection, *_):
            connection.set_progress_handler(lambda: steps.append(1), 10)

        assert shop.review_on(DAYS + 1).messages_queued == 1
        return 10 * len(steps)


def rows(days, later):
    return [(item, day(n + later), 2) for item in ITEMS for n in days]


def test_a_closed_order_costs_a_night_no_more_than_a_glance_at_some_indexes(tmp_path):
    few, many = (steps_of_a_night(tmp_path / str(n), range(2, 2 * n + 2, 2)) for n in (2, 82))
    assert (many - few) / (80 * len(ITEMS)) < 60  # reading its rows takes over twice that
