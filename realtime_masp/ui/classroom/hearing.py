"""What the session heard in the last moment. All figures show the same one, so a screen has one value for one thing."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import Frames
from realtime_masp.lessons.ensemble import Ensemble
from realtime_masp.lessons.masp_pitch import SAME_PITCH_OCTAVES, pitches_hz
from realtime_masp.lessons.spectrum import WINDOW_S, Peaks, measure_partials
from realtime_masp.live.session import Session
from realtime_masp.tuner.voices import Voices
from realtime_masp.ui.classroom.figure import Figure

READING_FRAMES = 10  # digits that change faster cannot be read, and a mean of so many steadies beating partials
HOLD_FRAMES = 40  # through the gap between two notes
QUIETEST_DB = -75  # the mixer's softest partial is louder
PRESENT_OCTAVES = 1 / 12  # a partial this near the pitch is its fundamental
_NOTHING = np.zeros(0)


class Hearing(NamedTuple):
    """The default is silence."""

    pitches_hz: tuple[float, ...] = ()  # MASP's answer, and perhaps a second with as good a claim
    frequencies: NDArray[np.floating] = _NOTHING
    spectrum: NDArray[np.floating] = _NOTHING
    masp: NDArray[np.floating] = _NOTHING
    peaks: Peaks = Peaks(_NOTHING, _NOTHING)
    samples: NDArray[np.floating] = _NOTHING
    rate: int = 48000
    ensemble: Ensemble | None = None  # while chords are listened for

    @property
    def named_hz(self) -> tuple[float, ...]:
        """What the readout names, rising: MASP's pitches, or the fundamental that an ensemble shares."""
        if self.ensemble:
            return (hz,) if (hz := self.ensemble.fundamental_hz) else ()
        return tuple(sorted(self.pitches_hz))

    @property
    def fundamental_is_absent(self) -> bool:
        named_hz = self.named_hz
        return len(named_hz) == 1 and not np.any(np.abs(np.log2(self.peaks.hz / named_hz[0])) < PRESENT_OCTAVES)

    def bears_out(self, before: "Hearing") -> bool:
        """Whether both have something to name, and it is the same."""
        then, now = (each.ensemble.tones_hz if each.ensemble else each.named_hz for each in (before, self))
        return len(then) == len(now) > 0 and np.abs(np.log2(then) - np.log2(now)).max() < SAME_PITCH_OCTAVES

    def with_masp(self, masp: NDArray[np.floating]) -> "Hearing":
        """As another product would have it."""
        found = pitches_hz(self.frequencies, masp) if self.pitches_hz else ()
        return self._replace(masp=masp, pitches_hz=found[: len(self.pitches_hz)])


class Listener:
    """Takes a new `hearing` ten times a second. It passes over one that the next moment does not bear out."""

    def __init__(self, session: Session) -> None:
        self.hearing = Hearing()
        self._session = session
        self._last = self.hearing
        self._voices = Voices()
        self._read_at = self._taken_at = -HOLD_FRAMES

    def listen(self) -> bool:
        """Whether there is a new one."""
        count = self._session.history.count
        if count - self._read_at < READING_FRAMES:
            return False
        before, now = self._last, _hear(self._session, count, self._ensemble(count))
        self._read_at, self._last = count, now
        lasts = now.bears_out(before)
        if lasts or count - self._taken_at >= HOLD_FRAMES:
            self.hearing = now
            self._taken_at = count if lasts else self._taken_at
        return self.hearing is now

    def _ensemble(self, count: int) -> Ensemble | None:
        config = self._session.config
        if config.analysis.voices == 1:
            return None
        self._voices.follow(self._session.history, count)
        tones = self._voices.tones(may_ring_on=False)
        return Ensemble.of((tone.hz for tone in tones if tone.is_sure), config.tuning.a4_hz)


def _hear(session: Session, count: int, ensemble: Ensemble | None) -> Hearing:
    history = session.history
    frequencies = history.frequencies
    frames = history.read(count - READING_FRAMES, count, spectra=True)
    samples, rate = session.recent_samples(round(WINDOW_S * session.status.rate))
    # The bins differ for an instant when the worker changes its tracker between those reads.
    if not (rate and len(frequencies) == frames.spectrum.shape[1] > 0):
        return Hearing()
    masp, peaks = frames.masp.mean(axis=0), measure_partials(samples, rate)
    has_pitch = len(peaks.hz) and np.mean(is_pitched(session, frames)) > 0.5
    found = pitches_hz(frequencies, masp) if has_pitch else ()
    return Hearing(found, frequencies, frames.spectrum.mean(axis=0), masp, peaks, samples, rate, ensemble)


def is_pitched(session: Session, frames: Frames) -> NDArray[np.bool_]:
    """MASP has a highest peak in any noise too. The synthesiser makes none; of a room, the tracker is the judge."""
    return frames.level_db > QUIETEST_DB if session.status.kind == "signal" else np.isfinite(frames.frequency)


class LiveFigure(Figure):
    """A figure of what is being heard."""

    hearing = Hearing()

    def show_hearing(self, hearing: Hearing) -> None:
        self.hearing = hearing
        self.redraw()
