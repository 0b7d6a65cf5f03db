"""How far a shop has been read, and which of its days we can speak for."""

from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from pydantic import BaseModel

from tracker.service.sources.job import Job
from tracker.service.sources.shop.interface import Shop
from tracker.settings.sources import ShopSource
from tracker.store import shop_orders
from tracker.store.database import Connection

_HISTORY = timedelta(730)


class Notes(BaseModel):
    terms: list[str | None]  # the settings that the copy of the orders rests on
    shown: str = ""  # the shop's `shows`, when the orders in the copy were read
    usual_first_day: date  # where the settings give none
    known_from: date = date.max  # the copy holds every order since
    read_until: datetime | None = None
    checked_whole: datetime | None = None  # when every order was last looked for
    stale_from: date | None = None  # the ledger has yet to take in changes from this day on
    days_written: tuple[date, date] | None = None
    changes_by_hand: int = 0
    counted_at: datetime | None = None

    def mark_stale(self, day: date) -> None:
        self.stale_from = min(day, self.stale_from or day)

    def save(self, job: Job[ShopSource], connection: Connection) -> None:
        job.remember(connection, self.model_dump(mode="json"))


def midnight(day: date, zone: ZoneInfo) -> datetime:
    return datetime.combine(day, time(), zone)


def load(job: Job[ShopSource], shop: Shop) -> Notes:
    source, zone, saved = job.source, job.site.settings.zone, job.recall()
    terms = [source.url, source.location, job.own_feed(), str(zone)]
    notes = Notes.model_validate(saved) if saved else None
    if notes is None or notes.terms != terms:
        usual = notes.usual_first_day if notes else job.site.today() - _HISTORY
        notes = Notes(terms=terms, usual_first_day=usual)
        with job.site.database.writing() as connection:
            shop_orders.forget(connection, job.name)
            notes.save(job, connection)

    if notes.shown != shop.shows:
        notes.shown, notes.checked_whole = shop.shows, None
        with job.site.database.writing() as connection:
            shop_orders.distrust(connection, job.name)
            notes.save(job, connection)

    wanted = source.first_day or notes.usual_first_day
    visible = shop.sees_from.astimezone(zone).date() + timedelta(1) if shop.sees_from else date.min
    whole_until = notes.read_until.astimezone(zone).date() if notes.read_until else notes.known_from
    # There is more to be had than before, or we were away for so long that some is out of sight.
    if max(wanted, visible) < notes.known_from or whole_until < visible:
        notes.known_from, notes.read_until = max(wanted, visible), None
        notes.mark_stale(notes.known_from)
        if wanted < visible:
            job.result.notices.append(
                f"The shop hides its orders from before {visible}, so those days count as unknown. "
                "For more history, import its export of orders, and then pull again."
            )
    notes.known_from = max(notes.known_from, wanted)
    return notes
