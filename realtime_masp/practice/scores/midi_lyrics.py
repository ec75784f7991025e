"""The words of a MIDI track: lyric events, with the extensions of RP-026, or the plain texts of a karaoke file."""

import codecs
import re
import statistics
from collections.abc import Callable

from realtime_masp.practice.scores.code_pages import guess_encoding
from realtime_masp.practice.scores.lyrics import Syllable, spaced_syllables
from realtime_masp.practice.scores.midi_events import LYRIC, TEXT, Track

LONGEST_SYLLABLE_BYTES = 10  # of most in a song; comments are longer
_BYTE_ORDER_MARKS = (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
_TAG = re.compile(rb"\{@(\w{0,20})\}")
_IS_EXTENDED = re.compile(r"\{[@#]|\\[rn]$|\\[][{}]")
_ESCAPES = {"r": "\n", "n": "\n", "t": " "}
_CLOSERS = {"[": "]", "{": "}"}

Events = list[tuple[int, bytes]]


def lyric_events(track: Track, *, is_karaoke: bool) -> Events:
    texts = track.of_kind(TEXT) if is_karaoke else []
    words = [(tick, text) for tick, text in texts if not text.startswith(b"@")]
    lyrics = [(tick, text) for tick, text in track.of_kind(LYRIC) if not text.startswith(b"@")]
    return words if len(words) > len(lyrics) and _are_sung(words, has_header=len(words) < len(texts)) else lyrics


def is_karaoke_text(text: bytes) -> bool:
    return text.startswith((b"@", b"\\"))


def read_syllables(events: Events, encoding: str, seconds: Callable[[int], float]) -> list[Syllable]:
    decoder = codecs.getincrementaldecoder(encoding)("replace")  # a character may be split between two events
    texts = [decoder.decode(_TAG.sub(b"", data)).replace("\ufeff", "") for _, data in events]
    if any(_TAG.match(data) for _, data in events) or any(map(_IS_EXTENDED.search, texts)):
        texts = _without_extensions(texts)
    texts = [re.sub(r"^[\\/]+|\r", "\n", text) for text in texts]
    return spaced_syllables(
        (seconds(tick), text) for (tick, _), text in zip(events, texts, strict=True) if text != "+"
    )  # in a game's chart, + holds the last syllable


def encoding_of(texts: list[bytes]) -> str:
    tags = {tag.upper() for text in texts for tag in _TAG.findall(text)}
    texts = [bare for text in texts if (bare := _TAG.sub(b"", text))]
    marked = next((text for text in texts if text.startswith(_BYTE_ORDER_MARKS)), None)
    if marked is None and all(len(text) % 2 == 0 for text in texts):
        marked = b"".join(texts)
    if marked is not None and (encoding := guess_encoding([marked])).startswith("utf-16"):
        return encoding
    return guess_encoding(texts, "cp932" if b"JP" in tags else "")


def _are_sung(texts: Events, *, has_header: bool) -> bool:
    """Converters leave their comments as plain texts too. Words have line marks, or come a syllable at a time."""
    if any(re.match(rb"[\\/](?![/*])", text) for _, text in texts):
        return True
    are_short = statistics.median(len(text) for _, text in texts) <= LONGEST_SYLLABLE_BYTES
    are_spread = len({tick for tick, _ in texts}) > max(len(texts) / 2, 2)
    return are_short and are_spread and (has_header or any(text != text.strip(b" ") for _, text in texts))


def _without_extensions(texts: list[str]) -> list[str]:
    """Escapes are resolved. {Song information} and [readings], which may span events, are not sung."""
    bare, closer = [], ""
    for text in texts:
        kept = []
        for token in re.findall(r"\\[][{}rnt\\]|.", text, re.DOTALL):
            if closer:
                closer = "" if token == closer else closer
            elif token in _CLOSERS:
                closer = _CLOSERS[token]
            else:
                kept.append(_ESCAPES.get(token[1], token[1]) if token[1:] else token)
        bare.append("".join(kept))
    return bare
