"""Settles what a table's figures are: their shape, their kind and their direction."""

from dataclasses import dataclass, replace
from datetime import date

from tracker.core.advice import Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.core.moves import Move
from tracker.errors import InputError, UnclearError
from tracker.ingest.detect import content, moves, offers, outlets, vocabulary, wide
from tracker.ingest.detect.balances import Order, Running, check_balance
from tracker.ingest.detect.columns import Columns, flag
from tracker.ingest.detect.evidence import Clue, Verdict, is_plain, likeliest, meanings_in, weigh
from tracker.ingest.detect.item_column import is_sure_item, settle_item
from tracker.ingest.detect.quantity_columns import (
    QUANTITY_FIELDS,
    Measure,
    choose_measures,
    has_measure,
    kinds_taken,
)
from tracker.ingest.detect.till_log import lacks_quantity, other_readings, unnamed_quantity
from tracker.ingest.parse.numbers import rough_number
from tracker.ingest.report.remarks import quoted
from tracker.settings.feeds import DETAILS, FeedSettings

_FLOWS = ("quantity", "sales", "usage", "receipts")


@dataclass(frozen=True)
class Figures:
    measures: list[Measure]
    verdict: Verdict | None = None  # where no header named the kind
    running: Order | None = None  # where the counts are a balance after each row


