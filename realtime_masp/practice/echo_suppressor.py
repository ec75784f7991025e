"""Sets `dsp.echo` up for a measured room. Numba is loaded only then, and so by the worker's thread."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.practice.room import BANDS_HZ, SLOW_DB_PER_S, Room

Spectra = NDArray[np.complex64]
Powers = NDArray[np.float32]


class EchoSuppressor:
    """`count_in` has the spectra of the microphone before anything was to be sung, a row for each window."""

    def __init__(self, room: Room, hz: NDArray[np.floating], step_s: float, count_in: Spectra) -> None:
        from realtime_masp.dsp.echo import canceller, suppressor
        from realtime_masp.dsp.native.compiling import prepare

        gains = np.array([np.interp(hz, BANDS_HZ, gain) for gain in (room.gain, room.late_gain)], np.float32)
        self._state, self._suppress = np.zeros(1, suppressor.SUPPRESSOR), prepare().suppress
        suppressor.design(self._state[0], hz, step_s, gains, SLOW_DB_PER_S, count_in)
        self._unlearnt = canceller.new_lines(gains[0, hz < canceller.HIGHEST_HZ])
        self.reset()

    def reset(self) -> None:
        """What was learnt of it is void once the delay has changed."""
        self._lines = self._unlearnt.copy()

    def suppress(self, heard: Spectra, played: Spectra, near: Powers | None = None) -> None:
        """Changes `heard`. `near` is the power that may have been played, if that is not certain."""
        self._suppress(self._state, self._lines, heard, played, np.abs(played) ** 2 if near is None else near)
