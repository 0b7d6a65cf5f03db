"""Puts a reading into the ledger, inside its caller's transaction."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import PurePath
from typing import Any

import polars as pl

from tracker import ingest
from tracker.core.fact_kinds import Kind
from tracker.core.format import plural
from tracker.core.text import match_key
from tracker.options import DEFAULT_FEED
from tracker.records import Fact, Import
from tracker.results import ImportResult
from tracker.service.imports import channels, placed_transfers, sanity, sheets, spans
from tracker.service.imports.writer import ImportWriter
from tracker.service.site import Site
from tracker.store import history, items, layouts
from tracker.store.database import Connection
from tracker.store.ledger import expiries, imports, item_changes, notes
from tracker.store.ledger.expiries import Expiry
from tracker.store.ledger.stretches import Held
from tracker.store.ledger.totals import TotalsWriter
from tracker.store.orders.placing import Document
from tracker.store.state import reviews

_FACTS_SHOWN = 8
_MOST_IN_ITEMS_HISTORIES = 500


@dataclass(frozen=True)
class PreparedImport:
    """A reading, and how it is to be stored."""

    name: str
    reading: ingest.Reading
    feed: str
    adds: bool = False
    once_key: str | None = None
    mirrors: bool = False  # it is all that its source holds for its days: absent sales are gone

    @property
    def days(self) -> tuple[date, date] | None:
        first, last = self.reading.first_day, self.reading.last_day
        return (first, last) if first and last else None

    @property
    def sales(self) -> pl.DataFrame:
        return self.reading.facts.filter(pl.col("kind") == Kind.SALES)

    def first_facts(self) -> tuple[Fact, ...]:
        """A few of each kind, as they would be stored."""
        facts, listed = self.reading.facts, self.reading.items
        kinds = facts["kind"].unique().sort()
        each = -(-_FACTS_SHOWN // max(len(kinds), 1))
        return tuple(
            Fact(Kind(kind), self.feed, listed["item"][item], listed["location"][item], day, amount)
            for start in facts["kind"].to_physical().search_sorted(kinds.to_physical())
            for kind, item, day, amount, _ in facts.slice(start, each).iter_rows()
            if kind == facts["kind"][start]
        )


def store(connection: Connection, site: Site, prepared: PreparedImport) -> ImportResult:
    reading = prepared.reading
    codes, locations = (reading.items[column].to_list() for column in ("item", "location"))
    highest_before = items.highest_id(connection)
    ids = pl.Series(items.ensure(connection, codes, locations, [None] * len(codes)), dtype=pl.Int64)
    warnings = [*sanity.doubts(connection, reading, ids, highest_before)]
    reading, of_transfers = placed_transfers.counted_once(connection, reading, ids)
    prepared, understanding = replace(prepared, reading=reading), reading.understanding
    prepared, moving = _with_feed_settled(connection, prepared, ids)
    is_span = bool(reading.facts["since"].count() and prepared.sales["since"].count())
    superseded = _superseded(connection, prepared, ids, is_span)

    intake = ImportWriter(
        connection,
        site,
        file=prepared.name,
        feed=prepared.feed,
        kinds=understanding.kinds,
        days=prepared.days,
        rows=understanding.rows_read,
        adds=prepared.adds,
        grain=reading.grain,
        once_key=prepared.once_key,
    )
    item_changes.note_arrivals(connection, intake.id, highest_before + 1)
    notices = [*of_transfers, *_describe_items(connection, intake.id, reading, ids)]
    apart = sheets.Placing({})
    if match_key(prepared.feed) == DEFAULT_FEED and not prepared.adds:
        apart = sheets.place(connection, prepared.name, reading, ids)
    notices += apart.notices
    _write_facts(site, intake, prepared, ids, apart.feeds)
    dated = reading.expiries.with_columns(item=ids.gather(reading.expiries["item"])).iter_rows()
    expiries.add(connection, intake.id, (Expiry(Kind(kind), *rest) for kind, *rest in dated))
    if superseded:
        spans.clear(intake.writers[Kind.SALES], superseded)
        notices.append(f"It replaces the sales of the same days from {_imports(superseded)}.")
    if (sales := intake.writers.get(Kind.SALES)) and not prepared.adds:
        for day, gone in _gone(prepared, ids, sales):
            sales.write(day, gone, [0.0] * len(gone))
    taken_over = _take_over(connection, intake.id, moving)
    if moving:
        notices.append(
            f"These sales now have the feed {prepared.feed}. Those of the same days from "
            f"{_imports(moving)} have left the feed {DEFAULT_FEED}, so as not to count twice."
        )
    record = intake.finish({match_key(location) for location in set(locations)})
    if taken_over:
        counts = {"facts": record.facts + taken_over, "replaced": record.replaced + taken_over}
        record = imports.change(connection, record.id, **counts)

    if reading.facts.is_empty() and not (record.facts or prepared.mirrors):
        is_fault = understanding.rows_read and Kind.OPEN_ORDERS not in understanding.kinds
        (warnings if is_fault else notices).append(sanity.why_nothing(reading))
    elif record.facts and record.facts == intake.unchanged and reading.expiries.is_empty():
        notices.append("Nothing in it is new: all of its totals were stored already.")
    warning = " ".join(warnings) or None
    kept = {"channel": reading.channel, "headers": sheets.headers_of(reading)}
    notes.add(connection, record.id, **kept, is_span=is_span, warning=warning)
    if reading.answers:
        layouts.remember(connection, record.id, reading.answers.signature, reading.answers.flags)
    named = ids.gather(reading.facts["item"].unique())
    _enter_in_history(connection, record, named)
    reviews.outdate(connection)
    return ImportResult(
        record,
        understanding,
        len(named),
        intake.unchanged,
        stored=True,
        notices=(*intake.notices, *notices),
        warnings=tuple(warnings),
        first_facts=prepared.first_facts(),
        remembered=reading.answers.flags if reading.answers else (),
    )


def _enter_in_history(connection: Connection, record: Import, item_ids: pl.Series) -> None:
    """Sales and whole snapshots would drown all else in an item's own history."""
    kinds = record.kind.replace("_", " ").replace(",", ", ")
    days = " to ".join(
        str(day) for day in dict.fromkeys((record.first_day, record.last_day)) if day
    )
    held = ", ".join(filter(None, (f"{kinds} of {plural(len(item_ids), 'item')}", days)))
    history.describe(connection, record.id, f"Imported {PurePath(record.file).name}: {held}")
    if record.kind != Kind.SALES and len(item_ids) <= _MOST_IN_ITEMS_HISTORIES:
        history.list_under(connection, record.id, dict.fromkeys(item_ids, ""))


