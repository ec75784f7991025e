"""The tuner's reading: the slope of the first partial's phase, brought up to date by what all partials do together.

A turning peg moves every partial alike. Beats, whether within the string or with another sound, move each in its own
way. So each partial is measured over the longest span that it has, and only the movement that they share is added.
"""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, layout
from realtime_masp.dsp.tuner.phases import KEPT

CENT = 2 ** (2 / 1200) - 1  # in the units of `value`
FEWEST_FRAMES = 6
SPANS = np.array([10, 20, 40, 80, KEPT - 1])  # in frames
# A shared movement is believed once it exceeds so many times its noise and the partials' disagreement, and a minimum.
NOISE_SIGMAS, SCATTER_SIGMAS, LEAST_MOVEMENT = 4.0, 2.0, 0.03 * CENT
EQUAL_SAY = 0.5 * CENT  # partials that are measured more finely than this count alike
OWN_MOVEMENT_SHARE = 0.4  # of a partial's own movement between two spans, which is taken for the longer one's error
FINEST = 0.0003 * CENT  # float32 samples allow no less doubt than this
# A prior on B decides when only one upper partial is heard. It is weak, until this note's B has been measured.
LIKELY_STIFFNESS, MEASURED_STIFFNESS = 0.003, 0.0005
KNOWN_STIFFNESS = 2e-5, 0.2  # B is reported once its doubt is under the first figure, or this share of itself
# The body pulls a first partial off the law of the others: commonly by the first figure, and never by the second.
IRREGULAR_CENTS, MOST_STRAY_CENTS = 4.5, 22.0
FAINT_FIRST_CENTS = 0.12  # its likely error from what else sounds, over its share of the note's amplitude
WAVER_RATE = 0.05

STEADY = layout(
    hz="f8",
    doubt_cents="f8",
    stiffness="f8",
    last_slope="f8",  # as last measured on this note; NaN until then
    drift="f8",  # running mean of the shared movement over the shortest spans,
    waver="f8",  # and its variance: a vibrato has some, and a turning peg has none
    # For each partial, sums over the span of its phase, less a straight line: plain, and times time.
    plain=("f8", PARTIALS),
    timed=("f8", PARTIALS),
    spanned=("f8", PARTIALS),  # (the partial's frequency over the span / (k pitch)) squared, less 1
    moved=("f8", PARTIALS),  # from this span to the shorter one before it
    noise=("f8", PARTIALS),  # variance of `spanned` from noise alone
    value=("f8", PARTIALS),  # `spanned`, as it would be now
    variance=("f8", PARTIALS),  # infinite for a partial that was not heard
)


@inner
def start_steady(state: State) -> None:
    state.drift, state.waver, state.last_slope = 0.0, 0.0, np.nan


@inner
def _shared_movement(state: State, phases: State, frames: int) -> tuple[float, float]:
    """The partials' mean movement, and the part of it that is believed."""
    weights = squared_weights = first = second = noise = 0.0
    for k in range(PARTIALS):
        if phases.heard[k] >= frames:
            weight = 1 / (state.variance[k] + EQUAL_SAY**2)
            weights, squared_weights = weights + weight, squared_weights + weight * weight
            first, second = first + weight * state.moved[k], second + weight * state.moved[k] ** 2
            noise += weight * weight * state.noise[k]
    mean = first / weights
    scatter = (second / weights - mean * mean) * squared_weights / max(weights**2 - squared_weights, 0.1 * weights**2)
    doubt = NOISE_SIGMAS**2 * noise / weights**2 + SCATTER_SIGMAS**2 * scatter + LEAST_MOVEMENT**2
    return mean, mean * max(0.0, 1 - (doubt / (mean * mean + 1e-30)) ** 2)


