"""Guesses the code page of a MIDI file's texts, which the format does not state.

Each candidate is judged by how many of its characters beyond ASCII are common in one language that it was used for.
"""

import re
from collections.abc import Sequence
from functools import cache

SAMPLE_BYTES = 4000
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


def guess_encoding(texts: Sequence[bytes]) -> str:
    foreign = b" ".join(text for text in texts if not text.isascii())
    if _decoded(b"".join(texts), "utf-8") is not None:
        return "utf-8"
    sample = foreign[: foreign.find(b" ", SAMPLE_BYTES) + 1 or len(foreign)][: 4 * SAMPLE_BYTES]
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
    for run in re.finditer(r"[^\0-\x7f]+", text):
        beside = text[max(run.start() - 1, 0) : run.start()] + text[run.end() : run.end() + 1]
        fits = len(run[0]) <= 3 if is_latin else not re.search("[A-Za-z]", beside)
        good += fits * sum(1.0 if letter in common else 0.7 * (letter.lower() in common) for letter in run[0])
        total += len(run[0])
    return good / total if total else 0.0


def _decoded(data: bytes, page: str) -> str | None:
    try:
        return data.decode(page)
    except UnicodeDecodeError:
        return None


@cache
def _characters(page: str, codes: tuple[tuple[int, int], ...]) -> set[str]:
    return {_decoded(code.to_bytes(2), page) or "" for low, high in codes for code in range(low, high + 1)}
