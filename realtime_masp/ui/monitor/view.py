"""The Monitor view: the plots, the readout, and the controls that move through time and pitch."""

import math
import time
from functools import partial

from PyQt6.QtCore import QSignalBlocker, Qt, QTimer
from PyQt6.QtWidgets import QHBoxLayout, QScrollBar, QVBoxLayout

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.live.history import History
from realtime_masp.notes.centre import NOW_FRAMES
from realtime_masp.settings.config import Config
from realtime_masp.ui.monitor.plot_choice import PlotChoice
from realtime_masp.ui.monitor.pointer import PointerCanvas
from realtime_masp.ui.monitor.readout import Readout
from realtime_masp.ui.monitor.viewport import HOME, Viewport
from realtime_masp.ui.view import Context, View
from realtime_masp.ui.widgets.bound import setting_toggle
from realtime_masp.ui.widgets.controls import Button, describe, label
from realtime_masp.ui.widgets.keys import bind_key
from realtime_masp.ui.widgets.saving import offer_png

_ZOOM_STEP = 1.5
_SAVE_AFTER_MS = 500  # a turn of the wheel is one change, not twenty
_STEADY_FRAMES = 12  # a pitch must last this long before the axis goes after it
_STEADY_OCTAVES = 0.25


class MonitorView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.viewport = Viewport(context.config.display)
        self.canvas = PointerCanvas(context, self.viewport)
        self.readout = Readout(context)
        self._display = context.config.display
        self._still: History | None = None  # a copy, as the microphone goes on and would push the picture out
        self._frames_back = 0.0
        self._on_bar: object = None
        self._generation = context.session.history.generation
        self._refreshed_s = time.perf_counter()
        self._steady = (0.0, 0)  # a pitch, and the frame since which it has been heard
        self._saver = QTimer(self)
        self._saver.setSingleShot(True)
        self._saver.timeout.connect(self._save_zoom)

        tip = "Wheel: zoom in pitch. Ctrl and wheel: zoom in time. Drag: look around. Drag a caption: resize the plots"
        describe(self.canvas, "Monitor plots", tip)
        offer_png(self.canvas, context, "monitor")
        self.canvas.scrolled_s.connect(self.scroll_back)
        self.canvas.moved_octaves.connect(self.move_pitch)
        self.canvas.zoomed_time.connect(self.zoom_time)
        self.canvas.zoomed_pitch.connect(self.zoom_pitch)
        self.canvas.pointed.connect(self._pointed)
        self.canvas.double_clicked.connect(self.reset_zoom)
        context.config_changed.connect(self._settings_changed)
        context.paused_changed.connect(self._pause_changed)

        plots = QVBoxLayout()
        plots.addWidget(self.canvas, 1)
        plots.addLayout(self._make_tools())
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(plots, 77)
        layout.addWidget(self.readout, 23)
        self.readout.setMinimumWidth(210)
        self._pause_changed()

    def _make_tools(self) -> QHBoxLayout:
        self.scroll_bar = describe(
            QScrollBar(Qt.Orientation.Horizontal), "Time", "Scroll back through the last two minutes"
        )
        self.scroll_bar.setSingleStep(FRAME_RATE // 4)
        self.scroll_bar.valueChanged.connect(lambda value: self.scroll_back((-value - self._frames_back) / FRAME_RATE))
        tools = QHBoxLayout()
        tools.setContentsMargins(12, 0, 6, 6)
        tools.setSpacing(2)
        for caption, zoom, keys in (("pitch", self.zoom_pitch, ("-", "+")), ("time", self.zoom_time, ("[", "]"))):
            tools.addWidget(label(caption.capitalize(), "muted"))
            for text, way, factor, key in (("−", "out", _ZOOM_STEP, keys[0]), ("+", "in", 1 / _ZOOM_STEP, keys[1])):
                button = Button(text, f"Zoom {way} in {caption}", partial(zoom, factor), key=key).flat()
                button.setAccessibleName(f"Zoom {way} in {caption}")
                tools.addWidget(button)
            tools.addSpacing(2)
        follow = setting_toggle(self.context, "display.follow", "Follow", key="F")
        reset = Button("Reset", "Go back to the usual zoom", self.reset_zoom, key="0")
        tools.addWidget(follow.flat())
        tools.addWidget(reset.flat())
        tools.addWidget(self.scroll_bar, 1)
        tools.addWidget(PlotChoice(self.context, self.canvas))

        bind_key(self, "=", "", lambda: self.zoom_pitch(1 / _ZOOM_STEP))  # + without Shift
        bind_key(self, "Left", "Scroll back or forward", lambda: self.scroll_back(self.viewport.span_s / 8))
        bind_key(self, "Right", "Scroll back or forward", lambda: self.scroll_back(-self.viewport.span_s / 8))
        bind_key(self, "Up", "Move the pitch axis", lambda: self.move_pitch(self.viewport.octaves / 8))
        bind_key(self, "Down", "Move the pitch axis", lambda: self.move_pitch(-self.viewport.octaves / 8))
        bind_key(self, "Home", "Go to the oldest sound", lambda: self.scroll_back(math.inf))
        bind_key(self, "End", "Go to the present, and resume", lambda: self.context.set_paused(False))
        return tools

    @property
    def history(self) -> History:
        return self._still or self.context.session.history

    def refresh(self) -> None:
        now_s = time.perf_counter()
        self.viewport.glide(now_s - self._refreshed_s)
        self._refreshed_s = now_s
        self._draw(at_once=self.context.paused)
        if self._display.follow and not self.context.paused:
            self._follow()

    def entered(self) -> None:
        self._draw(at_once=True)

    def left(self) -> None:
        if self._saver.isActive():
            self._save_zoom()

    def scroll_back(self, seconds: float) -> None:
        """Look further into the past, which pauses; or, for negative seconds, less far."""
        self._generation = self.history.generation
        if seconds > 0 and self._room():
            self.context.set_paused(True)
        self._frames_back = min(max(self._frames_back + seconds * FRAME_RATE, 0), self._room())
        self._draw(at_once=self.context.paused)

    def move_pitch(self, octaves: float) -> None:
        if self._display.follow:
            self.context.change({"display.follow": False})  # or it would pull the axis straight back
        self.viewport.move_to(self.viewport.centre + octaves)
        self._draw()

    def zoom_pitch(self, factor: float, about: float | None = None) -> None:
        """Zoom about the pitch `about`, or else on the note that is shown."""
        target = self.readout.target
        if target and (about is None or (self._display.follow and not self.context.paused)):
            about = min(max(math.log2(target.hz), self.viewport.low), self.viewport.high)
        self.viewport.zoom_pitch(factor, about)
        self._zoomed()

    def zoom_time(self, factor: float) -> None:
        self.viewport.zoom_time(factor)
        self._zoomed()

    def reset_zoom(self) -> None:
        usual = Config().display
        self.viewport.span_s, self.viewport.octaves = usual.span_s, usual.octaves
        self.viewport.move_to(HOME)
        self._zoomed()

    def _zoomed(self) -> None:
        self._saver.start(_SAVE_AFTER_MS)
        self._draw()

    def _save_zoom(self) -> None:
        self._saver.stop()
        view = self.viewport
        self.context.change({"display.span_s": round(view.span_s, 1), "display.octaves": round(view.octaves, 2)})

    def _follow(self) -> None:
        reading, now = self.readout.reading, self.history.count
        pitch = math.log2(reading.hz) if reading else 0.0
        if abs(pitch - self._steady[0]) > _STEADY_OCTAVES:
            self._steady = pitch, now
        elif reading and now - self._steady[1] >= _STEADY_FRAMES:
            self.viewport.follow(pitch)

    def _room(self) -> int:
        """How many frames lie before the left edge when the present is at the right."""
        history = self.history
        return max(0, history.count - history.first - round(self.viewport.span_s * FRAME_RATE))

    def _draw(self, *, at_once: bool = False) -> None:
        history, paused = self.history, self.context.paused
        status = self.context.session.status if paused else self.context.transport.status
        if history.generation != self._generation:  # after a seek, show where it landed
            self._generation, self._frames_back = history.generation, 0
        room = self._room()
        back = round(min(self._frames_back, room))
        end = history.count - back
        # A playing file keeps the still axis of a microphone; its position is on the transport.
        in_file = paused and status.position_s is not None
        end_s = ((status.position_s or 0) if in_file else 0) - back / FRAME_RATE
        self.canvas.show_span(end_s, in_file=in_file)
        self.canvas.show_frames(history, end)
        self.canvas.read_out(history, end, end_s)

        pointed = self.canvas.pointed_frame(end) if paused else None
        if not paused and status.state in ("preparing", "reconnecting", "failed"):
            self.readout.show_frames(history, history.first, at_once=True)  # the last note is no longer true
        elif pointed is None:
            self.readout.show_frames(history, end, at_once=at_once or paused)
        else:
            self.readout.show_frames(history, min(pointed + NOW_FRAMES // 2, history.count), at_once=True)

        # Whole seconds while it runs, so that the bar is not repainted for every frame.
        bar = room if paused else room // FRAME_RATE * FRAME_RATE, round(self.viewport.span_s * FRAME_RATE), back
        if bar != self._on_bar or paused:
            self._on_bar = bar
            with QSignalBlocker(self.scroll_bar):
                self.scroll_bar.setRange(-bar[0], 0)
                self.scroll_bar.setPageStep(bar[1])
                self.scroll_bar.setValue(-back)

    def _pointed(self) -> None:
        if self.context.paused:
            self._draw()

    def _pause_changed(self) -> None:
        session = self.context.session
        holds = self.context.paused and session.status.kind == "microphone"
        self._still = session.history.copy() if holds else None
        self._frames_back = 0
        if self.isVisible():
            self._draw(at_once=True)

    def _settings_changed(self) -> None:
        before, self._display = self._display, self.context.config.display
        if self._display.span_s != before.span_s:
            self.viewport.span_s = self._display.span_s
        if self._display.octaves != before.octaves:
            self.viewport.zoom_pitch(self._display.octaves / self.viewport.octaves)
        if self.isVisible():
            self._draw(at_once=True)
