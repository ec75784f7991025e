"""Samples as other libraries hand them out, made to read like a file."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.audio.files import AudioFile
from realtime_masp.audio.signal import MAX_RATE, MIN_RATE, Samples
from realtime_masp.errors import UserError
from realtime_masp.settings.input import MAX_CHANNELS


class ArrayFile(AudioFile):
    """Converts a block at a time, so that a long recording is never copied whole."""

    def __init__(self, samples: NDArray[Any], rate: Any) -> None:
        super().__init__(Path("samples"), rate, samples.shape[1], len(samples))
        self._samples = samples
        self._decoded = 0
        self._zero, self._full_scale = _zero_and_full_scale(samples)

    def _decode(self, count: int) -> Samples:
        block = self._samples[self._decoded : self._decoded + count]
        self._decoded += len(block)
        with np.errstate(over="ignore", under="ignore", invalid="ignore"):
            floats: Any = block.astype(np.float32, copy=False)
        return floats if block.dtype.kind == "f" else (floats - self._zero) / self._full_scale

    def _go_to(self, position: int) -> None:
        self._decoded = position

    def close(self) -> None:
        """There is nothing to let go of."""


def open_samples(samples: ArrayLike, rate: object) -> AudioFile:
    """Mono samples, samples x channels or channels x samples: the longer side is time. Raises UserError for others."""
    try:
        array = np.asarray(samples)
    except ValueError:
        raise UserError("the channels differ in length; pass one of them, or cut them to one length") from None
    if array.ndim == 0 or array.dtype.kind not in "fiu":
        kind = f"an array of {array.dtype}" if array.ndim else f"of type {type(samples).__name__}"
        raise UserError(f'the sound is {kind}; call analyze("song.wav") or analyze(samples, rate), with real numbers')
    if not isinstance(rate, int | float | np.integer | np.floating) or not MIN_RATE <= rate <= MAX_RATE:
        wanted = f"a number of Hz from {MIN_RATE} to {MAX_RATE}, as in analyze(samples, 44100)"
        raise UserError(f"the sample rate is {repr(rate)[:40]}, but must be {wanted}")
    if array.size == 0:
        raise UserError("there are no samples; was the recording read?")
    if array.ndim > 2 or (array.ndim == 2 and min(array.shape) > MAX_CHANNELS):
        raise UserError(f"samples have shape {array.shape}, but must be one recording of up to {MAX_CHANNELS} channels")
    table = array[:, None] if array.ndim == 1 else array if len(array) >= array.shape[1] else array.T
    return ArrayFile(table, rate)


def _zero_and_full_scale(samples: NDArray[Any]) -> tuple[int, int]:
    if samples.dtype.kind == "f":
        return 0, 1
    bits = min(8 * samples.dtype.itemsize, 32)
    if samples.dtype.kind == "u":
        return 2 ** (bits - 1), 2 ** (bits - 1)
    # A list of 16-bit values becomes a wider array. At that width's own scale it would be below -96 dB.
    if bits > 16 and samples.min() >= -(2**15) and samples.max() <= 2**15:
        bits = 16
    return 0, 2 ** (bits - 1)