def _with_feed_settled(
    connection: Connection, prepared: PreparedImport, ids: pl.Series
) -> tuple[PreparedImport, list[Held]]:
    """A channel stays in the feed `default` if it is there. Otherwise its sales there move out."""
    reading = prepared.reading
    is_own_feed = match_key(prepared.feed) == reading.channel or prepared.mirrors
    if not (reading.channel and is_own_feed) or match_key(prepared.feed) == DEFAULT_FEED:
        return prepared, []
    found = channels.look_in_default(
        connection, prepared.name, reading, ids, is_whole=prepared.mirrors
    )
    if found.can_stay:
        return replace(prepared, feed=DEFAULT_FEED), []
    return prepared, [] if prepared.adds else found.facts


def _take_over(connection: Connection, import_id: int, facts: list[Held]) -> int:
    if facts:
        default = imports.feed_id(connection, DEFAULT_FEED, Kind.SALES)
        writer = TotalsWriter(connection, import_id, default, adds=False)
        spans.clear(writer, facts)
        writer.finish()
    return len(facts)


def _superseded(
    connection: Connection, prepared: PreparedImport, ids: pl.Series, is_span: bool
) -> list[Held]:
    """Without those that a fact of the same item and date replaces anyway."""
    if prepared.adds or not prepared.days or Kind.SALES not in prepared.reading.understanding.kinds:
        return []
    found = spans.superseded(
        connection, prepared.name, prepared.feed, ids, prepared.days, is_span=is_span
    )
    if not found:
        return []
    sales = prepared.sales
    written = {*zip(ids.gather(sales["item"]), sales["date"], strict=True)}
    return [fact for fact in found if (fact.item_id, fact.day) not in written]