@dataclass
class FigureFinder:
    columns: Columns
    settings: FeedSettings
    file_name: str
    is_known: bool  # an export, whose figures need no weighing
    has_span: bool
    month: date | None  # that its title or name gives

    def find(self) -> Figures:
        return self._wide() or self._long()

    def _wide(self) -> Figures | None:
        columns, told = self.columns, self.settings.kind
        measures = [measure for measure in self._spread() if measure.column not in columns.ignored]
        if not measures:
            return None
        for unused in QUANTITY_FIELDS:
            columns.drop(unused)
        first = measures[0].column or 0
        if measures[0].header_is != "item":
            settle_item(columns, [column for column in columns.free() if column < first])
        if measures[0].field != "quantity" or len({measure.kind for measure in measures}) > 1:
            wanted = [m for m in measures if not told or m.kind in kinds_taken(told)]
            if wanted or len({measure.kind for measure in measures}) > 1:
                return Figures(wanted or measures)
        verdict = None
        if not told and measures[0].header_is != "location":
            corner = columns.table.headers[0]
            says = (
                [] if vocabulary.meanings(corner).keys() & {"item", "date"} else meanings_in(corner)
            )
            clues = [Clue("sales", 0.5), *(Clue(each, 3, "its first header") for each in says)]
            if wide.has_row_sums(columns, measures):
                clues.append(Clue("counts", -1))  # nobody adds up the stock of different days
            verdict = weigh(columns, first, self.file_name, *clues)
        kind = told or (verdict and verdict.kind)
        return Figures([replace(m, kind=kind or m.kind) for m in measures], verdict)

    def _spread(self) -> list[Measure]:
        columns, settings, table = self.columns, self.settings, self.columns.table
        is_unnamed = columns.named.isdisjoint(QUANTITY_FIELDS)
        if (is_unnamed or settings.locations_in) and (found := self._per_location()):
            return found
        if is_unnamed and "date" not in columns.of:
            per_date = wide.spread_measures(columns, "date", wide.date_columns(columns))
            dated = wide.dated_figures(columns, self.month)
            return dated if len(dated) > 1 or not per_date else per_date
        if not columns.has_item() and not has_measure(columns) and table.has_header:
            return wide.spread_measures(columns, "item", wide.item_columns(columns))
        return []

    def _per_location(self) -> list[Measure]:
        columns, settings = self.columns, self.settings
        kind = settings.kind or Kind.COUNTS
        if settings.locations_in:
            found = outlets.matching(columns, settings.locations_in, kind)
            if not (found or self.is_known):
                columns.table.require(settings.locations_in, "locations_in")
            return found
        if settings.locations_after:
            last = columns.table.require(settings.locations_after, "locations_after")
            return outlets.after(columns, last, kind)
        if self.is_known or "location" in columns.of or "location" in columns.named:
            return []
        has_sure_figure = any(
            field in columns.of and not columns.is_doubtful(field) for field in QUANTITY_FIELDS
        )
        return outlets.guess(columns, has_other_figure=has_sure_figure)

    def _long(self) -> Figures:
        columns, settings = self.columns, self.settings
        has_rules = "kind" in columns.of or any(rule.kind or rule.negate for rule in settings.rows)
        is_open = not (self.is_known or has_rules)
        if is_open:
            self._guess_move()
        if not (columns.has_item() or settings.item_lists):
            self._ask_for_all_at_once()
        settle_item(columns, columns.free_texts())
        if settings.item_lists and not has_measure(columns):
            return Figures([Measure("quantity", None, settings.kind or Kind.SALES)])
        if not has_measure(columns):
            return self._unnamed()
        running = check_balance(columns)
        clues = self._check_signs(running) if is_open and "move" not in columns.of else []
        is_unsaid = (
            is_open and not settings.kind and (columns.table.sample or "date" not in columns.of)
        )
        verdict = self._weighed(clues) if is_unsaid else None
        kind = settings.kind
        if verdict and (verdict.kind is not Kind.SALES or "quantity" not in columns.of):
            columns.drop("move")
            kind = verdict.kind
        has_kinds = (
            "kind" in columns.of or "move" in columns.of or any(r.kind for r in settings.rows)
        )
        measures = choose_measures(columns, None if has_kinds else kind)
        is_log = "move" in columns.of or self.is_known
        return Figures(measures, verdict, running.order if running else _order(columns, is_log))

    def _guess_move(self) -> None:
        """Looks for a column that says which way each row went."""
        columns, told = self.columns, self.settings.kind
        flow = next((columns.of[field] for field in _FLOWS if field in columns.of), None)
        if flow is not None and told in (None, *_FLOWS, Kind.ADJUSTMENTS):
            moves.guess_move(columns, flow)
        elif not told and "adjustments" in columns.of:
            # A till's stock history calls every change an adjustment, sales too.
            moves.guess_move(columns, columns.of["adjustments"])
            if "move" in columns.of and Move.SALES not in moves.sampled_moves(columns):
                columns.drop("move")
        has_mark = {
            "move",
            "quantity",
            "adjustments",
        } <= columns.of.keys() and "adjustments" not in columns.named
        if has_mark and {*columns.table.cells(columns.of["adjustments"])} <= {"0", "1"}:
            columns.drop("adjustments")  # a "Correction" that is a yes or a no

    def _ask_for_all_at_once(self) -> None:
        """In a table whose language is not known, one answer can name the item and the figures."""
        columns = self.columns
        if "quantity" in columns.named and "quantity" in columns.of and "move" not in columns.of:
            is_known = vocabulary.meanings(columns.header("quantity"))
            is_asked = not (is_known or is_sure_item(columns))
        else:
            is_asked = not has_measure(columns) and lacks_quantity(columns)
            is_asked = is_asked and (columns.table.has_header or not is_sure_item(columns))
        if is_asked:
            raise self._unknown_figures()

    def _unknown_figures(self) -> UnclearError:
        columns, told = self.columns, self.settings.kind
        ranked = likeliest(columns, self.file_name, *self._usual())
        otherwise = [] if "quantity" in columns.of else other_readings(columns)
        return offers.unknown_figures(columns, told, ranked, *otherwise)

    def _unnamed(self) -> Figures:
        columns, told = self.columns, self.settings.kind
        if self.is_known and told is Kind.COUNTS and "quantity" not in columns.of:
            raise InputError(
                f"{columns.table.name} lists products without their stock. "
                "`tracker items import` takes their names and costs."
            )
        if not (measure := unnamed_quantity(columns, told)):
            raise self._unknown_figures()
        if told or self.is_known or (measure.column is None and "quantity" in columns.named):
            return Figures([measure])
        figure = columns.of.get("item", 0) if measure.column is None else measure.column
        if measure.column is None:
            moves.guess_move(columns, figure)
        verdict = weigh(columns, figure, self.file_name, *self._usual())
        if measure.column is None and verdict.kind is Kind.COUNTS:
            raise self._unknown_figures()
        return Figures([replace(measure, kind=verdict.kind)], verdict)

    def _usual(self) -> list[Clue]:
        columns = self.columns
        if "date" in columns.of:
            return [Clue("sales", 1), *[Clue("counts", 1, "its list")] * _is_item_list(columns)]
        return [Clue("sales", 1.5, "its span of days")] if self.has_span else []

    def _weighed(self, clues: list[Clue]) -> Verdict | None:
        """For a "Quantity" or a "Count" that has no surer word beside it."""
        columns = self.columns
        if "move" in columns.of and moves.sampled_moves(columns) - {Move.SALES, Move.RETURNS}:
            return None
        others = {field for field in QUANTITY_FIELDS if field in columns.of} - {"quantity"}
        if "quantity" not in columns.of:
            is_bare = vocabulary.spelling(columns.header("counts")) == "count"
            if others == {"counts"} and is_bare and "counts" not in columns.named:
                return self._weighed_count()
            return None
        figure, header = columns.of["quantity"], columns.header("quantity")
        if others - {"counts"} or vocabulary.meanings(header).keys() & {*vocabulary.MEASURES}:
            return None
        usual = self._usual()
        clues = [*clues, *(Clue(each, 3, "its header") for each in meanings_in(header))]
        if "move" in columns.of:
            clues.append(Clue("sales", 1, f"its column {quoted(columns.header('move'))}"))
        if others and usual and "date" in columns.of and not clues:
            return None
        if others and not usual:
            clues.append(Clue("counts", 1, f"its column {quoted(columns.header('counts'))}"))
        return weigh(columns, figure, self.file_name, *usual, *clues)

    def _weighed_count(self) -> Verdict | None:
        """A till's "Count" is how many it sold."""
        columns = self.columns
        if not any(vocabulary.is_money(columns.table.headers[c]) for c in columns.free()):
            return None
        return weigh(columns, columns.of["counts"], self.file_name, Clue("counts", 1))

    def _check_signs(self, running: Running | None) -> list[Clue]:
        """In a log with one quantity and no word for its direction, the sign may say it."""
        columns, table = self.columns, self.columns.table
        if "quantity" not in columns.of or has_measure(columns, _FLOWS[1:]) or is_plain(table):
            return []
        if "quantity" in columns.negated or self.settings.kind or "date" not in columns.of:
            return []
        figure = columns.of["quantity"]
        label = table.label(figure)
        numbers = [n for cell in table.cells(figure) if (n := rough_number(cell))]
        falls = sum(number < 0 for number in numbers)
        follows = {step.change * step.figure > 0 for step in running.steps} if running else set()
        if follows == {True} and falls:
            columns.of |= {"sales": figure, "receipts": figure}
            columns.negated.add("sales")
            columns.drop("quantity")
        elif follows == {True}:
            return [Clue("receipts", 1, "its rising balance")]
        elif len(follows) == 2:
            raise columns.missing("move", content.as_moves(table, columns.free()))
        elif 2 * falls >= len(numbers) > 2 and not follows:
            both = (flag("sales", f"-{label}"), flag("receipts", label))
            raise UnclearError(
                f"{table.name}: most figures under {quoted(label)} are negative.",
                [
                    Offer(both, "stock that went out and came in"),
                    *offers.column_offers(
                        table, "move", content.as_moves(table, columns.free())[:2]
                    ),
                    Offer((Flag("kind", "adjustments"),), "changes in stock"),
                    Offer((Flag("kind", "sales"),), "sales and returns"),
                ],
            )
        return []


def _is_item_list(columns: Columns) -> bool:
    """Whether its dates may be those on which its items were entered."""
    table = columns.table
    days = {cell[:10] for cell in table.cells(columns.of["date"])}
    if is_plain(table) or len(days) < 2 or not columns.lists_each_item_once():
        return False
    details = {*DETAILS} - {"price"}  # which sales have too
    has_details = any(vocabulary.meanings(header).keys() & details for header in table.headers)
    is_entry = vocabulary.dates_a_record(columns.header("date"))
    has_papers = any("order_number" in vocabulary.meanings(header) for header in table.headers)
    return not has_papers and ((has_details and is_entry) or len(table.sample) >= 30)


def _order(columns: Columns, is_log: bool) -> Order | None:
    """A log's stock column is a balance even where the sample cannot show it."""
    has_sides = "inward" in vocabulary.meanings(columns.header("receipts"))
    if "counts" not in columns.of or "date" not in columns.of or not (is_log or has_sides):
        return None
    return "newest first" if columns.dates_descend() else "oldest first"
