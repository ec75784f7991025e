"""Sets the engine's stages up for a sample rate and the settings."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.engine import ENGINE
from realtime_masp.dsp.native.kernels import Floats, aligned_zeros
from realtime_masp.dsp.pitch import candidates, choice, combs, features, scorer
from realtime_masp.dsp.spectrum import constant_q, equations, harmonicity, masp, pyramid, resampler
from realtime_masp.dsp.tuner import reading
from realtime_masp.dsp.voices import ensemble
from realtime_masp.music.instruments import chosen_instrument, pitch_range_hz
from realtime_masp.settings.config import Config


def design(rate: float, config: Config, bins_hz: NDArray[np.float64]) -> tuple[NDArray[np.void], Floats]:
    """The state of a tracker that has heard nothing, and its constant tables."""
    settings, state = config.analysis, aligned_zeros(1, ENGINE)
    s = state[0]
    filters = resampler.design(s["resampler"], rate)
    windows = constant_q.design(s["transform"], bins_hz, q=settings.q, max_window_s=settings.max_window_s)
    parts = [filters, windows, scorer.weights()]
    tables = np.concatenate(parts, out=aligned_zeros(sum(map(len, parts))))
    tables.flags.writeable = False
    s["transform_table"], s["scorer_table"] = len(filters), len(filters) + len(windows)
    pyramid.design(s["pyramid"])
    masp.design(
        s["product"],
        lowest_hz=bins_hz[0],
        bins=len(bins_hz),
        bins_per_octave=settings.bins_per_octave,
        sigma_cents=equations.PITCH_SIGMA_CENTS,
        harmonics=settings.harmonics,
        b=settings.b,
    )
    harmonicity.design(s["harmonicity"], bins_hz[-1])
    s["low_hz"], s["high_hz"] = pitch_range_hz(config)
    candidates.design(s["shortlist"], bins_hz, s["low_hz"], s["high_hz"])
    choice.design(s["choice"], s["low_hz"], s["high_hz"], voice=chosen_instrument(config).kind == "voice")
    combs.design(s["combs"])
    features.design(s["features"], s["transform"], settings.bins_per_octave)
    reading.design(s["tuner"], config, bins_hz)
    ensemble.design(s["ensemble"], settings.voice_columns, s["low_hz"], s["high_hz"])
    s["gate"] = 10 ** (settings.gate_db / 10)
    s["clock"] = 1 + config.tuning.clock_ppm * 1e-6
    s["highest_peak"] = settings.rule == "highest-peak"
    return state, tables
