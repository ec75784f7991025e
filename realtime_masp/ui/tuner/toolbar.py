"""The controls that are always in sight: instrument, target lock, drone and the panels' switches."""

from functools import partial

from PyQt6.QtWidgets import QHBoxLayout, QWidget

from realtime_masp.music.instruments import all_instruments, band_setting, instrument_name, instrument_title
from realtime_masp.music.scale import Target
from realtime_masp.tuner.model import TunerModel
from realtime_masp.ui.tuner.drone import Drone
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.bound import setting_choice
from realtime_masp.ui.widgets.controls import Button, Choice, Toggle, describe
from realtime_masp.ui.widgets.keys import bind_key

BANDS_CENTS = (0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 15, 25)
_PANELS = (
    ("tuning", "Tuning", "Show A4, the capo, your own tunings, the in-tune band, temperament and note names.", "T"),
    ("notes", "Notes played", "Show the mean error and spread of each note played.", "N"),
    ("piano", "Piano", "Show the piano's stretch curve, or measure one.", "P"),
)


class Toolbar(QWidget):
    def __init__(self, context: Context, model: TunerModel) -> None:
        super().__init__()
        self._context, self._model = context, model
        self._drone = Drone()
        self._droning = ""  # the note as the settings write it, so that it follows a change of A4

        tip = "Choose the instrument: its strings and its range."
        self.instrument = Choice("Instrument", tip, (), self._choose_instrument, key="I")
        self.instrument.setMinimumContentsLength(14)
        options = (("Open strings", "strings"), ("Any note", "notes"))
        self.follow = setting_choice(context, "tuner.follow", "Target", options, key="F")
        self.follow.setMinimumContentsLength(9)
        self.lock = Toggle("Lock", "Hold the target on one note, or release it.", self._set_locked, key="L")
        steps = []
        for sign, name, step, key in (("‹", "down", -1, "Left"), ("›", "up", 1, "Right")):
            tip = f"Lock the target on the next note {name}."
            steps.append(describe(Button(sign, tip, partial(self._step, step), key=key), f"Note {name}", tip, key))
        self.drone = Toggle("Drone", "Sound the target as a reference tone.", self._set_drone, key="D")
        self.panels = {name: Toggle(text, tip, partial(self._open, name), key=key) for name, text, tip, key in _PANELS}

        row = QHBoxLayout(self)
        row.setContentsMargins(12, 8, 12, 6)
        row.setSpacing(4)
        for group in (
            (self.instrument, self.follow),
            (steps[0], self.lock, steps[1], self.drone),
            self.panels.values(),
        ):
            if row.count():
                row.addStretch()
            for control in group:
                row.addWidget(control)
        for button in (self.lock, self.drone):
            button.setMinimumWidth(92)  # room for a note's name, so that the arrows stay under the pointer

        for key, octaves in (("Down", -1), ("Up", 1)):
            bind_key(self, key, "Lock the target an octave down or up.", partial(self._leap, octaves))
        for key, step in (("[", -1), ("]", 1)):
            bind_key(self, key, "Narrow or widen the in-tune band.", partial(self._change_band, step))
        for number in range(1, 10):
            tip = "Lock the string of that number, or release it."
            bind_key(self, str(number), tip, partial(self._choose_string, number)).setAutoRepeat(False)

    def show_config(self) -> None:
        config, lock = self._context.config, self._model.lock
        self.instrument.set_options((instrument_title(name), name) for name in all_instruments(config))
        self.instrument.show_value(instrument_name(config))
        self.follow.setVisible(bool(self._model.strings))
        self.lock.show_value(lock is not None)
        self.lock.setText(f"Locked {lock.label}" if lock else "Lock")
        for name, toggle in self.panels.items():
            toggle.show_value(name == config.tuner.panel)
        if self._droning:
            self._sound(lock or self._context.tuner_scale.find(self._droning))

    def toggle_lock(self, target: Target) -> None:
        self._lock_on(None if target == self._model.lock else target)

    def check_drone(self) -> None:
        if problem := self._drone.problem:
            self.silence()
            self._context.notify(f"The drone cannot sound. {problem}", problem=True)

    def silence(self) -> None:
        self._drone.stop()
        self._droning, self._model.drone_hz = "", None
        self.drone.show_value(False)
        self.drone.setText("Drone")

    def _target(self) -> Target:
        """The note that the user has in mind."""
        model = self._model
        if model.lock is None and self._droning:
            return self._context.tuner_scale.find(self._droning)
        return model.lock or (model.reading.target if model.reading else self._context.tuner_scale.find("A4"))

    def _lock_on(self, target: Target | None) -> None:
        self._context.change({"tuner.lock": target.setting if target else ""})

    def _set_locked(self, locked: bool) -> None:
        self._lock_on(self._target() if locked else None)

    def _step(self, step: int) -> None:
        self._lock_on(self._context.tuner_scale.beside(self._target(), step))

    def _leap(self, octaves: int) -> None:
        scale = self._context.tuner_scale
        self._lock_on(scale.beside(scale.nearest(self._target().hz * 2**octaves), 0))

    def _choose_string(self, number: int) -> None:
        if number <= len(self._model.strings):
            self.toggle_lock(self._model.strings[-number])

    def _choose_instrument(self, name: str) -> None:
        opened = self._context.config.tuner.panel
        panel = "piano" if name == "piano" else "none" if opened == "piano" else opened
        self._model.piano.is_measuring = False
        self._context.change({"tuning.instrument": name, "tuning.shift": 0, "tuner.lock": "", "tuner.panel": panel})

    def _change_band(self, step: int) -> None:
        further = [cents for cents in BANDS_CENTS[::step] if (cents - self._model.band_cents) * step > 0]
        if further:
            self._context.change({f"tuner.{band_setting(self._context.config)}": further[0]})

    def _open(self, name: str, opened: bool) -> None:
        self._context.change({"tuner.panel": name if opened else "none"})

    def _set_drone(self, on: bool) -> None:
        if on:
            self._sound(self._context.tuner_scale.beside(self._target(), 0))
        else:
            self.silence()

    def _sound(self, target: Target) -> None:
        self._droning, self._model.drone_hz = target.setting, target.hz
        self._drone.sound(target.hz, self._context.config)
        self.drone.setText(f"Drone {target.label}")
