"""Elementary functions and filters on vectors."""

import numpy as np

from realtime_masp.dsp.native import Floats, inner
from realtime_masp.dsp.simd import (
    LANES,
    Vector,
    absolute,
    exponent,
    floor,
    larger,
    load,
    power_of_two,
    smaller,
    splat,
    store,
    total,
)

RAMP = np.arange(LANES, dtype=np.float32)


@inner
def log2(x: Vector) -> Vector:
    """Of positive, normal numbers, within 2e-5. The series is that of artanh, about the square root of 2."""
    whole = exponent(x * 1.41421356)
    rest = x * power_of_two(0.0 - whole)
    z = (rest - 1.0) / (rest + 1.0)
    square = z * z
    return whole + z * (2.88539008 + square * (0.96179669 + square * 0.57707802))


@inner
def exp2(x: Vector) -> Vector:
    """Within a relative 1e-5. The argument is clipped to +-60, so that products of results are never denormal."""
    clipped = smaller(larger(x, -60.0), 60.0)
    whole = floor(clipped + 0.5)
    y = (clipped - whole) * 0.69314718
    return power_of_two(whole) * (1.0 + y * (1.0 + y * (1 / 2 + y * (1 / 6 + y * (1 / 24 + y * (1 / 120))))))


@inner
def cosine(cycles: Vector) -> Vector:
    """cos(2 pi cycles) to float32 precision, as the sine of the distance to the nearest quarter turn."""
    y = (0.25 - absolute(cycles - floor(cycles + 0.5))) * (2 * np.pi)
    s = y * y
    return y * (1.0 - s * (1 / 6 - s * (1 / 120 - s * (1 / 5040 - s * (1 / 362880 - s * (1 / 40608000))))))


@inner
def first_lanes(count: int) -> Vector:
    """1 in the first `count` lanes and 0 in the rest."""
    return smaller(larger(count - load(RAMP, 0), 0.0), 1.0)


@inner
def energy(signal: Floats, start: int, count: int) -> float:
    """Sum of squares."""
    sums = splat(0.0)
    for i in range(0, count, LANES):
        x = load(signal, start + i) * first_lanes(count - i)
        sums += x * x
    return total(sums)


@inner
def correlate(source: Floats, start: int, taps: Floats, target: Floats, to: int, count: int) -> None:
    """target[to + i] = sum of taps[j] source[start + i + j]. Writes whole pairs of vectors."""
    for i in range(0, count, 2 * LANES):
        low = high = splat(0.0)
        for j in range(len(taps)):
            low += load(source, start + i + j) * taps[j]
            high += load(source, start + i + j + LANES) * taps[j]
        store(target, to + i, low)
        store(target, to + i + LANES, high)
