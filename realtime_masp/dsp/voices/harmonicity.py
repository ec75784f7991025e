"""H of a chord, by equations 13 to 16 with the paper's settings. `spectrum.consonance` has them with any settings."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import State, kernel, layout, round_up
from realtime_masp.dsp.native.simd import LANES, load, splat, store, total
from realtime_masp.dsp.native.vector_math import exp2
from realtime_masp.dsp.spectrum.consonance import SPECTRUM_TOP, Model, frequency_grid

_MODEL = Model()
_SIGMA, _HARMONICS, _STEP = _MODEL.sigma, _MODEL.harmonics, _MODEL.widest_step(2)
_GRID = frequency_grid(_MODEL, _STEP)
_CELLS, _LOWEST = len(_GRID.ratios), np.log(_GRID.ratios[0])
_K = np.arange(1.0, _HARMONICS + 1)
_LOG_K, _HEIGHTS = np.log(_K), _K**-_MODEL.b * SPECTRUM_TOP / (_SIGMA * np.sqrt(2 * np.pi))
_PADDED = round_up(_CELLS, LANES) + 3 * LANES
_RATIOS, _WIDTHS, _MOMENTS = (np.pad(each, (0, _PADDED - _CELLS)).astype(np.float32) for each in _GRID)

CHORD = layout(joint=("f4", _PADDED))


@kernel
def chord_harmonicity(state: State, tones_hz: NDArray[np.float64]) -> float:
    """NaN stands for no tone, and is the answer for fewer than two."""
    root, count, sum_hz = np.inf, 0, 0.0
    for hz in tones_hz:
        if hz > 0:
            root, count, sum_hz = min(root, hz), count + 1, sum_hz + hz
    if count < 2:
        return np.nan
    for cell in range(0, _PADDED, LANES):
        store(state.joint, cell, splat(1.0))
    for hz in tones_hz:
        tone, log_tone = hz / root, np.log(hz / root)
        for k in range(_HARMONICS if hz > 0 else 0):
            middle = int((log_tone - _LOG_K[k] - _LOWEST) / _STEP + 0.5)
            for cell in range(middle - LANES, min(middle + LANES, _CELLS), LANES):
                sigmas = (load(_RATIOS, cell) * (_K[k] / tone) - 1.0) * (1 / _SIGMA)
                bell = exp2(sigmas * sigmas * (-0.5 * np.log2(np.e)))
                store(state.joint, cell, load(state.joint, cell) * (1.0 + bell * (_HEIGHTS[k] / tone)))
    moment = mass = splat(0.0)
    for cell in range(0, _CELLS, LANES):
        moment += load(state.joint, cell) * load(_MOMENTS, cell)
        mass += load(state.joint, cell) * load(_WIDTHS, cell)
    return total(moment) / total(mass) / (sum_hz / count / root)
