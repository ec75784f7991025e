"""The tracker: samples in, frames out."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.dsp.design import design
from realtime_masp.dsp.frames import COLUMNS, FRAME_RATE, Frames
from realtime_masp.dsp.native.compiling import prepare
from realtime_masp.dsp.native.kernels import Floats
from realtime_masp.dsp.spectrum import grid, masp
from realtime_masp.dsp.spectrum.pyramid import LOOK_AHEAD_HOPS
from realtime_masp.dsp.spectrum.resampler import HOP
from realtime_masp.errors import UserError
from realtime_masp.music.instruments import chosen_instrument
from realtime_masp.settings.config import Config

MIN_RATE, MAX_RATE = 8000, 192000
_FLOAT32, _PACKED = np.dtype(np.float32), (4,)


class Tracker:
    """Follows the pitch and harmonicity of one mono stream, 100 frames a second.

    A tracker belongs to one thread at a time. Its results do not depend on how the stream is cut into blocks.

    Args:
        rate: samples per second, from 8000 to 192000.
        config: settings; the defaults if left out.
    """

    _surplus: int  # sound received beyond what the next frame needs, in which a sample counts `_period`

    def __init__(self, rate: float, config: Config | None = None) -> None:
        if not isinstance(rate, int | float | np.integer | np.floating) or not MIN_RATE <= rate <= MAX_RATE:
            raise UserError(f"the sample rate is {rate!r}, but must be a number of Hz from {MIN_RATE} to {MAX_RATE}")
        if not (config is None or isinstance(config, Config)):
            raise UserError(f"config is a {type(config).__name__}, but must be a realtime_masp.Config")
        self._rate, self._config = float(rate), config or Config()
        self._run = prepare().track
        self._frequencies = grid.frequencies(self._config.analysis.bins_per_octave)
        self._frequencies.flags.writeable = False
        self._columns = COLUMNS + len(self._frequencies)
        self._strings = len(chosen_instrument(self._config).strings)
        self._voices = self._config.analysis.voice_columns
        self._start()

    @property
    def frequencies(self) -> NDArray[np.float64]:
        """Hz of the columns of `frames.spectrum` and `frames.masp`."""
        return self._frequencies

    def process(self, samples: ArrayLike) -> Frames:
        """Take the next mono samples, where 1 is full scale, and return the frames that they complete; maybe none."""
        if type(samples) is not np.ndarray or samples.dtype is not _FLOAT32 or samples.strides != _PACKED:
            samples = _as_mono_floats(samples)
        self._surplus = surplus = self._surplus + len(samples) * self._period
        count = 0
        if surplus >= 0:
            count = surplus // self._hop_step + 1
            self._surplus = surplus - count * self._hop_step
        rows = np.empty((count, self._columns))
        self._run(self._state, self._tables, samples, rows)
        return Frames(rows, self._strings, self._voices)

    def flush(self) -> Frames:
        """End the signal, and return its remaining frames. The tracker is then as new, and its time starts at 0."""
        due = -((self._first_surplus - self._surplus) // self._hop_step)
        frames = self.process(np.zeros(self.lookahead + round(self._rate / FRAME_RATE), np.float32))
        self._start()
        return frames.with_rows(frames.rows[:due])

    # The rest serves the program's own window and worker, and may change.

    @property
    def lookahead(self) -> int:
        """Samples after a frame's time that must arrive before it is complete."""
        return (LOOK_AHEAD_HOPS * HOP - 1) * self._step // self._period + self._reach + 1

    @property
    def partial_spectrum(self) -> Floats:
        """The newest frame's redrawn spectrum, F / mean(F), of which the MASP product is taken."""
        return self._state[0]["product"]["drawn"][masp.MARGIN : masp.MARGIN + len(self._frequencies)].copy()

    @property
    def partials(self) -> tuple[Floats, Floats]:
        """Hz and amplitude of the newest frame's spectral peaks."""
        found = self._state[0]["partials"]
        return found["hz"][: found["count"]].copy(), found["amplitude"][: found["count"]].copy()

    def _start(self) -> None:
        self._state, self._tables = design(self._rate, self._config, self._frequencies)
        sampler = self._state[0]["resampler"]
        self._step, self._period, self._reach = int(sampler["step"]), int(sampler["period"]), int(sampler["taps"]) // 2
        self._hop_step = HOP * self._step
        self._first_surplus = self._step - 1 - self._reach * self._period - LOOK_AHEAD_HOPS * self._hop_step
        self._surplus = self._first_surplus


def _as_mono_floats(samples: ArrayLike) -> Floats:
    array = np.asarray(samples)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        raise UserError(f"samples have shape {array.shape}, but must be mono; pass one channel, as in samples[:, 0]")
    if array.dtype.kind != "f":
        raise UserError(f"samples are {array.dtype}, but must be floats where 1 is full scale; divide int16 by 32768")
    with np.errstate(over="ignore", under="ignore", invalid="ignore"):
        return np.ascontiguousarray(array, _FLOAT32)
