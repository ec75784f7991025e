"""The ready lessons: what sounds, and what to listen for. Their names are the `--demo` names."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import cos, pi
from typing import Literal

from realtime_masp.audio.synth import Partials, Score, Synth, steady
from realtime_masp.lessons.intervals import chord_sound
from realtime_masp.lessons.timbres import tone

A3_HZ = 220.0  # low enough to leave room for the partials, high enough for a laptop's speakers
HARMONICS = 20
SWEEP_S = 14
GAP_S = 0.09  # between notes, so that a repeated one is heard twice


@dataclass(frozen=True)
class Passage:
    """One part of a lesson. Its score goes on past `seconds`, so that it can be held."""

    caption: str
    seconds: float
    score: Score
    heard_hz: tuple[float, ...] = ()  # the pitches that listeners report, for a steady sound


@dataclass(frozen=True)
class Demo:
    """A lesson: passages played in turn, with a few sentences for the class.

    The `question` stands in for the title and the text while the answers are hidden.
    """

    title: str
    question: str
    text: str
    passages: tuple[Passage, ...]
    marks_hz: tuple[float, ...] = ()  # worth pointing out on the plots throughout
    best_seen: Literal["spectra", "time"] = "spectra"
    compares_fundamental: bool = False  # its first two passages are one tone with, and without, the fundamental
    sweeps_intervals: bool = False

    @property
    def seconds(self) -> float:
        return sum(passage.seconds for passage in self.passages)

    def locate(self, time_s: float) -> tuple[int, float]:
        """Which passage sounds at a time, and for how long it has. The lesson repeats."""
        time_s %= self.seconds
        for index, passage in enumerate(self.passages[:-1]):
            if time_s < passage.seconds:
                return index, time_s
            time_s -= passage.seconds
        return len(self.passages) - 1, time_s

    def score(self, time_s: float) -> Partials:
        index, into_s = self.locate(time_s)
        return self.passages[index].score(into_s)

    def signal(self, *, loop: bool) -> Synth:
        return Synth(self.score, seconds=None if loop else self.seconds)


def _held(caption: str, seconds: float, partials: Partials, *heard_hz: float) -> Passage:
    return Passage(caption, seconds, steady(partials), heard_hz)


def _equally_loud(frequencies_hz: Sequence[float]) -> Partials:
    return [(hz, 0.4) for hz in frequencies_hz]


def _tune(caption: str, notes: Sequence[Partials], note_s: float) -> Passage:
    def score(time_s: float) -> Partials:
        index, into_s = divmod(time_s, note_s)
        return notes[int(index) % len(notes)] if into_s < note_s - GAP_S else ()

    return Passage(caption, len(notes) * note_s, score)


def melody_note(degree: int) -> Partials:
    """Degree 1 to 5 of A major as three harmonics. Each step up takes lower ones, so that all three fall."""
    hz = A3_HZ * 2 ** ((0, 2, 4, 5, 7)[degree - 1] / 12)
    return _equally_loud([k * hz for k in range(8 - degree, 11 - degree)])


def _melody(caption: str, degrees: str, note_s: float) -> Passage:
    return _tune(caption, [() if degree == "-" else melody_note(int(degree)) for degree in degrees], note_s)


def shepard_tone(octaves_up: float) -> Partials:
    """Partials an octave apart under a fixed bell of loudness, which is silent where they leave and come back."""
    lowest_hz, span = 55.0, 7
    places = [(slot + octaves_up) % span for slot in range(span)]
    return [(lowest_hz * 2**place, 0.35 * (1 - cos(2 * pi * place / span))) for place in places]


def swept_semitones(time_s: float) -> float:
    """The paper's Figures 11 and 12: from a semitone under the held tone to a semitone over its octave."""
    return time_s % SWEEP_S - 1


def _sweep(waveform: str) -> tuple[Passage, ...]:
    return (
        Passage("One semitone a second", SWEEP_S, lambda time_s: chord_sound((swept_semitones(time_s),), waveform)),
    )


_AMBIGUOUS = _equally_loud(range(900, 1701, 200))

