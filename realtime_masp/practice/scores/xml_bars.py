"""The bars of a MusicXML score as they are written. Positions and lengths are in quarter notes."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from realtime_masp.music.keys import LETTERS_BY_FIFTHS, Key
from realtime_masp.music.notes import NATURALS
from realtime_masp.practice.scores.lyrics import plain
from realtime_masp.practice.scores.repeats import TOO_MANY_BARS, Signs
from realtime_masp.practice.scores.score import MAX_BARS, ScoreError

_QUARTERS = {"breve": 8, "whole": 4, "half": 2, "quarter": 1, "eighth": 0.5, "16th": 0.25, "32nd": 0.125}
_MARKS = ("segno", "coda", "dacapo", "dalsegno", "tocoda", "fine")
# Some programs write a jump only as the words on the page.
_WORDS = re.compile(
    r"(?P<dacapo>d\. ?c\.|da capo)|(?P<dalsegno>d\. ?s\.|dal segno)|(?P<tocoda>(to|al) coda)|(?P<fine>fine\.?$)", re.I
)
_DECIMAL = re.compile(r"[-+]?(\d{1,9}(\.\d*)?|\.\d+)")


class WrittenNote(NamedTuple):
    voice: str
    staff: str
    start: float  # in its bar
    length: float
    pitch: float | None  # as it sounds; None for a rest
    key: Key | None
    is_tied_on: bool
    lyrics: dict[str, tuple[str, bool]]  # for each verse, the syllable and whether its word goes on


@dataclass
class WrittenBar:
    """Of all the parts together."""

    number: str
    length: float = 0.0  # as far as any part reaches
    metre: float = 4.0
    notes: dict[int, list[WrittenNote]] = field(default_factory=dict)  # of each part
    tempos: dict[float, float] = field(default_factory=dict)  # quarter notes a minute, from each position
    signs: Signs = field(default_factory=Signs)


def read_bars(root: Element) -> tuple[list[str], list[WrittenBar], int]:
    """The names of the parts, the bars, and how many notes make no sense."""
    listed = {each.get("id"): each for each in root.iterfind("part-list/score-part")}
    names, bars, unread = [], list[WrittenBar](), 0
    for index, (identifier, measures) in enumerate(_parts(root)):
        about = listed.get(identifier, Element(""))
        name = about.findtext("part-name") or about.findtext("score-instrument/instrument-name") or ""
        names.append(plain(name) or f"Part {index + 1}")
        if len(measures) > MAX_BARS:
            raise ScoreError(TOO_MANY_BARS)
        reader = _PartReader(index)
        bars += [WrittenBar(plain(number) or str(at)) for at, (number, _) in enumerate(measures, 1) if at > len(bars)]
        for at, (_, measure) in enumerate(measures):
            reader.read(measure, bars[at])
            for barline in measure.iterfind("barline"):
                _read_barline(barline, bars, at)
        unread += reader.unread
    return names, bars, unread


def _parts(root: Element) -> list[tuple[str | None, list[tuple[str, Element]]]]:
    """Each part's id, and the number and content of each of its bars."""
    if root.tag == "score-partwise":
        return [
            (part.get("id"), [(measure.get("number", ""), measure) for measure in part.iterfind("measure")])
            for part in root.iterfind("part")
        ]
    parts: dict[str | None, list[tuple[str, Element]]] = {}
    for measure in root.iterfind("measure"):
        for part in measure.iterfind("part"):
            parts.setdefault(part.get("id"), []).append((measure.get("number", ""), part))
    return list(parts.items())


