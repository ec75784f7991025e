"""What the Tuner reads, of one note or of several, and how long a reading outlasts its sound."""

from typing import Literal, NamedTuple

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.music.notes import Spelling
from realtime_masp.music.scale import Target
from realtime_masp.notes.frame import frames_in
from realtime_masp.notes.verdict import Verdict, is_in_doubt, verdict_on
from realtime_masp.notes.vibrato import Vibrato

HOLD_S = 1.5  # time to look up from the peg, or to pluck again
FADE_S = 3.0
BREAK_S = 0.4  # longer than the break that a new pluck makes

Judgement = Verdict | Literal["beating", "unsure"]


def judge(
    cents: float, band_cents: float, decimals: int, *, doubt_cents: float = 0.0, is_beating: bool = False
) -> Judgement:
    """The verdict, unless a beat or the doubt could overturn it."""
    if is_beating and abs(cents) <= band_cents + doubt_cents:
        return "beating"
    verdict = verdict_on(cents, band_cents, decimals)
    if is_in_doubt(doubt_cents, band_cents) and (verdict == "in tune" or abs(cents) <= doubt_cents):
        return "unsure"
    return verdict


def strength_after(silent_frames: int) -> float:
    """1 while a reading is live or held, then fading to 0."""
    return min(1.0, max(0.0, 1 - (silent_frames / FRAME_RATE - HOLD_S) / FADE_S))


def has_ended(silent_frames: int) -> bool:
    return silent_frames > frames_in(BREAK_S)


class Fret(NamedTuple):
    """A note at a string's twelfth fret."""

    string: Target
    open_hz: float | None  # as the open string was heard just before


class Reading(NamedTuple):
    hz: float
    target: Target
    cents: float
    verdict: Judgement
    heard: Target  # the note that it is taken for. A lock or an open string may make the target another
    is_settled: bool  # in tune for long enough to say so loudly
    strength: float
    is_held: bool  # the note has ended, and this was its last value
    is_drone: bool
    doubt_cents: float  # by how much another sound may have bent it; 0 if it is exact
    beat_hz: float | None
    inharmonicity: float | None
    vibrato: Vibrato | None
    fret: Fret | None


class Part(NamedTuple):
    """One note of several. A string that did not sound has no verdict."""

    name: Spelling
    verdict: Judgement | None = None
    cents: float = 0.0
    role: Literal["", "root", "drone"] = ""
    is_held: bool = False
    doubt_cents: float = 0.0  # infinite if the note may not be there at all


class Interval(NamedTuple):
    name: str
    cents: float  # wide of pure
    beats_hz: float


class Ensemble(NamedTuple):
    """Notes that sound together: a chord, or an instrument's open strings."""

    parts: tuple[Part, ...]
    band_cents: float
    decimals: int
    strength: float
    interval: Interval | None  # of just two notes
    title: str = ""  # the rest is of chords alone
    harmonics: tuple[int, ...] = ()  # the pure ratios that it is judged by; none for the temperament
    offset_cents: float | None = None  # of the whole chord from the reference
