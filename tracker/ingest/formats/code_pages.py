"""Tells which code page old text is in, or asks, showing how its words would read in each."""

import re
import unicodedata
from collections.abc import Iterable

from tracker.core.advice import Advice, Flag, Offer
from tracker.core.text import printable
from tracker.errors import InputError, UnclearError

WESTERN = "cp1252"
REMEDY = Advice("Save it as UTF-8, or name its encoding, as in ", Flag("encoding", "cp1250"), ".")

# The commonest first, which is the order in which they are offered.
_CODE_PAGES = [
    *("cp1252", "cp1251", "cp1250", "cp1254", "gb18030", "cp932", "cp949", "cp950", "cp1256"),
    *("cp1253", "cp1255", "cp874", "cp1257", "cp866", "koi8_r", "cp850", "mac_roman"),
]
_WESTERN_ALPHABETS = "àâæçéèêëîïôœùûüÿ äöüßé áéíóúüñ áàâãçéêíóôõú àèéìíïòóùúüç æøåäöé"
_ICELANDIC = "áðéíóúýþæö"
# The letters beyond ASCII of each language that a Latin code page is for.
_ALPHABETS = {
    "cp1250": "ąćęłńóśźż áčďéěíňóřšťúůýž áäčďéíĺľňóôŕšťúýž áéíóöőúüű ăâîşţ čćđšž",
    "cp1254": "âçğ\N{LATIN SMALL LETTER DOTLESS I}îöşûü",
    "cp1257": "ąčęėįšųūž āčēģīķļņšūž äõöüšž",
}
# What other code pages turn into when read as Windows-1252, and Western text does not hold.
_NOT_WESTERN = re.compile(
    r"""[\ufffd¤¦¨¬¯†‡ƒ\xb8\u02c6\u02dc\u201a]  # no letter, or a sign that nobody types
      | [À-ÿ]{4} | [^\x00-\x7f\xa0]{5}  # a word in another script
      | [a-z][À-ÖØ-ÞŠŽŸŒ]               # a capital inside a word
      | [^\W\d][¡-¬°-³¶¹¼-¿„‰][a-z] | [A-Z]€[A-Zà-ÿ]  # a sign inside a word
      | [a-z][¹¿]                       # or ending one
      | [¡-©«-³µ-¹»-¿][À-ÿ] | [À-ÿ][¡-©±-¹¼-¿] | [À-Þ][à-ÿ][À-Þ]  # two-byte characters
      | (?<![A-Za-zÀ-ÿ])(?!×Ø)[À-ÿ]{2,3}(?![A-Za-zÀ-ÿ])  # a short word of nothing but accents
    """,
    re.VERBOSE,
)
_USUAL_SIGNS = "\xa0\u3000°²³½¼¾×€£¥§®™©«»“”„\u2018\u2019–—…№·、。・"
_SAMPLE_BYTES = 100_000
_MOST_OFFERS = 8


def sample_of(cells: Iterable[bytes]) -> bytes:
    """The cells that can tell, a line each: digits and English would drown them."""
    sample = b"\n".join(dict.fromkeys(cell for cell in cells if not cell.isascii()))
    start = sample[:_SAMPLE_BYTES]
    return sample if start == sample else start.rpartition(b"\n")[0] or start


def guess(sample: bytes, name: str) -> tuple[str, Advice]:
    """The code page that a sample is clearly in, and a notice that says so. Otherwise it asks."""
    if not (page := _clear_page(sample)):
        raise question(sample, name)
    notice = f"It is not UTF-8 and was read as {page}. If names look wrong, use "
    return page, Advice(notice, Flag("encoding"), ".")


def question(sample: bytes, name: str) -> InputError:
    readings: dict[str, str] = {}
    for page in _CODE_PAGES:
        readings.setdefault(sample.decode(page, errors="replace"), page)
    readable = sorted((text for text in readings if "\ufffd" not in text), key=_oddities)
    offers = [
        Offer((Flag("encoding", readings[text]),), f"names like {_first_words(text)}")
        for text in readable[:_MOST_OFFERS]
        if _oddities(text) <= 2 * _oddities(readable[0]) + 1
    ]
    unsaid = f"{name} does not say which alphabet it is written in."
    return UnclearError(unsaid, offers) if offers else InputError(Advice(unsaid, " ", REMEDY))