def _imports(facts: list[Held]) -> str:
    ids = sorted({fact.import_id for fact in facts})
    return f"import {ids[0]}" + (f" and {plural(len(ids) - 1, 'other')}" if ids[1:] else "")


def _describe_items(
    connection: Connection, import_id: int, reading: ingest.Reading, ids: pl.Series
) -> Iterator[str]:
    """A name or a unit only fills in where none is known."""
    given = []
    for column in (reading.items["name"], *reading.details):
        values = dict(zip(ids.filter(column.is_not_null()), column.drop_nulls(), strict=True))
        is_detail = column.name not in ("name", "unit")
        overwrite = is_detail and reading.is_product_list
        changed = item_changes.give(connection, import_id, column.name, values, overwrite=overwrite)
        if changed and is_detail:
            given.append(f"{column.name.replace('_', ' ')} of {plural(changed, 'item')}")
    if given:
        yield f"It also gives the {', '.join(given)}."


def _write_facts(
    site: Site,
    intake: ImportWriter,
    prepared: PreparedImport,
    ids: pl.Series,
    apart: Mapping[sheets.Key, str],
) -> None:
    """`apart` names the feeds of the adjustments that do not go to the import's own."""
    facts, documents, done = prepared.reading.facts, prepared.reading.documents, 0
    documents = documents.with_columns(item=ids.gather(documents["item"]))
    intake.describe([Document(Kind(kind), *rest) for kind, *rest in documents.iter_rows()])
    for kind, day, rows in _days(facts):
        writer = intake.writers[kind]
        writer.keep_unchanged = not prepared.mirrors
        rows = rows.with_columns(item=ids.gather(rows["item"])).sort("item")
        if apart and kind is Kind.ADJUSTMENTS:
            feeds = [apart.get((day, id_)) for id_ in rows["item"]]
            for feed, id_, quantity in zip(feeds, rows["item"], rows["quantity"], strict=True):
                if feed:
                    intake.writer_beside(feed, kind).write(day, [id_], [quantity])
            if (rows := rows.filter(pl.Series([not feed for feed in feeds]))).is_empty():
                continue
        since = rows["since"].to_list() if rows["since"].count() else None
        writer.write(day, rows["item"].to_list(), rows["quantity"].to_list(), since)
        done += len(rows)
        site.progress("Storing", done, len(facts))


def _days(facts: pl.DataFrame) -> Iterator[tuple[Kind, date, pl.DataFrame]]:
    start = 0
    for kind, kind_rows in _runs(facts["kind"]):
        for day, length in _runs(facts["date"].slice(start, kind_rows)):
            yield Kind(kind), day, facts.slice(start, length)
            start += length


def _runs(values: pl.Series) -> list[tuple[Any, ...]]:
    return values.rle().struct.unnest().select("value", "len").rows()


def _gone(
    prepared: PreparedImport, ids: pl.Series, sales: TotalsWriter
) -> Iterator[tuple[date, list[int]]]:
    """Sales in the ledger that this reading shows to have been cancelled since, by day."""
    reading = prepared.reading
    if prepared.mirrors and reading.first_day and reading.last_day:
        present = _items_by_day(reading.facts.filter(pl.col("kind") == Kind.SALES.value), ids)
        for offset in range((reading.last_day - reading.first_day).days + 1):
            day = reading.first_day + timedelta(offset)
            held = {id_ for id_, total in sales.held(day).items() if total.quantity}
            if gone := held.difference(present.get(day, ())):
                yield day, sorted(gone)
        return
    for day, cancelled in _items_by_day(reading.cancelled, ids).items():
        if gone := set(cancelled).intersection(sales.held(day, cancelled)):
            yield day, sorted(gone)


def _items_by_day(rows: pl.DataFrame, ids: pl.Series) -> dict[date, list[int]]:
    by_day = rows.select("date", item=ids.gather(rows["item"])).group_by("date").agg("item")
    return dict(by_day.sort("date").iter_rows())
