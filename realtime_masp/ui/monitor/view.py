"""The Monitor view: the plots, the readout, and the controls that move through time and pitch."""

import math
from functools import partial

from PyQt6.QtCore import QSignalBlocker, Qt
from PyQt6.QtWidgets import QLayout, QScrollBar, QWidget

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.live.history import History
from realtime_masp.music.notes import hz_to_note
from realtime_masp.notes.centre import NOW_FRAMES
from realtime_masp.settings.config import Config
from realtime_masp.settings.display import Display
from realtime_masp.ui.monitor import listening
from realtime_masp.ui.monitor.following import Follower
from realtime_masp.ui.monitor.plot_choice import PlotChoice
from realtime_masp.ui.monitor.plots import Plots
from realtime_masp.ui.monitor.readout import Readout
from realtime_masp.ui.view import Context, View
from realtime_masp.ui.widgets.bound import setting_toggle
from realtime_masp.ui.widgets.controls import Button, describe, label, single_shot
from realtime_masp.ui.widgets.keys import bind_key, bind_keys
from realtime_masp.ui.widgets.layout import column, row
from realtime_masp.ui.widgets.pitch_plot import PITCH, TIME

HOME = hz_to_note(350)  # five octaves around it hold every voice, from B1 up, with its first partials
ALONE_OCTAVES = 1.0  # on a laptop, 10 cents are then twice as high as the line is wide
_ZOOM_STEP = 1.5
_KEY_SHARE = 1 / 8
_SAVE_AFTER_MS = 500  # a turn of the wheel is one change, not twenty


