"""Unfolds rows into amounts, each with one quantity, whatever the shape of the sheet."""

import html
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import polars as pl

from tracker.core.advice import Advice, Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.core.text import match_key
from tracker.core.units import is_standard
from tracker.errors import UnclearError
from tracker.ingest import limits
from tracker.ingest.detect.plan import Plan, undated
from tracker.ingest.detect.quantity_columns import Measure, kinds_taken
from tracker.ingest.detect.table import Table
from tracker.ingest.parse.distinct import Distinct, cells_matching
from tracker.ingest.reading import KIND, Context
from tracker.ingest.report.remarks import Remarks, quoted
from tracker.settings.feeds import RowRule

_ACTION = pl.Enum(["take", "skip", "cancel"])
_LISTED = re.compile(r"(?:^|,\s*)'?(-?[0-9]+(?:\.[0-9]+)?)\s*×\s*")


def unfold(
    table: Table,
    rows: pl.DataFrame,
    rules: list[RowRule],
    plan: Plan,
    context: Context,
    remarks: Remarks,
) -> pl.DataFrame:
    """The amounts: `line`, the plan's fields and `quantity` as text, `kind`, `sign`, and `action`.

    Amounts that are not taken stay, since their dates show which days the file speaks for.
    """
    rows = rows.with_columns(
        action=_by_rule([rule.action for rule in rules], _ACTION).fill_null("take")
    )
    _mention_untaken(rows, rules, remarks)
    measured = [str(measure.column) for measure in plan.measures if measure.column is not None]
    limits.QUANTITIES.check(rows.height * len(measured), table.name)
    taken = pl.col("action") == "take"
    if measured and not plan.settings.item_lists:
        blank = taken & pl.all_horizontal(pl.col(set(measured)).is_null())
        counting = plan.measures[0].kind is Kind.COUNTS
        rows = remarks.leave_out(rows, blank, "not counted" if counting else "no quantity")
    amounts = pl.concat(_amounts(rows, table, plan))
    if table.headings and plan.fields.get("item") == table.columns[-1] and "name" not in amounts:
        amounts = _with_names_from_headings(amounts)
    if plan.settings.item_lists:
        amounts = _from_lists(amounts, table, remarks)
    elif len(measured) > 1:
        amounts = amounts.filter(
            pl.col("quantity").is_not_null() | (~taken & (plan.spread_over != "date"))
        )
    amounts = _with_kinds(amounts, rules, plan, remarks)
    return _with_defaults(amounts, table, plan, context, remarks)


def _by_rule(values: Sequence[object], dtype: pl.DataType) -> pl.Expr:
    """For each amount, the value that belongs to the rule that matched it."""
    if not values:
        return pl.lit(None, dtype)
    return pl.lit(pl.Series(values, dtype=dtype)).gather(pl.col("rule"))


def _mention_untaken(rows: pl.DataFrame, rules: list[RowRule], remarks: Remarks) -> None:
    usual = {"cancel": "cancelled", "skip": "skipped by a rule of the feed"}
    reasons = {
        n: rule.reason or usual[rule.action] for n, rule in enumerate(rules) if rule.action in usual
    }
    for reason in dict.fromkeys(reasons.values()):
        places = [place for place, its in reasons.items() if its == reason]
        remarks.mention(rows.filter(pl.col("rule").is_in(places))["line"], reason)


def _amounts(rows: pl.DataFrame, table: Table, plan: Plan) -> Iterator[pl.DataFrame]:
    """A frame for each column of quantities."""
    is_long = not plan.spread_over
    units = [_unit_in_header(measure, table) if is_long else None for measure in plan.measures]
    has_units = "unit" not in plan.fields and any(units)
    uses = Counter(measure.column for measure in plan.measures)
    for measure, unit in zip(plan.measures, units, strict=True):
        fixed = {"sign": pl.lit(measure.sign, pl.Int8), "kind": pl.lit(measure.kind, KIND)}
        columns = dict(plan.fields)
        if measure.column is None:
            fixed["quantity"] = pl.lit("1", table.text)
        else:
            columns["quantity"] = measure.column
            if measure.header_is:
                fixed[measure.header_is] = pl.lit(measure.heading, table.text)
                columns.pop(measure.header_is, None)
        if has_units:
            fixed["unit"] = pl.lit(unit, table.text)
        if is_long and len(uses) < len(units):
            # A column that is named for both ins and outs gives each the figures of its sign.
            fixed["one_side"] = pl.lit(uses[measure.column] > 1)
        # Picked one by one: a query on all of a wide sheet's columns would be paid for by each.
        cells = {name: rows[name] for name in ("line", "rule", "action")}
        cells |= {field: rows[str(column)] for field, column in columns.items()}
        yield pl.DataFrame(cells).with_columns(**{k: v for k, v in fixed.items() if k not in cells})


