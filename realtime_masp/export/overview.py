"""A file of any length, boiled down to about as many columns as a picture has pixels."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.settings.analysis import MAX_VOICES

MAX_COLUMNS = 3200
_PITCH, _CONFIDENCE, _HARMONICITY, _CHORD_HARMONICITY, _VOICES = range(5)
_SPECTRA = _VOICES + MAX_VOICES

Columns = NDArray[np.float32]


class Overview:
    """Whenever it holds too many columns, it merges them in pairs."""

    def __init__(self, frequencies: NDArray[np.float64], voices: int = 0) -> None:
        self.voices = voices
        self.frequencies = frequencies
        self.frames_per_column = 1
        self._columns: Columns = np.empty((0, _SPECTRA + 2 * len(frequencies)), np.float32)
        self._waiting = self._columns

    def add(self, frames: Frames) -> None:
        voice_hz = Frames(frames.rows, voices=MAX_VOICES).voice_frequency
        front = frames.frequency, frames.confidence, frames.harmonicity
        measures = (*front, frames.chord_harmonicity, voice_hz, frames.spectrum, frames.masp)
        waiting = np.concatenate([self._waiting, np.column_stack(measures)], dtype=np.float32)
        whole = len(waiting) - len(waiting) % self.frames_per_column
        self._waiting = waiting[whole:]
        if whole:
            self._columns = np.concatenate([self._columns, _merge(waiting[:whole], self.frames_per_column)])
        while len(self._columns) > MAX_COLUMNS:
            if len(self._columns) % 2:  # the odd one out waits for its partner, standing for all its frames
                spare = np.repeat(self._columns[-1:], self.frames_per_column, axis=0)
                self._columns, self._waiting = self._columns[:-1], np.concatenate([spare, self._waiting])
            self._columns = _merge(self._columns, 2)
            self.frames_per_column *= 2

    @property
    def column_s(self) -> float:
        return self.frames_per_column / FRAME_RATE

    @property
    def pitch_hz(self) -> Columns:
        return self._columns[:, _PITCH]

    @property
    def lines_hz(self) -> Columns:
        """A row for each voice, or the one pitch in front."""
        return self._columns[:, _VOICES : _VOICES + self.voices].T if self.voices else self.pitch_hz[None]

    @property
    def harmonicity(self) -> Columns:
        """Of the chord, if there are voices."""
        return self._columns[:, _CHORD_HARMONICITY if self.voices else _HARMONICITY]

    @property
    def spectrum(self) -> Columns:
        return self._columns[:, _SPECTRA : _SPECTRA + len(self.frequencies)]

    @property
    def masp(self) -> Columns:
        return self._columns[:, _SPECTRA + len(self.frequencies) :]


def _merge(columns: Columns, count: int) -> Columns:
    """Spectra keep their peaks. The rest comes from the surest frame, since a mean of two notes is neither."""
    groups = columns.reshape(-1, count, columns.shape[1])
    merged = groups[np.arange(len(groups)), groups[:, :, _CONFIDENCE].argmax(axis=1)]
    merged[:, _SPECTRA:] = groups[:, :, _SPECTRA:].max(axis=1)
    return merged
