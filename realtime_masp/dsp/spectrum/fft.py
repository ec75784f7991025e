"""A fast Fourier transform for kernels.

The samples are laid out in 16 rows. A plain DFT down each column puts 16 lines in the lanes of a vector, and radix-2
butterflies between those vectors do the rest, so the lines come out in their order.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, inner, kernel
from realtime_masp.dsp.native.simd import LANES, load, splat, store
from realtime_masp.dsp.native.vector_math import RAMP, cosine, log2

MAX_SIZE = 8192
_MAX_COLUMNS = MAX_SIZE // LANES
_DOWN = np.exp(-2j * np.pi * np.outer(RAMP, RAMP) / LANES)
_ACROSS = np.exp(-2j * np.pi * np.arange(_MAX_COLUMNS // 2) / _MAX_COLUMNS)
_DOWN_COS, _DOWN_SIN, _COS, _SIN = (part.astype("f4") for part in (_DOWN.real, _DOWN.imag, _ACROSS.real, _ACROSS.imag))
_BETWEEN = np.exp(-2j * np.pi * np.outer(np.arange(_MAX_COLUMNS), RAMP) / MAX_SIZE)
_BETWEEN_COS, _BETWEEN_SIN = _BETWEEN.real.astype("f4"), _BETWEEN.imag.astype("f4")
_BIT_REVERSED = np.arange(_MAX_COLUMNS).reshape([2] * (_MAX_COLUMNS.bit_length() - 1)).T.ravel()


@inner
def padded(length: int, most: int) -> int:
    """The power of two from twice `length` up, or else `most`."""
    size = 2 * LANES
    while size < min(2 * length, most):
        size *= 2
    return size


@inner
def shuffled(column: int, size: int) -> int:
    """Where `butterflies` wants the vector of that number."""
    return int(LANES * _BIT_REVERSED[column * (MAX_SIZE // size)])


@kernel
def butterflies(real: Floats, imag: Floats, size: int) -> None:
    """The DFT of each lane of `size` / 16 `shuffled` vectors, in place."""
    half = LANES
    while half < size:
        stride = MAX_SIZE // (2 * half)
        for first in range(0, size, 2 * half):
            for column in range(half // LANES):
                a, cos, sin = first + column * LANES, _COS[column * stride], _SIN[column * stride]
                b, old_real, old_imag = a + half, load(real, a), load(imag, a)
                x, y = load(real, b) * cos - load(imag, b) * sin, load(real, b) * sin + load(imag, b) * cos
                store(real, a, old_real + x)
                store(imag, a, old_imag + y)
                store(real, b, old_real - x)
                store(imag, b, old_imag - y)
        half *= 2


@kernel
def fft(work: Floats, length: int) -> None:
    """From windowed samples in `work[0]` to their spectrum's real part in `work[1]`, and imaginary in `work[2]`.

    `length` is a multiple of 16 from 128 up. It is `padded` up to `MAX_SIZE`, and `work` has three rows of that size.
    """
    windowed, real, imag = work[0], work[1], work[2]
    size = padded(length, MAX_SIZE)
    columns = size // LANES
    for column in range(columns):
        x = y = splat(0.0)
        for row in range((length - column + columns - 1) // columns):  # the other rows are padding
            sample = windowed[row * columns + column]
            x, y = x + load(_DOWN_COS, row * LANES) * sample, y + load(_DOWN_SIN, row * LANES) * sample
        turn, place = column * (MAX_SIZE // size) * LANES, shuffled(column, size)
        cos, sin = load(_BETWEEN_COS, turn), load(_BETWEEN_SIN, turn)
        store(real, place, x * cos - y * sin)
        store(imag, place, x * sin + y * cos)
    butterflies(real, imag, size)


@kernel
def power_spectrum(work: Floats, length: int, powers: Floats, lines: int) -> None:
    """Write the power in the first `lines` of the `fft`."""
    real, imag = work[1], work[2]
    fft(work, length)
    for i in range(0, lines, LANES):
        store(powers, i, load(real, i) * load(real, i) + load(imag, i) * load(imag, i) + 1e-30)


@kernel
def log_power_spectrum(samples: Floats, length: int, work: Floats, levels: Floats, lines: int) -> None:
    """Write log2 of the `power_spectrum` under a Hann window. A sinusoid of amplitude A peaks at A squared."""
    for n in range(0, length, LANES):
        store(work[0], n, load(samples, n) * (1.0 - cosine((load(RAMP, 0) + (n + 0.5)) * (1 / length))) * (2 / length))
    power_spectrum(work, length, levels, lines)
    for i in range(0, lines, LANES):
        store(levels, i, log2(load(levels, i) + 1e-18))
