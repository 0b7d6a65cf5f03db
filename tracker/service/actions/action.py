"""One thing that a person does, from its first write to its entry in the history."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import date
from typing import Any

from tracker.core.text import printable
from tracker.service.actions import checks, consequences
from tracker.service.actions.touched import Touched
from tracker.service.site import Site
from tracker.store import history
from tracker.store.database import Connection
from tracker.store.journal import Journal, RowChange
from tracker.store.state import reviews


class Action:
    """A use case says which rows it is about to write, writes them, and says what it did.

    All else follows from the rows that changed: the checks, what is reworked, and how to undo it.
    """

    def __init__(self, connection: Connection, site: Site) -> None:
        self.connection, self.site, self.touched = connection, site, Touched()
        self.entry_id: int | None = None  # an import has one from its start
        self.review_due: date | None = None  # if it has touched too many items to rework them
        self._journal = Journal(connection)
        self._what, self._details = "", dict[int, str]()

    def will_write(self, table: str, **columns: Collection[Any]) -> None:
        """The rows of a table outside the ledger whose columns have one of these values each."""
        self._journal.watch(table, **columns)

    def did(self, what: str, details: Mapping[int, str] | None = None) -> None:
        """In plain words. `details` name the items that it concerns, with each one's part."""
        self._what = printable(what)
        self._details |= details or {}

    def finish(self) -> None:
        """An action that has changed nothing leaves no entry."""
        connection, changes = self.connection, self._journal.changes()
        if changes and not self.entry_id:
            self.entry_id = history.add(connection, self.site.now(), self._what)
        if self.entry_id:
            history.describe(connection, self.entry_id, self._what, changes)
            history.list_under(connection, self.entry_id, self._details)
        self.follow(changes)

    def follow(self, changes: Sequence[RowChange]) -> None:
        """Refuses changes that break a rule, and reworks what they and the action have touched."""
        connection, site = self.connection, self.site
        checks.check(connection, changes)
        retired = consequences.draw(connection, site, changes, self.touched)
        # Before the first review, facts have no figures to keep up to date.
        if self.touched and (changes or reviews.latest(connection)):
            from tracker.service.review.rework import rework

            self.review_due = rework(connection, site, self.touched)
        if retired:
            from tracker.service.alerts.digest import revise_waiting

            revise_waiting(connection, site)
        self.touched = Touched()


@contextmanager
def acting(site: Site, connection: Connection | None = None) -> Iterator[Action]:
    """In a transaction of its own, or in the one that is given."""
    with nullcontext(connection) if connection else site.database.writing() as writing:
        action = Action(writing, site)
        yield action
        action.finish()
    if action.review_due and not connection:
        from tracker.service.review.run import review

        review(site, action.review_due, rebuild=False, mail=False)