@inner
def _measure_partials(state: State, phases: State, pitch_hz: float) -> None:
    longest, now = 0, phases.newest % KEPT
    for k in range(PARTIALS):
        state.plain[k] = state.timed[k] = 0.0
        state.variance[k] = np.inf
        longest = max(longest, phases.heard[k])
    times = squares = shift = mean = 0.0
    overlap, done = max(1.0, phases.window_s * FRAME_RATE / 1.5), 0  # frames that share their noise
    for span in SPANS:
        frames = min(span, longest)
        if frames < max(FEWEST_FRAMES, done + 1):
            return
        for back in range(done, frames):
            row = np.uint64(phases.newest - back) % np.uint64(KEPT)
            t = phases.seconds[row] - phases.seconds[now]
            times, squares = times + t, squares + t * t
            for k in range(PARTIALS):
                rest = phases.cycles[row, k] - phases.cycles[now, k] - phases.hz[k] * t
                state.plain[k] += rest
                state.timed[k] += rest * t
        spread = squares - times * times / frames
        for k in range(PARTIALS):
            slope = (state.timed[k] - times * state.plain[k] / frames) / spread
            spanned = ((phases.hz[k] + slope) / ((k + 1) * pitch_hz)) ** 2 - 1
            state.moved[k], state.spanned[k] = state.spanned[k] - spanned, spanned
        if done:
            mean, believed = _shared_movement(state, phases, frames)
            shift += believed
            if done == SPANS[0]:
                state.drift += WAVER_RATE * (believed - state.drift)
                state.waver += WAVER_RATE * ((believed - state.drift) ** 2 - state.waver)
        for k in range(PARTIALS):
            if phases.heard[k] >= frames:
                phase_noise = phases.noise[k] / phases.power[k] / (8 * np.pi**2)
                state.noise[k] = phase_noise * overlap / spread * (2 / ((k + 1) * pitch_hz)) ** 2 + FINEST**2
                own = OWN_MOVEMENT_SHARE * (state.moved[k] - mean) if done else 0.0
                state.value[k], state.variance[k] = state.spanned[k] + shift, state.noise[k] + own * own
        done = frames


@inner
def _fit_upper_partials(state: State) -> tuple[float, float]:
    """Fit value = first + slope (k^2 - 1), the law of a stiff string. Returns `first` and its variance."""
    is_known = not np.isnan(state.last_slope)
    prior, s2 = (state.last_slope, MEASURED_STIFFNESS**-2) if is_known else (0.0, LIKELY_STIFFNESS**-2)
    s0, s1, t0, t1, t2, count = 1e-9, 0.0, 0.0, s2 * prior, s2 * prior * prior, 0
    for k in range(1, PARTIALS):
        x, y, weight = k * (k + 2.0), state.value[k], 1 / state.variance[k]
        if weight > 0:
            s0, s1, s2 = s0 + weight, s1 + weight * x, s2 + weight * x * x
            t0, t1, t2 = t0 + weight * y, t1 + weight * x * y, t2 + weight * y * y
            count += 1
    determinant = s0 * s2 - s1 * s1
    first, slope = (s2 * t0 - s1 * t1) / determinant, (s0 * t1 - s1 * t0) / determinant
    # Real partials stray from the law, by more than their noise.
    misfit = max(1.0, (t2 - first * t0 - slope * t1) / max(count - 2, 1))
    if count > 1 and np.sqrt(misfit * s0 / determinant) < max(KNOWN_STIFFNESS[0], KNOWN_STIFFNESS[1] * slope):
        state.stiffness, state.last_slope = max(slope / (1 + first - slope), 0.0), slope
    return first, misfit * s2 / determinant


@inner
def read_steady(state: State, phases: State, pitch_hz: float) -> None:
    """Set `hz` to the first partial's frequency, `doubt_cents` to its likely error, and `stiffness` to B or NaN."""
    state.stiffness = np.nan
    _measure_partials(state, phases, pitch_hz)
    first, variance = _fit_upper_partials(state)
    if state.variance[0] < np.inf:
        # By as much as the first partial strays from what the others foretell, it has more say about itself.
        stray = state.value[0] - first
        unexplained = max(0.0, stray * stray - 2 * (variance + state.noise[0]))
        own = state.variance[0] + min(
            (FAINT_FIRST_CENTS * CENT) ** 2 * phases.total_power / phases.power[0], unexplained
        )
        share = 1 / (1 + own / (variance + min(4 * unexplained, (IRREGULAR_CENTS * CENT) ** 2)))
        first, variance = first + share * stray, share * own + max(0.0, unexplained - (MOST_STRAY_CENTS * CENT) ** 2)
    state.hz, state.doubt_cents = pitch_hz * np.sqrt(1 + first), np.sqrt(variance) / CENT
