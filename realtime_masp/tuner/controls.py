"""What the user can do in the Tuner. An action that changes settings returns the changes, and makes none itself."""

import math
from typing import NamedTuple

from realtime_masp.errors import UserError
from realtime_masp.music.instruments import band_setting, chosen_instrument, instrument_name
from realtime_masp.music.scale import Target
from realtime_masp.tuner.display import Display
from realtime_masp.tuner.model import TunerModel
from realtime_masp.tuner.sounds import Sounds

BANDS_CENTS = (0.1, 0.2, 0.5, 1, 2, 3, 5, 10, 15, 25)

Changes = dict[str, object]


class Offered(NamedTuple):
    """Which of the controls that not every instrument needs are shown."""

    strings: bool
    own_tunings: bool
    chords: bool
    metronome: bool
    transposition: bool
    strobe: bool
    panels: tuple[str, ...]


class Controls:
    def __init__(self, model: TunerModel) -> None:
        self._model, self._sounds = model, Sounds()
        self._drone = ""  # the note as the settings write it, so that it follows a change of A4
        self._is_in_sight = False
        self.has_metronome = False

    @property
    def offered(self) -> Offered:
        """A setting that is in force keeps its control."""
        model, config = self._model, self._model.config
        has_strings, has_curve = bool(model.targets.strings), model.targets.is_piano or model.scale.piano is not None
        return Offered(
            strings=has_strings,
            own_tunings=has_strings or instrument_name(config) in ("chromatic", *config.instruments),
            chords=model.can_show_chords,
            metronome=model.is_played,
            transposition=model.is_played or bool(config.tuning.transpose),
            strobe=chosen_instrument(config).kind != "kettledrum",
            panels=("tuning", *["notes"] * model.is_played, *["piano"] * has_curve),
        )

    @property
    def panel(self) -> str | None:
        return name if (name := self._model.config.tuner.panel) in self.offered.panels else None

    # Settings

    def choose_instrument(self, name: str) -> Changes:
        self._model.piano.set_measuring(False)
        self._model.marks.in_tune.clear()  # it may be another guitar
        panel = "piano" if name == "piano" else self._model.config.tuner.panel
        return {"tuning.instrument": name, "tuning.shift": 0, "tuner.lock": "", "tuner.panel": panel}

    def toggle_lock(self, target: Target | None = None) -> Changes:
        """On this target, or on the note that the user has in mind."""
        target = target or self._in_mind()
        return {"tuner.lock": "" if target == self._model.targets.lock else target.setting}

    def lock_string(self, number: int) -> Changes:
        strings = self._model.targets.strings
        return self.toggle_lock(strings[-number]) if number <= len(strings) else {}

    def move_lock(self, steps: int = 0, octaves: int = 0) -> Changes:
        scale = self._model.scale
        return {"tuner.lock": scale.beside(scale.nearest(self._in_mind().hz * 2**octaves), steps).setting}

    def step_band(self, step: int) -> Changes:
        """Of the chord, if one is shown."""
        config, ensemble = self._model.config, self._model.ensemble
        setting = band_setting(config, in_chord=bool(ensemble and ensemble.title))
        further = [cents for cents in BANDS_CENTS[::step] if (cents - getattr(config.tuner, setting)) * step > 0]
        return {f"tuner.{setting}": further[0]} if further else {}

    def heard_a4_hz(self) -> float:
        """The reference that makes the note being heard in tune. An A of any octave is taken for one from far off."""
        model = self._model
        if (reading := model.reading) is None:
            raise UserError("No note is being heard. Play or sing an A, and try again while it shows.")
        octaves = round(math.log2(reading.hz / 424))  # the middle of the range that A4 may take
        target = model.targets.lock or model.scale.find(f"A{4 + octaves}")
        return round(model.config.tuning.a4_hz * reading.hz / target.hz, 2)

    def _in_mind(self) -> Target:
        model, reading = self._model, self._model.reading
        heard = reading and (reading.fret.string if reading.fret else reading.target).setting
        return model.targets.lock or model.scale.find(self._drone or heard or "A4")

    # Sounds

    @property
    def drone(self) -> Target | None:
        return self._model.scale.find(self._drone) if self._drone else None

    def set_drone(self, on: bool) -> None:
        self._drone = self._model.scale.beside(self._in_mind(), 0).setting if on else ""
        self.follow_settings()

    def set_metronome(self, on: bool) -> None:
        self.has_metronome = on
        self.follow_settings()

    def set_in_sight(self, in_sight: bool) -> None:
        """Out of sight, the Tuner is silent."""
        self._is_in_sight = in_sight
        if not in_sight:
            self._drone, self.has_metronome = "", False
        self.follow_settings()

    def follow_settings(self) -> None:
        model = self._model
        if self._drone and model.targets.lock:
            self._drone = model.targets.lock.setting
        self.has_metronome &= model.is_played
        model.drone_hz = drone.hz if (drone := self.drone) else None
        cued = self._is_in_sight and model.config.tuner.cue
        self._sounds.play(model.config, drone_hz=model.drone_hz, metronome=self.has_metronome, cued=cued)

    def follow_display(self, display: Display, *, paused: bool) -> None:
        """Sound the cue. If the loudspeaker has failed, all falls silent, and UserError says why."""
        if problem := self._sounds.problem:
            self._drone, self.has_metronome, self._model.drone_hz = "", False, None
            self._sounds.play(self._model.config, drone_hz=None, metronome=False, cued=False)
            raise UserError(f"The Tuner cannot sound. {problem}")
        if mix := self._sounds.mix:
            reading, is_wanted = display.reading, self._model.config.tuner.cue and not paused
            is_live = reading and is_wanted and not (reading.is_held or reading.is_drone)
            if reading and is_live and reading.verdict != "beating" and reading.verdict != "unsure":
                mix.set_cue(reading.verdict, reading.cents)
            else:
                mix.set_cue(None)
