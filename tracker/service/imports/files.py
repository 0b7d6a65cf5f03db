"""Files into the ledger."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from fnmatch import fnmatch
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Protocol, Self, runtime_checkable

from tracker import ingest
from tracker.core.advice import Flag, Offer
from tracker.core.enums import WEEKDAYS
from tracker.core.text import match_key, printable
from tracker.errors import InputError, UnclearError
from tracker.ingest import Preview, limits, reading_apart
from tracker.options import DEFAULT_FEED, ImportOptions, Upload
from tracker.results import CatalogueResult, ImportResult
from tracker.service import catalogue
from tracker.service.actions.action import acting
from tracker.service.imports.known import StoredKnowledge
from tracker.service.imports.storing import PreparedImport, store
from tracker.service.review.due import data_ends
from tracker.service.site import Site
from tracker.settings import Settings
from tracker.settings.feeds import FeedSettings
from tracker.store.ledger import imports
from tracker.store.ledger.facts import days_spanned

__all__ = [
    "Ask",
    "Draft",
    "Guide",
    "PreparedImport",
    "Preview",
    "Unpacker",
    "already_imported",
    "context_for",
    "import_catalogue",
    "import_files",
    "prepare",
    "read_each",
    "reading_apart",
    "size_of",
    "store",
    "store_all",
]


@dataclass(frozen=True)
class Draft:
    """A file, and what has been said so far about how it is to be read."""

    site: Site
    upload: Upload
    options: ImportOptions
    known: ingest.Known | None = None  # by default, what the store knows

    def under(self, options: ImportOptions) -> Self:
        return replace(self, options=options)

    def prepare(self) -> PreparedImport:
        return prepare(self.site, self.upload, self.options, known=self.known)

    def preview(self) -> Preview:
        """The top of the file. It is refused only if it cannot be opened as a table."""
        context = context_for(self.site, self.upload.name, self.options)
        with ingest.refusing_faults(context.name):
            known = self.known or context.known
            return ingest.preview(self.upload.content, replace(context, known=known))

    def offers(self, refusal: InputError) -> tuple[Offer, ...]:
        """The ways on from a refusal that need only be picked, the likeliest first."""
        if isinstance(refusal, UnclearError) and refusal.offers:
            return refusal.offers
        if any(flag.option == "skip_bad" for flag in refusal.fixes):
            return (Offer((Flag("skip_bad", True),), "the other rows"),)
        return ()


@runtime_checkable
class Guide(Protocol):
    """Somebody who can look at a file, and say anything about how it is to be read."""

    checks_every_file: bool  # and not only those that are refused

    def settle(self, draft: Draft, refusal: InputError | None) -> ImportOptions | None:
        """The options to read it with, or None to store nothing."""


Ask = Callable[[UnclearError], Offer | None] | Guide


class Unpacker:
    """Takes the tables out of zips of several files, into a folder that `make_folder` gives."""

    def __init__(self, site: Site, make_folder: Callable[[], Path]) -> None:
        self.notices: list[str] = []
        self._site, self._make_folder = site, make_folder
        self._files = self._bytes = 0

    def tables_in(self, upload: Upload) -> list[Upload]:
        """Any other file is its own table."""
        if isinstance(upload.content, Path) and upload.content.is_fifo():
            with upload.content.open("rb") as pipe:  # after an answer, it is read again
                upload = replace(upload, content=pipe.read(limits.FILE_BYTES.most + 1))
        if not ingest.is_zip(upload.content):
            return [upload]
        context = context_for(self._site, upload.name, ImportOptions())
        if not (found := ingest.unpack(upload.content, context, self._make_folder())):
            return [upload]
        self._files += len(found.tables)
        self._bytes += sum(size_of(table) for table in found.tables)
        together = f"{context.name}, with the zips before it,"
        limits.FILES.check(self._files, together)
        limits.FILE_BYTES.check(self._bytes, together)
        if found.passed_over:
            names = ", ".join(found.passed_over[:5]) + " and more" * (len(found.passed_over) > 5)
            self.notices.append(f"In {context.name}, what is no table was passed over: {names}.")
        return found.tables


def import_files(
    site: Site,
    uploads: Sequence[Upload],
    options: ImportOptions,
    once_key: str | None = None,
    ask: Ask | None = None,
) -> list[ImportResult]:
    """Each file, also in a zip, is an import of its own. If one is refused, none is stored."""
    with ExitStack() as folders:
        unpacker = Unpacker(site, lambda: Path(folders.enter_context(TemporaryDirectory())))
        tables = [table for upload in uploads for table in unpacker.tables_in(upload)]
        prepared = [*read_each(site, [(table, options) for table in tables], ask)]
    results = store_all(site, prepared, once_key, dry_run=options.dry_run)
    if unpacker.notices:
        read = results[-1].understanding
        read = replace(read, notices=(*read.notices, *unpacker.notices))
        results[-1] = replace(results[-1], understanding=read)
    return results


def read_each(
    site: Site, files: Sequence[tuple[Upload, ImportOptions]], ask: Ask | None = None
) -> Iterator[PreparedImport]:
    """What is said about one file holds for later ones with the same headers."""
    known = StoredKnowledge(site)
    for done, (upload, options) in enumerate(files):
        site.progress("Reading", done, len(files))
        prepared = _settled(Draft(site, upload, options, known), ask)
        known.learn(prepared.reading)
        yield prepared
    site.progress("Reading", len(files), len(files))


def _settled(draft: Draft, ask: Ask | None) -> PreparedImport:
    if isinstance(ask, Guide) and ask.checks_every_file:
        if not (options := _answer(draft, ask, None)):
            raise InputError("Nothing was stored.")
        draft = draft.under(options)
    while True:
        try:
            return draft.prepare()
        except InputError as refusal:
            if not (ask and (options := _answer(draft, ask, refusal))):
                raise
            draft = draft.under(options)


def _answer(draft: Draft, ask: Ask, refusal: InputError | None) -> ImportOptions | None:
    draft.site.progress("Reading", 1, 1)  # takes the bar out of the way
    if isinstance(ask, Guide):
        return ask.settle(draft, refusal)
    chosen = isinstance(refusal, UnclearError) and refusal.offers and ask(refusal)
    return draft.options.with_flags(chosen.flags) if chosen else None


def store_all(
    site: Site, prepared: Sequence[PreparedImport], once_key: str | None, *, dry_run: bool
) -> list[ImportResult]:
    """In one transaction, so the first import's `once_key` speaks for them all."""
    with site.database.writing() as connection:
        results = [
            store(connection, site, replace(each, once_key=_own_key(once_key, place)))
            for place, each in enumerate(prepared)
        ]
        extent = days_spanned(connection)
        if dry_run:
            connection.rollback()
            results = [replace(result, stored=False) for result in results]
    if notice := results and extent and data_ends(extent[1], site.today(), site.settings):
        results[-1] = replace(results[-1], notices=(*results[-1].notices, notice))
    return results


