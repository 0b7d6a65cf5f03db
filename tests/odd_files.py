"""Seeded files that are odd, damaged or outsized, and what becomes of them in an import."""

import gzip
import io
import json
import random
import re
from contextlib import suppress
from datetime import date, timedelta
from itertools import zip_longest

import polars as pl

from tests import workbooks
from tracker import InputError, Kind
from tracker.core.advice import Flag
from tracker.ingest.detect.presets import known_exports
from tracker.options import NOT_USED, ImportOptions, Upload
from tracker.service.imports import files
from tracker.settings.feeds import FIELDS

_HEADERS = {
    "code": "item|SKU|Artikel|name|Product|barcode|variant|Material|Order number",
    "day": "date|Datum|Fecha|due|expiry|Order date|created|from|time|month|2026-07-01",
    "number": "qty|sold|used|on hand|received|In|Out|balance|opening|cost|waste|year|open|Jan",
    "word": "location|status|type|unit|supplier|bin|Movement|note|Warehouse|Total",
}
_ODD_CELLS = [
    *("", " ", "-", "0", "-0", "NaN", "inf", "1e400", "1e-400", "9" * 40, "(3)", "3-", "1,2,3"),
    *("1.234,5", "١٢", "²", "½", "12 kg", "4× Mug, 1× Tea", "0x10", "%", "#N/A", "Total", "none"),
    *("0000-00-00", "9999-12-31", "2026-02-30", "31/12/69", "2026-W53", "2026-13", "Q5 2026"),
    *("24:00", "2026-03-29T01:30+99:00", "46217.5", "20260714", "1970-01-01", "2026-07", "July"),
    *('"', '""', "'", "=1+1", '="', "a\nb", "\t", ";", "|", "+", "*", "[", "(", "\\", "{0}", "$1"),
    *("\ufeff", "\u202e", "ß", "İ", "茶", "\U0001f375", "x" * 301, "line", "item", "1", "^.*$"),
]
_TITLES = ["Stock on 14 July 2026", "Sales 01/06/2026 - 30/06/2026", "Store: Leeds", "Report", ""]


def odd_file(seed):
    """An upload and its options: a table with odd cells, in any format, and perhaps damaged."""
    chance = random.Random(seed)
    rows = _table(chance)
    suffix, write = chance.choice([*_WRITERS.items(), *[("csv", _WRITERS["csv"])] * 6])
    content = write(rows, chance)
    if chance.random() < (0.2 if suffix == "csv" else 0.7):
        content = _damaged(content, chance)
    stem = chance.choice(["f", "stock-2026-07-27", "sales 2026-06", "receipts", "2026-02-30", "["])
    return Upload(f"{stem}.{suffix}", content), _options(rows, chance)


def fault_in(site, upload, options):
    """None if it gives facts or a clear refusal, also after any of the first answers on offer."""
    draft, chance = files.Draft(site, upload, options), random.Random(len(upload.content))
    for step in range(4):
        try:
            if step:
                files.store_all(site, [draft.prepare()], None, dry_run=True)
                return None
            draft.preview()
        except InputError as refusal:
            if re.search(
                r"could not be read \(|broke off|takes more than", message := str(refusal)
            ):
                return message
            if len(message) > 50_000:
                return f"a message of {len(message):,} characters"
            if not (offers := draft.offers(refusal)):
                return None
            draft = draft.under(draft.options.with_flags(chance.choice(offers).flags))
    return None


def _table(chance):
    sorts = ["code", "day", "number"][: chance.choice([2, 3, 3, 3, 3])]
    sorts += chance.choices([*_HEADERS], k=chance.choice([0, 0, 1, 2, 5]))
    headers = [chance.choice(_HEADERS[sort].split("|")[: chance.choice([2, 20])]) for sort in sorts]
    if chance.random() < 0.2:
        export = chance.choice(known_exports())
        headers = [*dict.fromkeys(h.split("|")[0] for h in export.headers)]
        named = {header.split("|")[0]: field for field, header in export.columns.items()}
        headers += [header for header in named if header not in headers]
        sort_of = {"item": "code", "name": "code", "date": "day", "location": "word"}
        sorts = [sort_of.get(named[h], "number") if h in named else "word" for h in headers]
    oddness, shown = chance.choice([0, 0, 0.02, 0.3]), chance.choice(["%Y-%m-%d", "%d/%m/%y", "%b"])

    def cell(sort):
        if chance.random() < oddness:
            return chance.choice(_ODD_CELLS)
        day = date(2026, 7, 14) - timedelta(chance.choice([0, 1, 2, 7, 31, 400, -300][:spread]))
        return {
            "code": chance.choice(["A", "b-2", "0017", "Café au lait"]),
            "day": day.strftime(shown),
            "number": chance.choice([0, 1, 2, 3, 12, 250, 1.5, -4][: spread + 1]),
            "word": chance.choice(["Leeds", "Void", "in", "out", "kg", "sale", ""][:spread]),
        }[sort]

    spread = chance.choice([1, 3, 5, 7])
    rows = [[*map(cell, sorts)] for _ in range(chance.choice([0, 1, 2, 5, 30, 30, 230]))]
    headers = [chance.choice(_ODD_CELLS) if chance.random() < oddness else h for h in headers]
    rows = [headers] * (chance.random() < 0.95) + rows
    for _ in range(chance.choice([0, 0, 1, 3])):
        extra = chance.choice([[], ["Total", "", 5], headers, ["Leeds"], headers * 2, ["", "kg"]])
        rows.insert(chance.randint(0, len(rows)), extra)
    return [[title] for title in chance.sample(_TITLES, chance.choice([0, 0, 1, 2]))] + rows


