"""What people did, and taking it back."""

from tracker.api.base import Base
from tracker.records import HistoryEntry, Import
from tracker.service.actions import history


class History(Base):
    def history(
        self, item: str | None = None, location: str | None = None, *, newest: int | None = None
    ) -> list[HistoryEntry]:
        """Newest first."""
        return history.past_actions(self.site, item, location, newest=newest)

    def undo(self, import_id: int) -> Import | HistoryEntry:
        """Takes an entry back whole, or raises `ConflictError` with the reason.

        An import has the id of its entry, and is what is returned for it.
        """
        return history.undo(self.site, import_id)
