"""Turns the alerts that people have yet to hear of into messages in the outbox."""

from collections.abc import Sequence
from dataclasses import asdict
from datetime import date, timedelta
from functools import partial

from tracker.model.periods import day_date
from tracker.model.review import look
from tracker.notify.digest.news import Demand, Doubt, News, OrderList
from tracker.notify.message import Message
from tracker.records import Alert
from tracker.service.alerts.pace import Pace
from tracker.service.alerts.reading import Reader, feed_of
from tracker.service.site import Site
from tracker.service.state.model_config import ModelConfig
from tracker.service.state.view import StoreView
from tracker.service.stock.lines import in_order
from tracker.settings import Settings
from tracker.store import alerts, items, outbox
from tracker.store.database import Connection
from tracker.store.ledger import notes
from tracker.store.state import plans, reviews
from tracker.store.state.reviews import ReviewRow

_STALE = timedelta(14)  # by then nobody wonders any more whether something is over


def queue_digest(
    connection: Connection,
    site: Site,
    config: ModelConfig,
    review: ReviewRow,
) -> int:
    """Returns how many messages it queued. News that can wait stays unsent."""
    settings, day = site.settings, review.as_of
    _tell_a_silence_once(connection, settings)
    unsent = alerts.unsent(day) | alerts.passed_while_held()
    reminder = alerts.due_reminder(day, settings.alerts.remind_days)
    new, reminders = alerts.detailed(connection, unsent), alerts.detailed(connection, reminder)
    doubts = [Doubt(*warning) for warning in notes.unsent_warnings(connection)]
    if not (doubts or Pace(connection, site, day).sends(new, reminders)):
        alerts.hold(connection, unsent, day)
        return 0

    reader = Reader(connection, settings, day)
    over = _recoveries(reader, reader.described(alerts.detailed(connection, alerts.due_all_clear)))
    told = reader.described(new), reader.described(reminders), over
    del new, reminders  # a warehouse's first stock makes hundreds of thousands
    messages = _compose(site, config, reader, *told, doubts)
    for message in messages:
        outbox.add(connection, site.now(), review_id=review.id, warnings=doubts, **asdict(message))
    for spoken_of in (unsent | reminder, alerts.due_all_clear):  # apart, each has an index
        alerts.change(connection, spoken_of, review_id=review.id)
    alerts.mark_sent(connection, unsent | reminder, day)
    alerts.mark_all_clear(connection)
    notes.mark_sent(connection, [doubt.import_id for doubt in doubts])
    return len(messages)


def revise_waiting(connection: Connection, site: Site) -> None:
    """Writes the digests that have not gone out yet again, without the alerts taken off them."""
    for row in alerts.waiting_digests(connection):
        last = reviews.latest(connection)
        reader = Reader(connection, site.settings, last.as_of if last else site.today())
        told = reader.described(alerts.detailed(connection, alerts.in_digest(row.review_id)))
        opened = [alert for alert in told if not alert.resolved or alert.kind.traits.momentary]
        over, doubts = _recoveries(reader, told), [Doubt(*each) for each in row.warnings or ()]
        for message in _compose(site, ModelConfig(site.settings), reader, opened, [], over, doubts):
            theirs = set(message.recipients) & set(row.recipients) or not row.recipients
            if message.channel == row.channel and theirs:
                outbox.change(connection, row.id, subject=message.subject, body=message.body)
                break
        else:
            outbox.change(connection, row.id, next_attempt_at=None, last_error=None)


def _recoveries(reader: Reader, told: Sequence[Alert]) -> list[Alert]:
    return [
        alert
        for alert in told
        if alert.kind.traits.recovery
        and reader.today - (alert.resolved or date.min) <= _STALE
        and not reader.backgrounds[alert.id].stopped
    ]


def _tell_a_silence_once(connection: Connection, settings: Settings) -> None:
    """A quiet source and its silent feed are one trouble: what was said of one holds for both."""
    rows = alerts.detailed(connection, alerts.is_open, alerts.silences())
    heard = {feed_of(row, settings): row for row in rows if row.mailed_on or row.acknowledged}
    for row in rows:
        feed = feed_of(row, settings)
        if feed and feed in heard and not (row.mailed_on or row.acknowledged):
            names = "mailed_on", "acknowledged", "snoozed_until"
            said = {name: getattr(heard[feed], name) for name in names}
            alerts.change(connection, alerts.with_ids(connection, [row.id]), **said)


def _compose(
    site: Site,
    config: ModelConfig,
    reader: Reader,
    opened: Sequence[Alert],
    reminders: Sequence[Alert],
    over: Sequence[Alert],
    doubts: Sequence[Doubt],
) -> list[Message]:
    from tracker.notify.digest.compose import compose

    settings, connection = site.settings, reader.connection
    view = StoreView.of(connection, site, config)

    news = News(
        as_of=reader.today,
        period=settings.period,
        currency=settings.currency,
        public_url=settings.web.public_url,
        items_by_location=items.tracked_by_location(connection),
        opened=opened,
        reminders=reminders,
        back_to_normal=over,
        backgrounds=reader.backgrounds,
        doubts=doubts,
        order_list=lambda: OrderList.of(in_order(view, plans.to_order(connection))),
        history=partial(_history, view),
    )
    return compose(news, settings.mail, settings.chat, site.now())


def _history(view: StoreView, charted: Sequence[Alert]) -> list[Demand]:
    connection, found = view.connection, []
    ids = [id_ for a in charted for id_ in items.tracked(connection, a.item, a.location)]
    for batch in view.batches(ids):
        for part, inputs in view.replays(batch):
            seen = look(inputs, view.replay_rules).observations
            named = items.described(connection, part.heads.id.tolist())
            columns = seen.item, seen.day, seen.quantity, seen.c
            for row, day, quantity, c in zip(*(each.tolist() for each in columns), strict=True):
                found.append(
                    Demand(named[row].item, named[row].location, day_date(day), quantity, c)
                )
    return found
