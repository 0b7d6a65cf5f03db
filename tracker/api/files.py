"""Files into the ledger, and imports back out of it."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from tracker.api.base import Base
from tracker.options import ImportOptions, Upload
from tracker.records import Import
from tracker.records.ledger import Layout, UnitFactor
from tracker.results import CatalogueResult, ImportResult
from tracker.service.imports import layouts, units, writer

if TYPE_CHECKING:
    from tracker.service.imports.files import Ask

File = str | Path | Upload


class Files(Base):
    def import_file(self, file: File, options: ImportOptions | None = None) -> ImportResult:
        """Of a zip of several files, this is the first one's result. `import_files` gives all."""
        return self.import_files([file], options)[0]

    def import_files(
        self,
        files: Sequence[File],
        options: ImportOptions | None = None,
        *,
        ask: "Ask | None" = None,
    ) -> list[ImportResult]:
        """A result for each file, also in a zip. If one is refused, none is stored.

        `ask` gets the `UnclearError` of an unclear file, and may return one of its offers.
        """
        from tracker.service.imports import files as importing

        uploads = [Upload.of(file) for file in files]
        return importing.import_files(self.site, uploads, options or ImportOptions(), ask=ask)

    def import_items(self, file: File, options: ImportOptions | None = None) -> int:
        """Returns how many items the file described."""
        return self.import_catalogue(file, options).items

    def import_catalogue(self, file: File, options: ImportOptions | None = None) -> CatalogueResult:
        """As `import_items`, and says which columns were used."""
        from tracker.service.imports import files as importing

        return importing.import_catalogue(self.site, Upload.of(file), options or ImportOptions())

    def imports(self, newest: int | None = None) -> list[Import]:
        return writer.listing(self.site, newest)

    def layouts(self) -> list[Layout]:
        """The answers that are remembered for files with the same headers."""
        return [layout for layout, _ in layouts.listing(self.site)]

    def forget_layout(self, layout_id: int) -> Layout:
        return layouts.forget(self.site, layout_id)

    def units(self, item: str | None = None) -> list[UnitFactor]:
        return units.listing(self.site, item)

    def set_unit(self, item: str, unit: str, factor: float, of: str | None = None) -> UnitFactor:
        """One `unit` holds `factor` times `of`, which by default is the item's own unit."""
        return units.set_factor(self.site, item, unit, factor, of)

    def forget_unit(self, item: str, unit: str) -> None:
        units.forget(self.site, item, unit)
