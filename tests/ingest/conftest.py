from collections import Counter
from dataclasses import replace
from datetime import date
from zoneinfo import ZoneInfo

import pytest

from tracker.core.enums import Period
from tracker.errors import InputError, UnclearError
from tracker.ingest import Context, read_facts
from tracker.options import ImportOptions
from tracker.settings.feeds import FeedSettings


class Reader:
    """Reads text or bytes at a London site with weekly periods, on 18 December 2026."""

    def context(self, name="f.csv", period="week", week_start=0, layout=None, **options):
        return Context(
            name=name,
            options=ImportOptions(**options),
            feed=FeedSettings.model_validate(layout or {}),
            zone=ZoneInfo("Europe/London"),
            today=date(2026, 12, 18),
            period=Period(period),
            week_start=week_start,
        )

    def __call__(self, content, **told):
        source = content.encode() if isinstance(content, str) else content
        return read_facts(source, self.context(**told))

    def facts(self, content, **told):
        return self.listed(self(content, **told))

    def listed(self, reading):
        """Each fact as "kind item@location date quantity", in alphabetical order."""
        items = [f"{item}@{at}" if at else item for item, at, _ in reading.items.rows()]
        return sorted(
            f"{kind} {items[item]} {day} {quantity:.12g}"
            for kind, item, day, quantity, _ in reading.facts.rows()
        )

    def totals(self, content, **told):
        """The sum of each "kind item@location" over all days."""
        found = Counter()
        for fact in self.facts(content, **told):
            what, _, quantity = fact.rsplit(" ", 2)
            found[what] += float(quantity)
        return dict(found)

    def offers(self, content, **told):
        """The flags of each reading on offer, the likeliest first."""
        with pytest.raises(UnclearError) as unclear:
            self(content, **told)
        return [" ".join(map(str, offer.flags)) for offer in unclear.value.offers]

    def answered(self, content, *answers, **told):
        """The reading once these answers are given in turn, each of which has to be on offer."""
        context = self.context(**told)
        source = content.encode() if isinstance(content, str) else content
        for answer in answers:
            with pytest.raises(UnclearError) as unclear:
                read_facts(source, context)
            offers = {" ".join(map(str, each.flags)): each.flags for each in unclear.value.offers}
            assert answer in offers, unclear.value
            context = replace(context, options=context.options.with_flags(offers[answer]))
        return read_facts(source, context)

    def left_out(self, content, **told):
        return {out.reason: out.rows for out in self(content, **told).understanding.left_out}

    def notices(self, content, **told):
        return " ".join(self(content, **told).understanding.notices)

    def refusal(self, content, **told):
        with pytest.raises(InputError) as refused:
            self(content, **told)
        return str(refused.value)


@pytest.fixture(scope="session")
def read():
    return Reader()
