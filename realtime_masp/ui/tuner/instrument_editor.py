"""The dialog in which users make, change and delete tunings of their own."""

from PyQt6.QtWidgets import QDialog, QFormLayout, QWidget

from realtime_masp.errors import UserError
from realtime_masp.music.instruments import chosen_instrument
from realtime_masp.settings.tuning import MAX_NAME_LENGTH
from realtime_masp.tuner import own_tunings
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.controls import Button, Choice, TextBox, label
from realtime_masp.ui.widgets.dialogs import confirm
from realtime_masp.ui.widgets.layout import STRETCH, row


class InstrumentEditor(QDialog):
    """Changes the user's own instrument `name`. With no name it makes one, starting from the strings in force."""

    def __init__(self, parent: QWidget, context: Context, name: str = "") -> None:
        super().__init__(parent)
        self._context, self._name = context, name
        config = context.config
        before = config.instruments[name] if name else chosen_instrument(config)
        self.setWindowTitle("Change your tuning" if name else "New tuning")
        self.setMinimumWidth(440)

        self.name = TextBox("Name", "What the list of instruments calls this tuning.", name, example="Open C")
        self.name.setMaxLength(MAX_NAME_LENGTH)
        tip = "Sounding notes in English, with their octaves, and the first string last. Middle C is C4."
        self.strings = TextBox("Strings", tip, " ".join(before.strings), example="C2 G2 C3 G3 C4 E4")
        options = (("As the temperament has them", False), ("Pure, as on a violin", True))
        self.fifths = Choice("Fifths", "How the fifths and fourths between the strings are tuned.", options, bool)
        self.fifths.show_value(before.pure_fifths)
        self.problem = label("", "warning", wrap=True)
        self.save = Button("Save", "Keep this tuning, and tune to it.", self._save)
        self.save.setDefault(True)
        self.delete = Button("Delete", "Delete this tuning.", self._delete)
        cancel = Button("Cancel", "Leave everything as it was.", self.reject)
        form = QFormLayout(self)
        for control in (self.name, self.strings, self.fifths):
            form.addRow(label(control.accessibleName(), "muted"), control)
        form.insertRow(2, label(), label(tip, "muted", wrap=True))
        form.addRow(self.problem)
        form.addRow(row(self.delete, STRETCH, cancel, self.save))
        self.delete.setVisible(bool(name))

    def _save(self) -> None:
        typed = self._name, self.name.text(), self.strings.text()
        try:
            self._context.apply(own_tunings.saving(self._context.config, *typed, pure_fifths=self.fifths.value()))
        except UserError as error:
            self.problem.setText(str(error))
        else:
            self.accept()

    def _delete(self) -> None:
        if confirm(self, f"Delete the tuning {self._name}?") and self._context.change(own_tunings.deleting(self._name)):
            self.accept()
