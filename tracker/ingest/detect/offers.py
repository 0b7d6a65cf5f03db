"""The questions about a table's item, quantity and kind, each with every answer that may fit."""

from collections.abc import Iterable, Iterator, Sequence

from tracker.core.advice import Advice, Flag, Offer
from tracker.core.fact_kinds import Kind
from tracker.errors import UnclearError
from tracker.ingest.detect import content, vocabulary
from tracker.ingest.detect.columns import Columns, flag
from tracker.ingest.detect.item_column import is_sure_item
from tracker.ingest.detect.table import Table
from tracker.ingest.report.remarks import examples, quoted

MEANINGS = {
    "counts": "stock on hand",
    "sales": "what was sold",
    "receipts": "what came in",
    "usage": "what was used",
    "orders": "what was ordered",
    "open_orders": "what is still on order",
    "adjustments": "changes in stock",
    "waste": "what was thrown away",
    "returns": "what came back",
    "stockout_days": "days out of stock",
    "transfers": "what was moved between locations",
    "made": "what was made",
}
_PLURALS = {"item": "items", "date": "dates", "move": "moves"}
_RUNNERS_UP = 3


def kind_offers(label: str, likeliest: Iterable[str]) -> list[Offer]:
    """Every meaning that the figures under a header can have."""

    def chooses(meaning: str) -> Flag:
        if meaning == "waste":
            return flag("waste", label)
        return flag("sales", f"-{label}") if meaning == "returns" else Flag("kind", meaning)

    named = [meaning for meaning in MEANINGS if meaning == label.lower()]
    ranked = dict.fromkeys([*named, *likeliest, *MEANINGS])
    return [Offer((chooses(meaning),), MEANINGS[meaning]) for meaning in ranked]


def column_offers(table: Table, field: str, columns: Iterable[int]) -> list[Offer]:
    return [
        Offer(
            (flag(field, table.label(c)),),
            f"{_PLURALS.get(field, 'figures')} like {examples(table.cells(c))}",
        )
        for c in columns
    ]


def unknown_figures(
    columns: Columns, kind: Kind | None, likeliest: Sequence[str], *otherwise: Offer
) -> UnclearError:
    """Asks for the quantity, the item or both, and for the kind along with them.

    Left to itself, a column that is only named as the quantity would be taken for sales.
    """
    table, free = columns.table, columns.free()
    items = [] if columns.has_item() else item_candidates(columns)[: _RUNNERS_UP + 2]
    item = items[0] if items else columns.item
    if "quantity" in columns.of:
        figures = [columns.of["quantity"]]
    else:
        numeric = dict.fromkeys([*columns.free_figures(), *filter(table.holds_numbers, free)])
        figures = content.as_quantities(table, [c for c in numeric if c != item], item)
    lacking = ["item"] * (not columns.has_item()) + ["quantity"] * ("quantity" not in columns.of)
    question = f"{table.name}: cannot tell which column holds the {' or the '.join(lacking)}."
    if not figures or item is None:
        hint = Advice(" Name it with ", flag(lacking[-1]), ".")
        return UnclearError(Advice(f"{question} {table.listing()}", hint), otherwise)

    def of_item(column: int) -> tuple[Flag, ...]:
        if not items:
            return ()
        name = content.name_beside(table, column, columns.free_texts())
        named = [] if name is None else [flag("name", table.label(name))]
        return flag("item", table.label(column)), *named

    def readings(item: int, figure: int) -> Iterator[Offer]:
        label = table.label(figure)
        named = (*of_item(item), *([flag("quantity", label)] * ("quantity" in lacking)))
        if kind:
            yield Offer(named)
            return
        for offer in kind_offers(label, likeliest):
            is_kind = offer.flags[0].option == "kind"
            yield Offer((*(named if is_kind else of_item(item)), *offer.flags), offer.meaning)

    best = [*readings(item, figures[0])]
    logs = [] if kind or "date" not in columns.of else _logs(columns, of_item(item), figures[0])
    if len(lacking) == 2 and not is_sure_item(columns):
        # Each of these leaves one thing open, so that the next question has every kind again.
        others = [Offer(of_item(c), f"items like {examples(table.cells(c))}") for c in items[1:]]
        others = others[:_RUNNERS_UP] + column_offers(table, "quantity", figures[1:][:_RUNNERS_UP])
    else:
        pairs = [(item, column) for column in figures[1:][:_RUNNERS_UP]]
        pairs += [(column, figures[0]) for column in items[1:][:_RUNNERS_UP]]
        others = [
            Offer(
                offer.flags, f"{offer.meaning}, going by {quoted(table.label(other))}" * (not kind)
            )
            for pair in pairs
            for other in {*pair} - {item, figures[0]}
            for offer in [*readings(*pair)][:2]
        ]
        others += _none_of(table, (figures if len(figures) > 1 else items)[: _RUNNERS_UP + 2])
    guesses = {"item": item, "quantity": figures[0]}
    guessed = " and ".join(
        f"{quoted(table.label(guesses[field]))} ({examples(table.cells(guesses[field]))})"
        for field in lacking
    )
    return UnclearError(
        f"{question} Going by the cells, {guessed}. {table.listing()}",
        [*best[:4], *logs, *others, *otherwise, *best[4:]],
    )


def item_candidates(columns: Columns) -> list[int]:
    """The free columns of words or of codes, the likeliest first."""
    table = columns.table
    codes = [
        column
        for column in columns.free()
        if table.holds_numbers(column)
        and (content.is_serial(table, column) or vocabulary.hints_at_code(table.headers[column]))
    ]
    whole = [c for c in columns.free() if table.holds(c, str.isdecimal)]
    # Their cells would be shown, and the question may go into a mail.
    texts = [c for c in columns.free_texts() if not vocabulary.is_about_people(table.headers[c])]
    return content.as_items(table, [*dict.fromkeys([*texts, *codes])] or whole[:-1])


def _logs(columns: Columns, of_item: tuple[Flag, ...], figure: int) -> list[Offer]:
    """The ways to read it as a log of what went out and what came in."""
    table, label = columns.table, columns.table.label(figure)
    taken = {each.value for each in of_item} | {label}
    others = [column for column in columns.free() if table.label(column) not in taken]
    offers = [
        Offer(
            (*of_item, flag("quantity", label), flag("move", table.label(column))),
            f"ins and outs, told apart by {examples(table.cells(column))}",
        )
        for column in content.as_moves(table, others)[: _RUNNERS_UP + 2]
    ]
    if any(cell.startswith(("-", "−")) for cell in table.cells(figure)):
        both = (*of_item, flag("sales", f"-{label}"), flag("receipts", label))
        offers.insert(0, Offer(both, "ins and outs, told apart by their sign"))
    return offers


def _none_of(table: Table, ranked: Sequence[int]) -> list[Offer]:
    """Brings the columns that are further down into the next question."""
    if len(ranked) <= _RUNNERS_UP + 1:
        return []
    passed_over = tuple(Flag("ignore", table.label(column)) for column in ranked[:-1])
    return [Offer(passed_over, "another column")]