class MonitorView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.plots, self.readout = Plots(context), Readout(context)
        self._box, self._display = self.plots.box, context.config.display
        self._follower = Follower(self._box)
        self._still: History | None = None  # a copy, as the microphone goes on and would push the picture out
        self._frames_back = self._right_s = 0.0
        self._on_bar: object = None
        self._generation = context.session.history.generation
        self._saver = single_shot(self, self._save_zoom)

        self._go_home(self._display)
        for pane in self.plots.panes.values():
            pane.box.pivot = self._pivot
            pane.box.panned.connect(self._panned)
            pane.box.zoomed.connect(self._zoomed)
            pane.double_clicked.connect(self.reset_zoom)
        self.plots.pointed.connect(self._pointed)
        context.config_changed.connect(self._settings_changed)
        context.paused_changed.connect(self._pause_changed)

        self.setLayout(row((column((self.plots, 1), self._make_tools()), 77), (self.readout, 23), spacing=0))
        self.readout.setMinimumWidth(200)
        self._pause_changed()

    def _make_tools(self) -> QLayout:
        self.scroll_bar = QScrollBar(Qt.Orientation.Horizontal)
        describe(self.scroll_bar, "Time", "Scroll back through the last two minutes")
        self.scroll_bar.setSingleStep(FRAME_RATE // 4)
        self.scroll_bar.valueChanged.connect(lambda value: self.scroll_back((-value - self._frames_back) / FRAME_RATE))
        zooms: list[QWidget] = []
        for caption, axis, keys in (("pitch", PITCH, ("-", "+")), ("time", TIME, ("[", "]"))):
            zooms.append(label(caption.capitalize(), "muted"))
            for text, way, factor, key in (("−", "out", _ZOOM_STEP, keys[0]), ("+", "in", 1 / _ZOOM_STEP, keys[1])):
                name = f"Zoom the {caption} axis {way}"
                zooms.append(Button(text, name, partial(self._zoom, axis, factor), key=key).flat().named(name))
        follow = setting_toggle(self.context, "display.follow", "Follow", key="F").flat()
        reset = Button("Reset", "Go back to the usual zoom", self.reset_zoom, key="0").flat()
        plot_choice = PlotChoice(self.context, self.plots)

        bind_key(self, "=", "", partial(self._zoom, PITCH, 1 / _ZOOM_STEP))  # + without Shift
        pan = self._box.pan
        bind_keys(self, "Scroll back or forward", partial(pan, TIME), {"Left": -_KEY_SHARE, "Right": _KEY_SHARE})
        bind_keys(self, "Move the pitch axis", partial(pan, PITCH), {"Up": _KEY_SHARE, "Down": -_KEY_SHARE})
        bind_key(self, "Home", "Go to the oldest sound", lambda: self.scroll_back(math.inf))
        bind_key(self, "End", "Go to the present, and resume", lambda: self.context.set_paused(False))
        return row(*zooms, follow, reset, (self.scroll_bar, 1), plot_choice, margins=(12, 0, 6, 6), spacing=2)

    @property
    def history(self) -> History:
        return self._still or self.context.session.history

    def tracker_config(self) -> Config:
        return listening.tracker_config(self.context.store)

    def refresh(self) -> None:
        self._follower.glide()
        self._draw(at_once=self.context.paused)
        if self._is_following:
            self._follower.hear([hz_to_note(hz) for hz in self.readout.heard_hz], self.history.count)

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

    def reset_zoom(self) -> None:
        self._go_home(Display(pitch_alone=self._display.pitch_alone))
        self._zoomed()

    @property
    def _is_following(self) -> bool:
        return self._display.follow and not self.context.paused

    def _go_home(self, display: Display) -> None:
        half = 6 * _octaves_of(display)
        self._box.setRange(xRange=(-display.span_s, 0), yRange=(HOME - half, HOME + half))

    def _pivot(self, axis: int, pointed: float | None = None) -> float:
        """A zoom in time keeps the right edge. One in pitch keeps the note on show, unless the pointer is to lead."""
        if axis == TIME:
            return self._right_s
        (low, high), target = self.plots.pitches, self.readout.target
        if target and (pointed is None or self._is_following):
            return min(max(hz_to_note(target.hz), low), high)
        return (low + high) / 2 if pointed is None else pointed

    def _zoom(self, axis: int, factor: float) -> None:
        self._box.zoom(axis, factor, self._pivot(axis))

    def _zoomed(self) -> None:
        self._follower.stop()
        self._saver.start(_SAVE_AFTER_MS)
        self._draw()

    def _panned(self, axis: int) -> None:
        if axis == TIME:
            self.scroll_back(self._right_s - self._box.viewRange()[TIME][1])
            return
        self._follower.stop()
        if self._display.follow:
            self.context.change({"display.follow": False})  # or it would pull the axis straight back

    def _save_zoom(self) -> None:
        """The zoom of the pitch alone is not kept, so that the three plots come back as they were."""
        self._saver.stop()
        low, high = self.plots.pitches
        octaves = {} if self._display.pitch_alone else {"display.octaves": round((high - low) / 12, 2)}
        self.context.change({"display.span_s": round(self.plots.span_s, 1)} | octaves)

    def _room(self) -> int:
        """How many frames lie before the left edge when the present is at the right."""
        history = self.history
        return max(0, history.count - history.first - round(self.plots.span_s * FRAME_RATE))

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
        self._right_s = ((status.position_s or 0) if in_file else 0) - back / FRAME_RATE
        self.plots.show_frames(history, end, self._right_s, in_file=in_file, at_once=at_once or paused)

        pointed = self.plots.pointed_frame() if paused else None
        if not paused and status.state in ("preparing", "reconnecting", "failed"):
            self.readout.show_frames(history, history.first, at_once=True)  # the last note is no longer true
        elif pointed is None:
            self.readout.show_frames(history, end, at_once=at_once or paused)
        else:
            self.readout.show_frames(history, min(pointed + NOW_FRAMES // 2, history.count), at_once=True)

        # Whole seconds while it runs, so that the bar is not repainted for every frame.
        bar = room if paused else room // FRAME_RATE * FRAME_RATE, round(self.plots.span_s * FRAME_RATE), back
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
            self._box.scaleBy(x=self._display.span_s / self.plots.span_s, center=(self._right_s, 0))
        if (octaves := _octaves_of(self._display)) != _octaves_of(before):
            (low, high), about = self.plots.pitches, self._pivot(PITCH)
            self._box.scaleBy(y=12 * octaves / (high - low), center=(0, about))
            if self._display.pitch_alone:
                self._box.setYRange(about - 6 * octaves, about + 6 * octaves)
        if self.isVisible():
            self._draw(at_once=True)


def _octaves_of(display: Display) -> float:
    return ALONE_OCTAVES if display.pitch_alone else display.octaves
