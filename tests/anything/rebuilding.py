"""A copy of a store, worked out again from nothing."""

from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

from sqlalchemy import select

from tests.shop import Shop
from tracker.store.state import reviews, states
from tracker.store.tables.state import pools


@contextmanager
def rebuilt(shop, settings):
    """As of the last review, and with what the site had learned by then, as actions go by that."""
    with shop.site.database.reading() as connection:
        last = reviews.latest(connection)
        learned = {
            id_: states.pool(connection, id_)
            for id_ in connection.scalars(select(pools.c.rules_id))
        }
    with TemporaryDirectory() as folder:
        shop.backup(Path(folder, "copy.db"))
        with (
            Shop("sqlite:///copy.db", Path(folder), **settings) as copy,
            patch.object(states, "pool", lambda _, id_: learned.get(id_, states.add_up([]))),
        ):
            copy.today = last.started_at.date()
            copy.review(last.as_of, rebuild=True, mail=False)
            copy.today = shop.today
            yield copy