def _unit_in_header(measure: Measure, table: Table) -> str | None:
    """As in "Used (kg)"."""
    header = "" if measure.column is None else table.headers[measure.column]
    found = re.search(r"[(\[](?:in )?(\w+)[)\]]$", header)
    return found[1] if found and is_standard(found[1]) and "unit" not in found[1].lower() else None


def _with_names_from_headings(amounts: pl.DataFrame) -> pl.DataFrame:
    """Splits "K100 (Pine shelf)" into code and name, unless that would make two items one."""
    headings = Distinct(amounts["item"])
    parts = headings.texts.str.extract_groups(r"^(?P<item>.+?) \((?P<name>.+)\)$").struct.unnest()
    parts = parts.with_columns(pl.col("item").fill_null(headings.texts))
    if parts["item"].is_duplicated().any():
        return amounts
    return amounts.with_columns(headings.spread(part.cast(amounts["item"].dtype)) for part in parts)


def _from_lists(amounts: pl.DataFrame, table: Table, remarks: Remarks) -> pl.DataFrame:
    """An amount for each item in cells like "4× Mug, 1× Tea, green"."""
    unlisted = amounts["item"].is_not_null() & ~cells_matching(amounts["item"], r"^-?[0-9.]+\s*×")
    amounts = remarks.refuse(
        amounts, unlisted, "item", 'is not a list like "4× Mug, 1× Tea"', "Correct it"
    )
    cells = Distinct(amounts["item"])
    pair = pl.Struct({"quantity": pl.String, "item": pl.String})
    lists = pl.Series([_listed(text) for text in cells.texts], dtype=pl.List(pair))
    nothing_sold = cells_matching(amounts["quantity"], "^(-|0$)")
    negative = pl.col("quantity").str.starts_with("-")
    listed = (
        amounts.drop("item", "quantity")
        .with_columns(listed=cells.spread(lists), refund=nothing_sold)
        .explode("listed")
        .unnest("listed")
        # A refund repeats what was bought before it lists what came back.
        .filter(negative | ~(pl.col("refund") | negative.any().over("line")))
        .drop_nulls("item")
    )
    empty = amounts.filter(pl.col("action") == "take").join(listed, on="line", how="anti")
    remarks.mention(empty["line"], "orders and refunds without items")
    return listed.drop("refund").with_columns(pl.col("item", "quantity").cast(table.text))


def _listed(text: str) -> list[dict[str, str]]:
    parts = _LISTED.split(text)[1:]
    return [
        {"quantity": quantity, "item": html.unescape(item)}
        for quantity, item in zip(parts[::2], parts[1::2], strict=True)
    ]


def _with_kinds(
    amounts: pl.DataFrame, rules: list[RowRule], plan: Plan, remarks: Remarks
) -> pl.DataFrame:
    """Lets a `kind` column or a rule say what each amount is."""
    told = plan.settings.kind
    if "kind" in plan.fields:
        cells = Distinct(amounts["kind"])
        kinds = cells.spread(cells.texts.str.to_lowercase().cast(KIND, strict=False))
        amounts = remarks.refuse(
            amounts.with_columns(known=kinds),
            pl.col("known").is_null(),
            "kind",
            "is not a kind",
            f"Use one of {', '.join(Kind)}",
        )
        amounts = amounts.drop("kind").rename({"known": "kind"})
    has_balance = len(plan.measures) > 1 and any(m.kind is Kind.COUNTS for m in plan.measures)
    if has_balance and any(rule.kind or rule.negate for rule in rules):
        amounts, rules = _apart_from_balance(amounts, rules)
    if any(rule.kind or rule.negate for rule in rules):
        signs = [-1 if rule.negate else 1 if rule.kind else None for rule in rules]
        kind = pl.coalesce(_by_rule([rule.kind for rule in rules], KIND), "kind")
        if told is Kind.USAGE:
            kind = pl.when(kind == Kind.SALES).then(pl.lit(told, KIND)).otherwise(kind)
        amounts = amounts.with_columns(
            kind=kind, sign=pl.coalesce(_by_rule(signs, pl.Int8()), "sign")
        )
    if told and ("kind" in plan.fields or any(rule.kind for rule in rules)):
        other = ~pl.col("kind").is_in([*kinds_taken(told)]) & (pl.col("action") == "take")
        remarks.mention(amounts.filter(other)["line"], f"kinds other than {told}")
        skip = pl.lit("skip", _ACTION)
        amounts = amounts.with_columns(action=pl.when(other).then(skip).otherwise("action"))
    return amounts.drop("rule")


