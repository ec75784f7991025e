"""The Tuner view: lays out the dials, the controls and the panels, and shows them what the `tuner` package says."""

from functools import partial

from PyQt6.QtCore import pyqtSlot
from PyQt6.QtWidgets import QStackedWidget, QWidget

from realtime_masp.errors import UserError
from realtime_masp.music.scale import Target
from realtime_masp.settings.config import Config
from realtime_masp.tuner import wording
from realtime_masp.tuner.controls import Controls
from realtime_masp.tuner.display import Display, Feed
from realtime_masp.ui.tuner.captions import Captions
from realtime_masp.ui.tuner.dial import faded
from realtime_masp.ui.tuner.ensemble_plate import EnsemblePlate
from realtime_masp.ui.tuner.keyboard import Keyboard, Keys
from realtime_masp.ui.tuner.needle import Needle
from realtime_masp.ui.tuner.notes_panel import NotesPanel
from realtime_masp.ui.tuner.piano_panel import PianoPanel
from realtime_masp.ui.tuner.plate import Plate
from realtime_masp.ui.tuner.strings import Strings
from realtime_masp.ui.tuner.strobe import StrobeBands
from realtime_masp.ui.tuner.toolbar import Toolbar
from realtime_masp.ui.tuner.trace import CentsTrace
from realtime_masp.ui.tuner.tuning_panel import TuningPanel
from realtime_masp.ui.view import Context, View
from realtime_masp.ui.widgets.announcer import Announcer
from realtime_masp.ui.widgets.controls import give_key, panel, work
from realtime_masp.ui.widgets.layout import column, grouped, row, scrolling
from realtime_masp.ui.widgets.saving import offer_png

PANEL_WIDTH_PX = 320
_PANEL_EVERY_PAINTS = 10


