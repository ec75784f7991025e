"""The spectrum, the MASP spectrum and H as they change, as in the paper's Figures 11 to 14."""

import math

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import QRectF

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.lessons.demos import SWEEP_S, swept_semitones
from realtime_masp.ui.classroom.chart import HZ_TICKS, RIGHT, Brush, Pane
from realtime_masp.ui.classroom.hearing import Hearing
from realtime_masp.ui.classroom.readout import LiveChart
from realtime_masp.ui.theme import colour_map
from realtime_masp.ui.view import Context

SPAN_S = SWEEP_S  # one whole sweep
FRAMES_PER_COLUMN = 2
COLUMNS = SPAN_S * FRAME_RATE // FRAMES_PER_COLUMN
FADE_FRAMES = 14  # until the last sound has left the tracker's windows
SPECTRUM_DEPTH_DB = 30
MASP_FULL_SHARE = 0.12  # of a frame's whole MASP spectrum, in one bin: a peak with no rival
MASP_GAMMA = 0.7
QUIET_DB = -45  # under this a column fades, so that silence is not amplified
WIDE_HZ = ((80.0, 5000.0), (60.0, 1600.0))  # the spectrum's range, and the MASP spectrum's
H_STEP = 0.02  # the ends of the H axis move by this much
LANDMARKS = {12: "octave", 7: "fifth", 0: "unison", 5: "fourth", 9: "sixth", 4: "third"}


