"""What a user has once said about a layout holds for the next file with the same headers."""

import hashlib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from tracker.core.advice import Flag
from tracker.core.fact_kinds import Kind
from tracker.errors import InputError
from tracker.ingest.detect.evidence import is_plain
from tracker.ingest.detect.plan import Plan, make_plan
from tracker.ingest.detect.table import Table
from tracker.ingest.known import Answers
from tracker.ingest.parse.date_forms import MONTH_NAME
from tracker.ingest.reading import Context
from tracker.options import ImportOptions

_SHAPE = ("kind", "columns", "locations_after", "locations_in")
_OF_ROWS = ("moves", "ignore", "leave_out", "keep")  # these hold whatever the shape
_ROLES = ("location", "shelf", "bin", "move", "date", "year", "month", "expiry")
_DATE_PARTS = re.compile(rf"\d+|{MONTH_NAME}")


@dataclass(frozen=True)
class Recalled:
    """A table's plan, with the earlier answers that went into it."""

    plan: Plan
    answers: Answers | None  # all that are held for its headers
    used: tuple[Flag, ...] = ()

    def earlier(self, option: str) -> Flag | None:
        flags = self.answers.flags if self.answers else ()
        return next((flag for flag in flags if flag.option == option), None)


def plan_with_answers(table: Table, context: Context) -> Recalled:
    """An earlier answer yields to today's options, and to what the file itself makes clear."""
    plan = _attempt(table, context)
    answers = None
    if table.has_header:
        recall = context.known.answers
        answers = (_evident(plan) and recall(_signature(table, plan))) or recall(_signature(table))
    if not answers:
        return Recalled(plan or make_plan(table, context), None)
    unsaid = _unsaid(answers.flags, _flags(context.options))
    is_told = any(getattr(context.told, key) for key in _SHAPE) or context.options.columns
    shape = tuple(flag for flag in unsaid if flag.option in _SHAPE)
    of_rows = tuple(flag for flag in unsaid if flag.option in _OF_ROWS)
    is_needed = (
        not plan
        or _has_rivals(plan, shape)
        or (
            not is_told
            and (answers.signature != _signature(table) or _corrects(shape, table, plan))
        )
    )
    # Told the kind today, a file still needs its earlier answers on sizes, places and bins.
    roles = tuple(flag for flag in shape if _is_role(flag) and flag.key not in context.feed.columns)
    for used in dict.fromkeys([*[shape + of_rows] * bool(is_needed), roles + of_rows, of_rows]):
        answered = replace(context, options=context.options.with_flags(used))
        if used and (recalled := _attempt(table, answered)):
            return Recalled(recalled, answers, used)
    return Recalled(plan or make_plan(table, context), answers)


def to_remember(
    table: Table, recalled: Recalled, context: Context, shown: Sequence[Flag]
) -> Answers | None:
    """The answers for these headers from now on, if they are new. `shown` are the file's own."""
    if not table.has_header:
        return None
    given, held = _flags(context.options), recalled.answers
    signature = held.signature if held else _signature(table)
    if table.name == context.name:
        given = [flag for flag in given if flag.option != "sheet"]
    if shape := tuple(flag for flag in given if flag.option in _SHAPE):
        unaided = replace(
            context.options, kind=None, columns={}, locations_after=None, locations_in=None
        )
        plan = _attempt(table, replace(context, options=unaided))
        evident = _evident(plan)
        if evident and context.options.kind not in (None, evident):
            signature = _signature(table, plan)
        elif plan and not evident and not _corrects(shape, table, plan):
            given, shape = [flag for flag in given if flag not in shape], ()
    earlier = held.flags if held else ()
    kept = [f for f in earlier if not shape or f.option not in _SHAPE or f in recalled.used]
    news = [*_unsaid(shown, given), *given]
    flags = (*_unsaid(kept, news), *news)
    is_new = {*flags} != {*earlier} or (held and held.signature != signature)
    return Answers(signature, flags) if is_new else None


def _unsaid(earlier: Iterable[Flag], given: Sequence[Flag]) -> list[Flag]:
    """The earlier flags that are about something else than any of those given."""
    subjects = {*map(_subject, given)}
    ignored = {flag.value for flag in given if flag.option == "ignore"}
    named = {flag.value for flag in given if flag.option == "columns"}
    return [
        flag
        for flag in earlier
        if _subject(flag) not in subjects
        and (flag.value if flag.option == "columns" else flag.key) not in ignored
        and not (flag.option == "ignore" and flag.value in named)
    ]


def _subject(flag: Flag) -> tuple[object, ...]:
    if flag.option in ("leave_out", "keep"):
        return "rows", flag.key, flag.value
    return flag.option, flag.value if flag.option == "ignore" else flag.key


def _signature(table: Table, overruled: Plan | None = None) -> str:
    """The same for two tables whose headers differ only in order, spelling or dates.

    An answer that overrules a file's clues holds only for files whose clues point the same way.
    """
    headers = {
        "date" + _DATE_PARTS.sub("", each) if re.search(r"\d{4}", each) else each
        for each in table.spellings
    }
    text = "|".join([*sorted(headers - {""}), _evident(overruled) or ""])
    return hashlib.sha256(text.encode()).hexdigest()


def _evident(plan: Plan | None) -> Kind | None:
    """The kind that titles, names or other headers spoke for."""
    verdict = plan and plan.figures.verdict
    return verdict.kind if verdict and verdict.reason else None


def _flags(options: ImportOptions) -> list[Flag]:
    """The options that are about a layout, and not about one file."""
    single = {
        "kind": options.kind and str(options.kind),
        "locations_after": options.locations_after,
        "locations_in": options.locations_in,
        "day_first": options.day_first,
        "decimal": options.decimal,
        "sheet": options.sheet,
    }
    return [
        *(Flag(option, value) for option, value in single.items() if value is not None),
        *(Flag("columns", header, field) for field, header in options.columns.items()),
        *(Flag("moves", str(move), word) for word, move in options.moves.items()),
        *(Flag("ignore", header) for header in options.ignore),
        *(
            Flag(option, value, header)
            for option, rows in (("leave_out", options.leave_out), ("keep", options.keep))
            for header, values in rows.items()
            for value in values
        ),
    ]


def _attempt(table: Table, context: Context) -> Plan | None:
    try:
        return make_plan(table, context)
    except InputError:
        return None


def _is_role(flag: Flag) -> bool:
    """Whether it answers a question about rows that collide or dates that do not fit."""
    is_joined = flag.key == "item" and "+" in str(flag.value)
    return flag.option == "columns" and (is_joined or flag.key in _ROLES)


def _has_rivals(plan: Plan, shape: tuple[Flag, ...]) -> bool:
    return bool(plan.rivals) and any(flag.option == "columns" for flag in shape)


def _corrects(shape: tuple[Flag, ...], table: Table, unaided: Plan) -> bool:
    """Whether the options name columns, or another kind than one that was merely assumed."""
    if is_plain(table):
        return any(
            flag.key in ("shelf", "bin", "location") and flag.value != "none" for flag in shape
        )
    verdict = unaided.figures.verdict
    assumed = verdict.kind if verdict and not verdict.reason else None
    return any(flag.option != "kind" or (assumed and flag.value != assumed) for flag in shape)
