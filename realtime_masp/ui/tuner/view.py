"""The Tuner view: puts the dials, the controls and the panels together, and feeds them."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import NDArray
from PyQt6.QtCore import Qt, QTimer, pyqtSlot
from PyQt6.QtWidgets import QHBoxLayout, QScrollArea, QStackedLayout, QVBoxLayout, QWidget

from realtime_masp.dsp.frames import Frames
from realtime_masp.errors import UserError
from realtime_masp.settings.config import Config
from realtime_masp.tuner.frame import frames_in
from realtime_masp.tuner.model import Reading, TunerModel
from realtime_masp.ui.tuner.captions import Captions
from realtime_masp.ui.tuner.chord_plate import ChordPlate
from realtime_masp.ui.tuner.keyboard import Keyboard
from realtime_masp.ui.tuner.needle import Needle
from realtime_masp.ui.tuner.notes_panel import NotesPanel
from realtime_masp.ui.tuner.piano_panel import PianoPanel
from realtime_masp.ui.tuner.plate import Plate
from realtime_masp.ui.tuner.strings import Strings
from realtime_masp.ui.tuner.strobe import StrobeBands
from realtime_masp.ui.tuner.toolbar import Toolbar
from realtime_masp.ui.tuner.trace import Trace
from realtime_masp.ui.tuner.tuning_panel import TuningPanel
from realtime_masp.ui.view import Context, View
from realtime_masp.ui.widgets.controls import Button, Choice, describe, panel
from realtime_masp.ui.widgets.keys import bind_key
from realtime_masp.ui.widgets.saving import offer_png

CATCH_UP_S = 2.0  # after a pause or a spell in another view, older frames are skipped
READING_EVERY_S = 0.12  # faster, and the digits cannot be read
PANEL_WIDTH_PX = 320
_PANEL_EVERY_PAINTS = 10


class TunerView(View):
    needs_sound = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.model = TunerModel(context.config, context.tuner_scale, self._recent_samples)
        self._frames_read = self._paints = 0
        self._reading: Reading | None = None
        self._read_s = 0.0
        self._generation = context.session.history.generation

        self.toolbar = Toolbar(context, self.model)
        self.captions = Captions(context)
        self.plate = Plate(context)
        self.chord_plate = ChordPlate(context)
        self.needle = Needle(context)
        self.strings = Strings(context, self.toolbar.toggle_lock)
        self.keyboard = Keyboard(context)
        self.strobe = StrobeBands(context, self.model.strobe)
        self.trace = Trace(context)
        self.tuning_panel = TuningPanel(context, self.model)
        self.notes_panel = NotesPanel(context, self.model)
        self.piano_panel = PianoPanel(context, self.model.piano)
        self._lay_out()
        self._bind_panel_keys()
        context.config_changed.connect(self._show_config)
        context.paused_changed.connect(self._show_pause)
        self._show_config()
        # Once the window is there to show what went wrong.
        QTimer.singleShot(0, self._restore_piano_work)

    def refresh(self) -> None:
        history, model = self.context.session.history, self.model
        count = history.count
        start = max(self._frames_read, history.first, count - frames_in(CATCH_UP_S))
        if history.generation != self._generation or start != self._frames_read:
            self._generation = history.generation
            model.interrupt()
        if start < count:
            model.hear(Frames(history.read(start, count).rows, len(model.strings)))
        self._frames_read = count
        if self.context.session.status.state in ("reconnecting", "failed") and model.reading:
            model.interrupt()

        self._keep(model.piano.work.save)

        reading = self._show_reading()
        self.trace.show_history(model.history_cents, count)
        self.strings.show_state(model, reading.target if reading else None)
        self._paints += 1
        if self._paints % _PANEL_EVERY_PAINTS == 0:
            self.captions.show_reading(reading)
            self.toolbar.check_drone()
            if model.is_piano:
                current = model.lock or (reading.target if reading else None)
                self.keyboard.show_keys(model.piano.tuned, self._measured_keys(), current.note if current else None)
            for each in (self.notes_panel, self.piano_panel):
                if each.isVisible():
                    each.refresh()

    def tracker_config(self) -> Config:
        return self.model.tracker_config()

    def entered(self) -> None:
        self._show_config()

    def left(self) -> None:
        self.toolbar.silence()
        self._keep(self.model.piano.work.save)

    @pyqtSlot()
    def _show_pause(self) -> None:
        self._show_reading()

    def _show_reading(self) -> Reading | None:
        model, status = self.model, self.context.session.status
        reading, chord, hindrance = self._latched_reading(), model.chord, ""
        if status.state == "out of range" and not chord and (not reading or reading.is_held):
            reading, hindrance = None, status.message
        elif self.context.paused and not (reading or chord):
            hindrance = "Paused"
        if chord:
            self.chord_plate.show_chord(chord)
        self._plates.setCurrentWidget(self.chord_plate if chord else self.plate)
        self.plate.show_reading(reading, model.lock, model.decimals, hindrance)
        self.needle.show_reading(reading)
        self.strobe.show_reading(reading)
        return reading

    def _latched_reading(self) -> Reading | None:
        """The one reading that word, colour, digits and needle all show. Only a new target cuts its time short."""
        reading, shown, now_s = self.model.reading, self._reading, time.monotonic()
        if not (reading and shown and reading.target == shown.target and now_s - self._read_s < READING_EVERY_S):
            self._reading, self._read_s = reading, now_s
        return self._reading

    def _measured_keys(self) -> set[int]:
        log, piano = self.model.piano, self.context.tuner_scale.piano
        return set(piano.measurements() if piano and not (log.work.measured or log.is_measuring) else log.work.measured)

    @pyqtSlot()
    def _restore_piano_work(self) -> None:
        self._keep(self.model.piano.work.restore)

    def _keep(self, action: Callable[[], None]) -> None:
        try:
            action()
        except UserError as error:
            self.context.notify(str(error), problem=True)

    def _lay_out(self) -> None:
        face = QWidget()
        offer_png(face, self.context, "tuner")
        dials = QVBoxLayout(face)
        dials.setContentsMargins(12, 0, 12, 8)
        lower = QHBoxLayout()
        lower.setSpacing(16)
        lower.addWidget(self.strobe, 1)
        lower.addWidget(self.trace, 1)
        self._plates = QStackedLayout()
        self._plates.addWidget(self.plate)
        self._plates.addWidget(self.chord_plate)
        dials.addWidget(self.captions, 5)
        dials.addLayout(self._plates, 45)
        dials.addWidget(self.needle, 15)
        dials.addWidget(self.strings, 10)
        dials.addWidget(self.keyboard, 10)
        dials.addLayout(lower, 25)

        self._side = panel("side")
        self._side.setFixedWidth(PANEL_WIDTH_PX)
        self._pages = QStackedLayout(self._side)
        scroll = QScrollArea()
        scroll.setWidgetResizable(True)
        scroll.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        scroll.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroll.setWidget(self.tuning_panel)
        self.tuning_panel.setAutoFillBackground(False)
        self._panels: dict[str, QWidget] = {"tuning": scroll, "notes": self.notes_panel, "piano": self.piano_panel}
        for page in self._panels.values():
            self._pages.addWidget(page)

        body = QHBoxLayout()
        body.addWidget(face, 1)
        body.addWidget(self._side)
        self._whole = whole = QVBoxLayout(self)
        whole.setContentsMargins(0, 0, 0, 0)
        whole.setSpacing(0)
        whole.addWidget(self.toolbar)
        whole.addLayout(body, 1)

    @pyqtSlot()
    def _show_config(self) -> None:
        config = self.context.config
        self.model.configure(config, self.context.tuner_scale)
        self._reading = None  # it was judged by the old settings
        self.strings.show_strings(self.model.strings)
        self.keyboard.setVisible(self.model.is_piano)
        for part in (self.toolbar, self.tuning_panel, self.piano_panel):
            part.show_config()
        self._side.setVisible(config.tuner.panel != "none")
        if config.tuner.panel != "none":
            self._pages.setCurrentWidget(self._panels[config.tuner.panel])
        self.update()

    def _bind_panel_keys(self) -> None:
        """These work from anywhere in the view, and open their panel first."""
        tuning, piano = self.tuning_panel, self.piano_panel
        panels: dict[str, dict[str, QWidget]] = {
            "tuning": {
                "A": tuning.a4,
                "H": tuning.heard,
                "O": tuning.new,
                "Shift+O": tuning.edit,
                "Z": tuning.shift,
                "E": tuning.temperament,
                "K": tuning.tonic,
                "W": tuning.transposing,
            },
            "notes": {"C": self.notes_panel.clear},
            "piano": {
                "S": piano.choice,
                "M": piano.measure,
                "U": piano.undo,
                "V": piano.name,
                "R": piano.rename,
                "Delete": piano.delete,
                "X": piano.unmark,
            },
        }
        for name, controls in panels.items():
            for key, control in controls.items():
                tip = control.accessibleDescription()
                describe(control, control.accessibleName(), tip, key)
                bind_key(self, key, tip, partial(self._work, name, control)).setAutoRepeat(False)

    def _work(self, panel_name: str, control: QWidget) -> None:
        if self.context.config.tuner.panel != panel_name:
            self.context.change({"tuner.panel": panel_name})
            self._whole.activate()  # a list opens where its control is
        if isinstance(control, Button):
            control.click()
        elif isinstance(control, Choice) and control.isEnabled():
            control.showPopup()
        else:
            control.setFocus(Qt.FocusReason.TabFocusReason)

    def _recent_samples(self, seconds: float) -> tuple[NDArray[np.float32], int]:
        session = self.context.session
        return session.recent_samples(round(seconds * session.recent_samples(1)[1]))
