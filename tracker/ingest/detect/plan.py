"""Decides what a table is: its shape, what each column means, and where its dates come from."""

from dataclasses import dataclass, field
from datetime import date

from tracker.core.fact_kinds import SUPPLIES, Kind
from tracker.errors import InputError
from tracker.ingest.detect import dating, orders, routes
from tracker.ingest.detect.columns import Columns, by_field
from tracker.ingest.detect.figures import FigureFinder, Figures
from tracker.ingest.detect.item_column import place_headings, settle_item
from tracker.ingest.detect.presets import Export, recognise
from tracker.ingest.detect.quantity_columns import (
    QUANTITY_FIELDS,
    Measure,
    guess_measures,
    has_measure,
)
from tracker.ingest.detect.table import Table
from tracker.ingest.detect.when import When, find_when
from tracker.ingest.parse.date_forms import looks_like_time, parse_date
from tracker.ingest.reading import Context
from tracker.settings.feeds import DETAILS, FIELDS, FeedSettings

_ROW_KEYS = ("blanks", "fill_down", "item_lists", "locations_after", "locations_in")


@dataclass(frozen=True)
class Plan:
    export: Export | None
    settings: FeedSettings  # what the user says, completed by the export
    fields: dict[str, int]  # the columns that say what, where and when
    figures: Figures
    rivals: list[tuple[str, int, int]]  # a field, its column, and one that must agree with it
    when: When | None = None  # for rows that have no date
    item_parts: tuple[int, ...] = ()  # the further columns that make up the item
    date_parts: dict[str, int] = field(default_factory=dict)  # of a date in pieces, by field
    named: frozenset[str] = frozenset()  # the fields that were not guessed
    carried: frozenset[str] = frozenset()  # the fields whose empty cells are like the one above

    @property
    def used(self) -> set[int]:
        """The columns that are read for its fields and figures."""
        columns = [*self.fields.values(), *self.item_parts, *self.date_parts.values()]
        columns += [measure.column for measure in self.measures if measure.column is not None]
        return {*columns, *(rival for _, _, rival in self.rivals)}

    @property
    def measures(self) -> list[Measure]:
        return self.figures.measures

    @property
    def spread_over(self) -> str:
        """In a wide sheet, the field that its headers give."""
        return self.measures[0].header_is

    @property
    def is_dated(self) -> bool:
        return "date" in self.fields or self.spread_over == "date"

    @property
    def kinds(self) -> set[Kind]:
        """Those of its columns. In a log, a row's word may give another."""
        return {measure.kind for measure in self.measures}

    @property
    def is_log(self) -> bool:
        """Whether its rows are single moves, both in and out."""
        has_sides = self.has_demand and Kind.RECEIPTS in self.kinds and not self.spread_over
        is_marked = bool(self.figures.running or self.fields.keys() & {"move", "kind"})
        return is_marked or (has_sides and Kind.COUNTS not in self.kinds)

    @property
    def has_demand(self) -> bool:
        return any(measure.kind in (Kind.SALES, Kind.USAGE) for measure in self.measures)


def told_columns(context: Context) -> dict[str, str]:
    return context.feed.columns | by_field(context.options.columns, FIELDS)


def make_plan(table: Table, context: Context) -> Plan:
    columns = Columns(table)
    columns.name(told_columns(context), required=True)
    columns.ignore(context.told.ignore)
    date_parts = dating.date_parts(columns)
    export = recognise(table)
    settings = completed(context.told, export)
    if export:
        own_measure = has_measure(columns)
        named = {f: h for f, h in export.columns.items() if f in FIELDS}
        columns.name(
            {f: h for f, h in named.items() if not (own_measure and f in QUANTITY_FIELDS)},
            required=False,
        )
        if own_measure:
            settings = settings.model_copy(update={"locations_in": context.told.locations_in})
    else:
        columns.guess_identity()
        if not settings.kind and orders.is_open_order_report(columns):
            settings = settings.model_copy(update={"kind": Kind.OPEN_ORDERS})
        if settings.kind is Kind.OPEN_ORDERS:
            orders.guess_order_columns(columns)
        else:
            dating.guess_date(columns, context.today)
            date_parts = date_parts or dating.date_parts(columns)
            _guess(columns, settings.kind)
            settings = _with_routes(columns, settings, context)
    written = find_when(table.captions, table.grid.sheet, context.name, table.headers)
    if settings.kind is Kind.OPEN_ORDERS:
        settle_item(columns, columns.free_texts())
        figures = Figures(orders.open_quantities(columns))
    else:
        has_span = bool(context.options.first_day or (written and written.first))
        figures = FigureFinder(
            columns,
            settings,
            context.name,
            bool(export),
            has_span,
            written.month if written else None,
        ).find()
        orders.guess_delivery_papers(columns, figures.measures)
    kinds = {measure.kind for measure in figures.measures}
    when = _when(written, kinds, context)
    is_log = bool(figures.running or columns.of.keys() & {"move", "kind"})
    dating.check_fit(columns, kinds, is_log, when, context.today)
    if Kind.COUNTS in kinds and not export:
        _guess_beside_counts(columns)
    gives_spans = Kind.SALES in kinds and dating.gives_spans(columns)
    if "kind" not in columns.of and Kind.USAGE not in kinds and not gives_spans:
        columns.drop("since")
    if "expiry" not in columns.named and not (is_log or kinds & {Kind.COUNTS, *SUPPLIES}):
        columns.drop("expiry")
    fields = {field: column for field, column in columns.of.items() if field not in QUANTITY_FIELDS}
    rivals = [
        (field, columns.of[field], rival)
        for field, others in columns.rivals.items()
        for rival in others
        if field in columns.of
    ]
    return Plan(
        export,
        settings,
        fields,
        figures,
        rivals,
        when,
        item_parts=tuple(columns.item_parts),
        date_parts=date_parts,
        named=frozenset(columns.named),
        carried=frozenset(columns.carried),
    )


