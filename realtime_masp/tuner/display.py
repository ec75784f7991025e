"""Feeds the model from a session, and says what is to be shown of it, slowly enough to be read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import Frames
from realtime_masp.live.session import Session
from realtime_masp.music.scale import Scale
from realtime_masp.notes.frame import frames_in
from realtime_masp.settings.config import Config
from realtime_masp.tuner import wording
from realtime_masp.tuner.model import TunerModel
from realtime_masp.tuner.reading import Ensemble, Reading

CATCH_UP_S = 2.0  # after a pause or a spell in another view, older frames are skipped
READING_EVERY_S, ENSEMBLE_EVERY_S = 0.12, 0.25


class Display(NamedTuple):
    """The one reading that word, colour, digits, needle, speech and cue all go by."""

    reading: Reading | None
    ensemble: Ensemble | None  # takes the reading's place
    words: wording.Words

    @property
    def speech(self) -> str:
        if self.ensemble:
            return wording.say_ensemble(self.ensemble)
        return wording.say_reading(self.reading) if self.reading else self.words.remark


class Feed:
    def __init__(self, session: Session, config: Config, scale: Scale) -> None:
        self.model = TunerModel(config, scale, self._recent_samples, keeps_work=True)
        self._session = session
        self._frames_read, self._generation = 0, session.history.generation
        self._reading: Reading | None = None
        self._ensemble: Ensemble | None = None
        self._shown_until = 0  # in the model's frames

    def configure(self, config: Config, scale: Scale) -> None:
        self.model.configure(config, scale)
        self._shown_until = 0  # what is shown was judged by the old settings

    def read(self) -> None:
        """Give the model the frames that are new."""
        history, model = self._session.history, self.model
        count = history.count
        start = max(self._frames_read, history.first, count - frames_in(CATCH_UP_S))
        if history.generation != self._generation or start != self._frames_read:
            self._generation = history.generation
            model.interrupt()
        if start < count:
            frames = history.read(start, count)
            model.hear(Frames(frames.rows, len(model.targets.strings), frames.voices))
        self._frames_read = count
        if self._session.status.state in ("reconnecting", "failed") and (model.reading or model.ensemble):
            model.interrupt()

    def display(self, *, paused: bool) -> Display:
        model, status, latest = self.model, self._session.status, self.model.reading
        is_new_note = (latest and latest.target.index) != (self._reading and self._reading.target.index)
        if is_new_note or model.frames >= self._shown_until:
            self._reading, self._ensemble = latest, model.ensemble
            self._shown_until = model.frames + frames_in(ENSEMBLE_EVERY_S if self._ensemble else READING_EVERY_S)
        reading, ensemble = None if self._ensemble else self._reading, self._ensemble
        if status.state == "out of range" and not ensemble and (not reading or reading.is_held):
            return Display(None, None, wording.Words(remark=status.message))
        if paused and not (reading or ensemble):
            return Display(None, None, wording.Words(remark="Paused"))
        return Display(reading, ensemble, wording.words_for(reading, model.targets.lock, model.needle.decimals))

    def _recent_samples(self, seconds: float) -> tuple[NDArray[np.float32], int]:
        return self._session.recent_samples(round(seconds * self._session.recent_samples(1)[1]))
