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
PROCESS_NOISE = 1e-4  # of the echo's power, by which the room may change in a step
SMOOTHING = 0.3

# Of one line of the spectrum. Taps are newest first, and a pair of rows is real and imaginary.
LINE = layout(
    played=("f4", (2, TAPS + LANES)),
    weights=("f4", (2, TAPS)),
    variance=("f4", TAPS),
    prior=("f4", TAPS),
    error_power="f8",  # the mean power of what is left
    residual_echo="f8",  # the power of the echo that may still be in that
)


def new_lines(gain: Floats) -> NDArray[np.void]:
    """`gain` is the power that comes back in each, as a share of what was played."""
    lines, shape = np.zeros(len(gain), LINE), np.exp(-np.arange(TAPS) / PRIOR_TAPS)
    lines["prior"] = lines["variance"] = np.outer(gain, shape / shape.sum())
    return lines


@inner
def subtract(line: State, heard: complex, played: complex) -> complex:
    """What is left."""
    real, imag, weights = line.played[0], line.played[1], line.weights
    for i in range(TAPS - LANES, -1, -LANES):
        store(real, i + 1, load(real, i))
        store(imag, i + 1, load(imag, i))
    real[0], imag[0] = played.real, played.imag
    echo_real = echo_imag = variances = splat(0.0)
    for i in range(0, TAPS, LANES):
        x, y, a, b = load(real, i), load(imag, i), load(weights[0], i), load(weights[1], i)
        echo_real, echo_imag = echo_real + a * x - b * y, echo_imag + a * y + b * x
        variances += load(line.variance, i) * (x * x + y * y)
    left_real, left_imag = heard.real - total(echo_real), heard.imag - total(echo_imag)
    power, line.residual_echo = left_real * left_real + left_imag * left_imag, total(variances)
    line.error_power += SMOOTHING * (power + 1e-12 - line.error_power)
    gain = 1 / (line.residual_echo + max(line.error_power, power))
    for i in range(0, TAPS, LANES):
        x, y, variance = load(real, i), load(imag, i), load(line.variance, i)
        step = variance * gain
        store(weights[0], i, load(weights[0], i) + step * (x * left_real + y * left_imag))
        store(weights[1], i, load(weights[1], i) + step * (x * left_imag - y * left_real))
        store(
            line.variance,
            i,
            variance + load(line.prior, i) * PROCESS_NOISE - variance * step * (x * x + y * y) * LEARNING,
        )
    return complex(left_real, left_imag)
