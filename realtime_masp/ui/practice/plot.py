"""The large pitch plot. It either follows the singer, or shows a take, in which one can zoom and move."""

import math

import numpy as np
import pyqtgraph as pg
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.music.notes import hz_to_note, note_to_hz
from realtime_masp.music.scale import Target
from realtime_masp.notes.verdict import sides_of
from realtime_masp.practice.workflow.reviewing import Reviewing
from realtime_masp.practice.workflow.scene import Scene, engraved
from realtime_masp.practice.workflow.states import Live
from realtime_masp.ui.practice.annotations import LANE_EM, Faults, Labels, Lyrics, Marks
from realtime_masp.ui.theme import TEXT_PX
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.layers import Band, Bar, Bars, Layer, Pen, Sheet, TickGrid, Trace, Values, track
from realtime_masp.ui.widgets.pitch_plot import TIME, PitchPlot
from realtime_masp.ui.widgets.strip import Strip
from realtime_masp.ui.widgets.ticks import clock_ticks, note_ticks

SPAN_S = 8.0
NOW_AMONG_TARGETS, NOW_ALONE = 0.35, 0.92  # of the width
SETTLING_FRAMES = 50  # a vibrato is known as one only so much later, and its colour may change until then
JUDGED_EVERY_FRAMES = 4  # at every other paint
NEAREST_SPAN_S, READABLE_SPAN_S = 1.0, 30.0
ZOOM_STEP = 1.4
NEAR_PX_PER_S, FAR_LEAP = 40, 0.3  # from further out, lines that joined the notes would hide them
_HZ_TICKS = (50, 60, 70, 80, 100, 120, 140, 160, 180, 200, 225, 250, 300, 350, 400, 500, 600)
_PENS = (Pen("flat", 2.2), Pen("good", 3.4), Pen("sharp", 2.2), Pen("muted", 1.6))  # the last where nothing is due


