"""The steps that every way of adding facts shares."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from datetime import date

from tracker.core.enums import Period
from tracker.core.fact_kinds import SUPPLIES, Kind
from tracker.core.format import exact, plural
from tracker.core.text import check_text
from tracker.records import Import
from tracker.service.imports.lead_times import fix_lead_times
from tracker.service.site import Site
from tracker.store import history, items, links
from tracker.store.database import Connection
from tracker.store.ledger import imports
from tracker.store.ledger.totals import TotalsWriter
from tracker.store.orders import placing
from tracker.store.orders.placing import Document, Route
from tracker.store.orders.receipts import ReceiptsWriter

_NAMED = 5


class ImportWriter:
    """One import, inside its caller's transaction. The caller words its entry in the history."""

    def __init__(
        self,
        connection: Connection,
        site: Site,
        *,
        file: str,
        feed: str,
        kinds: Collection[Kind],
        days: tuple[date, date] | None,
        rows: int,
        adds: bool,
        grain: Period = Period.DAY,
        once_key: str | None = None,
        content_digest: str | None = None,
    ) -> None:
        self._connection, self._site, self._days = connection, site, days
        self._report: list[Document] = []
        self.id = history.add(connection, site.now(), file)
        imports.add(
            connection,
            id=self.id,
            imported_at=site.now(),
            file=file,
            feed=check_text(feed, "The feed's name"),
            kind=",".join(kinds),
            grain=grain.value,
            first_day=days and days[0],
            last_day=days and days[1],
            rows=rows,
            facts=0,
            replaced=0,
            adds=adds,
            once_key=once_key,
            content_digest=content_digest,
        )
        self.writers = {
            kind: (ReceiptsWriter if kind in SUPPLIES else TotalsWriter)(
                connection, self.id, imports.feed_id(connection, feed, kind), adds
            )
            for kind in kinds
        }
        self._beside: dict[tuple[str, Kind], TotalsWriter] = {}

    def writer_beside(self, feed: str, kind: Kind) -> TotalsWriter:
        """For totals that go to another feed than the import's own."""
        if (feed, kind) not in self._beside:
            feed_id = imports.feed_id(self._connection, feed, kind)
            self._beside[feed, kind] = TotalsWriter(self._connection, self.id, feed_id, adds=False)
        return self._beside[feed, kind]

    @property
    def _all_writers(self) -> list[TotalsWriter]:
        return [*self.writers.values(), *self._beside.values()]

    @property
    def unchanged(self) -> int:
        return sum(writer.unchanged for writer in self._all_writers)

    @property
    def notices(self) -> list[str]:
        """About deliveries, where a total that is replaced may well be a second one."""
        if not isinstance(writer := self.writers.get(Kind.RECEIPTS), ReceiptsWriter):
            return []
        lost, found = writer.lost[:_NAMED], []
        named = items.described(self._connection, [id_ for id_, *_ in lost]) if lost else []
        for item, (_, day, old, new) in zip(named, lost, strict=True):
            found.append(
                f"{exact(new)} of {item.item} on {day} replaced a receipt of {exact(old)}."
            )
        if more := len(writer.lost) - len(lost):
            found.append(f"So did {plural(more, 'other receipt')}.")
        if found:
            found[-1] += " If these are separate deliveries, undo this and give each a note number."
        if notes := sorted(writer.repeated)[:_NAMED]:
            found.append(f"Delivery note {', '.join(notes)} was there already, and counts once.")
        return found

    def describe(self, rows: Sequence[Document], *, typed: bool = False) -> None:
        """Comes before the totals are written, with the rows of receipts and of open orders."""
        self._report = [row for row in rows if row.kind is Kind.OPEN_ORDERS]
        for kind, writer in self.writers.items():
            if isinstance(writer, ReceiptsWriter):
                own = [row for row in rows if row.kind is kind]
                writer.describe(own, typed_today=self._site.today() if typed else None)

    def finish(
        self,
        location_keys: Collection[str],
        sales_days: tuple[date, date] | None = None,
        routes: Mapping[int, Route] | None = None,
    ) -> Import:
        """Sales cover these locations and days: by default the feed's and the import's."""
        days = sales_days or self._days
        connection, writers = self._connection, self._all_writers
        for writer in writers:
            writer.finish()
        if days and (sales := self.writers.get(Kind.SALES)):
            places = location_keys or imports.locations_of(connection, sales.feed_id) or [""]
            imports.cover(connection, self.id, sales.feed_id, places, *days)
        if self._days and (ordered := self.writers.get(Kind.ORDERS)):
            placing.follow_facts(
                connection, ordered.feed_id, *self._days, ordered.adds * self.id, routes
            )
            fix_lead_times(connection, self._site, self.id, placed=False)
        if self._days and (report := self.writers.get(Kind.OPEN_ORDERS)):
            placing.take_report(connection, self.id, report.feed_id, self._days[1], self._report)
        links.pass_on_news(connection)
        return imports.change(
            connection,
            self.id,
            facts=sum(writer.written for writer in writers),
            replaced=sum(writer.replaced for writer in writers),
        )


def listing(site: Site, newest: int | None = None) -> list[Import]:
    with site.database.reading() as connection:
        found, zone = imports.listing(connection, newest), site.settings.zone
    return [replace(record, imported_at=record.imported_at.astimezone(zone)) for record in found]