DEFAULT_DEMO = "missing-fundamental"
DEMOS: dict[str, Demo] = {
    DEFAULT_DEMO: Demo(
        "The missing fundamental",
        "Hum the note of each sound. Does your hum move? What changes, and what stays?",
        "A sawtooth at 220 Hz loses its first partial, then its second. Hum the note: the sound gets thinner, but "
        "your hum does not move. Nothing is left below 660 Hz, so pitch is not the lowest partial.",
        (
            _held("Whole sawtooth", 2, tone(A3_HZ, "sawtooth", HARMONICS), A3_HZ),
            _held("Without partial 1", 2, tone(A3_HZ, "sawtooth", HARMONICS, without=[1]), A3_HZ),
            _held("Without 1 and 2", 4, tone(A3_HZ, "sawtooth", HARMONICS, without=[1, 2]), A3_HZ),
        ),
        compares_fundamental=True,
    ),
    "square-wave": Demo(
        "A square wave without partial 1",
        "Two of these three sounds have the same pitch. Which? Look at the gaps between their partials.",
        "Is pitch the spacing of the partials, then? A square wave has only the odd ones, 440 Hz apart, yet it is "
        "heard at 220 Hz, with or without the first. Compare it with a true 440 Hz, an octave higher.",
        (
            _held("Whole square wave", 2, tone(A3_HZ, "square", HARMONICS), A3_HZ),
            _held("Without partial 1", 4, tone(A3_HZ, "square", HARMONICS, without=[1]), A3_HZ),
            _held("Compare: 440 Hz", 2, tone(2 * A3_HZ, "square", HARMONICS), 2 * A3_HZ),
        ),
        compares_fundamental=True,
    ),
    "inharmonic": Demo(
        "Mistuned partials, heard near 900 Hz",
        "Is the second sound far lower than the first, far higher, or about the same?",
        "Is pitch the greatest common divisor? Move the harmonics of 900 Hz up and down by 30 Hz in turn, and the "
        "divisor falls to 30 Hz. The tone turns rough, but stays near 900 Hz: the ear forgives small errors.",
        (
            _held("900, 1800 … 5400 Hz", 2, _equally_loud(range(900, 5401, 900)), 900),
            _held("930, 1770 … 5370 Hz", 4, _equally_loud([930, 1770, 2730, 3570, 4530, 5370]), 900),
        ),
    ),
    "ambiguous": Demo(
        "One sound, two pitches",
        "Sounds 1 and 3 are the same. Is their pitch that of sound 2, or that of sound 4? Take a vote.",
        "These five partials are nearly harmonics 5 to 9 of 185 Hz, and nearly harmonics 4 to 8 of 217 Hz. MASP has "
        "a peak at each. Play both candidates and take a vote: which one matches? Listeners disagree.",
        (
            _held("900, 1100 … 1700 Hz", 3, _AMBIGUOUS, 185, 217),
            _held("Candidate: 185 Hz", 1.5, tone(185, "sawtooth", 9), 185),
            _held("The complex again", 3, _AMBIGUOUS, 185, 217),
            _held("Candidate: 217 Hz", 1.5, tone(217, "sawtooth", 8), 217),
        ),
        marks_hz=(185, 217),
    ),
    "melody": Demo(
        "A melody with no fundamentals",
        "Do the five notes rise or fall? Can you name the tune?",
        "Each note is three high harmonics, and a higher note is given lower ones. So whenever the melody goes up, "
        "every partial goes down. Do you hear it rise or fall? Can you name the tune?",
        (_melody("Five notes up", "12345-", 0.7), _melody("The tune", "334554321123322-", 0.5)),
        best_seen="time",
    ),
    "shepard": Demo(
        "The Shepard tone",
        "Raise your hand when the sound drops back down. How high does it get?",
        "Partials an octave apart climb together, fading in at the bottom and out at the top. It seems to rise for "
        "ever, yet after an octave it is the same sound. A tracker must name one pitch: watch it drop back unheard.",
        (
            _tune("In steps", [shepard_tone(step / 12) for step in range(12)], 0.6),
            Passage("Gliding", 8, lambda time_s: shepard_tone(time_s / 8)),
        ),
        best_seen="time",
    ),
    "sweep-sine": Demo(
        "Every interval, with sine tones",
        "One tone holds while another climbs. Raise your hand whenever the two sound well together.",
        "One tone holds 440 Hz while another climbs through the octave. At simple ratios both fit one low "
        "fundamental: MASP lights up there and the live harmonicity rises. Listen for the fourth, fifth and octave.",
        _sweep("sine"),
        best_seen="time",
        sweeps_intervals=True,
    ),
    "sweep-sawtooth": Demo(
        "Every interval, with sawtooth tones",
        "The same climb with richer tones. Raise your hand whenever the beating stops.",
        "The same climb with eight partials in each tone. Partials that nearly meet now beat against each other, "
        "and the beating stops at the simple ratios, just where the live harmonicity peaks.",
        _sweep("sawtooth"),
        best_seen="time",
        sweeps_intervals=True,
    ),
}
