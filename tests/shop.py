"""A store with a clock that the test sets, and shorthand for feeding it."""

from dataclasses import asdict, replace
from datetime import UTC, date, datetime, time, timedelta
from email import message_from_bytes, policy

import pytest

from tracker import ImportOptions, Kind, Settings, Tracker
from tracker.options import Upload
from tracker.service.stock.why import steps

MONDAY = date(2026, 1, 5)


def day(number):
    """Day 0 is a Monday."""
    return MONDAY + timedelta(number)


def sunday(week):
    """The last day of week 0, 1, 2..."""
    return day(7 * week + 6)


class Shop(Tracker):
    def __init__(self, database, folder, **settings):
        self.today = date(2026, 12, 1)
        self._given = {"database": database, "folder": folder, "timezone": "UTC"}
        self._open(settings)

    def configure(self, **settings):
        """As after editing the settings file and starting again."""
        self.close()
        self._open(settings)

    def _open(self, settings):
        self._given |= settings
        super().__init__(
            Settings.model_validate(self._given),
            clock=lambda: datetime.combine(self.today, time(12), UTC),
        )

    def load(self, header, rows, **options):
        lines = [header, *(",".join(map(str, row)) for row in rows)]
        upload = Upload("data.csv", "\n".join(lines).encode())
        return self.import_file(upload, ImportOptions(**options))

    def use_weekly(self, item, quantities, first_week=0):
        """None is a missed review."""
        weeks = enumerate(quantities, first_week)
        return self.load(
            "item,date,used", [(item, sunday(w), q) for w, q in weeks if q is not None]
        )

    def sell(self, rows, first, last, **options):
        """Rows are (item, day number, quantity), in a file that covers days `first` to `last`."""
        rows = [(item, day(number), quantity) for item, number, quantity in rows]
        return self.load(
            "item,date,sold", rows, first_day=day(first), last_day=day(last), **options
        )

    def tell(self, kind, number, quantity, item="A", **more):
        """One typed fact, on a day by its number."""
        return self.record(item, quantity, kind=Kind(kind), date=day(number), **more)

    def review_on(self, number):
        """As the daemon would that morning."""
        self.today = day(number)
        return self.review()

    def line(self, item="A"):
        [line] = self.reorder(item)
        return line

    def order(self, quantity, item="A"):
        """Places an order for so much today, as from the order list. Returns its line."""
        [line] = self.place_orders([replace(self.line(item), order_quantity=quantity)]).orders
        return line

    def said(self, kind):
        """The message of the one open alert of a kind."""
        [alert] = [alert for alert in self.alerts() if alert.kind == kind]
        return alert.message

    def why(self, item="A"):
        [reason] = self.reorder_why(item)
        found = steps(reason, self.today, self.settings.currency)
        return " ".join(f"{step.text} {step.figure}" for step in found)

    def open_alerts(self):
        return sorted(alert.kind for alert in self.alerts())

    def level(self, item):
        [status] = self.status(item)
        return status.level

    def episodes(self, *kinds):
        found = self.alerts(history=True)
        return [(a.kind, a.opened, a.resolved) for a in found if not kinds or a.kind in kinds]

    def mails(self):
        """Delivers, and returns each mail that is new since the last call."""
        self.deliver()
        files = sorted(self.settings.path(self.settings.mail.outbox).glob("*.eml"))
        mails = [message_from_bytes(file.read_bytes(), policy=policy.default) for file in files]
        for file in files:
            file.unlink()
        return mails


def rounded(record, *ignored):
    return {
        name: float(f"{round(value, 9):.8g}") if isinstance(value, float) else value
        for name, value in asdict(record).items()
        if name not in ignored
    }


def snapshot(tracker):
    """All that has to be a function of the ledger, the settings and the as-of date."""
    alerts = tracker.alerts(history=True)
    return {
        "ledger": [rounded(fact) for fact in tracker.ledger()],
        "status": [rounded(status) for status in tracker.status()],
        "orders": sorted((rounded(line, "id") for line in tracker.orders(history=True)), key=str),
        "alerts": [rounded(alert, "id", "message") for alert in alerts if alert.kind != "reorder"],
    }


def everything(tracker):
    """The snapshot, with the plans and all that people have set."""
    lists = tracker.items, tracker.suppliers, tracker.merges, tracker.recipes, tracker.units
    lists += tracker.locations, tracker.make
    return {
        **snapshot(tracker),
        **{listing.__name__: list(map(rounded, listing())) for listing in lists},
        "events": [(e.name, e.first_day, e.last_day, e.items, e.uplift) for e in tracker.events()],
        "plans": sorted(map(rounded, tracker.reorder(everything=True)), key=str),
        "overstock": sorted(map(rounded, tracker.overstock()), key=str),
    }


def covers(quantity):
    """Steady demand of so much, with its small margin."""
    return pytest.approx(quantity * 1.07, rel=0.075)
