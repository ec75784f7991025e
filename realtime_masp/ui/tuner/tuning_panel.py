"""The panel of tuning settings."""

from PyQt6.QtWidgets import QFormLayout, QLabel, QWidget

from realtime_masp.errors import UserError
from realtime_masp.music.instruments import band_setting, chosen_instrument
from realtime_masp.music.notes import NAMINGS, parse_pitch_class, tonic_label
from realtime_masp.music.scala import MAX_DEGREES
from realtime_masp.music.temperaments import TEMPERAMENTS
from realtime_masp.tuner.controls import Controls
from realtime_masp.tuner.own_tunings import own_tuning
from realtime_masp.ui.tuner.instrument_editor import InstrumentEditor
from realtime_masp.ui.view import Context
from realtime_masp.ui.widgets.bound import ACCIDENTALS, setting_choice, setting_number, setting_toggle
from realtime_masp.ui.widgets.controls import Button, Choice, NumberBox, label
from realtime_masp.ui.widgets.dialogs import ask_open_path
from realtime_masp.ui.widgets.layout import row

_TONICS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
_DIVISION, _FILE = object(), object()
_TRANSPOSING = {
    0: "Concert pitch",
    2: "B♭ trumpet, clarinet",
    3: "A clarinet",
    7: "F horn, cor anglais",
    9: "E♭ alto saxophone",
    12: "Guitar, double bass",
    14: "B♭ tenor saxophone",
    21: "E♭ baritone saxophone",
    -3: "E♭ clarinet",
    -12: "Piccolo",
}


