"""The controls that are always in sight: instrument, target lock, drone, metronome and the panels' switches."""

from collections.abc import Callable
from functools import partial

from PyQt6.QtWidgets import QWidget

from realtime_masp.music.instruments import all_instruments, instrument_name, instrument_title
from realtime_masp.music.scale import Target
from realtime_masp.tuner.controls import Changes, Controls
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.bound import setting_choice, setting_number
from realtime_masp.ui.widgets.controls import Button, Choice, Toggle
from realtime_masp.ui.widgets.keys import bind_key, bind_keys
from realtime_masp.ui.widgets.layout import STRETCH, row

_PANELS = (
    ("tuning", "Tuning", "Show A4, the capo, your own tunings, the in-tune band, temperament and note names.", "T"),
    ("notes", "Notes", "Show the mean error and spread of each note played.", "N"),
    ("piano", "Piano", "Show the piano's stretch curve, or measure one.", "P"),
)


class Toolbar(QWidget):
    def __init__(self, context: Context, controls: Controls) -> None:
        super().__init__()
        self._context, self._controls = context, controls

        def changing(action: Callable[..., Changes]) -> Callable[..., object]:
            return lambda *values: context.change(action(*values))

        tip = "Choose the instrument: its strings, its range and its controls."
        self.instrument = Choice("Instrument", tip, (), changing(controls.choose_instrument), key="I")
        options = (("Open strings", "strings"), ("Any note", "notes"))
        self.follow = setting_choice(context, "tuner.follow", "Target", options, key="F")
        judged = (("Pure chords", "pure"), ("Tempered chords", "tempered"), ("No chords", "off"))
        self.chords = setting_choice(context, "tuner.chords", "Chords", judged, key="C")
        self.lock = Toggle(
            "Lock",
            "Hold the target on one note, or release it.",
            lambda _: context.change(controls.toggle_lock()),
            key="L",
        )
        steps = []
        for sign, name, step, key in (("‹", "down", -1, "Left"), ("›", "up", 1, "Right")):
            tip = f"Lock the target on the next note {name}."
            steps.append(Button(sign, tip, changing(partial(controls.move_lock, step)), key=key).named(f"Note {name}"))
        self.drone = Toggle("Drone", "Sound the target as a reference tone.", controls.set_drone, key="D")
        self.metronome = Toggle("Metronome", "Start or stop the metronome.", controls.set_metronome, key="B")
        self.tempo = setting_number(context, "tuner.tempo_bpm", "Tempo", step=2, key="Shift+B")
        for toggle in (self.drone, self.metronome):
            toggle.clicked.connect(self.show_sounds)
        self.panels = {name: Toggle(text, tip, partial(self._open, name), key=key) for name, text, tip, key in _PANELS}

        choices = (self.instrument, 100), (self.follow, 100), (self.chords, 100)
        sounds = steps[0], self.lock, steps[1], self.drone, self.metronome, self.tempo
        self.setLayout(
            row(*choices, STRETCH, *sounds, STRETCH, *self.panels.values(), margins=(12, 8, 12, 6), spacing=4)
        )
        for choice, most_px in ((self.instrument, 200), (self.follow, 140), (self.chords, 160)):
            choice.setMinimumWidth(70)  # they give way in a narrow window
            choice.setMaximumWidth(most_px)
        for button in (self.lock, self.drone):
            button.setMinimumWidth(92)  # room for a note's name, so that the arrows stay under the pointer

        by_octaves = changing(partial(controls.move_lock, 0))
        bind_keys(self, "Lock the target an octave down or up.", by_octaves, {"Down": -1, "Up": 1})
        bind_keys(self, "Narrow or widen the in-tune band.", changing(controls.step_band), {"[": -1, "]": 1})
        for number in range(1, 10):
            tip = "Lock the string of that number, or release it."
            bind_key(self, str(number), tip, changing(partial(controls.lock_string, number))).setAutoRepeat(False)

    def show_config(self, lock: Target | None) -> None:
        config, offered = self._context.config, self._controls.offered
        self.instrument.set_options((instrument_title(name), name) for name in all_instruments(config))
        self.instrument.show_value(instrument_name(config))
        self.follow.setVisible(offered.strings)
        self.chords.setVisible(offered.chords)
        self.metronome.setVisible(offered.metronome)
        self.lock.show_value(lock is not None)
        self.lock.setText(f"Locked {lock.label}" if lock else "Lock")
        for name, toggle in self.panels.items():
            toggle.setVisible(name in offered.panels)
            toggle.show_value(name == self._controls.panel)
        self.show_sounds()

    def show_sounds(self) -> None:
        drone = self._controls.drone
        self.drone.show_value(drone is not None)
        self.drone.setText(f"Drone {drone.label}" if drone else "Drone")
        self.metronome.show_value(self._controls.has_metronome)
        self.tempo.setVisible(self._controls.has_metronome)

    def _open(self, name: str, opened: bool) -> None:
        self._context.change({"tuner.panel": name if opened else "none"})
