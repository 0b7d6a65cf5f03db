"""The lines of the Today page, grouped and worded as the mail's are."""

from dataclasses import dataclass

from tracker.core.alert_kinds import AlertKind
from tracker.notify.digest.narrator import Narrator
from tracker.notify.digest.outline import page_of
from tracker.notify.digest.stories import Story, gather
from tracker.service.alerts.reach import gaps_in_routes
from tracker.service.alerts.reading import Reader
from tracker.service.reports import item_counts
from tracker.service.review.run import follow_settings
from tracker.service.site import Site
from tracker.store import alerts
from tracker.store.queries import ranking

_GROUPED = range(2000)  # of each kind, by what is at stake; the kind's own list has them all


@dataclass(frozen=True)
class Line:
    story: Story
    topic: str
    rest: str
    page: str


@dataclass(frozen=True)
class Today:
    lines: list[Line]  # those on the page
    total: int  # lines on all pages
    counts: dict[AlertKind, int]  # of alerts, whatever the kind asked for
    others: int  # open alerts on the other side of being set aside
    is_whole: bool  # or some are only in their kind's own list
    unheard: str | None  # what is wrong with the routes of the mail


def lines_of_today(site: Site, rows: range, kind: AlertKind | None, *, set_aside: bool) -> Today:
    """What is still to be seen to, or what is set aside. One kind is listed alert by alert."""
    follow_settings(site)
    day, settings = site.today(), site.settings
    which, rest = alerts.active(day), ranking.set_aside(day)
    if set_aside:
        which, rest = rest, which
    with site.database.reading() as connection:
        counts, reader = ranking.count_by_kind(connection, which), Reader(connection, settings, day)
        wanted = {kind: rows} if kind else dict.fromkeys(counts, _GROUPED)
        ids: list[int] = []
        for each, part in wanted.items():
            ids += ranking.most_at_stake(connection, which, each, part)
        found = reader.unworded(alerts.detailed(connection, alerts.with_ids(connection, ids)))
        if kind:
            stories, total = [Story((alert,)) for alert in found], counts.get(kind, 0)
        else:
            crowds = any(each.traits.crowds for each in counts)
            tracked = item_counts.tracked_by_location(site, connection) if crowds else {}
            stories = gather(found, tracked, reader.backgrounds)
            stories, total = stories[rows.start : rows.stop], len(stories)
        narrator = Narrator(settings.period, day, settings.currency, reader.backgrounds)
        lines = [Line(story, *narrator.line(story), page_of(story)) for story in stories]
        is_whole = bool(kind) or len(ids) == sum(counts.values())
        others, unheard = alerts.count(connection, rest), gaps_in_routes(connection, site)
        return Today(lines, total, counts, others, is_whole, unheard)