class TuningPanel(QWidget):
    def __init__(self, context: Context, controls: Controls) -> None:
        super().__init__()
        self._context, self._controls = context, controls
        self.a4 = setting_number(context, "tuning.a4_hz", "A4", decimals=2, unit="Hz")
        self.heard = Button(
            "Take from heard A",
            "Set A4 so that the A being heard, in any octave, or else the locked note, is in tune.",
            self._take_a4,
        )
        self.shift = setting_number(context, "tuning.shift", "Shift or capo", unit="semitones")
        self.new = Button("New…", "Make a tuning of your own, starting from these strings.", lambda: self._edit(""))
        self.edit = Button(
            "Change…", "Change or delete this tuning of yours.", lambda: self._edit(own_tuning(context.config))
        )
        self._bands = {
            setting: setting_number(context, f"tuner.{setting}", "In tune within", step=0.5, decimals=1, unit="cents")
            for setting in ("in_tune_cents", "player_in_tune_cents", "voice_in_tune_cents")
        }
        self.cue = setting_toggle(context, "tuner.cue", "Tune by sound")
        self._transpose = setting_number(context, "tuning.transpose", "Transpose", unit="semitones")
        self.temperament = Choice("Temperament", "How the notes are spaced.", (), self._choose_temperament)
        self.divisions = NumberBox(
            "Divisions",
            "Number of equal steps in an octave.",
            (1, MAX_DEGREES),
            lambda count: context.change({"tuning.temperament": f"{count:.0f}-edo"}),
        )
        self.tonic = Choice(
            "Tonic",
            "The sounding note on which the temperament is built, and the Sa of Sargam.",
            (),
            lambda tonic: context.change({"tuning.tonic": tonic}),
        )
        self.transposing = Choice(
            "Written for",
            "Name the notes as this instrument reads them.",
            [(name, semitones) for semitones, name in _TRANSPOSING.items()],
            lambda semitones: context.change({"tuning.transpose": semitones}),
        )
        self.transposing.setPlaceholderText("Other")
        timbres = (("Reed", "reed"), ("Sine", "sine"))
        rows = (
            self.a4,
            self.heard,
            self.shift,
            *self._bands.values(),
            self.cue,
            self.temperament,
            self.divisions,
            self.tonic,
            self.transposing,
            self._transpose,
            setting_choice(context, "tuning.names", "Note names", NAMINGS),
            setting_choice(context, "tuning.accidentals", "Black keys", ACCIDENTALS),
            setting_choice(context, "tuner.drone_timbre", "Drone sound", timbres),
            setting_number(context, "tuner.drone_db", "Drone level", step=3, unit="dB"),
            setting_number(context, "tuning.clock_ppm", "Sound card clock", decimals=1, unit="ppm"),
        )
        self._form = QFormLayout(self)
        self._form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        for control in rows:
            self._form.addRow(label("" if isinstance(control, Button) else control.accessibleName(), "muted"), control)
        self._own = row(self.new, self.edit)
        self._form.insertRow(2, label("Own tuning", "muted"), self._own)
        self.show_config()

    def show_config(self) -> None:
        config, temperament = self._context.config, self._context.tuner_scale.temperament
        tuning, instrument = config.tuning, chosen_instrument(config)
        offered = self._controls.offered
        self._form.setRowVisible(self.shift, offered.strings)
        self._form.setRowVisible(self._own, offered.own_tunings)
        for control in (self.transposing, self._transpose):
            self._form.setRowVisible(control, offered.transposition)
        self.edit.setEnabled(bool(own_tuning(config)))
        for setting, box in self._bands.items():
            is_own = setting == band_setting(config)
            self._form.setRowVisible(box, is_own or (offered.chords and setting == band_setting(config, in_chord=True)))
            box.setAccessibleName("In tune within" if is_own else "Chords within")
            if isinstance(name := self._form.labelForField(box), QLabel):
                name.setText(box.accessibleName())
        chosen: object = next((name for name, each in TEMPERAMENTS.items() if each == temperament), tuning.temperament)
        options: list[tuple[str, object]] = [(each.title, name) for name, each in TEMPERAMENTS.items()]
        if tuning.temperament.lower().rstrip().endswith(".scl"):
            options.append((temperament.title, chosen))
        elif tuning.temperament[0].isdigit():
            chosen = _DIVISION
        self.temperament.set_options([*options, ("Equal division", _DIVISION), ("Scala file…", _FILE)])
        self.temperament.show_value(chosen)
        self._form.setRowVisible(self.divisions, chosen is _DIVISION)
        self.divisions.show_value(len(temperament.degrees_cents))

        self.tonic.set_options((tonic_label(tonic, tuning.names), tonic) for tonic in _TONICS)
        self.tonic.show_value(_TONICS[parse_pitch_class(tuning.tonic)])
        self._form.setRowVisible(self.tonic, chosen not in ("equal", _DIVISION) or tuning.names == "sargam")
        self.transposing.setItemText(0, "This instrument" if instrument.transpose else _TRANSPOSING[0])
        self.transposing.show_value(tuning.transpose)

    def _edit(self, name: str) -> None:
        editor = InstrumentEditor(self, self._context, name)
        editor.finished.connect(editor.deleteLater)
        editor.open()

    def _choose_temperament(self, choice: object) -> None:
        if choice is _FILE:
            path = ask_open_path(self, "Open a Scala scale", "Scala scales (*.scl *.SCL)")
            choice = str(path.absolute()) if path else self._context.config.tuning.temperament
        elif choice is _DIVISION:
            count = len(self._context.tuner_scale.temperament.degrees_cents)
            choice = f"{19 if count == 12 else count}-edo"
        self._context.change({"tuning.temperament": choice})

    def _take_a4(self) -> None:
        try:
            a4_hz = self._controls.heard_a4_hz()
        except UserError as error:
            self._context.notify(str(error))
            return
        before_hz = self._context.config.tuning.a4_hz
        if self._context.change({"tuning.a4_hz": a4_hz}):
            undo = ("Undo", "Put A4 back", lambda: self._context.change({"tuning.a4_hz": before_hz}))
            self._context.notify(f"A4 is now {a4_hz:g} Hz. It was {before_hz:g} Hz.", offers=[undo])
