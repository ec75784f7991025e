"""Several open strings at once: a strum, a course of a twelve-string, or two strings under one bow."""

from realtime_masp.music.chords import name_chord
from realtime_masp.music.scale import Scale, Target
from realtime_masp.notes.frame import Frame
from realtime_masp.tuner.reading import Ensemble, Interval, Part, has_ended, judge, strength_after

DECIMALS = 1
MEASURED_S = 0.3  # until so long after a stroke, the strings' columns are still those of the stroke before
FARTHEST_CENTS = 200.0  # further from its string, a column is of the instrument that was chosen before
_TUNED_BY_BEATS = (0, 5, 7, 12)  # semitones


def beating_courses(strings: list[Target], strings_hz: list[float]) -> set[Target]:
    """The notes that have two strings which were told apart."""
    heard = [(string, hz) for string, hz in zip(strings, strings_hz, strict=False) if hz > 0]
    last_hz = dict(heard)
    return {string for string, hz in heard if hz != last_hz[string]}


class StrumListener:
    """Keeps each string's last reading until the next stroke."""

    def __init__(self) -> None:
        self._heard: dict[int, tuple[float, int]] = {}  # by the string's place: Hz, and the frame of that reading
        self._frames = 0
        self._since_stroke_s = 0.0

    def add(self, frame: Frame) -> None:
        self._frames += 1
        if frame.steady_frequency > 0:
            self._heard.clear()
        elif frame.is_chord and frame.since_stroke_s >= MEASURED_S:
            fresh = {place: (hz, self._frames) for place, hz in enumerate(frame.string_frequency) if hz > 0}
            if fresh:
                is_again = frame.since_stroke_s < self._since_stroke_s
                self._heard, self._since_stroke_s = fresh if is_again else self._heard | fresh, frame.since_stroke_s
        elif frame.since_stroke_s < MEASURED_S:
            self._since_stroke_s = float("inf")

    def strum(self, strings: list[Target], scale: Scale, band_cents: float) -> Ensemble | None:
        heard = [
            (place, hz, self._frames - frame)
            for place, (hz, frame) in self._heard.items()
            if place < len(strings) and abs(scale.cents(hz, strings[place])) < FARTHEST_CENTS
        ]
        if not heard or not (strength := strength_after(min(age for _, _, age in heard))):
            return None
        sounding = sorted((hz, strings[place].note) for place, hz, _ in heard)
        beating = beating_courses([strings[place] for place, _, _ in heard], [hz for _, hz, _ in heard])
        parts = [Part(string.spelling) for string in strings]
        for place, hz, age in heard:
            cents = scale.cents(hz, strings[place])
            verdict = judge(cents, band_cents, DECIMALS, is_beating=strings[place] in beating)
            parts[place] = Part(strings[place].spelling, verdict, cents, is_held=has_ended(age))
        return Ensemble(tuple(parts), band_cents, DECIMALS, strength, _interval(sounding))


def _interval(sounding: list[tuple[float, int]]) -> Interval | None:
    hz, notes = zip(*sounding, strict=True)
    if len(notes) != 2 or notes[1] - notes[0] not in _TUNED_BY_BEATS:
        return None
    pair = name_chord(notes)
    return Interval(pair.quality, pair.cents_from_pure(hz)[1], pair.beats_hz(hz))