def _own_key(once_key: str | None, place: int) -> str | None:
    return f"{once_key} {place}" if once_key and place else once_key


def size_of(upload: Upload) -> int:
    content = upload.content
    return len(content) if isinstance(content, bytes) else content.stat().st_size


def prepare(
    site: Site,
    upload: Upload,
    options: ImportOptions,
    known: ingest.Known | None = None,
) -> PreparedImport:
    context = context_for(site, upload.name, options)
    with ingest.refusing_faults(context.name):
        reading = ingest.read_facts(upload.content, replace(context, known=known or context.known))
    feed = context.options.feed or reading.feed or reading.channel or DEFAULT_FEED
    return PreparedImport(context.name, reading, feed, options.add or context.feed.add)


def import_catalogue(site: Site, upload: Upload, options: ImportOptions) -> CatalogueResult:
    context = context_for(site, upload.name, options)
    with ingest.refusing_faults(context.name):
        rows, result = ingest.read_catalogue_with_columns(upload.content, context)
    if options.dry_run:
        return result
    changes = [
        (row.pop("item"), row.pop("location"), {k: v for k, v in row.items() if v is not None})
        for row in rows.iter_rows(named=True)
    ]
    with acting(site) as action:
        catalogue.change(action, changes)
    return result


def already_imported(site: Site, once_key: str) -> bool:
    with site.database.reading() as connection:
        return imports.by_once_key(connection, once_key) is not None


def context_for(site: Site, name: str, options: ImportOptions) -> ingest.Context:
    settings = site.settings
    feed = options.feed or _feed_claiming(name, settings)
    feeds = {match_key(key): described for key, described in settings.feeds.items()}
    return ingest.Context(
        name=printable(name),
        options=replace(options, feed=feed),
        feed=feeds.get(match_key(feed or DEFAULT_FEED), FeedSettings()),
        zone=settings.zone,
        today=site.today(),
        period=settings.period,
        week_start=WEEKDAYS.index(settings.week_start),
        folder=settings.folder,
        known=StoredKnowledge(site),
    )


def _feed_claiming(name: str, settings: Settings) -> str | None:
    file = Path(name).name.lower()
    for feed, described in settings.feeds.items():
        if any(fnmatch(file, pattern.lower()) for pattern in described.files):
            return feed
    return None
