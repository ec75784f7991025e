"""The tuner's reading: the slope of the partials' phase, over the longest time in which it has not changed."""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.tuner.phases import KEPT

CENT = 2 ** (1 / 1200) - 1
FEWEST_FRAMES = 6
SPANS = np.array([10, 20, 40, 80, KEPT - 1])  # in frames
# A longer span is believed while it stays this close to every shorter one.
CONSISTENT_SIGMAS, CONSISTENT = 4.0, 0.05 * CENT
FINEST = 0.0003 * CENT  # float32 samples allow no less doubt than this
LIKELY_STIFFNESS = 0.003  # a weak prior on B, which decides only when one partial is heard
KNOWN_STIFFNESS = 2e-5, 0.2  # B is reported once its doubt is under the first figure, or this share of itself

STEADY = layout(
    hz="f8",
    stiffness="f8",
    # For each partial, sums over the span of its phase, less a straight line: plain, times time, and squared.
    plain=("f8", PARTIALS),
    timed=("f8", PARTIALS),
    squared=("f8", PARTIALS),
    value=("f8", PARTIALS),  # (the partial's frequency / (k pitch)) squared, less 1
    noise_variance=("f8", PARTIALS),
    variance=("f8", PARTIALS),  # also counts the phase's wander; infinite for a partial that was not heard
)


@inner
def _fit_string(state: State, irregularity: float) -> tuple[float, float, float, float, float]:
    """Fit value = first + slope (k^2 - 1), the law of a stiff string.

    Returns the two, the variance of each (of `first`, from noise alone), and the scatter that is left unexplained.
    """
    s0 = s1 = t0 = t1 = t2 = noise = 0.0
    s2, count = 1 / LIKELY_STIFFNESS**2, 0
    for k in range(PARTIALS):
        x, weight = k * (k + 2.0), 1 / (state.variance[k] + irregularity * (k > 0))
        if weight > 0:
            y = state.value[k]
            s0, s1, s2 = s0 + weight, s1 + weight * x, s2 + weight * x * x
            t0, t1, t2 = t0 + weight * y, t1 + weight * x * y, t2 + weight * y * y
            noise += weight * weight * state.noise_variance[k]
            count += 1
    determinant = s0 * s2 - s1 * s1
    first, slope = (s2 * t0 - s1 * t1) / determinant, (s0 * t1 - s1 * t0) / determinant
    excess = t2 - first * t0 - slope * t1 - 2.0 * count
    scatter = excess / s0 if count > 2 and excess > 0 else 0.0
    return first, slope, s2 / determinant * noise / s0, s0 / determinant if count > 2 else np.inf, scatter


@inner
def _slopes(state: State, phases: State, pitch_hz: float, frames: int, times: float, squares: float) -> None:
    """Turn the sums into each partial's frequency and its variance."""
    spread = squares - times * times / frames
    overlap = max(1.0, phases.window_s * FRAME_RATE / 1.5)  # frames that share their noise
    for k in range(PARTIALS):
        state.variance[k] = np.inf
        if phases.heard[k] >= frames:
            slope = (state.timed[k] - times * state.plain[k] / frames) / spread
            wander = (state.squared[k] - state.plain[k] ** 2 / frames - slope * slope * spread) / (frames - 2)
            noise = phases.noise[k] / phases.power[k] / (8 * np.pi**2)
            scale = overlap / spread * (2 / ((k + 1) * pitch_hz)) ** 2
            state.value[k] = ((phases.hz[k] + slope) / ((k + 1) * pitch_hz)) ** 2 - 1
            state.noise_variance[k] = noise * scale + (2 * FINEST) ** 2
            state.variance[k] = max(noise, wander) * scale + (2 * FINEST) ** 2


@kernel
def read_steady(state: State, phases: State, pitch_hz: float) -> None:
    """Set `hz` to the first partial's frequency and `stiffness` to B; either may be NaN."""
    state.hz = state.stiffness = np.nan
    longest, now = 0, phases.newest % KEPT
    for k in range(PARTIALS):
        state.plain[k] = state.timed[k] = state.squared[k] = 0.0
        longest = max(longest, phases.heard[k])
    times = squares = 0.0
    low, high, done = -np.inf, np.inf, 0
    for span in SPANS:
        frames = min(span, longest)
        if frames < FEWEST_FRAMES or frames == done:
            return
        for back in range(done, frames):
            row = np.uint64(phases.newest - back) % np.uint64(KEPT)
            t = phases.seconds[row] - phases.seconds[now]
            times, squares = times + t, squares + t * t
            for k in range(PARTIALS):
                rest = phases.cycles[row, k] - phases.cycles[now, k] - phases.hz[k] * t
                state.plain[k] += rest
                state.timed[k] += rest * t
                state.squared[k] += rest * rest
        done = frames
        _slopes(state, phases, pitch_hz, frames, times, squares)
        # Real partials stray from the law. By as much as they do, the first one has more say about itself.
        first, slope, variance, slope_variance, scatter = _fit_string(state, 0.0)
        if scatter > 0:
            first, slope, variance, slope_variance, _ = _fit_string(state, PARTIALS * scatter)
        if not low <= first <= high:
            return
        room = CONSISTENT_SIGMAS * np.sqrt(variance) + 2 * CONSISTENT
        low, high = max(low, first - room), min(high, first + room)
        state.hz = pitch_hz * np.sqrt(1 + first)
        if np.sqrt(slope_variance) < max(KNOWN_STIFFNESS[0], KNOWN_STIFFNESS[1] * slope):
            state.stiffness = max(slope / (1 + first - slope), 0.0)
