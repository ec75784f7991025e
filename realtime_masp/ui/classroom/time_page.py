"""The spectrum, the MASP spectrum and H as they change, as in the paper's Figures 11 to 14."""

import math

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.lessons.demos import SWEEP_S, swept_semitones
from realtime_masp.lessons.ensemble import VOICES
from realtime_masp.lessons.masp_pitch import REACH_FRAMES, contour_hz
from realtime_masp.music.notes import hz_to_note
from realtime_masp.ui.classroom.figure import ROUND_HZ, Pane
from realtime_masp.ui.classroom.hearing import LiveFigure, is_pitched
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.layers import Image, Layer, Pen, TickGrid, Trace, Values, pitch_of
from realtime_masp.ui.widgets.pitch_plot import PitchPlot
from realtime_masp.ui.widgets.ticks import Ticks, seconds_ticks

SPAN_S = SWEEP_S  # one whole sweep
FADE_FRAMES = 14  # until the last sound has left the tracker's windows
SPECTRUM_DEPTH_DB = 30
MASP_FULL_SHARE = 0.12  # of a frame's whole MASP spectrum, in one bin: a peak with no rival
MASP_GAMMA = 0.7
QUIET_DB = -45  # under this a column fades, so that silence is not amplified
WIDE_HZ = ((80.0, 5000.0), (60.0, 1600.0))  # the spectrum's range, and the MASP spectrum's
H_STEP = 0.02  # the ends of the H axis move by this much
LANDMARKS = {12: "octave", 7: "fifth", 0: "unison", 5: "fourth", 9: "sixth", 4: "third"}
LINE_PX = 4


class _TimePane(Pane, PitchPlot):
    pass


