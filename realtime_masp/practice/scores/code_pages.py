"""Guesses the code page of a song's texts, which MIDI does not state and other formats often state wrongly.

Each candidate is judged by how many of its characters beyond ASCII are common in one language that it was used for.
chardet and charset-normalizer are made for running text, and get half of these short lists of syllables wrong.
"""

import codecs
import itertools
import re
from collections.abc import Sequence
from functools import cache

SAMPLE_BYTES, SAMPLE_WORDS = 4000, 500
_WESTERN = ("àâçéèêëîïôùûœ", "äöüß", "áéíóúñü¿¡", "áàâãçéêíóôõú", "àèéìòù", "åäöæøé", "áéíóúýþðæö")
_CENTRAL = ("áčďéěíňóřšťúůýžľôä", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ")
_LATIN = (
    *(("cp1252", letters) for letters in _WESTERN),
    *(("cp1250", letters) for letters in _CENTRAL),
    ("cp1254", "çğıöşüâ"),
    ("cp1257", "ąčęėįšųūžāēģīķļņ"),
)
_RUSSIAN = "оеаинтсрвлкмдпуяыьі"
_OTHER_ALPHABETS = (
    ("cp1251", _RUSSIAN),
    ("koi8-r", _RUSSIAN),
    ("cp1253", "αοιετσνηυρπκμλςάέίόή"),
    ("cp1255", "יוהלארתמבשנעםדכק"),
    ("cp1256", "اليمونهربتكعأفدقس"),
    ("cp874", "านรอกเงม่ยลวั้ดทีสติหไจคธ"),
)
# The codes of the kana, of Hangul, and of the commonest Chinese characters.
_DOUBLE_BYTE = (
    ("cp932", ((0x8141, 0x8396), (0x889F, 0x9872))),
    ("cp949", ((0xB0A1, 0xC8FE),)),
    ("gbk", ((0xA1A1, 0xA3BF), (0xB0A1, 0xD7F9))),
    ("cp950", ((0xA140, 0xC67E),)),
)
_PUNCTUATION = "‘’“”„…–—«»´\xa0"
_WITHOUT_VOWELS = re.compile("[бвгджзйклмнпрстфхцчшщъь]{2,}", re.IGNORECASE)  # no Cyrillic syllable is
_FOREIGN = re.compile(rb"[A-Za-z]?[\x80-\xff][@-\xff]{0,99}")  # a word, from the letter before its first beyond ASCII
_CODE_PAGE = re.compile(r"(iso|windows|cp|latin|shift|euc|gb|big5|koi8|mac)[\w-]*", re.IGNORECASE)


def decode(data: bytes, stated: str = "") -> str:
    """A whole file."""
    return data.decode(guess_encoding([data], stated), "replace").removeprefix("\ufeff")


def is_utf_8(data: bytes) -> bool:
    return _decoded(data, "utf-8") is not None


def guess_encoding(texts: Sequence[bytes], stated: str = "") -> str:
    """Unicode shows itself, and goes before what is `stated`."""
    whole = b"".join(texts)
    for mark, high_bytes, encoding in (
        (codecs.BOM_UTF16_LE, whole[1:SAMPLE_BYTES:2], "utf-16-le"),
        (codecs.BOM_UTF16_BE, whole[:SAMPLE_BYTES:2], "utf-16-be"),
    ):
        if whole.startswith(mark) or sum(byte < 9 for byte in high_bytes) > 0.9 * len(high_bytes):  # an alphabet
            return encoding
    if whole.startswith(codecs.BOM_UTF8) or is_utf_8(whole):
        return "utf-8"
    if _CODE_PAGE.fullmatch(stated) and _decoded(whole, stated) is not None:
        return stated
    foreign = (word[0] for text in texts for word in _FOREIGN.finditer(text))
    sample = b" ".join(itertools.islice(foreign, SAMPLE_WORDS))
    candidates = [
        *((page, set(letters), True) for page, letters in _LATIN),
        *((page, set(letters), False) for page, letters in _OTHER_ALPHABETS),
        *((page, _characters(page, codes), False) for page, codes in _DOUBLE_BYTE),
    ]
    return max(candidates, key=lambda candidate: _likeness(sample, *candidate))[0]


def _likeness(sample: bytes, page: str, common: set[str], is_latin: bool) -> float:
    """Accented letters come in ones and twos; the letters of other scripts do not touch Latin ones."""
    text = (_decoded(sample, page) or "").translate(dict.fromkeys(map(ord, _PUNCTUATION), " "))
    good = total = 0.0
    capital = 0.95 if text.isupper() else 0.7  # KOI8-R and cp1251 have each other's letter case
    for run in re.finditer(r"[^\0-\x7f]+", text):
        beside = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        fits = len(run[0]) <= 3 if is_latin else not re.search("[A-Za-z]", beside)
        fits &= not _WITHOUT_VOWELS.fullmatch(run[0])
        good += fits * sum(1.0 if letter in common else capital * (letter.lower() in common) for letter in run[0])
        total += len(run[0])
    return good / total if total else 0.0


def _decoded(data: bytes, page: str) -> str | None:
    try:
        return data.decode(page)
    except (UnicodeError, LookupError):
        return None


@cache
def _characters(page: str, codes: tuple[tuple[int, int], ...]) -> set[str]:
    return {_decoded(code.to_bytes(2), page) or "" for low, high in codes for code in range(low, high + 1)}
