"""A plain power spectrum of the newest 43 ms, in lines of equal width up to 4.5 kHz.

It is a DFT of 512 samples, padded to 1024, in two passes: down the columns of the samples laid out 16 x 32, then along
the rows. Both passes count from the middle, so that samples pair up about it and the products are halved.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, inner, layout
from realtime_masp.dsp.native.simd import LANES, Vector, load, splat, store
from realtime_masp.dsp.spectrum.pyramid import RATES

LEVEL = 1
ROWS, COLUMNS, GROUPS = 16, 32, 12
SAMPLES, LINES = ROWS * COLUMNS, GROUPS * COLUMNS
LINE_HZ = RATES[LEVEL] / COLUMNS**2
WINDOW = np.sin(np.pi * (np.arange(SAMPLES) + 0.5) / SAMPLES) ** 0.8  # a narrow lobe matters more than low side lobes

FOURIER = layout(
    window=("f4", SAMPLES),
    # Cosines, then sines.
    down=("f4", (2, ROWS // 2, COLUMNS)),
    between=("f4", (2, COLUMNS // 2, COLUMNS)),
    along=("f4", (2, GROUPS, COLUMNS // 2)),
    paired=("f4", (2, ROWS // 2, COLUMNS)),  # sums and differences of rows
    turned=("f4", (4, COLUMNS // 2, COLUMNS)),  # likewise of columns, real and imaginary
)


def design(state: State) -> None:
    row, column, line = np.arange(ROWS // 2) - 7.5, np.arange(COLUMNS // 2) - 15.5, np.arange(COLUMNS)
    state["window"] = WINDOW * 2 / WINDOW.sum()
    cycles = {
        "down": np.outer(row, line) / COLUMNS,
        "between": np.outer(column, line) / COLUMNS**2,
        "along": np.outer(line[:GROUPS], column) / COLUMNS,
    }
    for name, values in cycles.items():
        state[name] = np.round([np.cos(2 * np.pi * values), -np.sin(2 * np.pi * values)], 9)


@inner
def _down(state: State, column: int, line: int) -> tuple[Vector, Vector]:
    real = imag = splat(0.0)
    for row in range(ROWS // 2):
        real += load(state.down[0], row * COLUMNS + line) * state.paired[0, row, column]
        imag += load(state.down[1], row * COLUMNS + line) * state.paired[1, row, column]
    return real, imag


@inner
def line_powers(state: State, pyramid: State, powers: Floats) -> None:
    samples, start = pyramid.samples[LEVEL], pyramid.end[LEVEL] - SAMPLES
    for row in range(ROWS // 2):
        for i in range(0, COLUMNS, LANES):
            first, last = row * COLUMNS + i, (ROWS - 1 - row) * COLUMNS + i
            early = load(samples, start + first) * load(state.window, first)
            late = load(samples, start + last) * load(state.window, last)
            store(state.paired[0], first, early + late)
            store(state.paired[1], first, early - late)
    for line in range(0, COLUMNS, LANES):
        for column in range(COLUMNS // 2):
            (a, b), (c, d) = _down(state, column, line), _down(state, COLUMNS - 1 - column, line)
            i = column * COLUMNS + line
            cos, sin = load(state.between[0], i), load(state.between[1], i)
            store(state.turned[0], i, (a + c) * cos - (b - d) * sin)
            store(state.turned[1], i, (b + d) * cos + (a - c) * sin)
            store(state.turned[2], i, (a - c) * cos - (b + d) * sin)
            store(state.turned[3], i, (b - d) * cos + (a + c) * sin)
        for group in range(GROUPS):
            a = b = c = d = splat(0.0)
            for column in range(COLUMNS // 2):
                i, cos, sin = column * COLUMNS + line, state.along[0, group, column], state.along[1, group, column]
                a, b = a + load(state.turned[0], i) * cos, b + load(state.turned[1], i) * cos
                c, d = c + load(state.turned[2], i) * sin, d + load(state.turned[3], i) * sin
            store(powers, group * COLUMNS + line, (a - d) * (a - d) + (b + c) * (b + c) + 1e-30)