def _options(rows, chance):
    headers = [str(cell) for cell in max(rows[:4], key=len, default=[])] or ["1"]
    choices = [
        Flag("kind", chance.choice([*Kind]).value),
        Flag(chance.choice(["day", "first_day", "last_day"]), "2026-07-01"),
        Flag(chance.choice(["skip_bad", "totals", "add", "day_first"]), True),
        Flag("decimal", chance.choice(".,")),
        Flag("encoding", chance.choice(["cp1251", "utf-16", "rot13", "idna", "unicode_escape"])),
        Flag("locations_after", chance.choice(headers)),
        Flag("locations_in", chance.choice(["*", "[*", "Stock *"])),
        Flag(chance.choice(["leave_out", "keep"]), "Void", chance.choice(headers) or "1"),
    ]
    options = ImportOptions().with_flags(chance.sample(choices, chance.choice([0, 0, 1, 2])))
    chosen = chance.choices(headers, k=chance.choice([0, 0, 0, 1, 3]))
    return options.with_roles({h: chance.choice([*FIELDS, NOT_USED, "item"]) for h in chosen})


def _csv(rows, chance):
    separator, quote = chance.choice(",,;\t"), chance.choice(["", '"'])
    lines = (separator.join(f"{quote}{cell}{quote}" for cell in row) for row in rows)
    encoding = chance.choice(["utf-8"] * 5 + ["utf-16", "cp1252", "cp932"])
    return "\n".join(lines).encode(encoding, errors="replace")


def _records(rows):
    start = max(range(len(rows[:4])), key=lambda at: len(rows[at]), default=0)
    headers = [*map(str, rows[start])] if rows else []
    return [dict(zip(headers, row, strict=False)) for row in rows[start + 1 :]]


def _parquet(rows, _=None):
    records = _records(rows)
    names = dict.fromkeys(name for record in records for name in record)
    columns = {name: [str(record.get(name, "")) for record in records] for name in names}
    pl.DataFrame(columns).write_parquet(buffer := io.BytesIO())
    return buffer.getvalue()


def _narrow(rows):
    return [row[:26] for row in rows]


_WRITERS = {
    "csv": _csv,
    "gz": lambda rows, chance: gzip.compress(_csv(rows, chance), mtime=0),
    "zip": lambda rows, chance: workbooks.zipped({"a": _csv(rows, chance)}, chance.choice([8, 12])),
    "json": lambda rows, _: json.dumps(_records(rows)).encode(),
    "parquet": _parquet,
    "xlsx": lambda rows, _: workbooks.xlsx_of_xml(workbooks.xml_rows(_narrow(rows))),
    "ods": lambda rows, _: workbooks.ods(rows[:40]),
    "xls": lambda rows, _: workbooks.xls(rows[:40]),
    "html": lambda rows, _: workbooks.web_page(rows),
    "old.xls": lambda rows, chance: workbooks.old_xls(rows, chance.choice([3, 4, 5]), "utf-8"),
}


def _damaged(content, chance):
    """In a zip it is mostly a member that is damaged, or its checksum would catch everything."""
    if content.startswith(b"PK") and chance.random() < 0.8:
        members = workbooks.unzipped(content)
        tables = [name for name in members if re.search("sheet|content|^a$|workbook", name)]
        name = chance.choice(tables)
        return workbooks.zipped(members | {name: _damaged(members[name], chance)})
    damaged = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 8])):
        at = chance.randint(0, len(damaged))
        near_an_end = chance.choice([at, at, at % 600, max(len(damaged) - at % 1100, 0)])
        span = slice(near_an_end, near_an_end + chance.choice([1, 1, 2, 4]))
        match chance.randrange(6):
            case 0:
                del damaged[at : chance.choice([at + 20, len(damaged)])]
            case 1:
                damaged[at:at] = damaged[max(at - 200, 0) : at]
            case 2:
                number = chance.choice([b"0", b"-1", b"99999", b"4294967296", b"9" * 30])
                with suppress(IndexError):
                    found = chance.choice([*re.finditer(rb"\d+", bytes(damaged))])
                    damaged[found.start() : found.end()] = number
            case 3:
                damaged[span] = bytes([chance.choice([0, 1, 127, 255])]) * len(damaged[span])
            case _:
                damaged[span] = chance.randbytes(len(damaged[span]))
    return bytes(damaged)