def check_dated(table: Table, plan: Plan, today: date) -> None:
    if not plan.is_dated and not plan.when:
        raise undated(table, plan, today)


def undated(table: Table, plan: Plan, today: date) -> InputError:
    return dating.undated(table, plan.used, plan.has_demand, today)


def completed(told: FeedSettings, export: Export | None) -> FeedSettings:
    if not export:
        return told
    update = {key: getattr(told, key) or getattr(export, key) for key in ("kind", *_ROW_KEYS)}
    return told.model_copy(update={**update, "rows": told.rows + export.rows + export.uncounted})


def _when(written: When | None, kinds: set[Kind], context: Context) -> When | None:
    """What the options say or, failing that, the file. Only demand has to know its first day."""
    options, is_stock = context.options, kinds <= {Kind.COUNTS, Kind.OPEN_ORDERS}
    has_demand = bool(kinds & {Kind.SALES, Kind.USAGE})
    last = options.day or options.last_day
    if last and options.first_day:
        return When(str(last), str(options.first_day))
    if written and written.first and has_demand and last and _is_day(written.last, last):
        return written
    if options.day or (last and not has_demand):
        return When(str(last))
    if last or options.first_day:
        return None
    if written and written.first and is_stock:
        # A name with two dates does not say on which of them the stock was counted.
        is_past = (end := parse_date(written.last, True)) and end.first_day <= context.today
        written = (
            written._replace(first=None) if written.origin == "its title" and is_past else None
        )
    if not written and Kind.OPEN_ORDERS in kinds:
        return When(str(context.today))
    is_vague = written and written.is_rough and Kind.SALES in kinds and not context.told.totals
    return None if is_vague else written


def _is_day(text: str, day: object) -> bool:
    return any(
        (read := parse_date(text, order)) and read.first_day == day for order in (True, False)
    )


def _guess(columns: Columns, kind: Kind | None) -> None:
    table = columns.table
    place_headings(columns)
    columns.guess("unit", lambda column: not columns.table.holds_numbers(column))
    columns.guess("kind", lambda column: _holds_kinds(table, column))
    if "kind" in columns.of:
        columns.guess("feed")
    guess_measures(columns, kind)
    if not columns.has_codes():
        columns.guess("barcode")
        columns.rivals.pop("barcode", None)


def _with_routes(columns: Columns, settings: FeedSettings, context: Context) -> FeedSettings:
    """Finds where transfers go from and to, and says so if the table holds nothing else."""
    is_unsaid = not (settings.kind or any(rule.kind or rule.negate for rule in settings.rows))
    has_ends = not columns.of.keys().isdisjoint(("from", "to"))
    if is_unsaid and (
        (has_ends and "move" not in columns.of) or routes.holds_transfers_only(columns, context)
    ):
        settings = settings.model_copy(update={"kind": Kind.TRANSFERS})
    if has_ends or settings.kind is Kind.TRANSFERS:
        routes.take_ends(columns)
        routes.check_one_sided(columns)
    return settings


def _holds_kinds(table: Table, column: int) -> bool:
    """Under "Type", words such as "Sales" may as well be those of a movement log."""
    if table.spellings[column] != "kind":
        return bool(cells := table.cells(column)) and {*cells} <= {*Kind}
    return table.holds(column, lambda cell: cell.lower() in set(Kind))


def _guess_beside_counts(columns: Columns) -> None:
    """What tells two counts of one day apart, and what a stock list says about its items."""
    columns.guess("time", lambda column: columns.table.holds(column, looks_like_time))
    dating.guess_expiry(columns)
    for detail in ("shelf", *DETAILS):
        columns.guess(detail)
        columns.rivals.pop(detail, None)
