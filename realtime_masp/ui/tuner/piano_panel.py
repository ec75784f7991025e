"""Measuring a piano, its stretch curve with the pitch of its keys, and saving, renaming and deleting curves."""

import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QSizePolicy, QWidget

from realtime_masp.music.notes import signed
from realtime_masp.music.pianos import MAX_NAME_LENGTH, piano_is_saved, saved_pianos
from realtime_masp.music.stretch import KEYS
from realtime_masp.tuner.piano.log import PianoLog, Summary
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Choice, TextBox, Toggle, label, work
from realtime_masp.ui.widgets.dialogs import ask_for_name, confirm
from realtime_masp.ui.widgets.layout import PADDED, column, row
from realtime_masp.ui.widgets.plot import Axis, Plot
from realtime_masp.ui.widgets.ticks import even_ticks


class CurvePlot(Plot):
    def __init__(self, context: Context, log: PianoLog) -> None:
        tip = "Cents added to each key's target. Dots on the curve were measured; crosses are where the keys stand now."
        notes = Axis("bottom", lambda *_: [(note, log.label(note)) for note in range(24, 109, 24)])
        cents = Axis("left", even_ticks((10, 20, 50, 100), 1.5, signed))
        super().__init__(context, "Stretch curve", tip, axes={"bottom": notes, "left": cents})
        self.setMinimumHeight(80)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.setXRange(KEYS[0] - 1, KEYS[-1] + 5, padding=0)
        self.curve = pg.PlotCurveItem(antialias=True)
        self.keys = pg.ScatterPlotItem(symbol="x", pen=None)
        self._dots, self._zero = pg.ScatterPlotItem(pen=None), pg.InfiniteLine(0, angle=0)
        for item in (self._zero, self.curve, self._dots, self.keys):
            self.addItem(item)

    def show_summary(self, summary: Summary) -> None:
        theme, present = self.context.theme, summary.present_cents
        cents = summary.curve.cents_by_note() if summary.curve else {}
        style = Qt.PenStyle.DashLine if summary.is_unsaved else Qt.PenStyle.SolidLine
        self.curve.setData(
            list(cents), list(cents.values()), pen=pg.mkPen(theme.accent, width=self.em / 5, style=style)
        )
        dots = [cents.get(note, 0) for note in summary.measured]
        self._dots.setData(list(summary.measured), dots, brush=theme.accent, size=0.7 * self.em)
        self.keys.setData(list(present), list(present.values()), brush=theme.text, size=0.8 * self.em)
        self._zero.setPen(theme.faint)
        shown = [-20, 30, *cents.values(), *present.values()]
        self.setYRange(min(shown), max(shown), padding=0.06)
        self.rename_axes()
        self.set_title(
            ("Unsaved stretch" if summary.is_unsaved else "Stretch") + " and × keys" * bool(present) + ", cents"
        )


class PianoPanel(QWidget):
    def __init__(self, context: Context, log: PianoLog) -> None:
        super().__init__()
        self._context, self._log = context, log
        self._summary: Summary | None = None
        self._replacing = ""  # the name that the user has been warned about

        self.choice = Choice("Stretch curve", "The saved piano whose curve bends the targets.", (), self._use)
        self.rename = Button(
            "Rename…",
            "Give the chosen curve another name.",
            lambda: ask_for_name(self, "Rename the piano", log.curve_name, self._rename),
        )
        self.delete = Button("Delete…", "Delete the chosen curve.", self._delete)
        self.unmark = Button("Untick…", "Forget the keys' ticks and pitches, to tune a piano anew.", self._unmark)
        self.measure = Toggle("Measure", "Measure the stiffness of each note that is played.", self._measure)
        self.undo = Button("Forget", "Forget the note that was measured last.", self._undo)
        tip = "Aim each flat key sharp, by as much as it will fall back while the piano's pitch is raised."
        self.overpull = Toggle("Overpull", tip, log.pitch.set_overpull)
        self.advice = label("", wrap=True)
        self.plot = CurvePlot(context, log)
        tip = "The name to save the curve under. Enter saves it."
        self.name = TextBox("Piano's name", tip, example="Name of this piano")
        self.name.returnPressed.connect(self._save)
        self.name.setMaxLength(MAX_NAME_LENGTH)
        self.name.textEdited.connect(self._name_button)
        self.save = Button("Save", "Save the measured curve under this name, and tune to it.", self._save)

        buttons = row(self.rename, self.delete, self.unmark), row(self.measure, self.undo, self.overpull)
        naming = row(self.name, self.save)
        self.setLayout(column(self.choice, *buttons, self.advice, (self.plot, 1), naming, margins=PADDED))

    def show_config(self) -> None:
        in_use = self._log.curve_name
        for button in (self.rename, self.delete):
            button.setEnabled(piano_is_saved(in_use))
        names = dict.fromkeys(filter(None, [*saved_pianos(), in_use]))
        self.choice.set_options([("No stretch", ""), *((name, name) for name in names)])
        self.choice.show_value(in_use)
        self.plot.show_summary(self._log.summary())
        self.refresh()

    def refresh(self) -> None:
        log, summary, before = self._log, self._log.summary(), self._summary
        self.unmark.setEnabled(bool(log.work.ticks(log.curve_name) or summary.present_cents))
        self.measure.show_value(log.is_measuring)
        self.overpull.show_value(log.pitch.is_overpulling)
        if summary == before or not self.isVisible():
            return
        self._summary = summary
        self.advice.setText(summary.advice)
        self.plot.show_summary(summary)
        self.undo.setEnabled(bool(log.work.measured))
        self.save.setEnabled(summary.is_unsaved and summary.curve is not None)
        if self.save.isEnabled() and not (before and before.measured == summary.measured):
            work(self.name)  # the name comes next, and its letters must not be taken for keys

    def _name_button(self) -> None:
        self.save.setText("Replace" if self._replacing and self._replacing == self.name.text().strip() else "Save")

    def _use(self, name: str) -> bool:
        return self._context.change({"tuning.stretch": name} | ({"tuning.instrument": "piano"} if name else {}))

    def _measure(self, on: bool) -> None:
        self._log.set_measuring(on)
        if on:
            self._context.change({"tuning.instrument": "piano", "tuner.lock": ""})

    def _undo(self) -> None:
        if self._log.work.measured:
            note, b = self._log.undo()
            back = ("Undo", "Bring the measurement back", lambda: self._log.enter(note, b))
            self._context.notify(f"The measurement of {self._log.label(note)} is forgotten.", offers=[back])

    def _rename(self, name: str) -> None:
        if name.strip() != self._log.curve_name:
            self._log.rename(name.strip())
            self._use(name.strip())

    def _delete(self) -> None:
        name = self._log.curve_name
        if confirm(self, f"Delete the stretch curve of {name}? It cannot be brought back.") and self._use(""):
            self._context.attempt(lambda: self._log.delete(name))
            self.show_config()

    def _unmark(self) -> None:
        if confirm(self, "Take the ticks off all the keys, and forget where they stand?"):
            self._log.start_anew()

    def _save(self) -> None:
        name = self.name.text().strip()
        if not name:
            work(self.name)
            self._context.notify("Type a name for this piano, then press Enter.")
        elif piano_is_saved(name) and name != self._replacing:
            self._replacing = name
            self._context.notify(f"There is already a piano called {name}. Choose another name, or press Replace.")
        elif self._context.attempt(lambda: self._log.save(name, replace=name == self._replacing)):
            self._replacing = ""
            self.name.clear()
            self.name.clearFocus()
            if self._use(name):
                self._context.notify(f"Saved. The targets now follow the curve of {name}.")
        self._name_button()