class TimePage(LiveChart):
    def __init__(self, context: Context) -> None:
        super().__init__(
            context, "Over time", f"The last {SPAN_S} seconds: partials above, and the pitch on MASP below"
        )
        self.ranges_hz = WIDE_HZ
        self.sweep_s: float | None = None  # how long an interval sweep has played, to name the intervals
        self._first_frame = 0  # nothing older is shown
        self._levels = np.zeros((2, 0, COLUMNS), dtype=np.uint8)
        self._columns_read = 0
        self._source = (-1, -1)

    def clear(self) -> None:
        """A new sound begins."""
        self._first_frame = self.context.session.history.count + FADE_FRAMES

    def show_hearing(self, hearing: Hearing) -> None:
        history, bins = self.context.session.history, len(hearing.frequencies)
        columns = history.count // FRAMES_PER_COLUMN
        if self._source != (history.generation, self._first_frame) or self._levels.shape[1] != bins:
            self._source = history.generation, self._first_frame
            self._levels = np.zeros((2, bins, COLUMNS), dtype=np.uint8)
            self._columns_read = self._first_frame // FRAMES_PER_COLUMN
        new = min(columns - self._columns_read, COLUMNS)
        frames = history.read((columns - new) * FRAMES_PER_COLUMN, columns * FRAMES_PER_COLUMN, spectra=True)
        if new > 0 and frames.spectrum.shape[1] == bins > 0:
            spectrum, masp = frames.spectrum[::FRAMES_PER_COLUMN].T, frames.masp[::FRAMES_PER_COLUMN].T
            levels = _levels(spectrum, masp)
            self._levels = np.concatenate([self._levels[:, :, new:], levels], axis=2)
            self._columns_read = columns
        super().show_hearing(hearing)

    def draw(self, brush: Brush) -> None:
        em, theme = brush.em, brush.theme
        shares = (0.5, 0.5) if self.sweep_s is None else (0.26, 0.42, 0.32)
        height, top, rects = self.height() - 1.6 * em * (len(shares) + 1), 1.6 * em, []
        for share in shares:
            rects.append(QRectF(3 * em, top, self.width() - 3 * em, share * height))
            top += share * height + 1.6 * em
        stop = self._columns_read * FRAMES_PER_COLUMN
        frames = self.context.session.history.read(min(stop, max(self._first_frame, stop - SPAN_S * FRAME_RATE)), stop)
        ages_s = np.arange(-len(frames), 0) / FRAME_RATE

        self._draw_image(brush, rects[0], 0, "spectrum").title("Spectrum", "the partials, in Hz")
        if self.hides_answers:
            pane = Pane(brush, rects[1].united(rects[-1]), (0, 1))
            pane.title("MASP spectrum")
            pane.conceal()
            return
        pane = self._draw_image(brush, rects[1], 1, "masp")
        if self.sweep_s is None:
            pane.title("MASP spectrum", "with the pitch drawn on it")
            pitch = np.log2(frames.frequency[::FRAMES_PER_COLUMN])
            pitch[
                (np.abs(np.diff(pitch, prepend=pitch[:1])) > 1 / 12) | (pitch < pane.ys[0]) | (pitch > pane.ys[1])
            ] = np.nan
            pane.line(ages_s[::FRAMES_PER_COLUMN], pitch, theme.trace, 3)
            pane.labels([(-age, f"−{age} s") for age in range(2, SPAN_S, 2)], theme.muted)
        else:
            pane.title("MASP spectrum", "strong where both tones share a fundamental")
            self._draw_harmonicity(brush, rects[2], ages_s, frames.harmonicity, self.sweep_s)

    def _draw_image(self, brush: Brush, rect: QRectF, index: int, kind: str) -> Pane:
        frequencies, (low, high) = self.hearing.frequencies, self.ranges_hz[index]
        pane = Pane(brush, rect, (-SPAN_S, 0), (math.log2(low), math.log2(high)))
        rows = slice(*frequencies.searchsorted([low, high]))
        if rows.stop > rows.start:
            # The axis takes the edges of the bins that are shown, so that a ridge lies on its tick.
            half_bin = math.log2(frequencies[1] / frequencies[0]) / 2
            pane.ys = (math.log2(frequencies[rows][0]) - half_bin, math.log2(frequencies[rows][-1]) + half_bin)
            pane.image(self._levels[index, rows], colour_map(brush.theme, kind))
        labelled_at = math.inf
        for hz in HZ_TICKS:
            if low < hz < high and labelled_at - (y := float(pane.y(math.log2(hz)))) >= brush.em:
                pane.level(math.log2(hz), brush.theme.muted, str(hz), opacity=0.2)
                labelled_at = y
        return pane

    def _draw_harmonicity(
        self, brush: Brush, rect: QRectF, ages_s: NDArray[np.float64], values: NDArray[np.float64], sweep_s: float
    ) -> None:
        known = values[np.isfinite(values)]
        low = H_STEP * math.floor(np.percentile(known, 2) / H_STEP) if len(known) else 0.0
        top = max(low + 3 * H_STEP, H_STEP * math.ceil(known.max(initial=0) / H_STEP))
        pane = Pane(brush, rect, (-SPAN_S, 0), (low, top))
        pane.title("Live harmonicity", "of the mixed sound, on a scale of its own")
        for value in (low, top):
            y = float(pane.y(value)) + (0.4 if value == top else -0.4) * brush.em
            brush.write(rect.left() - 0.4 * brush.em, y, f"{value:.2f}", brush.theme.muted, align=RIGHT, size=0.9)
        ages = {name: (swept_semitones(sweep_s) - steps) % SWEEP_S for steps, name in LANDMARKS.items()}
        passed = [(-age, name) for name, age in ages.items() if age <= sweep_s]
        for at, _ in passed:
            pane.upright(at, brush.theme.faint, 0)
        pane.labels(passed, brush.theme.text)
        pane.area(ages_s, np.nan_to_num(values), brush.theme.good, 0.75)


def _levels(spectrum: NDArray[np.floating], masp: NDArray[np.floating]) -> NDArray[np.uint8]:
    """Both images, from 0 to 255. MASP keeps equation 6's equal sums, so one clear pitch outshines many vague ones."""
    db = 10 * np.log10(spectrum + 1e-20)
    top_db = np.maximum(db.max(axis=0), QUIET_DB)
    partials = (1 + (db - top_db) / SPECTRUM_DEPTH_DB).clip(0, 1)
    pitches = (masp / (masp.sum(axis=0) + 1e-30) / MASP_FULL_SHARE).clip(0, 1) ** MASP_GAMMA * partials.max(axis=0)
    return (255 * np.array([partials, pitches])).astype(np.uint8)
