import pytest

from tracker.errors import UnclearError

NAMES = {
    "cp1250": "Łopata ogrodowa|Gwóźdź|Śruba|Wąż ogrodowy",
    "cp1251": "Лопата садовая|Клей|Гвозди финишные|Шланг",
    "cp866": "Лопата садовая|Клей|Гвозди финишные|Шланг",
    "koi8_r": "Лопата садовая|Клей|Гвозди финишные|Шланг",
    "cp1253": "Φτυάρι κήπου|Κόλλα|Καρφιά|Λάστιχο",
    "cp1254": "Bahçe küreği|Şerit metre|Çivi|Düğme",
    "cp1255": "את חפירה|דבק|מסמרים|צינור השקיה",
    "cp1256": "مجرفة حديقة|غراء|مسامير|خرطوم",
    "cp1257": "Sodo kastuvėlis|Žarna|Varžtų rinkinys|Dažų šepetys",
    "cp874": "พลั่วสวน|กาว|ตะปู|สายยาง",
    "cp932": "園芸用シャベル|接着剤|くぎ|ホース",
    "cp949": "원예용 삽|접착제|망치|호스",
    "gb18030": "园艺铲|胶水|钉子|水管",
}


def selling(items):
    return "item,date,sold\n" + "".join(f"{item},2026-07-14,1\n" for item in items)


@pytest.mark.parametrize("page", NAMES)
@pytest.mark.parametrize("count", [2, 4])
def test_names_are_read_rightly_or_the_right_reading_is_on_offer(read, page, count):
    items = NAMES[page].split("|")[:count]
    content = selling(items).encode(page)
    try:
        readings = [read(content)]
    except UnclearError as unclear:
        readings = [read(content, encoding=offer.flags[0].value) for offer in unclear.offers]
    assert items in [reading.items["item"].to_list() for reading in readings]


@pytest.mark.parametrize(
    "items", ["Öl", "Smørrebrød|Rødgrød", "Crème|Größe|Jalapeño|Pão", "Rúgbrauð|Þorskur", "Ø 5×Ø8"]
)
def test_western_names_need_no_question(read, items):
    content = selling(items.split("|")).encode("cp1252")
    assert read(content).items["item"].to_list() == items.split("|")


def test_an_encoding_that_was_named_is_not_advised_again(read):
    message = read.refusal(selling(["A"]).encode() + b"\x81", encoding="cp1252")
    assert message.endswith("is not CP1252 text. Save it as UTF-8, or name another --encoding.")


def test_another_programs_format_is_not_taken_for_an_encoding(read):
    content = bytes(range(256)) * 4
    assert "is not a table" in read.refusal(content)
    assert "is not a table" in read.refusal(content, encoding="latin-1")