class TunerView(View):
    needs_sound = True

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._feed = Feed(context.session, context.config, context.tuner_scale)
        self.model = model = self._feed.model
        self.controls = controls = Controls(model)
        self._paints = 0

        self.toolbar = Toolbar(context, controls)
        self.captions = Captions(context)
        self.plate = Plate(context)
        self.ensemble_plate = EnsemblePlate(context)
        self.needle = Needle(context)
        self.strings = Strings(context, self._toggle_lock)
        self.keyboard = Keyboard(context, self._toggle_lock)
        self.strobe = StrobeBands(context, model.needle.strobe)
        self.trace = CentsTrace(context, model)
        self.tuning_panel = TuningPanel(context, controls)
        self.notes_panel = NotesPanel(context, model.table)
        self.piano_panel = PianoPanel(context, model.piano)
        self._lay_out()
        self._bind_panel_keys()
        context.keep(model.table.store)
        context.keep(model.piano.work.store)
        context.config_changed.connect(self._show_config)
        context.paused_changed.connect(self._show_display)
        self._show_config()

    def refresh(self) -> None:
        self._feed.read()
        display = self._show_display()
        if not display.ensemble:
            self.trace.refresh()
        if self._paints % _PANEL_EVERY_PAINTS == 0:
            self._show_records(display)
        self._paints += 1

    def tracker_config(self) -> Config:
        return self.model.tracker_config()

    def entered(self) -> None:
        self.controls.set_in_sight(True)
        self._show_config()
        if window := self.window():  # one Tab reaches the reading
            self.setTabOrder(window, self.announcer)

    def left(self) -> None:
        self.controls.set_in_sight(False)
        self.toolbar.show_sounds()
        self.model.interrupt()

    @pyqtSlot()
    def _show_display(self) -> Display:
        display = self._feed.display(paused=self.context.paused)
        reading = display.reading
        self._pages.setCurrentIndex(display.ensemble is not None)
        if display.ensemble:
            self.ensemble_plate.show_value(display.ensemble._replace(strength=faded(display.ensemble.strength)))
        self.plate.show_reading(reading, display.words)
        self.needle.show_reading(reading)
        self.strobe.show_reading(reading)
        current = reading and (reading.fret.string if reading.fret else reading.target)
        self.strings.show_state(self.model.marks.in_tune, current, self.model.targets.lock)
        self.announcer.say(display.speech)
        try:
            self.controls.follow_display(display, paused=self.context.paused)
        except UserError as error:
            self.toolbar.show_sounds()
            self.context.notify(str(error), problem=True)
        return display

    def _show_records(self, display: Display) -> None:
        """What changes slowly."""
        model, reading = self.model, display.reading
        is_overpulling = model.targets.is_piano and model.piano.pitch.is_overpulling
        tuning = wording.describe_scale(model.config, model.scale, is_overpulling=is_overpulling)
        self.captions.show_value((tuning, wording.describe_note(reading)))
        if model.targets.is_piano:
            current = model.targets.lock or (reading.target if reading else None)
            measured = set(model.piano.summary().measured)
            self.keyboard.show_value(Keys(model.piano.tuned, measured, current.note if current else None))
        for each in (self.notes_panel, self.piano_panel):
            if each.isVisible():
                each.refresh()

    @pyqtSlot()
    def _show_config(self) -> None:
        model, controls = self.model, self.controls
        self._feed.configure(self.context.config, self.context.tuner_scale)
        controls.follow_settings()
        self.strings.show_strings(model.targets.strings)
        self.keyboard.setVisible(model.targets.is_piano)
        self.strobe.setVisible(controls.offered.strobe)
        self._side.setVisible(controls.panel is not None)
        for name, each in self._panels.items():
            each.setVisible(name == controls.panel)
        self.toolbar.show_config(model.targets.lock)
        self.tuning_panel.show_config()
        self.piano_panel.show_config()
        self.notes_panel.refresh()
        self._paints = 0
        self.needle.update()  # its scale follows the band

    def _toggle_lock(self, target: Target) -> None:
        self.context.change(self.controls.toggle_lock(target))

    def _lay_out(self) -> None:
        lower = row((self.strobe, 1), (self.trace, 1))
        self._pages = QStackedWidget()
        self._pages.addWidget(grouped(column((self.plate, 45), (self.needle, 15), (lower, 25))))
        self._pages.addWidget(self.ensemble_plate)
        parts = (self.captions, 5), (self._pages, 85), (self.strings, 10), (self.keyboard, 10)
        face = grouped(column(*parts, margins=(12, 0, 12, 8)))
        offer_png(face, self.context, "tuner")
        self.announcer = Announcer(face, "The tuner's reading")

        self._panels = {"tuning": scrolling(self.tuning_panel), "notes": self.notes_panel, "piano": self.piano_panel}
        self._side = panel("side")
        self._side.setFixedWidth(PANEL_WIDTH_PX)
        self._side.setLayout(row(*self._panels.values()))
        self._whole = column(self.toolbar, (row((face, 1), self._side), 1), spacing=0)
        self.setLayout(self._whole)

    def _bind_panel_keys(self) -> None:
        """These work from anywhere in the view, and open their panel first. None that loses anything is a letter."""
        tuning, piano = self.tuning_panel, self.piano_panel
        panels: dict[str, dict[str, QWidget]] = {
            "tuning": {
                "A": tuning.a4,
                "Ctrl+Shift+A": tuning.heard,
                "O": tuning.new,
                "Shift+O": tuning.edit,
                "Z": tuning.shift,
                "Q": tuning.cue,
                "E": tuning.temperament,
                "K": tuning.tonic,
                "W": tuning.transposing,
            },
            "notes": {"Ctrl+Shift+S": self.notes_panel.save, "Ctrl+Shift+N": self.notes_panel.clear},
            "piano": {
                "S": piano.choice,
                "M": piano.measure,
                "Ctrl+Shift+M": piano.undo,
                "G": piano.overpull,
                "V": piano.name,
                "F2": piano.rename,
                "Delete": piano.delete,
                "Ctrl+Shift+X": piano.unmark,
            },
        }
        for name, controls in panels.items():
            for key, control in controls.items():
                give_key(control, key, self, partial(self._work, name))

    def _work(self, panel_name: str, control: QWidget) -> None:
        if panel_name not in self.controls.offered.panels or control.isHidden():
            return
        if self.controls.panel != panel_name:
            self.context.change({"tuner.panel": panel_name})
            self._whole.activate()  # a list opens where its control is
        work(control)
