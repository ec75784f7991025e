"""The tuner's reading: each partial's frequency as it is now, and the first partial of the series that fits them.

A turning peg moves every partial alike. Beats, whether within the string or with another sound, move each in its own
way. So each partial is measured over the longest span that it has, and only the movement that they share is added.
"""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, layout
from realtime_masp.dsp.native.simd import LANES, Vector, larger, load, smaller, splat, store, total, where_positive
from realtime_masp.dsp.tuner.phases import KEPT
from realtime_masp.dsp.tuner.series import UNHEARD, fit_series, numbers

# Cents here are steps in the square of a frequency, in which the law of a stiff string is a straight line.
CENT = 2 ** (2 / 1200) - 1
SPANS = np.array([9, 19, 39, 79, 127])  # in frames
# A shared movement is believed once it exceeds so many times its noise and the partials' disagreement, and a minimum.
NOISE_SIGMAS, SCATTER_SIGMAS, LEAST_MOVEMENT_CENTS = 4.0, 2.0, 0.03
EQUAL_SAY_CENTS = 0.5  # partials that are measured more finely than this count alike
FINEST_CENTS = 0.0003  # float32 samples allow no less doubt than this
# A prior on B decides when only one upper partial is heard. It is weak, until this note's B has been measured.
LIKELY_STIFFNESS, MEASURED_STIFFNESS = 0.01, 0.0005
KNOWN_STIFFNESS = 2e-5, 0.2  # B is reported once its doubt is under the first figure, or this share of itself
WAVER_RATE = 0.05

STEADY = layout(
    hz="f8",
    doubt_cents="f8",
    stiffness="f8",
    last_stretch="f8",  # as last measured on this note; NaN until then
    drift="f8",  # running mean of the shared movement over the shortest spans,
    waver="f8",  # and its variance: a vibrato has some, and a turning peg has none
    sums=("f4", 2 * LANES),  # of the rows of `phases.detunings`, over the span in hand
)


@inner
def start_steady(state: State) -> None:
    state.drift, state.waver, state.last_stretch = 0.0, 0.0, np.nan


@inner
def _shared_movement(moved: Vector, variance: Vector, noise: Vector, least_cents: float) -> tuple[float, float]:
    """The partials' mean movement, and the part of it that is believed."""
    say = 1.0 / (variance + EQUAL_SAY_CENTS**2)
    say /= total(say)
    mean, overlap = total(say * moved), total(say * say)
    scatter = total(say * (moved - mean) * (moved - mean)) * overlap / max(1 - overlap, 0.1)
    doubt = NOISE_SIGMAS**2 * total(say * say * noise) + SCATTER_SIGMAS**2 * scatter + least_cents**2
    return mean, mean * max(0.0, 1 - (doubt / (mean * mean + 1e-30)) ** 2)


@inner
def _measure_partials(state: State, phases: State, least_movement_cents: float) -> tuple[Vector, Vector]:
    """Each one's cents from its multiple of the anchor, and the variance of that."""
    heard = load(phases.heard, 0)
    is_heard = heard - (max(min(SPANS[0], phases.filled - 1), 1) - 0.5)  # where positive
    # The variance of the slope of a noisy phase, times its frames cubed. Frames within a window share their noise.
    per_cent = numbers() * (np.pi * phases.anchor_hz * CENT / FRAME_RATE)
    phase_noise = load(phases.noise, 0) / larger(load(phases.power, 0), load(phases.least, 0) * 0.25)
    slope_noise = phase_noise * max(6.0, 4 * phases.window_s * FRAME_RATE) / (per_cent * per_cent)
    once = twice = thrice = cents = noise = splat(0.0)
    variance, shift, done = splat(UNHEARD), 0.0, 0
    for span in SPANS:
        frames = min(span, phases.filled - 1)
        if frames <= max(done, SPANS[0] // 2):
            break
        for back in range(done, frames):
            once += load(phases.detunings, (phases.newest - back) % KEPT * LANES)
            twice += once
            thrice += twice
        # This weighs the frames by a parabola, under which the mean frequency is the least-squares slope of the phase.
        store(state.sums, 0, twice * (frames + 2) - thrice * 2.0)
        detuning = where_positive(is_heard, load(state.sums, 0) / load(state.sums, PARTIALS), 0.0)
        spanned, own = detuning * (detuning + 2.0) / CENT, splat(0.0)
        if done:
            mean, believed = _shared_movement(cents - spanned, variance, noise, least_movement_cents)
            shift, own = shift + believed, cents - spanned - mean  # what moves by itself is in doubt by as much
            if done == SPANS[0]:
                state.drift += WAVER_RATE * (believed - state.drift)
                state.waver += WAVER_RATE * ((believed - state.drift) ** 2 - state.waver)
        length = smaller(heard, frames) + 1.0
        # The weights are noisy too, which tells on a faint partial.
        noise = slope_noise * (1.0 / (length * length) + phase_noise / 3.0) / length + FINEST_CENTS**2
        cents, variance, done = spanned, where_positive(is_heard, noise + own * own, UNHEARD), frames
    return cents + shift, variance


@inner
def read_steady(state: State, phases: State, unison_cents: float) -> None:
    """Set `hz` to the first partial's frequency, `doubt_cents` to its likely error, and `stiffness` to B or NaN.

    `unison_cents` is the width of a unison that beats, or 0. A movement within it is the beat's, not a peg's.
    """
    cents, variance = _measure_partials(state, phases, LEAST_MOVEMENT_CENTS + unison_cents)
    likely, doubt = (state.last_stretch, MEASURED_STIFFNESS) if state.last_stretch >= 0 else (0.0, LIKELY_STIFFNESS)
    first, stretch, first_variance, stretch_variance = fit_series(
        cents, variance, load(phases.usual, 0), likely, doubt / CENT
    )
    state.hz, state.doubt_cents = phases.anchor_hz * np.sqrt(1 + first * CENT), np.sqrt(first_variance)
    state.stiffness = np.nan
    is_known = np.sqrt(stretch_variance) < max(KNOWN_STIFFNESS[0] / CENT, KNOWN_STIFFNESS[1] * stretch)
    if is_known and total(where_positive(UNHEARD / 2 - variance, 1.0, 0.0)) > 2:
        state.stiffness, state.last_stretch = stretch / (1 / CENT + first - stretch), stretch
