"""Subtracts the guide's echo from the microphone's spectrum, with a Kalman filter for each frequency.

It learns slowly wherever the microphone has more than the echo could be, and so does not learn the singer.
"""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.native.simd import LANES, load, splat, store, total

TAPS = 3 * LANES  # windows of the guide that each frequency's echo is made of
HIGHEST_HZ = 3500
PRIOR_TAPS = 8.0  # before anything is learnt, the echo is expected to die away in about so many
LEARNING = 0.4  # windows overlap, so each brings less news than it seems to
WANDER = 1e-4  # of the echo's power, by which the room may change in a step
SMOOTHING = 0.3

# Of one line of the spectrum. Taps are newest first, and a pair of rows is real and imaginary.
LINE = layout(
    played=("f4", (2, TAPS + LANES)),
    weights=("f4", (2, TAPS)),
    doubt=("f4", TAPS),
    prior=("f4", TAPS),
    rest="f8",  # the mean power of what is left
    unknown="f8",  # the power of the echo that may still be in that
)


def new_lines(gain: Floats) -> NDArray[np.void]:
    """`gain` is the power that comes back in each, as a share of what was played."""
    lines, shape = np.zeros(len(gain), LINE), np.exp(-np.arange(TAPS) / PRIOR_TAPS)
    lines["prior"] = lines["doubt"] = np.outer(gain, shape / shape.sum())
    return lines


@inner
def subtract(line: State, heard: complex, played: complex) -> complex:
    """What is left."""
    real, imag, weights = line.played[0], line.played[1], line.weights
    for i in range(TAPS - LANES, -1, -LANES):
        store(real, i + 1, load(real, i))
        store(imag, i + 1, load(imag, i))
    real[0], imag[0] = played.real, played.imag
    echo_real = echo_imag = doubts = splat(0.0)
    for i in range(0, TAPS, LANES):
        x, y, a, b = load(real, i), load(imag, i), load(weights[0], i), load(weights[1], i)
        echo_real, echo_imag = echo_real + a * x - b * y, echo_imag + a * y + b * x
        doubts += load(line.doubt, i) * (x * x + y * y)
    left_real, left_imag = heard.real - total(echo_real), heard.imag - total(echo_imag)
    power, line.unknown = left_real * left_real + left_imag * left_imag, total(doubts)
    line.rest += SMOOTHING * (power + 1e-12 - line.rest)
    trust = 1 / (line.unknown + max(line.rest, power))
    for i in range(0, TAPS, LANES):
        x, y, doubt = load(real, i), load(imag, i), load(line.doubt, i)
        step = doubt * trust
        store(weights[0], i, load(weights[0], i) + step * (x * left_real + y * left_imag))
        store(weights[1], i, load(weights[1], i) + step * (x * left_imag - y * left_real))
        store(line.doubt, i, doubt + load(line.prior, i) * WANDER - doubt * step * (x * x + y * y) * LEARNING)
    return complex(left_real, left_imag)