def check_known(encoding: str, name: str) -> None:
    try:
        b"text".decode(encoding, errors="replace")
    except (LookupError, ValueError):
        raise InputError(Advice(f'{name}: there is no encoding "{encoding}". ', REMEDY)) from None


def looks_western(sample: bytes) -> bool:
    text = sample.decode(WESTERN, errors="replace")
    beyond_ascii = len(text) - len(text.encode("ascii", errors="ignore"))
    if len(_NOT_WESTERN.findall(text)) * 50 > beyond_ascii:
        return False
    # Turkish or Czech can pass for a medley of Western languages.
    return _is_one_language(text, _WESTERN_ALPHABETS) or not _other_latin_pages(sample)


def is_another_script(sample: bytes) -> bool:
    """Whether, as Western text, most of its bytes beyond ASCII would be runs of accents."""
    runs = re.findall(rb"[\x80-\xff]+", sample.replace(b"\xa0", b" "))
    return 2 * sum(len(run) for run in runs if len(set(run)) > 2) > sum(map(len, runs))


def _clear_page(sample: bytes) -> str | None:
    if looks_western(sample):
        return WESTERN
    western, latin = sample.decode(WESTERN, errors="replace"), _other_latin_pages(sample)
    if not _oddities(western) and not _NOT_WESTERN.search(western):
        only_icelandic_has = _letters(western) & set("ðþý")
        is_clear = only_icelandic_has and not _is_one_language(western, _ICELANDIC)
        return latin[0] if is_clear and len(latin) == 1 else None
    if len(latin) == 1 and len(_letters(sample.decode(latin[0]))) > 2:
        return latin[0]

    from charset_normalizer import from_bytes

    fitting = from_bytes(sample.replace(b"\n", b" "), cp_isolation=_CODE_PAGES)
    best = fitting.best()
    # Hebrew can pass for KOI8 in capitals.
    if not best or not (best.coherence > 0 or len(fitting) == 1) or best.encoding == "koi8_r":
        return None
    is_sound = _oddities(str(best)) * 20 <= len(str(best))
    return best.encoding if is_sound else None


def _other_latin_pages(sample: bytes) -> list[str]:
    """Those in which it reads otherwise than as Western text, and as one language."""
    texts = {page: sample.decode(page, errors="replace") for page in _ALPHABETS}
    return [
        page
        for page, text in texts.items()
        if _letters(text) != _letters(sample.decode(WESTERN, errors="replace"))
        and _is_one_language(text, _ALPHABETS[page])
        and not _oddities(text)
    ]


def _letters(text: str) -> set[str]:
    """Those beyond ASCII that have a capital, in lower case."""
    return {c for c in set(text.lower()) if c.islower() and not c.isascii() and c not in "ªºµ"}


def _is_one_language(text: str, alphabets: str) -> bool:
    return any(_letters(text) <= set(alphabet) for alphabet in alphabets.split())


def _oddities(text: str) -> int:
    """How many signs and words it has that nobody would write."""
    text = text[:5000]
    signs = [c for c in text if not (c.isascii() or c in _USUAL_SIGNS)]
    odd_signs = sum(unicodedata.category(c)[0] not in "LM" for c in signs)
    return odd_signs + sum(map(_is_odd_word, re.findall(r"[^\W\d_]{2,}", text)))


def _is_odd_word(word: str) -> bool:
    if word.isascii():
        return False
    scripts = {unicodedata.name(letter, "").partition(" ")[0] for letter in word}
    if scripts & {"CJK", "HIRAGANA", "KATAKANA", "HANGUL"}:
        return bool("HALFWIDTH" in scripts or {"CJK", "HANGUL"} <= scripts)
    has_only_accents = scripts == {"LATIN"} and not re.search("[A-Za-z]", word)
    has_odd_capitals = word not in (word.lower(), word.upper(), word.title())
    return len(scripts) > 1 or has_only_accents or has_odd_capitals


def _first_words(text: str) -> str:
    cells = sorted(text.split("\n")[:20], key=len, reverse=True)[:2]
    return ", ".join(f'"{printable(cell.strip()[:30])}"' for cell in cells)
