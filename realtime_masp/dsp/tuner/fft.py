"""Sixteen Fourier transforms at once, one to a lane."""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, kernel
from realtime_masp.dsp.native.simd import LANES, load, store

ROWS = 512
BIT_REVERSED = (
    LANES * np.arange(ROWS).reshape([2] * (ROWS.bit_length() - 1)).T.ravel()
)  # where each bin's vector ends up
_TURNS = np.exp(-2j * np.pi * np.arange(ROWS // 2) / ROWS).astype(np.complex64)


@kernel
def transform_lanes(real: Floats, imag: Floats) -> None:
    """In place, by decimation in frequency."""
    half = ROWS * LANES // 2
    while half >= LANES:
        stride = ROWS * LANES // 2 // half
        for first in range(0, ROWS * LANES, 2 * half):
            for row in range(half // LANES):
                a, turn = first + row * LANES, _TURNS[np.uint64(row * stride)]
                x0, y0, x1, y1 = load(real, a), load(imag, a), load(real, a + half), load(imag, a + half)
                store(real, a, x0 + x1)
                store(imag, a, y0 + y1)
                store(real, a + half, (x0 - x1) * turn.real - (y0 - y1) * turn.imag)
                store(imag, a + half, (x0 - x1) * turn.imag + (y0 - y1) * turn.real)
        half //= 2
