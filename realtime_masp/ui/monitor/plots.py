"""The Monitor's three plots: what each shows, and how they share their ranges, the height and the pointer."""

import math
from functools import partial

import numpy as np
import pyqtgraph as pg
from PyQt6.QtCore import QPointF, pyqtSignal
from PyQt6.QtGui import QResizeEvent
from PyQt6.QtWidgets import QWidget

from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.live.history import History
from realtime_masp.music.notes import hz_to_note, note_to_hz, signed
from realtime_masp.settings.display import OCTAVE_LIMITS, SPAN_LIMITS_S
from realtime_masp.ui.monitor.caption import Caption, Words
from realtime_masp.ui.monitor.displays import IN_TUNE_CENTS, VOICE_INKS
from realtime_masp.ui.monitor.listening import listening
from realtime_masp.ui.monitor.pane import Pane
from realtime_masp.ui.monitor.shades import masp_shades, spectrum_shades
from realtime_masp.ui.monitor.shares import HARMONICITY, MASP, PLOTS, SPECTROGRAM, Shares, shares_of, with_border_moved
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.layers import Band, Image, Layer, NoteGrid, Pen, Sheet, Trace, Values, pitch_of
from realtime_masp.ui.widgets.layout import column
from realtime_masp.ui.widgets.pitch_plot import PITCH, TIME
from realtime_masp.ui.widgets.saving import offer_png
from realtime_masp.ui.widgets.ticks import clock_ticks, seconds_ticks
from realtime_masp.ui.wording import clock

LOWEST, HIGHEST = hz_to_note(25), hz_to_note(9300)  # inside the tracker's bins
LOWEST_H = 0.02  # its axis is logarithmic, as H is a ratio and most sounds lie under 0.3
_H_TICKS = (1, 0.1, 0.3, 0.03)  # the first that fit
_LEAST_BAND_PX = 3


