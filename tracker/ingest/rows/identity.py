"""Decides which amounts are about the same item."""

from typing import Literal, NamedTuple

import polars as pl

from tracker.core.limits import LONGEST_CODE
from tracker.core.text import match_key
from tracker.ingest.detect.vocabulary import IS_TOTAL
from tracker.ingest.known import Known
from tracker.ingest.report.remarks import Remarks, quoted

_FEW_ROWS = 100_000
_VARIANTS = ("variant", "variant2", "variant3")
_IDENTITY = ("item", "name", *_VARIANTS, "location")
_NO_VARIANT = "Default Title"  # Shopify's word for it
ROUNDED_BARCODE = r"^[0-9]([.,][0-9]+)?[eE]\+[0-9]{2,3}$"
_UNPRINTABLE = r"\x1b\[[0-9;]*m|[\x00-\x1f\x7f-\x9f\u00ad\u200b\u2060\ufeff]"


class Identified(NamedTuple):
    amounts: pl.DataFrame  # `item` is a row number in `items`
    items: pl.DataFrame


def printable(text: pl.Expr) -> pl.Expr:
    """On one line, without control characters or outer spaces, and null if that leaves nothing."""
    spaced = text.cast(pl.String).str.replace_all(r"[\t\n\r\v\f]+", " ")
    clean = spaced.str.replace_all(_UNPRINTABLE, "").str.strip_chars()
    return pl.when(clean != "").then(clean)


def identify(
    amounts: pl.DataFrame, location: str | None, remarks: Remarks, known: Known
) -> Identified:
    """Numbers the items in order of first appearance. `location` is for amounts without one."""
    fields = [field for field in (*_IDENTITY, "barcode") if field in amounts]
    # Streaming bounds the memory of a large file, and takes longer to start than a small one lasts.
    engine: Literal["auto", "in-memory"] = "auto" if amounts.height > _FEW_ROWS else "in-memory"
    spellings = (
        amounts.lazy()
        .group_by(fields, maintain_order=True)
        .agg(pl.col("line").min(), rows=pl.len())
        .sort("line", maintain_order=True)
        .collect(engine=engine)
    )
    shown = _by_barcode(_as_shown(spellings, location), spellings, known)
    telling = ["item", *["location"] * ("location" in fields)]
    keys = pl.DataFrame([_match_keys(shown[field]) for field in telling])
    first_row = pl.col("row").min().over(telling)
    number = keys.with_row_index("row").select(first_row.rank("dense") - 1).to_series()
    items = _with_usual_names(shown.with_columns(number=number, rows=spellings["rows"]))
    numbered = (
        amounts.lazy()
        .select(fields)
        .join(
            spellings.lazy().select(*fields, number=number),
            on=fields,
            how="left",
            nulls_equal=True,
            maintain_order="left",
        )
        .select("number")
        .collect(engine=engine)
    )
    amounts = amounts.drop(_IDENTITY, strict=False).with_columns(item=numbered["number"])
    amounts = _refuse_bad_codes(amounts, items, remarks)
    for total in items["item"].filter(items["item"].str.contains(IS_TOTAL)).head(1):
        remarks.notices.append(
            f"{quoted(total)} has dates, so it was taken as an item. Delete it if it is a sum."
        )
    return Identified(amounts, items)


def _match_keys(texts: pl.Series) -> pl.Series:
    """`match_key` of texts without outer spaces. Most are ASCII, for which Polars will do."""
    texts = texts.fill_null("")
    others = (texts.str.len_bytes() != texts.str.len_chars()).arg_true()
    keys = texts.str.to_lowercase()
    return keys.scatter(others, [*map(match_key, texts.gather(others))]) if len(others) else keys


def _with_usual_names(spellings: pl.DataFrame) -> pl.DataFrame:
    """A row for each `number`. Stray remarks such as "damaged" turn up in name columns."""
    if spellings["number"].n_unique() < spellings.height:
        usual = pl.col("name").sort_by("rows", descending=True, maintain_order=True).drop_nulls()
        spellings = spellings.group_by("number", maintain_order=True).agg(
            pl.col("item", "location").first(), usual.first()
        )
    return spellings.select("item", "location", "name")


def _as_shown(spellings: pl.DataFrame, location: str | None) -> pl.DataFrame:
    """`item`, `location` and `name`. An item without a code goes by its name and variant."""
    absent = pl.lit(None, pl.String)
    text = {f: _cleaned(spellings[f]) if f in spellings else absent for f in _IDENTITY}
    name = text["name"]
    if parts := [text[field] for field in _VARIANTS if field in spellings]:
        named = [pl.when(part != _NO_VARIANT).then(part) for part in parts]
        variant = pl.concat_str(named, separator=" / ", ignore_nulls=True)
        name = pl.when(variant != "").then(name + " - " + variant).otherwise(name)
    given = printable(pl.lit(location, pl.String)).fill_null("") if location else pl.lit("")
    return spellings.with_columns(
        item=pl.coalesce(text["item"], name),
        location=pl.coalesce(text["location"], given),
        name=pl.when(text["item"].is_not_null()).then(name.str.head(LONGEST_CODE)),
    )["item", "location", "name"]


def _cleaned(cells: pl.Series) -> pl.Expr:
    """`printable`, which most columns are already."""
    texts = cells.cast(pl.String)
    is_unclean = texts.str.contains(rf"{_UNPRINTABLE}|^\s|\s$|^$").any()
    return printable(pl.lit(texts)) if is_unclean else pl.lit(texts)


def _by_barcode(shown: pl.DataFrame, spellings: pl.DataFrame, known: Known) -> pl.DataFrame:
    """A known barcode stands for its item, in the item's own column or in one beside it."""
    scanned = {"item": shown["item"]}
    if "barcode" in spellings:
        scanned["barcode"] = spellings.select(printable(pl.col("barcode"))).to_series()
    codes = known.codes(pl.concat(scanned.values()).drop_nulls())
    if not codes:
        return shown
    found = [texts.replace_strict(codes, default=None) for texts in scanned.values()]
    own = shown["item"].is_in(known.existing(shown["item"].drop_nulls().to_list()))
    return shown.with_columns(item=pl.when(own).then("item").otherwise(pl.coalesce(*found, "item")))


def _refuse_bad_codes(amounts: pl.DataFrame, items: pl.DataFrame, remarks: Remarks) -> pl.DataFrame:
    too_long = f"is over the limit of {LONGEST_CODE} characters"
    checks = [
        ("the item", pl.col("item").is_null(), "is empty", "Fill it in"),
        (
            "item",
            pl.col("item").str.contains(ROUNDED_BARCODE),
            "is a barcode that a spreadsheet has rounded to scientific notation",
            "Export it again with that column formatted as text",
        ),
        ("item", pl.col("item").str.len_chars() > LONGEST_CODE, too_long, "Shorten it"),
        (
            "location",
            pl.col("location").str.len_chars() > LONGEST_CODE,
            too_long,
            "Shorten it",
        ),
    ]
    tested = items.select(test.alias(str(n)) for n, (_, test, _, _) in enumerate(checks))
    for (cell, _, fault, remedy), is_bad in zip(checks, tested, strict=True):
        if is_bad.any():
            bad = is_bad.gather(amounts["item"]).fill_null(False)
            remarks.refuse(
                spelled_out(amounts.filter(bad), items), pl.col("line") > 0, cell, fault, remedy
            )
            amounts = amounts.filter(~bad)
    return amounts


def spelled_out(amounts: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """The amounts with their items as text, for a message."""
    return amounts.with_columns(items.select("item", "location")[amounts["item"]])