def _apart_from_balance(
    amounts: pl.DataFrame, rules: list[RowRule]
) -> tuple[pl.DataFrame, list[RowRule]]:
    """Rules are about what moved. One for counts marks the days whose balance is a count."""
    is_balance = pl.col("kind") == Kind.COUNTS
    if counting := [place for place, rule in enumerate(rules) if rule.kind is Kind.COUNTS]:
        is_counted = pl.col("rule").is_in(counting).fill_null(False)
        moved = cells_matching(amounts["quantity"], "[1-9]")
        amounts = amounts.with_columns(is_counted=is_counted).filter(
            is_balance | ~is_counted | moved
        )
        adjusting = {"kind": Kind.ADJUSTMENTS}
        rules = [r.model_copy(update=adjusting) if r.kind is Kind.COUNTS else r for r in rules]
    return amounts.with_columns(rule=pl.when(~is_balance).then("rule")), rules


def _with_defaults(
    amounts: pl.DataFrame, table: Table, plan: Plan, context: Context, remarks: Remarks
) -> pl.DataFrame:
    """Gives the sheet's date to amounts that have none."""
    dated = amounts["date"].count() if "date" in amounts else 0
    if not dated and not amounts.is_empty():
        if not plan.when:
            raise undated(table, plan, context.today)
        last, first, origin, _ = plan.when
        amounts = amounts.with_columns(date=pl.lit(last, table.text))
        if first and first != last and plan.has_demand and "since" not in amounts:
            is_demand = pl.col("kind").is_in([Kind.SALES, Kind.USAGE])
            amounts = amounts.with_columns(since=pl.when(is_demand).then(pl.lit(first, table.text)))
        span = Advice(Flag("first_day"), " and ", Flag("last_day"))
        if first and origin:
            remarks.notice(
                f"Its days, {first} to {last}, are from {origin}. ", span, " give others."
            )
        elif origin:
            remarks.notice(f"Its date, {last}, is from {origin}. ", Flag("day"), " gives another.")
        if not first and not context.told.totals and (amounts["kind"] == Kind.SALES).any():
            remarks.notice(
                "Its sales were taken as those of one day. For more days, use ", span, "."
            )
        return amounts
    if "date" not in amounts:
        return amounts.with_columns(date=pl.lit(None, table.text))
    if context.options.day:
        remarks.notice(
            "It has dates of its own, so ", Flag("day"), " only went to rows without one."
        )
        given = pl.lit(context.options.day.isoformat(), table.text)
        return amounts.with_columns(pl.col("date").fill_null(given))
    missing = pl.col("date").is_null()
    if amounts["date"].has_nulls():
        amounts = amounts.filter(~missing | (pl.col("action") == "take"))
    return remarks.refuse(amounts, missing, "the date", "is empty", "Fill it in")


def one_feed(
    amounts: pl.DataFrame, context: Context, remarks: Remarks
) -> tuple[pl.DataFrame, str | None]:
    """The amounts of one feed of a ledger listing, and that feed. Feeds must not be added up."""
    if "feed" not in amounts:
        return amounts, None
    feeds = sorted(amounts["feed"].unique().drop_nulls().to_list())
    if len(feeds) > 1:
        picked = [
            feed for feed in feeds if match_key(feed) == match_key(context.options.feed or "")
        ]
        if not picked:
            raise UnclearError(
                f"{remarks.name} holds the feeds {', '.join(map(quoted, feeds[:10]))}. "
                "Import one at a time.",
                [Offer((Flag("feed", feed),)) for feed in feeds[:6]],
            )
        feeds = picked
        amounts = remarks.leave_out(amounts, pl.col("feed").ne_missing(feeds[0]), "other feeds")
    return amounts.drop("feed"), next(iter(feeds), None)
