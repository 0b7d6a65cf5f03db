"""Items' own settings, and how items hang together."""

from collections.abc import Mapping
from datetime import date

from tracker.api.base import Base
from tracker.api.files import File
from tracker.options import ImportOptions, Upload
from tracker.records import Item, Merge, RecipeLine
from tracker.results import SavedRecipes
from tracker.service import catalogue


class Items(Base):
    def items(self, item: str | None = None, location: str | None = None) -> list[Item]:
        return catalogue.listing(self.site, item, location)

    def set_item(self, item: str, location: str | None = None, **settings: object) -> list[Item]:
        """Takes the fields of `Item`. None hands a setting back to the site."""
        return catalogue.set_item(self.site, item, location, settings)

    def retire_location(self, location: str, *, undo: bool = False) -> int:
        """Retires every item at a location, and returns how many there are."""
        return catalogue.retire_location(self.site, location, undo=undo)

    def merge_items(self, old: str, new: str) -> Merge:
        """The two then have one history, one stock and the same orders."""
        from tracker.service.links import merges

        return merges.merge(self.site, old, new)

    def unmerge_items(self, old: str, new: str | None = None) -> Merge:
        from tracker.service.links import merges

        return merges.undo(self.site, old, new)

    def merges(self) -> list[Merge]:
        from tracker.service.links import merges

        return merges.listing(self.site)

    def recipes(self, item: str | None = None, *, history: bool = False) -> list[RecipeLine]:
        """With an item, its own recipe and those that take it. With `history`, past lines too."""
        from tracker.service.links import recipes

        return recipes.listing(self.site, item, history=history)

    def set_recipe(
        self, item: str, components: Mapping[str, float], *, since: date | None = None
    ) -> SavedRecipes:
        """Leaves the item's other components as they are. A quantity of 0 takes one out.

        By default a first recipe holds from the beginning, which is `date.min`, and a change from
        today.
        """
        from tracker.service.links import recipes

        return recipes.change(self.site, item, components, since)

    def import_recipes(
        self, file: File, options: ImportOptions | None = None, *, since: date | None = None
    ) -> SavedRecipes:
        """Each item in the file gets the recipe that it has there, from the day of `set_recipe`."""
        from tracker.service.links import recipes

        return recipes.import_sheet(self.site, Upload.of(file), options or ImportOptions(), since)
