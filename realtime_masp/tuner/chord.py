"""Several open strings at once: a strum, or two strings under one bow."""

from typing import NamedTuple

from realtime_masp.music.notes import ratio_to_cents
from realtime_masp.music.scale import Scale, Target
from realtime_masp.tuner.frame import Frame, frames_in
from realtime_masp.tuner.verdict import BREAK_S, Verdict, strength_after, verdict_on

DECIMALS = 1
MEASURED_S = 0.3  # until so long after a stroke, the strings' columns are still those of the stroke before
FARTHEST_CENTS = 200.0  # further from its string, a column is of the instrument that was chosen before
_PURE = {7: ("fifth", 3, 2), 5: ("fourth", 4, 3)}  # by semitones


class StringReading(NamedTuple):
    hz: float
    cents: float
    verdict: Verdict
    is_held: bool  # the string has died away, and this was its last value


class Interval(NamedTuple):
    name: str
    cents: float  # wide of pure
    beats_hz: float


class Chord(NamedTuple):
    strings: tuple[tuple[Target, StringReading | None], ...]  # in the instrument's order
    interval: Interval | None  # when just two strings sound, a fifth or a fourth apart
    strength: float


class ChordListener:
    """Keeps each string's last reading until the next stroke."""

    def __init__(self) -> None:
        self._heard: dict[int, tuple[float, int]] = {}  # by the string's place: Hz, and the frame of that reading
        self._frames = 0
        self._since_stroke_s = 0.0

    def add(self, frame: Frame) -> None:
        self._frames += 1
        if frame.steady_hz > 0:
            self._heard.clear()
        elif frame.is_chord and frame.since_stroke_s >= MEASURED_S:
            fresh = {place: (hz, self._frames) for place, hz in enumerate(frame.strings_hz) if hz > 0}
            if fresh:
                is_again = frame.since_stroke_s < self._since_stroke_s
                self._heard, self._since_stroke_s = fresh if is_again else self._heard | fresh, frame.since_stroke_s
        elif frame.since_stroke_s < MEASURED_S:
            self._since_stroke_s = float("inf")

    def chord(self, strings: list[Target], scale: Scale, band_cents: float) -> Chord | None:
        readings: list[tuple[Target, StringReading | None]] = [(string, None) for string in strings]
        for place, (hz, frame) in self._heard.items():
            if place < len(strings) and abs(cents := scale.cents(hz, strings[place])) < FARTHEST_CENTS:
                is_held = self._frames - frame > frames_in(BREAK_S)
                readings[place] = (
                    strings[place],
                    StringReading(hz, cents, verdict_on(cents, band_cents, DECIMALS), is_held),
                )
        sounding = sorted((reading.hz, string.note) for string, reading in readings if reading)
        if not sounding:
            return None
        strength = strength_after(self._frames - max(frame for _, frame in self._heard.values()))
        return (
            Chord(tuple(readings), _interval(*sounding) if len(sounding) == 2 else None, strength) if strength else None
        )


def _interval(*pair: tuple[float, int]) -> Interval | None:
    (low_hz, low_note), (high_hz, high_note) = pair
    if high_note - low_note not in _PURE:
        return None
    name, upper, lower = _PURE[high_note - low_note]
    return Interval(name, ratio_to_cents(lower * high_hz / (upper * low_hz)), abs(lower * high_hz - upper * low_hz))
