"""The dialog in which users make, change and delete tunings of their own."""

import re

from PyQt6.QtWidgets import QDialog, QFormLayout, QHBoxLayout, QLineEdit, QWidget

from realtime_masp.errors import UserError
from realtime_masp.music.instruments import all_instruments, chosen_instrument, instrument_name, instrument_title
from realtime_masp.music.notes import parse_note
from realtime_masp.settings.tuning import MAX_NAME_LENGTH, MAX_STRINGS, Instrument
from realtime_masp.ui.tuner.questions import confirm
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Choice, describe, label


class InstrumentEditor(QDialog):
    """Changes the user's own instrument `name`. With no name it makes one, starting from the strings in force."""

    def __init__(self, parent: QWidget, context: Context, name: str = "") -> None:
        super().__init__(parent)
        self._context, self._name = context, name
        config = context.config
        self._before = config.instruments[name] if name else chosen_instrument(config)
        self.setWindowTitle("Change your tuning" if name else "New tuning")
        self.setMinimumWidth(440)

        self.name = describe(QLineEdit(name), "Name", "What the list of instruments calls this tuning.")
        self.name.setMaxLength(MAX_NAME_LENGTH)
        self.name.setPlaceholderText("Open C")
        tip = "Sounding notes in English, with their octaves, and the first string last. Middle C is C4."
        self.strings = describe(QLineEdit(" ".join(self._before.strings)), "Strings", tip)
        self.strings.setPlaceholderText("C2 G2 C3 G3 C4 E4")
        options = (("As the temperament has them", False), ("Pure, as on a violin", True))
        self.fifths = Choice("Fifths", "How the fifths and fourths between the strings are tuned.", options, bool)
        self.fifths.show_value(self._before.pure_fifths)
        self.problem = label("", "warning", wrap=True)
        self.save = Button("Save", "Keep this tuning, and tune to it.", self._save)
        self.save.setDefault(True)
        self.delete = Button("Delete", "Delete this tuning.", self._delete)

        buttons = QHBoxLayout()
        buttons.addWidget(self.delete)
        buttons.addStretch()
        buttons.addWidget(Button("Cancel", "Leave everything as it was.", self.reject))
        buttons.addWidget(self.save)
        form = QFormLayout(self)
        for control in (self.name, self.strings, self.fifths):
            form.addRow(label(control.accessibleName(), "muted"), control)
        form.insertRow(2, label(), label(tip, "muted", wrap=True))
        form.addRow(self.problem)
        form.addRow(buttons)
        self.delete.setVisible(bool(name))

    def _save(self) -> None:
        try:
            name, instrument = self._new_name(), self._new_instrument()
        except UserError as error:
            self.problem.setText(str(error))
            return
        # In one change, so that the old tuning goes only if the new one is taken.
        values: dict[str, object] = {f"instruments.{self._name}": None} if self._name else {}
        values[f"instruments.{name}"] = instrument.model_dump(mode="json", exclude_defaults=True)
        shift = self._context.config.tuning.shift if self._name else 0
        if self._context.change(values | {"tuning.instrument": name, "tuning.shift": shift, "tuner.lock": ""}):
            self.accept()

    def _delete(self) -> None:
        if confirm(self, f"Delete the tuning {self._name}?"):
            values = {"tuning.instrument": "chromatic", "tuning.shift": 0, "tuner.lock": ""}
            if self._context.change({f"instruments.{self._name}": None} | values):
                self.accept()

    def _new_name(self) -> str:
        name = self.name.text().strip()
        if not (name and name.isprintable()):
            raise UserError("Type a name for this tuning.")
        others = [other for other in all_instruments(self._context.config) if other != self._name]
        taken = {text.casefold() for other in others for text in (other, instrument_title(other))}
        if name.casefold() in taken:
            raise UserError(f"There is already an instrument called {name}. Choose another name.")
        return name

    def _new_instrument(self) -> Instrument:
        strings = tuple(re.findall(r"[^\s,;]+", self.strings.text()))
        for string in strings:
            parse_note(string)
        if not 0 < len(strings) <= MAX_STRINGS:
            raise UserError(f"Type the notes of 1 to {MAX_STRINGS} strings, such as D2 A2 D3 G3 B3 E4.")
        kept = self._before.model_dump(exclude={"kind"}) if self._name else {}
        return Instrument.model_validate(kept | {"strings": strings, "pure_fifths": self.fifths.value()})


def own_instrument(context: Context) -> str:
    """The name of the chosen instrument if it is the user's own, or else nothing."""
    name = instrument_name(context.config)
    return name if name in context.config.instruments else ""