class PracticePlot(PitchPlot):
    def __init__(self, context: Context) -> None:
        tip = "Your pitch over the targets. A bar is as high as the band that counts as in tune"
        self.shown = Scene((55, 69))
        self._names: dict[int, str] = {}
        self._spelling = context.scale
        super().__init__(
            context, "Practice", tip, left=self._ticks, right=self._hz_ticks, bottom=clock_ticks, text_px=TEXT_PX
        )
        self._near = Trace(self._read, _PENS)
        self._far = Trace(self._read, [pen._replace(width_px=0.6 * pen.width_px) for pen in _PENS], leap=FAR_LEAP)
        self._ahead = Strip(self, from_x=0)
        self._cursor = pg.InfiniteLine(0)
        self.addItem(self._cursor, ignoreBounds=True)
        self._drawn_for: object = None
        self._state: Live | Reviewing | None = None
        self._traced = 0  # the frame up to which there is a trace
        self._newest: tuple[int, Values] | None = None  # a first frame, and what was last judged from it on
        self._lane_em = 0.0
        self.box.sigResized.connect(self._fit_pitches)
        self.restyle()

    def restyle(self) -> None:
        super().restyle()
        self._cursor.setPen(self.context.theme.text)
        self._fit_pitches()

    @property
    def span_s(self) -> tuple[float, float]:
        """What is in sight of a take."""
        from_s, until_s = self.box.viewRange()[TIME]
        return from_s, until_s

    def follow(self, state: Live) -> None:
        frames, now_s = state.position
        if self._adopt(state):
            share = NOW_AMONG_TARGETS if state.scene.notes or state.ahead else NOW_ALONE
            self.setXRange(-share * SPAN_S, (1 - share) * SPAN_S, padding=0)
            self._cursor.setValue(0)
            self._traced = frames
        if abs(frames - self._traced) >= JUDGED_EVERY_FRAMES:
            self._trace_to(frames)
        self.strip.scroll_to(now_s)

    def show_take(self, state: Reviewing) -> None:
        is_new, cursor_s = state is not self._state, state.cursor_s
        self._traced = len(state.review.results.voice.pitch)
        self._adopt(state)
        if is_new:
            self.strip.scroll_to(0)
            self.setLimits(xMin=0, xMax=max(state.whole_s[1], NEAREST_SPAN_S), minXRange=NEAREST_SPAN_S)
            self.setXRange(*state.whole_s, padding=0)
        self._cursor.setVisible(cursor_s is not None)
        if cursor_s is not None:
            self._cursor.setValue(cursor_s)
            if cursor_s > self.span_s[1]:
                self.box.pan(TIME, 1)

    def zoom(self, steps: int) -> None:
        self.box.zoom(TIME, ZOOM_STEP**-steps, sum(self.span_s) / 2)

    def reveal(self, start_s: float, end_s: float) -> None:
        """Near enough to be read."""
        from_s, until_s = self.span_s
        half_s = min(until_s - from_s, READABLE_SPAN_S) / 2
        if until_s - from_s > READABLE_SPAN_S + 1e-6 or not from_s <= start_s <= end_s <= until_s:
            self.setXRange((start_s + end_s) / 2 - half_s, (start_s + end_s) / 2 + half_s, padding=0)

    def _adopt(self, state: Live | Reviewing) -> bool:
        """Returns whether it is to be drawn anew."""
        drawn_for = state, state.scene, self.context.config.practice.in_tune_cents, self.context.scale
        if drawn_for == self._drawn_for:
            return False
        self._drawn_for, self._state, self.shown, self._newest = drawn_for, state, state.scene, None
        melody, is_take = state.ahead[0] if state.ahead else state.scene, isinstance(state, Reviewing)
        self._names = {note.target.midi: engraved(note.target.name) for note in melody.notes}
        self._spelling = self.context.scale.in_key(melody.key)
        self._lane_em = LANE_EM * any(note.target.lyric for note in melody.notes)
        self.strip.set_layers(self._layers(state.scene))
        self._ahead.setVisible(state.ahead is not None)
        if state.ahead:
            self._ahead.set_layers(self._layers(melody))
            self._ahead.scroll_to(state.ahead[1])
        if not is_take:
            self.setLimits(xMin=None, xMax=None, minXRange=None)
            self._cursor.show()
        self.setMouseEnabled(is_take, False)
        self.plotItem.showAxis("bottom", is_take)
        self.plotItem.showAxis("right", not state.scene.is_in_hz)
        self.plotItem.layout.activate()  # now, or an axis is painted once where it was, and leaves its ticks there
        self._fit_pitches()
        self.rename_axes()
        return True

    def _layers(self, scene: Scene) -> list[Layer]:
        band_cents = self.context.config.practice.in_tune_cents
        layers: list[Layer] = [Band(*scene.band)] if scene.band else []
        layers += [TickGrid(self._ticks), Marks(scene.marks)]
        if scene.line is not None and np.isfinite(scene.line).any():
            layers.append(Trace(track(scene.line), [Pen("faint", 2)]))
        layers.append(
            Bars([Bar(note.start, note.end, note.target.pitch, note.kind) for note in scene.notes], band_cents)
        )
        if scene.other is not None:
            layers.append(Trace(track(scene.other), [Pen(3, 2)]))
        if scene.trace:
            layers.append(self._draw_trace)
        layers += [Labels(scene.notes, band_cents), Faults(scene.notes, band_cents)]
        return [*layers, Lyrics(scene.notes)] if self._lane_em else layers

    def _draw_trace(self, sheet: Sheet) -> None:
        (self._near if sheet.px_per_s > NEAR_PX_PER_S * sheet.zoom else self._far)(sheet)

    def _trace_to(self, frames: int) -> None:
        """Judge the newest frames again, and draw only from the first that has changed."""
        first = max(min(self._traced, frames) - SETTLING_FRAMES, frames - round(SPAN_S * FRAME_RATE))
        before, self._traced = self._recall(first, frames), frames
        self._newest = first, (now := self._judge(first, frames))
        if len(changed := np.flatnonzero((np.nan_to_num(now) != np.nan_to_num(before)).any(axis=1))):
            self.strip.redraw((first + changed[0]) / FRAME_RATE, frames / FRAME_RATE)

    def _read(self, first: int, stop: int) -> tuple[Values, NDArray[np.int_]]:
        pitch, pens = self._recall(first, stop).T
        return pitch, np.fmax(pens, 0).astype(int)

    def _recall(self, first: int, stop: int) -> Values:
        if self._newest and first >= (start := self._newest[0]):
            return track(self._newest[1])(first - start, stop - start)
        return self._judge(first, stop)

    def _judge(self, first: int, stop: int) -> Values:
        """The pitch and the pen of each frame. What surrounds them is read too, to find the centre of a vibrato."""
        found, start, until = np.full((stop - first, 2), np.nan), max(first, 0), min(stop, self._traced)
        if self.shown.trace and start < until:
            earlier = max(start - SETTLING_FRAMES, 0)
            trace = self.shown.trace(earlier, min(until + SETTLING_FRAMES, self._traced))
            trace = trace.cut(slice(start - earlier, until - earlier))
            sides = sides_of(trace.cents, self.context.config.practice.in_tune_cents)
            found[start - first : until - first] = np.c_[trace.pitch, np.where(np.isnan(sides), 2, sides) + 1]
        return found

    def _ticks(self, low: float, high: float, length_em: float) -> list[tuple[float, str]]:
        """None in the lane of the lyrics."""
        if self.shown.is_in_hz:
            every = math.ceil(len(_HZ_TICKS) * 1.5 / max(length_em, 1))
            ticks = [(hz_to_note(hz), f"{hz} Hz") for hz in _HZ_TICKS[::every]]
        else:
            ticks = list(note_ticks(self.context, self._name)(low, high, length_em))
        return [(pitch, name) for pitch, name in ticks if self.shown.limits[0] < pitch < high]

    def _hz_ticks(self, low: float, high: float, length_em: float) -> list[tuple[float, str]]:
        return [(pitch, f"{note_to_hz(pitch):.0f}") for pitch, _ in self._ticks(low, high, length_em)]

    def _name(self, note: Target) -> str:
        return (not note.offset_cents and self._names.get(note.note)) or self._spelling.nearest(note.hz).label

    def _fit_pitches(self) -> None:
        (low, high), lane_px = self.shown.limits, self._lane_em * self.em
        self.setYRange(low - (high - low) * lane_px / max(self.box.height() - lane_px, lane_px, 1), high, padding=0)
