"""Several files in one zip."""

import io
import os
import threading
import zipfile
from dataclasses import replace

import pytest

from tests.shop import Shop
from tests.workbooks import xlsx, zipped
from tracker import InputError
from tracker.ingest import limits
from tracker.options import Upload


def sales(item, quantity):
    return f"item,date,sold\n{item},2026-07-14,{quantity}\n"


@pytest.fixture
def shop(tmp_path, monkeypatch):
    (tmp_path / "temporary").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temporary"))
    with Shop("sqlite:///zips.db", tmp_path) as opened:
        yield opened
    assert list((tmp_path / "temporary").iterdir()) == []


def take(shop, members):
    return shop.import_files([Upload("z.zip", zipped(members))])


def ledger(shop):
    return sorted((fact.item, fact.kind, str(fact.date), fact.quantity) for fact in shop.ledger())


def test_each_table_is_an_import_under_its_own_name(shop, tmp_path):
    members = {
        "../../a.csv": sales("TEA", 3),
        "shop/stock-2026-07-15.xlsx": xlsx([["item", "on hand"], ["TEA", 9]]),
        "__MACOSX/._a.csv": "\0",
        "shop/.DS_Store": "\0",
        "shop/": "",
        "README.txt": "Thank you.",
        "terms.pdf": "%PDF",
    }
    results = take(shop, members)
    assert [result.record.file for result in results] == [f"z.zip/{n}" for n in [*members][:2]]
    assert ledger(shop) == [("TEA", "counts", "2026-07-15", 9), ("TEA", "sales", "2026-07-14", 3)]
    assert "passed over: README.txt, terms.pdf" in results[-1].understanding.notices[-1]
    assert not [*tmp_path.rglob("a.csv")]


def test_the_newest_member_wins(shop):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, hour, quantity in (("a.csv", 18, 7), ("b.csv", 9, 2)):
            member = zipfile.ZipInfo(name, (2026, 7, 14, hour, 0, 0))
            archive.writestr(member, sales("TEA", quantity))
    shop.import_files([Upload("z.zip", buffer.getvalue())])
    assert ledger(shop) == [("TEA", "sales", "2026-07-14", 7)]


def test_one_bad_member_keeps_all_out(shop):
    with pytest.raises(InputError, match=r"z\.zip/b\.csv line 2"):
        take(shop, {"a.csv": sales("TEA", 3), "b.csv": sales("JAM", "x")})
    assert shop.imports() == []


def test_a_damaged_member_is_refused(shop):
    content = zipped({"a.csv": sales("TEA", 3), "b.csv": sales("JAM", 4)}, zipfile.ZIP_STORED)
    with pytest.raises(InputError, match=r"z\.zip is damaged"):
        shop.import_files([Upload("z.zip", content.replace(b"JAM", b"HAM"))])


@pytest.mark.parametrize(("limit", "most"), [("FILES", 3), ("FILE_BYTES", 3000)])
def test_zips_are_limited_each_and_together(shop, monkeypatch, limit, most):
    monkeypatch.setattr(limits, limit, replace(getattr(limits, limit), most=most))
    padded = sales("TEA", 3) + "\n" * 900
    with pytest.raises(InputError, match=r"z\.zip is over the limit"):
        take(shop, dict.fromkeys("abcd", padded))
    with pytest.raises(InputError, match="with the zips before it, is over the limit"):
        shop.import_files([Upload("z.zip", zipped(dict.fromkeys("ab", padded)))] * 2)


def test_a_pipe_is_read_again_after_an_answer(shop, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    text = "item,date,sold\nTEA,03/04/2026,3\n"
    threading.Thread(target=pipe.write_text, args=[text], daemon=True).start()
    day_first = lambda unclear: next(o for o in unclear.offers if o.flags[0].value)  # noqa: E731
    shop.import_files([pipe], ask=day_first)
    assert ledger(shop) == [("TEA", "sales", "2026-04-03", 3)]
