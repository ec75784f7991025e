"""The settings, beside the view. Each applies at once, and is saved."""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from PyQt6.QtCore import pyqtSignal, pyqtSlot
from PyQt6.QtGui import QShowEvent
from PyQt6.QtWidgets import QFrame, QGridLayout, QWidget

from realtime_masp.audio.midi.output import list_ports
from realtime_masp.audio.midi.ports import VIRTUAL, find_port
from realtime_masp.errors import UserError
from realtime_masp.music.notes import NAMINGS
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.bound import ACCIDENTALS, setting_choice, setting_number
from realtime_masp.ui.widgets.controls import Button, Choice, label
from realtime_masp.ui.widgets.layout import column, row, scrolling

SETTINGS_WIDTH_PX = 290
_RULES = (("Scored peaks", "scored"), ("Highest peak", "highest-peak"))


class _PortChoice(Choice):
    """The ports are listed in the background whenever it comes into sight, or is opened."""

    _listed = pyqtSignal(list, arguments=["ports"])

    def __init__(self, context: Context) -> None:
        tip = "Play the notes on a synthesiser, with a channel for each voice (MPE)"
        super().__init__("MIDI port", tip, (), lambda port: context.change({"output.midi_port": port}))
        self._context, self._ports = context, list[str]()
        self._listed.connect(self._take_ports)
        context.config_changed.connect(self._show_ports)
        self._show_ports()

    def showEvent(self, event: QShowEvent | None) -> None:
        threading.Thread(target=self._list_ports, name="midi ports", daemon=True).start()

    def showPopup(self) -> None:
        super().showPopup()
        self.showEvent(None)

    def _list_ports(self) -> None:
        with suppress(UserError, RuntimeError):  # the latter if the window has closed meanwhile
            self._listed.emit(list_ports())

    @pyqtSlot(list)
    def _take_ports(self, ports: list[str]) -> None:
        if ports != self._ports:
            self._ports = ports
            self._show_ports()
            if (view := self.view()) and view.isVisible():
                super().showPopup()  # at its new size

    @pyqtSlot()
    def _show_ports(self) -> None:
        chosen = self._context.config.output.midi_port
        with suppress(UserError):
            chosen = chosen and find_port(self._ports, chosen)
        names = {"": "None", VIRTUAL: "A new virtual port"}
        self.set_options((names.get(port, port), port) for port in dict.fromkeys(["", *self._ports, chosen]))
        self.show_value(chosen)


def _groups(context: Context) -> dict[str, list[QWidget]]:
    number, choice = partial(setting_number, context), partial(setting_choice, context)
    return {
        "NOTES": [
            number("tuning.a4_hz", "A4", step=0.5, decimals=2, unit="Hz"),
            choice("tuning.names", "Names", NAMINGS),
            choice("tuning.accidentals", "Black keys", ACCIDENTALS),
            number("tuning.transpose", "Transposition"),
        ],
        "LISTENING": [
            number("analysis.min_hz", "Lowest pitch", step=10, unit="Hz"),
            number("analysis.max_hz", "Highest pitch", step=100, unit="Hz"),
            number("analysis.gate_db", "Silence below", step=5, unit="dB"),
        ],
        "SYNTHESISER": [_PortChoice(context)],
        "DISPLAY": [
            choice("display.theme", "Colours", (("Dark", "dark"), ("Light", "light"))),
            number("display.span_s", "Time shown", decimals=1, unit="s"),
            number("display.octaves", "Octaves shown", step=0.5, decimals=2),
            number("display.floor_db", "Fade out at", step=5, unit="dB"),
        ],
        "ADVANCED: THE METHOD": [
            number("analysis.b", "Smoothing b", step=0.05, decimals=2),
            number("analysis.harmonics", "Harmonics n"),
            choice("analysis.rule", "Pitch from", _RULES),
            number("analysis.bins_per_octave", "Bins per octave", step=12),
            number("analysis.q", "Q", step=2),
            number("analysis.max_window_s", "Longest window", step=0.02, decimals=3, unit="s"),
        ],
    }


class SettingsPanel(QFrame):
    def __init__(self, context: Context, close: Callable[[], None]) -> None:
        super().__init__()
        self.setFixedWidth(SETTINGS_WIDTH_PX)
        self.setProperty("role", "side")
        closer = Button("Close", "Close the settings (Esc)", close).flat()
        heading = row((label("Settings", "title"), 1), closer, margins=(18, 10, 8, 0))

        form = QWidget()
        grid = QGridLayout(form)
        grid.setContentsMargins(18, 0, 14, 14)
        grid.setVerticalSpacing(5)
        for caption, controls in _groups(context).items():
            title = label(caption, "caption")
            title.setContentsMargins(0, 9, 0, 0)
            grid.addWidget(title, grid.rowCount(), 0, 1, 2)
            for control in controls:
                line, name = grid.rowCount(), label(control.accessibleName())
                name.setToolTip(control.toolTip())
                control.setFixedWidth(130)
                grid.addWidget(name, line, 0)
                grid.addWidget(control, line, 1)
        grid.setRowMinimumHeight(grid.rowCount(), 6)
        tip = "Forget every setting that was changed in the window, the Tuner's too. Your own tunings stay"
        grid.addWidget(Button("Restore all defaults", tip, context.reset_settings), grid.rowCount(), 0, 1, 2)
        grid.setRowStretch(grid.rowCount(), 1)
        self.setLayout(column(heading, scrolling(form), margins=(1, 0, 0, 0), spacing=0))
