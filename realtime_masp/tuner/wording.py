"""The Tuner's readings in words, for the eye and for a screen reader."""

import math
from typing import NamedTuple

from realtime_masp.music.instruments import chosen_instrument
from realtime_masp.music.notes import Spelling, signed, tonic_label
from realtime_masp.music.pianos import MIN_B
from realtime_masp.music.scale import Scale, Target
from realtime_masp.music.temperaments import equal_division
from realtime_masp.settings.config import Config
from realtime_masp.tuner.reading import Ensemble, Part, Reading

ANOTHER_NOTE_CENTS = 350  # further off, it is likelier the wrong string, and "tune up" could break it
PURE_CENTS = 0.5
FASTEST_BEATS_HZ = 25.0  # faster ones are heard as roughness, and cannot be counted
_WAYS = {"flat": "up", "sharp": "down"}


class Words(NamedTuple):
    """Of one note."""

    note: Spelling | None = None
    verdict: str = ""
    remark: str = "Play a note"
    cents: str = ""
    unit: str = "cents"
    hz: str = ""
    target: str = ""


def words_for(reading: Reading | None, lock: Target | None, decimals: int) -> Words:
    if reading is None:
        if lock is None:
            return Words()
        return Words(lock.spelling.engraved(), remark=f"Play {lock.label}", target=f"target {lock.hz:.2f} Hz")
    unit = f"± {reading.doubt_cents:.0f} cents" if reading.doubt_cents else "cents"
    return Words(
        reading.target.spelling.engraved(),
        reading.verdict,
        _remark(reading),
        signed(reading.cents, decimals if abs(reading.cents) < 99.9 else 0),
        f"{unit} from open {reading.fret.string.label}" if reading.fret and reading.fret.open_hz else unit,
        f"{reading.hz:.{decimals + 1}f} Hz",
        f"target {reading.target.hz:.{decimals + 1}f} Hz",
    )


def _remark(reading: Reading) -> str:
    if reading.is_drone:
        return "hearing the drone"
    if reading.fret:
        advice = {"sharp": "lengthen the string", "flat": "shorten the string"}
        return (
            advice.get(reading.verdict, "") if reading.fret.open_hz else f"first play {reading.fret.string.label} open"
        )
    if reading.beat_hz:
        return _beats(reading.beat_hz)
    if reading.is_held:
        return "last reading"
    if abs(reading.cents) > ANOTHER_NOTE_CENTS:
        return f"but hearing {reading.heard.label}"
    if reading.doubt_cents:
        return "another sound may bend it"
    if reading.verdict not in _WAYS:
        return ""
    start = "" if reading.heard.index == reading.target.index else f" from {reading.heard.label}"
    return f"tune {_WAYS[reading.verdict]}{start}"


def _beats(hz: float) -> str:
    return f"{hz:.1f} beats a second"


def describe_scale(config: Config, scale: Scale, *, is_overpulling: bool) -> str:
    """Everything that moves or renames a target, so that no forgotten setting goes unseen."""
    tuning = scale.tuning
    parts = [f"A4 = {tuning.a4_hz:g} Hz", _temperament(scale)]
    if tuning.names == "sargam":
        parts.append(f"Sa = {tonic_label(tuning.tonic, tuning.names)}")
    elif tuning.transpose:
        parts.append(f"transposed {signed(tuning.transpose)}")
    if tuning.shift and chosen_instrument(config).strings:
        parts.append(f"strings shifted {signed(tuning.shift)}")
    if scale.has_pure_fifths:
        parts.append("strings in pure fifths")
    if scale.piano:
        parts.append(f"stretched for {tuning.stretch[-50:]}")
    if is_overpulling:
        parts.append("with overpull")
    if tuning.clock_ppm:
        parts.append(f"clock {signed(tuning.clock_ppm, 1)} ppm")
    return "  ·  ".join(parts)


def _temperament(scale: Scale) -> str:
    tuning, temperament = scale.tuning, scale.temperament
    is_equal = temperament == equal_division(len(temperament.degrees_cents))
    return temperament.title[:40] + ("" if is_equal else f" on {tonic_label(tuning.tonic, tuning.names)}")


def describe_note(reading: Reading | None) -> str:
    if reading and reading.fret:
        return f"Twelfth fret of the {reading.fret.string.label} string"
    if reading and reading.vibrato:
        return f"Vibrato {reading.vibrato.rate_hz:.1f} Hz, ±{reading.vibrato.extent_cents:.0f} cents"
    if reading and reading.inharmonicity and reading.inharmonicity >= MIN_B:
        return f"Inharmonicity B = {reading.inharmonicity:.6f}"
    return ""


def describe_basis(chord: Ensemble, scale: Scale) -> str:
    """What a chord is judged by."""
    if not chord.harmonics:
        return f"against the temperament: {_temperament(scale)}"
    anchor = "the drone" if any(part.role == "drone" for part in chord.parts) else "the root"
    return f"against pure {':'.join(map(str, chord.harmonics))} on {anchor}"


def describe_offset(chord: Ensemble) -> str:
    if chord.offset_cents is None or any(part.role == "drone" for part in chord.parts):
        return ""
    if not (cents := round(chord.offset_cents)):
        return "Whole chord: at pitch"
    return f"Whole chord: {_cents(abs(cents))} {'sharp' if cents > 0 else 'flat'}"


def describe_interval(ensemble: Ensemble) -> str:
    """A chord has its name above it, and a needle for its cents."""
    if (interval := ensemble.interval) is None:
        return ""
    if ensemble.title:
        return _beats(interval.beats_hz) if interval.beats_hz <= FASTEST_BEATS_HZ else ""
    if abs(interval.cents) < PURE_CENTS:
        return f"The {interval.name} is pure"
    way = "wider" if interval.cents > 0 else "narrower"
    return f"The {interval.name} is {abs(interval.cents):.1f} cents {way} than pure: {_beats(interval.beats_hz)}"


def advice_to(part: Part, decimals: int) -> str:
    """Which way and how far, such as "down 14"."""
    if part.verdict in _WAYS:
        return f"{_WAYS[part.verdict]} {abs(part.cents):.{decimals}f}"
    if part.verdict != "unsure":
        return signed(part.cents, decimals)
    return f"{signed(part.cents, decimals)} ± {part.doubt_cents:.0f}" if math.isfinite(part.doubt_cents) else ""


def say_reading(reading: Reading) -> str:
    """Short, since it is spoken: whole cents, and a tenth only where that would be none."""
    name = f"{reading.fret.string.label} twelfth fret" if reading.fret else reading.target.label
    if reading.verdict == "beating" and reading.beat_hz:
        return f"{name}, {_beats(reading.beat_hz)}"
    if abs(reading.cents) > ANOTHER_NOTE_CENTS:
        return f"{name}, but hearing {reading.heard.label}"
    return f"{name}, {_say(reading.verdict, reading.cents)}"


def say_ensemble(ensemble: Ensemble) -> str:
    """Only those that need to move."""
    sounding = [part for part in ensemble.parts if part.verdict]
    out = [
        f"{part.name.engraved()}, {_say(part.verdict, part.cents)}" for part in sounding if part.verdict != "in tune"
    ]
    return ". ".join([ensemble.title or f"{len(sounding)} strings", *(out or ["In tune"])])


def _say(verdict: str | None, cents: float) -> str:
    return f"{_cents(round(abs(cents)) or round(abs(cents), 2))} {verdict}" if verdict in _WAYS else verdict or ""


def _cents(count: float) -> str:
    return "1 cent" if count == 1 else f"{count:g} cents"
