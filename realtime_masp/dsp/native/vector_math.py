"""Elementary functions and filters on vectors."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import Floats, inner
from realtime_masp.dsp.native.simd import (
    LANES,
    Vector,
    absolute,
    even_lanes,
    exponent,
    floor,
    fold_1,
    fold_2,
    fold_4,
    fold_8,
    larger,
    largest,
    load,
    lowest_bit,
    odd_lanes,
    positive_lanes,
    power_of_two,
    smaller,
    splat,
    sqrt,
    store,
    total,
    where_positive,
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
def angle(real: Vector, imag: Vector) -> Vector:
    """In cycles, from -1/2 to 1/2, to float32 precision. The arctangent's series, after halving the angle twice."""
    x, y = absolute(real), absolute(imag)
    tangent = smaller(x, y) / larger(larger(x, y), 1e-37)
    for _ in range(2):
        tangent /= 1.0 + sqrt(1.0 + tangent * tangent)
    s = tangent * tangent
    cycles = tangent * (1.0 - s * (1 / 3 - s * (1 / 5 - s * (1 / 7 - s * (1 / 9))))) * (2 / np.pi)
    cycles = where_positive(y - x, 0.25 - cycles, cycles)
    cycles = where_positive(0.0 - real, 0.5 - cycles, cycles)
    return where_positive(0.0 - imag, 0.0 - cycles, cycles)


@inner
def first_lanes(count: int) -> Vector:
    """1 in the first `count` lanes and 0 in the rest."""
    return smaller(larger(count - load(RAMP, 0), 0.0), 1.0)


@inner
def _sums_of_four(rows: Floats, first: int) -> Vector:
    a, b = load(rows, first * LANES), load(rows, (first + 8) * LANES)
    c, d = load(rows, (first + 4) * LANES), load(rows, (first + 12) * LANES)
    return fold_4(fold_8(a, b), fold_8(c, d))


@inner
def totals(rows: Floats) -> Vector:
    """The sum of each of 16 vectors, at a fraction of the cost of one at a time."""
    even = fold_2(_sums_of_four(rows, 0), _sums_of_four(rows, 2))
    return fold_1(even, fold_2(_sums_of_four(rows, 1), _sums_of_four(rows, 3)))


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


@inner
def halve(source: Floats, start: int, taps: Floats, work: Floats, target: Floats, count: int) -> None:
    """target[i] = sum of taps[j] source[start + 2 i + j], for a half-band filter of 4 n + 3 taps. Writes whole vectors.

    Such a filter is symmetric, and of its odd taps only the middle one is not 0. `work` has two rows.
    """
    half = len(taps) // 2
    for i in range(0, count + half, LANES):
        early, late = load(source, start + 2 * i), load(source, start + 2 * i + LANES)
        store(work[0], i, even_lanes(early, late))
        store(work[1], i, odd_lanes(early, late))
    for i in range(0, count, LANES):
        sums = load(work[1], i + half // 2) * taps[half]
        for j in range(half // 2 + 1):
            sums += (load(work[0], i + j) + load(work[0], i + half - j)) * taps[2 * j]
        store(target, i, sums)


@inner
def local_mean(source: Floats, start: int, work: Floats, target: Floats, count: int) -> None:
    """target[i] = the mean of the 17 values about source[start + i]. `work` needs a vector more than `count`."""
    for i in range(0, count + LANES, LANES):
        first = start - 8 + i
        store(
            work, i, load(source, first) + load(source, first + 1) + load(source, first + 2) + load(source, first + 3)
        )
    for i in range(0, count, LANES):
        fours = load(work, i) + load(work, i + 4) + load(work, i + 8) + load(work, i + 12)
        store(target, i, (fours + load(source, start + i + 8)) * (1 / 17))


@inner
def find_peaks(values: Floats, start: int, end: int, least: float, places: NDArray[np.uint32]) -> int:
    """Write where the local maxima above `least` lie, and return their number. A plateau counts at its start."""
    count = 0
    for i in range(start, end, LANES):
        here = load(values, i)
        rising = positive_lanes((here - larger(load(values, i - 1), least)) * first_lanes(end - i))
        peaks = rising & ~positive_lanes(load(values, i + 1) - here)
        while peaks:
            places[np.uint64(count)] = i + lowest_bit(peaks)
            peaks &= peaks - 1
            count += 1
    return count


@inner
def argmax(values: Floats, count: int) -> int:
    """The values after `count`, up to a whole vector, must be no greater."""
    tops = load(values, 0)
    for i in range(LANES, count, LANES):
        tops = larger(load(values, i), tops)
    top, i = largest(tops), 0
    while positive_lanes(top - load(values, i)) == (1 << LANES) - 1:
        i += LANES
    return i + lowest_bit(~positive_lanes(top - load(values, i)))
