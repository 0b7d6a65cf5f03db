"""A tracker that pulls from a mock shop, and shares its clock."""

from datetime import timedelta

from tests.service.sources.shop.store import ZONE
from tracker import Settings, Tracker
from tracker.store import sources
from tracker.store.tables import sources as tables


class Site(Tracker):
    def __init__(self, mock, database="sqlite:///tracker.db", **source):
        self.store = mock.store
        sources = {"web": mock.source | source}
        settings = Settings(database=database, timezone=ZONE.key, sources=sources)
        super().__init__(settings, clock=lambda: self.store.now)

    def ago(self, days):
        return self.store.now.astimezone(ZONE).date() - timedelta(days)

    def totals(self, kind="sales"):
        """By item, location and how many days ago. A sale that is gone stays as a zero."""
        return {
            (fact.item, fact.location, (self.ago(0) - fact.date).days): fact.quantity
            for fact in self.ledger()
            if fact.kind == kind and (fact.quantity or kind != "sales")
        }

    def as_first_released(self):
        """Leaves the notes and the versions of orders as the first release wrote them."""
        with self.site.database.writing() as connection:
            connection.execute(tables.sources.delete().filter_by(topic="locations"))
            kind = self.settings.sources["web"].type
            notes = sources.notes(connection, "web", kind)
            del notes["shown"]
            sources.keep(connection, "web", kind, notes)
            if kind == "woocommerce":
                dated = tables.shop_orders.update().values(version="2026-01-01T00:00:00")
                connection.execute(dated)

    def days_covered(self):
        """As days ago."""
        return {
            days
            for each in self.imports()
            if each.kind == "sales"
            for days in range(
                (self.ago(0) - each.last_day).days, (self.ago(0) - each.first_day).days + 1
            )
        }