class TimePage(LiveFigure):
    """It runs REACH_FRAMES behind the sound, as the line of the pitch looks so far ahead."""

    def __init__(self, context: Context) -> None:
        tip = f"The last {SPAN_S} seconds: partials above, and the pitch on MASP below"
        super().__init__(context, "Over time", tip)
        self.ranges_hz = WIDE_HZ
        self.sweep_s: float | None = None  # how long an interval sweep has played, to name the intervals
        self._first_frame = 0  # nothing older is shown
        self._set_up_for: object = None
        self._spectrum, self._masp = self._add(_hz_ticks, None), self._add(_hz_ticks, seconds_ticks)
        self._harmonicity = self._add(_end_ticks, lambda *_: self._landmarks())

    def clear(self) -> None:
        """A new sound begins."""
        self._first_frame = self.context.session.history.count + FADE_FRAMES

    def scroll_on(self) -> None:
        history = self.context.session.history
        for pane in self.panes:
            pane.strip.scroll_to((history.count - REACH_FRAMES - 1) / FRAME_RATE)
        if self.sweep_s is not None:
            self._harmonicity.rename_axes()

    def line(self, first: int, stop: int) -> Values:
        """The pitch that is drawn for those frames."""
        session, frequencies = self.context.session, self.context.session.history.frequencies
        frames = session.history.read(first - REACH_FRAMES, stop + REACH_FRAMES, spectra=True)
        if not len(frequencies) == frames.masp.shape[1] > 0:
            return np.full(stop - first, np.nan)
        is_shown = (is_pitched(session, frames) & self._is_new(frames))[REACH_FRAMES:-REACH_FRAMES]
        return np.where(is_shown, pitch_of(contour_hz(frequencies, frames.masp)), np.nan)

    def draw(self) -> None:
        sweeps, has_voices = self.sweep_s is not None, self.hearing.ensemble is not None
        generation = self.context.session.history.generation
        if self._set_up_for != (
            wanted := (sweeps, has_voices, self.ranges_hz, self.hides_answers, self._first_frame, generation)
        ):
            self._set_up_for = wanted
            self._set_up(sweeps=sweeps, has_voices=has_voices)
        self._spectrum.caption("Spectrum", "the partials, in Hz")
        drawn = "with the tones drawn on it" if has_voices else "with its highest peak drawn on it"
        self._masp.caption("MASP spectrum", "strong where both tones share a fundamental" if sweeps else drawn)
        self._harmonicity.caption("Live harmonicity", "of the mixed sound, on a scale of its own")
        if self.hides_answers:
            self._masp.conceal()
        elif sweeps:
            self._fit_harmonicity()

    def _add(self, left: Ticks, bottom: Ticks | None) -> Pane:
        name, tip = self.accessibleName(), self.accessibleDescription()
        plot = _TimePane(self.context, name, tip, left=left, bottom=bottom)
        plot.left_axis.width_em = 3.2
        plot.setXRange(-SPAN_S, 0, padding=0)
        return self.place(plot)

    def _set_up(self, *, sweeps: bool, has_voices: bool) -> None:
        history, shows_h = self.context.session.history, sweeps and not self.hides_answers
        masp: list[Layer] = [Image(lambda: history, self._masp_shades, "masp"), TickGrid(_hz_ticks)]
        if has_voices:
            masp.append(Trace(self._voices, [Pen("good", LINE_PX)] * VOICES))
        elif not sweeps:
            masp.append(Trace(self.line, [Pen("trace", LINE_PX)]))
        self._spectrum.strip.set_layers([Image(lambda: history, self._shades, "spectrum"), TickGrid(_hz_ticks)])
        self._masp.strip.set_layers([] if self.hides_answers else masp)
        self._masp.plotItem.showAxis("bottom", not shows_h)
        self._masp.restyle()
        self._harmonicity.strip.set_layers([Trace(self._h, [Pen("good", 1.2, fill=0.6)], leap=math.inf)])
        self._harmonicity.setVisible(shows_h)
        for pane, share in zip(self.panes, (26, 38, 36) if shows_h else (46, 54, 0), strict=True):
            self.stack.setStretchFactor(pane, share)
        for pane, span_hz in zip((self._spectrum, self._masp), self.ranges_hz, strict=True):
            pane.setYRange(*map(hz_to_note, span_hz), padding=0)

    def _fit_harmonicity(self) -> None:
        count = self.context.session.history.count
        values = self._h(count - SPAN_S * FRAME_RATE, count)
        known = values[np.isfinite(values)]
        low = H_STEP * math.floor(np.percentile(known, 2) / H_STEP) if len(known) else 0.0
        top = max(low + 3 * H_STEP, H_STEP * math.ceil(known.max(initial=0) / H_STEP))
        self._harmonicity.setYRange(low, top, padding=0)

    def _landmarks(self) -> list[tuple[float, str]]:
        sweep_s = (self.sweep_s or 0) - REACH_FRAMES / FRAME_RATE
        ages = {name: (swept_semitones(sweep_s) - steps) % SWEEP_S for steps, name in LANDMARKS.items()}
        return [(-age, name) for name, age in ages.items() if age <= sweep_s]

    def _is_new(self, frames: Frames) -> NDArray[np.bool_]:
        return frames.time * FRAME_RATE >= self._first_frame

    def _h(self, first: int, stop: int) -> Values:
        frames = self.context.session.history.read(first, stop)
        return np.where(self._is_new(frames), frames.harmonicity, np.nan)

    def _voices(self, first: int, stop: int) -> Values:
        frames = self.context.session.history.read(first, stop)
        return np.where(self._is_new(frames)[:, None], pitch_of(frames.voice_frequency), np.nan)

    def _shades(self, frames: Frames) -> Values:
        db = 10 * np.log10(frames.spectrum + 1e-20)
        top_db = np.maximum(db.max(axis=1, keepdims=True), QUIET_DB)
        return (1 + (db - top_db) / SPECTRUM_DEPTH_DB).clip(0, 1) * self._is_new(frames)[:, None]

    def _masp_shades(self, frames: Frames) -> Values:
        """MASP keeps equation 6's equal sums, so one clear pitch outshines many vague ones."""
        shares = frames.masp / (frames.masp.sum(axis=1, keepdims=True) + 1e-30)
        return (shares / MASP_FULL_SHARE).clip(0, 1) ** MASP_GAMMA * self._shades(frames).max(axis=1, keepdims=True)


def _hz_ticks(low: float, high: float, length_em: float) -> list[tuple[float, str]]:
    """An octave or more lies between two of them."""
    shown = [(hz_to_note(hz), str(hz)) for hz in ROUND_HZ if low < hz_to_note(hz) < high]
    return shown[:: math.ceil((high - low) / 12 / max(length_em, 1))]


def _end_ticks(low: float, high: float, length_em: float) -> list[tuple[float, str]]:
    return [(value, f"{value:.2f}") for value in (low, high)]
