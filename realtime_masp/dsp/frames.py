"""What the tracker hands out: one row of measurements for each 10 ms of sound."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from realtime_masp.errors import UserError
from realtime_masp.settings.analysis import MAX_VOICES
from realtime_masp.settings.tuning import MAX_STRINGS

FRAME_RATE = 100
PARTIALS = 8  # followed by their phase, for the tuner

# A row holds these float64 columns, then the two spectra as float32, so a call allocates one array.
TIME, FREQUENCY, CONFIDENCE, HARMONICITY, LEVEL, STEADY, FUNDAMENTAL, INHARMONICITY = range(8)
BEAT, CHORD_HARMONICITY, VOICES = range(8, 11)
STRINGS = VOICES + MAX_VOICES
VOICE_CONFIDENCES = STRINGS + MAX_STRINGS
VOICE_LEVELS = VOICE_CONFIDENCES + MAX_VOICES
OUTSIDE, DOUBT, SINCE_STROKE, CHORD, PHASES = range(VOICE_LEVELS + MAX_VOICES, VOICE_LEVELS + MAX_VOICES + 5)
AMPLITUDES = PHASES + PARTIALS
COLUMNS = AMPLITUDES + PARTIALS


class Frames:
    """Consecutive frames. Each field has one entry, or one row, per frame. `earlier + later` joins them.

    The fields up to `string_frequency` are public. What comes after it, `rows`, `strings` and `voices` serve the
    program itself, and may change.
    """

    __slots__ = ("rows", "strings", "voices")

    def __init__(self, rows: NDArray[np.float64], strings: int = 0, voices: int = 0) -> None:
        self.rows = rows
        self.strings = strings  # how many the instrument has
        self.voices = voices  # columns of `voice_frequency`: none if one pitch is followed

    def __add__(self, later: "Frames") -> "Frames":
        return join((self, later)) if isinstance(later, Frames) else NotImplemented

    def __len__(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Frames: {len(self)}>"

    @property
    def time(self) -> NDArray[np.float64]:
        """Seconds from the first sample to the instant that the frame describes."""
        return self.rows[:, TIME]

    @property
    def frequency(self) -> NDArray[np.float64]:
        """Perceived pitch in Hz; NaN for none."""
        return self.rows[:, FREQUENCY]

    @property
    def confidence(self) -> NDArray[np.float64]:
        """From 0 to 1."""
        return self.rows[:, CONFIDENCE]

    @property
    def harmonicity(self) -> NDArray[np.float64]:
        """H of equation 12; NaN in silence."""
        return self.rows[:, HARMONICITY]

    @property
    def level_db(self) -> NDArray[np.float64]:
        """RMS level in dBFS, never below -140."""
        return self.rows[:, LEVEL]

    @property
    def spectrum(self) -> NDArray[np.float32]:
        """Constant-Q power, frames x bins. A sinusoid of amplitude A peaks at A squared."""
        return self.rows[:, COLUMNS:].view(np.float32)[:, : self._bins]

    @property
    def masp(self) -> NDArray[np.float32]:
        """The MASP spectrum, frames x bins. A row sums to log(1 + the sum of its spectrum), by equation 6."""
        return self.rows[:, COLUMNS:].view(np.float32)[:, self._bins :]

    @property
    def steady_frequency(self) -> NDArray[np.float64]:
        """The tuner's reading in Hz: the held note's first partial, integrated since it settled; NaN for none."""
        return self.rows[:, STEADY]

    @property
    def beat_hz(self) -> NDArray[np.float64]:
        """Beats a second between two strings or reeds on the tuner's note; NaN for none."""
        return self.rows[:, BEAT]

    @property
    def voice_frequency(self) -> NDArray[np.float64]:
        """Hz, frames x voices; NaN for none. A note keeps its column while it lasts. No columns with one voice."""
        return self.rows[:, VOICES : VOICES + self.voices]

    @property
    def chord_harmonicity(self) -> NDArray[np.float64]:
        """H of the voices, by equations 13 to 16; NaN with fewer than two."""
        return self.rows[:, CHORD_HARMONICITY]

    @property
    def string_frequency(self) -> NDArray[np.float64]:
        """The first partial of each open string in Hz, frames x strings; NaN while it is silent or uncertain."""
        return self.rows[:, STRINGS : STRINGS + self.strings]

    @property
    def fundamental_db(self) -> NDArray[np.float64]:
        """Level at the pitch itself against the strongest partial, at most 0; NaN with no pitch."""
        return self.rows[:, FUNDAMENTAL]

    @property
    def inharmonicity(self) -> NDArray[np.float64]:
        """B of the held note, whose partials lie at k f sqrt(1 + B k^2); NaN until it can be measured."""
        return self.rows[:, INHARMONICITY]

    @property
    def voice_confidence(self) -> NDArray[np.float64]:
        """The chance that each voice is there, frames x voices; NaN for none."""
        return self.rows[:, VOICE_CONFIDENCES : VOICE_CONFIDENCES + self.voices]

    @property
    def voice_level_db(self) -> NDArray[np.float64]:
        """RMS level of each voice's partials in dBFS, frames x voices; NaN for none."""
        return self.rows[:, VOICE_LEVELS : VOICE_LEVELS + self.voices]

    @property
    def outside_frequency(self) -> NDArray[np.float64]:
        """The pitch in Hz that was heard but withheld, as it lies outside the range; NaN otherwise."""
        return self.rows[:, OUTSIDE]

    @property
    def doubt_cents(self) -> NDArray[np.float64]:
        """By how much noise or another sound may have bent `steady_frequency`."""
        return self.rows[:, DOUBT]

    @property
    def since_stroke_s(self) -> NDArray[np.float64]:
        """Time since the note or the strings that are read began, or were struck again."""
        return self.rows[:, SINCE_STROKE]

    @property
    def is_chord(self) -> NDArray[np.bool_]:
        """Whether several open strings were sounded together, so that there is no one note to read."""
        return self.rows[:, CHORD] > 0

    @property
    def partial_phase(self) -> NDArray[np.float64]:
        """Phase of each partial at `time`, in cycles from 0 to 1, frames x PARTIALS; NaN where there is none."""
        return self.rows[:, PHASES:AMPLITUDES]

    @property
    def partial_amplitude(self) -> NDArray[np.float64]:
        """Amplitude of each partial, frames x PARTIALS; 0 where there is none."""
        return self.rows[:, AMPLITUDES:COLUMNS]

    @property
    def _bins(self) -> int:
        return max(self.rows.shape[1] - COLUMNS, 0)

    def without_spectra(self) -> "Frames":
        """A copy that ends with the last public field in use: 80 bytes a frame with no voices and no strings."""
        columns = STRINGS + self.strings if self.strings else VOICES + self.voices
        return self.with_rows(self.rows[:, :columns].copy())

    def with_rows(self, rows: NDArray[np.float64]) -> "Frames":
        """Other frames of the same strings and voices."""
        return Frames(rows, self.strings, self.voices)


def join(pieces: Sequence[Frames]) -> Frames:
    """The frames of one piece or more, in order."""
    if len({(piece.rows.shape[1], piece.strings, piece.voices) for piece in pieces}) > 1:
        raise UserError("these frames differ in their bins, strings or voices; join only frames of the same settings")
    return pieces[0].with_rows(np.concatenate([piece.rows for piece in pieces]))