def _lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows).encode()


def _day(number):
    return str(date(2026, 7, 14) - timedelta(number))


def _sales(count):
    return [["item", "date", "sold"]] + [[f"I{n // 50}", _day(n % 50), n % 9] for n in range(count)]


def _wide(count, header, rows=1):
    body = [[f"I{line}", *range(count)] for line in range(rows)]
    return _lines([["item", *map(header, range(count))], *body])


# Each shape has a usual size, and a function that writes a file of a given size.
SHAPES = {
    "rows of CSV": (100_000, lambda n: _lines(_sales(n))),
    "rows with line breaks": (30_000, lambda n: _lines([*r, '"a\nb"'] for r in _sales(n))),
    "rows of JSON": (20_000, lambda n: json.dumps(_records(_sales(n))).encode()),
    "rows of Parquet": (50_000, lambda n: _parquet(_sales(n))),
    "rows of xlsx": (10_000, lambda n: workbooks.xlsx_of_xml(workbooks.xml_rows(_sales(n)))),
    "rows of ods": (1_000, lambda n: workbooks.ods(_sales(n))),
    "rows of xls": (6_000, lambda n: workbooks.old_xls(_sales(n))),
    "rows of HTML": (10_000, lambda n: workbooks.web_page(_sales(n))),
    "tags left open": (10_000, lambda n: b"<table><td " + b'<a b="<style<!<td rowspan=9>' * n),
    "sheets": (50, lambda n: _sheets(n)),
    "columns of numbers": (499, lambda n: _wide(n, "c{}".format)),
    "columns of one name": (499, lambda n: _wide(n, lambda _: "qty")),
    "columns of days": (499, lambda n: _wide(n, _day, rows=20)),
    "columns of words": (499, lambda n: _words(n)),
    "columns beside a table": (499, lambda n: _beside(n)),
    "short rows under a long one": (400, lambda n: _wide(n, _day) + b"A,1\n" * (20 * n)),
    "keys that differ": (499, lambda n: json.dumps([{f"k{k}": 1} for k in range(n)]).encode()),
    "nested JSON": (50_000, lambda n: b'[{"a":' * n),
    "stray quotes": (5_000, lambda n: b"item\tnote\n" + b'2"\t"Big\n' * n),
    "different words": (5_000, lambda n: _log(n)),
    "totals": (5_000, lambda n: _lines(_with_totals(n))),
    "bad rows": (
        10_000,
        lambda n: _lines([*r[:2], f"x{i}"] if i else r for i, r in enumerate(_sales(n))),
    ),
}
RUNS = ["[", "(", " ", "a", "1", "1 ", "1,", "1.", "-", "/", "a ", "'", "é", "1x ", "(a)", "Jan "]
PLACES = ["alone", "title", "header", "item", "date", "sold", "unit", "location", "type", "name"]


def with_run(run, place, length):
    """A small table, with a long run of one thing in one place."""
    text = f"x{run * (length // len(run))}!" if run == " " else run * (length // len(run)) + "!"
    header = ["item", "date", "sold"] + [place] * (place in PLACES[6:])
    rows = [[f"I{n}", _day(n), n, "kg"][: len(header)] for n in range(3)]
    if place == "alone":
        return text.encode()
    if place in header:
        rows[1][header.index(place)] = text
    top = [[text], header] if place == "title" else [header + [text] * (place == "header")]
    return _lines(top + rows, "\t")


def _sheets(count):
    return workbooks.saved(workbooks.workbook(**{f"S{n}": _sales(3) for n in range(count)}))


def _words(count):
    return _lines([[f"{word}{n}x" for n in range(count)] for word in ("head", "one", "two")])


def _beside(count):
    extra = [[f"c{n}" for n in range(count)]]
    extra += [[f"v{(n + line) % 3}" for n in range(count)] for line in range(20)]
    return _lines([*row, *more] for row, more in zip_longest(_sales(20), extra))


def _log(count):
    rows = [["A", _day(n % 50), f"w{n}x", 1] for n in range(count)]
    return _lines([["item", "date", "movement", "qty"], *rows])


def _with_totals(count):
    header, *rows = _sales(count)
    return [header, *(each for row in rows for each in (row, [f"{row[0]} total", "", row[2]]))]
