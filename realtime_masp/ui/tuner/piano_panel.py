"""Measuring a piano, and plotting, saving, renaming and deleting stretch curves."""

import pyqtgraph as pg
from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHBoxLayout, QInputDialog, QLineEdit, QVBoxLayout, QWidget

from realtime_masp.errors import UserError
from realtime_masp.music.pianos import (
    MAX_NAME_LENGTH,
    MIN_NOTES,
    Piano,
    delete_piano,
    piano_is_saved,
    rename_piano,
    save_piano,
    saved_pianos,
)
from realtime_masp.music.stretch import KEYS
from realtime_masp.tuner.piano import PianoLog
from realtime_masp.ui.tuner.dial import signed
from realtime_masp.ui.tuner.questions import confirm
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Choice, Toggle, describe, label
from realtime_masp.ui.widgets.plot import Plot

SUGGESTED_NOTES = (33, 45, 57, 69, 81)  # A1 to A5. Higher strings have too few partials to measure well


class PianoPanel(QWidget):
    def __init__(self, context: Context, log: PianoLog) -> None:
        super().__init__()
        self._context, self._log = context, log
        self._drawn: object = None
        self._replacing = ""  # the name that the user has been warned about

        self.choice = Choice("Stretch curve", "The saved piano whose curve bends the targets.", (), self._use)
        self.rename = Button("Rename…", "Give the chosen curve another name.", self._rename)
        self.delete = Button("Delete…", "Delete the chosen curve.", self._delete)
        self.unmark = Button("Untick…", "Take the ticks off the keyboard, to tune this piano anew.", self._unmark)
        self.measure = Toggle("Measure", "Measure the stiffness of each note that is played.", self._measure)
        self.undo = Button("Undo", "Forget the note that was measured last.", self._undo)
        self.advice = label("", wrap=True)
        self.plot = Plot(context, "Stretch curve", "Cents added to each key's target. Dots are the measured notes.")
        self.plot.setMinimumHeight(100)
        self.plot.setXRange(KEYS[0] - 1, KEYS[-1] + 5, padding=0)
        self.curve = pg.PlotCurveItem(antialias=True)
        self._dots = pg.ScatterPlotItem(size=8, pen=None)
        self._zero = pg.InfiniteLine(0, angle=0)
        for item in (self._zero, self.curve, self._dots):
            self.plot.addItem(item)
        self.name = describe(QLineEdit(), "Piano's name", "The name to save the curve under. Enter saves it.")
        self.name.setPlaceholderText("Name of this piano")
        self.name.setMaxLength(MAX_NAME_LENGTH)
        self.name.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.name.returnPressed.connect(self._save)
        self.name.textEdited.connect(self._draw)
        self.save = Button("Save", "Save the measured curve under this name, and tune to it.", self._save)

        layout = QVBoxLayout(self)
        for row in (
            (self.choice,),
            (self.rename, self.delete, self.unmark),
            (self.measure, self.undo),
            (self.advice,),
            (self.plot,),
            (self.name, self.save),
        ):
            line = QHBoxLayout()
            for widget in row:
                line.addWidget(widget)
            layout.addLayout(line, stretch=int(self.plot in row))
        self.show_config()

    def show_config(self) -> None:
        in_use = self._in_use()
        for button in (self.rename, self.delete):
            button.setEnabled(piano_is_saved(in_use))
        names = dict.fromkeys(filter(None, [*saved_pianos(), in_use]))
        self.choice.set_options([("No stretch", ""), *((name, name) for name in names)])
        self.choice.show_value(in_use)
        self._draw()

    def refresh(self) -> None:
        self.unmark.setEnabled(bool(self._log.tuned))
        if (self._log.work.measured, self._log.unmeasured) != self._drawn:
            self._draw()

    def _in_use(self) -> str:
        return self._context.config.tuning.stretch if self._context.tuner_scale.piano else ""

    def _draw(self) -> None:
        context, theme, measured = self._context, self._context.theme, self._log.work.measured
        self._drawn = dict(measured), self._log.unmeasured
        piano, advice = context.tuner_scale.piano, self._advice()
        if measured or self._log.is_measuring:
            try:
                piano = Piano.from_measurements(measured) if len(measured) >= MIN_NOTES else None
            except UserError as error:
                piano, advice = None, str(error)
        self.advice.setText(advice)
        self.measure.show_value(self._log.is_measuring)
        self.undo.setEnabled(bool(measured))
        self.save.setEnabled(bool(measured and piano))
        self.save.setText("Replace" if self._replacing and self._replacing == self.name.text().strip() else "Save")

        cents = piano.cents_by_note() if piano else {}
        dotted = [note for note in (piano.measurements() if piano else measured) if KEYS[0] <= note <= KEYS[-1]]
        style = Qt.PenStyle.DashLine if measured else Qt.PenStyle.SolidLine
        self.curve.setData(list(cents), list(cents.values()), pen=pg.mkPen(theme.accent, width=2, style=style))
        self._dots.setData(dotted, [cents.get(note, 0) for note in dotted], brush=theme.text)
        self._zero.setPen(theme.faint)
        self.plot.setYRange(min([-20, *cents.values()]), max([30, *cents.values()]), padding=0.06)
        self.plot.getAxis("bottom").setTicks([[(note, self._label(note)) for note in range(24, 109, 24)]])
        self.plot.getAxis("left").setTicks([[(step, signed(step, 0)) for step in range(-100, 101, 10)]])
        self.plot.set_title("Stretch in cents, not yet saved" if measured else "Stretch in cents")

    def _advice(self) -> str:
        measured = self._log.work.measured
        if not (measured or self._log.is_measuring):
            if self._context.tuner_scale.piano:
                return "The targets follow this curve. Press Measure to begin another piano."
            return "Press Measure, then play five notes, to fit a stretch curve to this piano."
        wanted = [note for note in SUGGESTED_NOTES if all(abs(note - done) > 5 for done in measured)]
        if wanted and self._log.is_measuring:
            step = f"Play {self._label(wanted[0])} and hold it, with one string sounding."
        elif len(measured) < MIN_NOTES:
            step = f"A curve needs at least {MIN_NOTES} notes. Press Measure to go on."
        else:
            step = "Name the piano and save it, or measure more notes."
        if self._log.unmeasured and self._log.is_measuring:
            note, obstacle = self._log.unmeasured
            return f"{self._label(note)} is not measured. {obstacle}"
        if not measured:
            return step
        last, b = list(measured.items())[-1]
        return f"{len(measured)} measured. {self._label(last)}: B = {b:.6f}.\n{step}"

    def _label(self, note: int) -> str:
        return str(self._context.tuner_scale.spell(note).engraved())

    def _use(self, name: str) -> bool:
        return self._context.change({"tuning.stretch": name} | ({"tuning.instrument": "piano"} if name else {}))

    def _measure(self, on: bool) -> None:
        self._log.is_measuring, self._log.unmeasured = on, None
        if on:
            self._context.change({"tuning.instrument": "piano", "tuner.lock": ""})
        self._draw()

    def _undo(self) -> None:
        self._log.undo()
        self._draw()

    def _rename(self) -> None:
        name = self._in_use()
        new_name, agreed = QInputDialog.getText(self, "Rename the piano", "New name", text=name)
        if not agreed or (new_name := new_name.strip()) == name:
            return
        try:
            rename_piano(name, new_name)
        except UserError as error:
            self._context.notify(str(error), problem=True)
            return
        self._log.work.tuned[new_name] = self._log.work.tuned.pop(name, {})
        self._use(new_name)

    def _delete(self) -> None:
        name = self._in_use()
        if confirm(self, f"Delete the stretch curve of {name}? It cannot be brought back.") and self._use(""):
            try:
                delete_piano(name)
            except UserError as error:
                self._context.notify(str(error), problem=True)
                return
            self._log.work.tuned.pop(name, None)
            self.show_config()

    def _unmark(self) -> None:
        if confirm(self, "Take the ticks off all the keys?"):
            self._log.unmark_all()

    def _save(self) -> None:
        name = self.name.text().strip()
        if not name:
            self.name.setFocus()
            self._context.notify("Type a name for this piano, then press Enter.")
            return
        try:
            piano = Piano.from_measurements(self._log.work.measured)
            if piano_is_saved(name) and name != self._replacing:
                self._replacing = name
                self._context.notify(f"There is already a piano called {name}. Choose another name, or press Replace.")
                self._draw()
                return
            save_piano(name, piano, replace=True)
        except UserError as error:
            self._context.notify(str(error), problem=True)
            return
        self._log.work.measured, self._log.is_measuring, self._replacing = {}, False, ""
        self.name.clear()
        self.name.clearFocus()
        if self._use(name):
            self._context.notify(f"Saved. The targets now follow the curve of {name}.")