class Plots(QWidget):
    """All three have the ranges of `box`, so a gesture means the same on each. H is drawn to fill its plot's height."""

    resized = pyqtSignal(dict, arguments=["shares"])
    pointed = pyqtSignal(arguments=[])

    def __init__(self, context: Context) -> None:
        super().__init__()
        self.context, self.history = context, context.session.history
        self.shares: Shares = {}
        self.labels = dict.fromkeys(PLOTS, "")  # what lies under the pointer
        self._pointer: tuple[Pane, QPointF] | None = None
        self._before_drag: Shares | None = None
        self._is_in_file = self._has_voices = False
        self._drawn_for: object = None
        self.setAccessibleName("Monitor plots")
        offer_png(self, context, "monitor")
        self.setMinimumSize(420, 300)

        spectrum = Image(lambda: self.history, lambda frames: spectrum_shades(frames, self._floor_db), "spectrum")
        masp = Image(lambda: self.history, lambda frames: masp_shades(frames, self._floor_db), "masp")
        self.panes = {
            SPECTROGRAM: Pane(context, "Spectrogram plot", spectrum),
            MASP: Pane(context, "Pitch plot", masp),
            HARMONICITY: Pane(context, "Harmonicity plot", ticks=_h_ticks),
        }
        self.panes[SPECTROGRAM].strip.set_layers([spectrum, NoteGrid(octaves_only=True)])
        self.panes[HARMONICITY].strip.set_layers([Trace(self._read_h, [Pen("good", 1.4, fill=0.16)], leap=math.inf)])
        self._masp, self.box = masp, self.panes[MASP].box
        self.captions = {plot: Caption(context) for plot in PLOTS}
        parts = (part for plot in PLOTS for part in (self.captions[plot], self.panes[plot]))
        self._column = column(*parts, margins=(0, 2, 0, 0), spacing=0)
        self.setLayout(self._column)
        for plot, pane in self.panes.items():
            pane.setLimits(minXRange=SPAN_LIMITS_S[0], maxXRange=SPAN_LIMITS_S[1], yMin=LOWEST, yMax=HIGHEST)
            pane.setLimits(minYRange=12 * OCTAVE_LIMITS[0], maxYRange=12 * OCTAVE_LIMITS[1])
            pane.box.sigRangeChanged.connect(self._share_ranges)
            pane.pointed.connect(partial(self._point, pane))
            self.captions[plot].dragged.connect(partial(self._drag_border, plot))
            self.captions[plot].released.connect(self._drop_border)
        context.config_changed.connect(self._follow_settings)
        context.zoom_changed.connect(self._follow_settings)
        self._follow_settings()

    @property
    def span_s(self) -> float:
        left, right = self.box.state["viewRange"][TIME]
        return round(right - left, 6)

    @property
    def pitches(self) -> tuple[float, float]:
        low, high = self.box.state["viewRange"][PITCH]
        return low, high

    def show_frames(self, history: History, end: int, right_s: float, *, in_file: bool, at_once: bool) -> None:
        """Put the frame before `end` at the right edge, and that at `right_s` on the time axis."""
        self.history = history
        if (drawn_for := (history.generation, self._floor_db, in_file)) != self._drawn_for:
            self._drawn_for, self._is_in_file, at_once = drawn_for, in_file, True
            for pane in self.panes.values():
                pane.strip.redraw()
                pane.time_axis.ticks = clock_ticks if in_file else seconds_ticks
                pane.rename_axes()
        if right_s != self.box.state["viewRange"][TIME][1]:
            self.box.setXRange(right_s - self.span_s, right_s)
        for pane in self.panes.values():
            pane.show_frame(end - 1, right_s, at_once=at_once)
        if self._pointer:
            self._read_out()

    def pointed_frame(self) -> int | None:
        point = self._pointer[0].point_at(self._pointer[1]) if self._pointer else None
        return None if point is None else round(point.x() * FRAME_RATE)

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._lay_out(self.shares)

    @property
    def _floor_db(self) -> float:
        return self.context.config.display.floor_db

    def _follow_settings(self) -> None:
        display, pane = self.context.config.display, self.panes[MASP]
        self._has_voices = listening(self.context.store) == "voices"
        pens = [Pen(ink) for ink in (VOICE_INKS if self._has_voices else VOICE_INKS[:1])]
        trace = Trace(lambda first, stop: pitch_of(self._heard_hz(self.history.read(first, stop))), pens)
        behind: Layer = _in_tune_bands if display.pitch_alone else self._masp
        pane.strip.set_layers([behind, NoteGrid(), trace])
        self.panes[HARMONICITY].strip.redraw()
        self._lay_out(shares_of(display))

    def _heard_hz(self, frames: Frames) -> Values:
        return frames.voice_frequency if self._has_voices else frames.frequency[:, None]

    def _h(self, frames: Frames) -> Values:
        return frames.chord_harmonicity if self._has_voices else frames.harmonicity

    def _read_h(self, first: int, stop: int) -> Values:
        return _height_of(np.maximum(self._h(self.history.read(first, stop)), LOWEST_H), *self.pitches)

    def _share_ranges(self, box: pg.ViewBox) -> None:
        seconds, pitches = box.viewRange()
        for pane in self.panes.values():
            if pane.box is not box:
                pane.box.setRange(xRange=seconds, yRange=pitches)
            pane.profile.update()

    def _lay_out(self, shares: Shares) -> None:
        """The last plot has the time axis, and so more than its share."""
        self.shares, last = shares, list(shares)[-1]
        for plot, pane in self.panes.items():
            pane.setVisible(plot in shares)
            self.captions[plot].setVisible(plot in shares)
            pane.plotItem.showAxis("bottom", plot == last)
        axis_px = self.panes[last].time_axis.maximumHeight()
        self._height_px = max(self.height() - axis_px - sum(self.captions[plot].height() for plot in shares), 1)
        for plot, share in shares.items():
            height_px = self._height_px * share / sum(shares.values()) + axis_px * (plot == last)
            self._column.setStretchFactor(self.panes[plot], max(round(height_px), 1))
        self._show_captions()

    def _drag_border(self, plot: str, down_px: float) -> None:
        self._before_drag = self._before_drag or self.shares
        self._lay_out(with_border_moved(self._before_drag, plot, down_px / self._height_px))

    def _drop_border(self) -> None:
        if self._before_drag:
            self._before_drag = None
            self.resized.emit(self.shares)

    def _point(self, pane: Pane, position: QPointF | None) -> None:
        self._pointer = None if position is None else (pane, position)
        self._read_out()
        self.pointed.emit()

    def _read_out(self) -> None:
        index, time_s, pitch = self.pointed_frame(), None, None
        self.labels = dict.fromkeys(PLOTS, "")
        if self._pointer and index is not None:
            pane, position = self._pointer
            point = pane.box.mapSceneToView(position)
            time_s, pitch = point.x(), point.y() if pane.image else None
            self._describe(self.history.read(index, index + 1, spectra=True), time_s, pitch)
        for pane in self.panes.values():
            pane.show_crosshair(time_s, pitch)
        self._show_captions()

    def _describe(self, frame: Frames, time_s: float, pitch: float | None) -> None:
        labels, frequencies = self.labels, self.history.frequencies
        if pitch is not None:
            labels[SPECTROGRAM] = f"cursor  {self._named(note_to_hz(pitch))}"
            if len(frequencies) == frame.spectrum.shape[1] > 0:
                power = np.interp(note_to_hz(pitch), frequencies, frame.spectrum[0])
                labels[SPECTROGRAM] += f"   {signed(10 * math.log10(power))} dB" if power > 1e-14 else ""
        heard = sorted(hz for hz in self._heard_hz(frame)[0].tolist() if hz > 0)
        names = "   ".join(self._named(hz, with_hz=len(heard) == 1) for hz in heard)
        labels[MASP] = f"pitch  {names}" if heard else "no pitch"
        labels[HARMONICITY] = clock(time_s, 2) if self._is_in_file else f"{signed(time_s, 2)} s"
        if np.isfinite(h := self._h(frame)[0]):
            labels[HARMONICITY] = f"H {h:.2f}   {labels[HARMONICITY]}"

    def _named(self, hz: float, *, with_hz: bool = True) -> str:
        target = self.context.scale.nearest(hz)
        return f"{target.label} {signed(self.context.scale.cents(hz, target))} ct" + f"   {hz:.1f} Hz" * with_hz

    def _show_captions(self) -> None:
        """The words of a hidden plot go to the first that is shown."""
        first, heard = next(iter(self.shares)), "VOICES" if self._has_voices else "PITCH"
        titles = {
            SPECTROGRAM: "SPECTROGRAM",
            MASP: heard if self.context.config.display.pitch_alone else f"MASP AND {heard}",
            HARMONICITY: "H OF THE CHORD" if self._has_voices else "HARMONICITY H",
        }
        for plot in self.shares:
            mine = (text for each, text in self.labels.items() if plot == (each if each in self.shares else first))
            is_first = plot == first
            words = Words(
                titles[plot], "      ".join(filter(None, mine)), not is_first, is_first and plot != HARMONICITY
            )
            self.captions[plot].show_value(words)


def _height_of(h: Values, low: float, high: float) -> Values:
    return high - (high - low) * (0.01 + 0.98 * np.log(h) / math.log(LOWEST_H))


def _h_ticks(low: float, high: float, length_em: float) -> list[tuple[float, str]]:
    ticks: dict[float, str] = {}
    for h, height in zip(_H_TICKS, _height_of(np.array(_H_TICKS), low, high).tolist(), strict=True):
        if all(abs(height - other) * length_em >= 1.1 * (high - low) for other in ticks):
            ticks[height] = str(h)
    return list(ticks.items())


def _in_tune_bands(sheet: Sheet) -> None:
    half = IN_TUNE_CENTS / 100
    if sheet.y(0) - sheet.y(2 * half) >= _LEAST_BAND_PX:
        for note in sheet.scale.targets_between(note_to_hz(sheet.low - half), note_to_hz(sheet.high + half)):
            Band(hz_to_note(note.hz) - half, hz_to_note(note.hz) + half)(sheet)