class _PartReader:
    """Carries a part's attributes from bar to bar. Those that can differ by staff are kept under "" for all."""

    def __init__(self, index: int) -> None:
        self.unread = 0
        self._index = index
        self._divisions, self._metre = 1.0, 4.0
        self._keys: dict[str, Key | None] = {"": None}
        self._transpositions = {"": 0}

    def read(self, measure: Element, bar: WrittenBar) -> None:
        notes = bar.notes.setdefault(self._index, [])
        position = start = 0.0
        voice = "1"
        busy: dict[str, tuple[float, str]] = {}  # until when, and on which staff, each voice has notes
        for element in measure:
            length = max(_number(element.findtext("duration")), 0) / self._divisions
            if element.tag == "note" and element.find("grace") is None:
                staff = element.findtext("staff", "1").strip()
                if element.find("chord") is None:
                    start, position, voice = position, position + length, element.findtext("voice", "1").strip()
                    until, home = busy.get(voice, (0.0, staff))
                    if start < until - 1e-6 and staff != home:  # some programs count the voices of each staff from 1
                        voice = f"{voice} on {staff}"
                    busy[voice] = position, staff
                notes += self._note(element, voice, staff, start, length)
            elif element.tag in ("backup", "forward"):
                position = max(position + (length if element.tag == "forward" else -length), 0)
            elif element.tag == "attributes":
                self._read_attributes(element)
            elif element.tag in ("direction", "sound"):
                _read_direction(element, bar, position)
            bar.length = max(bar.length, position)
        bar.metre = self._metre

    def _note(self, element: Element, voice: str, staff: str, start: float, length: float) -> list[WrittenNote]:
        """Nothing for a drum, a cue, or a rest that is only there to fill a voice."""
        if element.find("cue") is not None or element.find("unpitched") is not None:
            return []
        if element.find("rest") is not None:
            is_printed = element.get("print-object") != "no"
            return [WrittenNote(voice, staff, start, length, None, None, False, {})] * is_printed
        written = {each.tag: (each.text or "").strip() for each in element.find("pitch") or ()}
        step, alter = written.get("step", "").upper(), _number(written.get("alter"))
        pitch = 12 * (_number(written.get("octave"), -9) + 1) + NATURALS.get(step, -999) + alter
        moved = self._transpositions.get(staff, self._transpositions[""])
        if not (length and 0 <= pitch + moved < 128):
            self.unread += 1
            return []
        key = _spelling_it(self._keys.get(staff, self._keys[""]), round(pitch), step, round(alter))
        ties = (*element.findall("tie"), *element.iter("tied"))
        is_tied_on = any(tie.get("type") in ("start", "continue") for tie in ties)
        return [
            WrittenNote(voice, staff, start, length, pitch + moved, key.transposed(moved), is_tied_on, _lyrics(element))
        ]

    def _read_attributes(self, attributes: Element) -> None:
        if (divisions := _number(attributes.findtext("divisions"))) > 1e-3:
            self._divisions = divisions
        for time in attributes.iterfind("time"):
            units = [max(_number(unit.text, 4), 1) for unit in time.iterfind("beat-type")]
            counts = [sum(map(_number, (count.text or "").split("+"))) for count in time.iterfind("beats")]
            self._metre = max(sum(4 * count / unit for count, unit in zip(counts, units, strict=False)), 0) or 4
        for key in attributes.iterfind("key"):
            fifths, staff = round(_number(key.findtext("fifths"), 99)), key.get("number", "")
            stated = Key(fifths, key.findtext("mode") == "minor") if abs(fifths) <= 7 else None
            self._keys = (self._keys if staff else {}) | {staff: stated}
        for each in attributes.iterfind("transpose"):
            moved = round(_number(each.findtext("chromatic")) + 12 * _number(each.findtext("octave-change")))
            staff = each.get("number", "")
            self._transpositions = (self._transpositions if staff else {}) | {staff: moved}


@lru_cache
def _spelling_it(key: Key | None, pitch: int, step: str, alter: int) -> Key:
    """The key; or if that would name the note otherwise than the score does, the nearest key that has the note."""
    key = key or Key(0)
    if key.letter_and_alteration(pitch) == (step, alter):
        return key
    place = LETTERS_BY_FIFTHS.index(step) - 1 + 7 * alter
    return Key(min(max(place - 5 if place > key.fifths else place + 1, -7), 7))


def _lyrics(note: Element) -> dict[str, tuple[str, bool]]:
    lyrics: dict[str, tuple[str, bool]] = {}
    for lyric in note.findall("lyric"):
        text = plain(" ".join(each.text or "" for each in lyric.findall("text")))
        goes_on = [each.text for each in lyric.findall("syllabic")][-1:] in (["begin"], ["middle"])
        if text:
            lyrics.setdefault(lyric.get("number") or lyric.get("name") or "1", (text, goes_on))
    return lyrics


def _read_direction(direction: Element, bar: WrittenBar, position: float) -> None:
    """What is to be heard goes before what is printed."""
    marks, tempo = bar.signs.marks, 0.0
    for element in direction.iter():
        if element.tag == "metronome":
            unit = _QUARTERS.get(element.findtext("beat-unit", ""), 0) * (
                2 - 0.5 ** len(element.findall("beat-unit-dot"))
            )
            if printed := unit * _number(element.findtext("per-minute")):
                tempo = bar.tempos.get(position, printed)
        elif element.tag in ("segno", "coda"):
            marks.setdefault(element.tag, "")
        elif element.tag == "words" and (found := _WORDS.match((element.text or "").strip())):
            marks.setdefault(str(found.lastgroup), "")
        elif element.tag == "sound":
            tempo = _number(element.get("tempo")) or tempo
            marks |= {mark: element.attrib[mark] for mark in _MARKS if element.get(mark, "no") != "no"}
            bar.signs.opens |= element.get("forward-repeat") == "yes"
    if 1 <= tempo <= 2000:
        bar.tempos[position] = tempo


def _read_barline(barline: Element, bars: list[WrittenBar], at: int) -> None:
    """A line stands between two bars: it closes things in the one before, and opens things in the one after."""
    side = barline.get("location", "")
    before = bars[max(at - (side == "left"), 0)].signs
    after = bars[min(at + (side == "right"), len(bars) - 1)].signs
    for repeat in barline.iterfind("repeat"):
        if repeat.get("direction") == "forward":
            after.opens = True
        else:
            before.times = max(round(_number(repeat.get("times"), 2)), 1)
            before.repeats_after_jump = repeat.get("after-jump") == "yes"
    for ending in barline.iterfind("ending"):
        if ending.get("type") == "start":
            bars[at].signs.opens_ending = frozenset(map(int, re.findall(r"[1-9]\d{0,2}", ending.get("number", ""))))
        else:
            before.closes_ending = True
    for sign in ("segno", "coda"):
        if barline.find(sign) is not None or sign in barline.attrib:
            after.marks.setdefault(sign, barline.get(sign, ""))


def _number(text: str | None, otherwise: float = 0.0) -> float:
    """The first in a text, such as "c. 96"."""
    if text and len(text) < 10 and text.isdecimal():  # nearly all, and quicker so
        return float(text)
    found = _DECIMAL.search(text) if text else None
    return float(found[0]) if found else otherwise
