"""The tuner's reading: each partial's frequency as it is now, and the first partial of the series that fits them.

A turning peg moves every partial alike. Beats, whether within the string or with another sound, move each in its own
way. So each partial is measured over the longest span that it has, and only the movement that they share is added.
Cents here are steps in the square of a frequency, in which the law of a stiff string is a straight line.
"""

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE, PARTIALS
from realtime_masp.dsp.native.kernels import State, inner, layout
from realtime_masp.dsp.native.simd import LANES, Vector, larger, load, smaller, splat, store, total, where_positive
from realtime_masp.dsp.tuner.phases import KEPT
from realtime_masp.dsp.tuner.series import CENT, UNHEARD, fit_series, numbers

MOST_DOUBT_CENTS = 5.0  # beyond it there is no reading
SPANS = np.array([9, 19, 39, 79, 127])  # in frames
SIGMAS = 3.0  # a shared movement is believed beyond so many times its noise and the partials' disagreement
EQUAL_SAY_CENTS = 0.5  # partials that are measured more finely than this count alike
FINEST_CENTS = 0.0003  # float32 samples allow no less doubt than this
# A prior on B decides when only one upper partial is heard. It is weak, until this note's B has been measured.
LIKELY_STIFFNESS, MEASURED_STIFFNESS = 0.01, 0.0005
KNOWN_STIFFNESS = 2e-5, 0.2  # B is reported once its doubt is under the first figure, or this share of itself
WAVER_RATE = 0.05

STEADY = layout(
    hz="f8",  # of the first partial; NaN if it is in too much doubt
    doubt_cents="f8",
    stiffness="f8",  # B, or NaN
    last_stretch="f8",  # as last measured on this note; NaN until then
    drift="f8",  # running mean of the shared movement over the shortest spans,
    waver="f8",  # and its variance: a vibrato has some, and a turning peg has none
    sums=("f4", 2 * LANES),  # of the rows of `phases.detunings`, over the span in hand
)


@inner
def _shared_movement(moved: Vector, variance: Vector, noise: Vector, unison_cents: float) -> tuple[float, float]:
    """The partials' mean movement, and the part of it that is believed."""
    say = 1.0 / (variance + EQUAL_SAY_CENTS**2)
    say /= total(say)
    mean, overlap = total(say * moved), total(say * say)
    scatter = total(say * (moved - mean) * (moved - mean)) * overlap / max(1 - overlap, 0.1)
    doubt = SIGMAS**2 * (total(say * say * noise) + scatter) + unison_cents**2
    return mean, mean * max(0.0, 1 - (doubt / (mean * mean + 1e-30)) ** 2)


@inner
def _measure_partials(state: State, phases: State, unison_cents: float) -> tuple[Vector, Vector]:
    """Each one's cents from its multiple of the anchor, and the variance of that."""
    heard = load(phases.heard, 0)
    is_heard = heard - (max(min(SPANS[0], phases.filled - 1), 1) - 0.5)  # where positive
    # The variance of the slope of a noisy phase, times its frames cubed. Frames within a window share their noise.
    per_cent = numbers() * (2 * np.pi * phases.anchor_hz * CENT / FRAME_RATE)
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
        spanned, own = detuning * (detuning + 2.0) / (2 * CENT), splat(0.0)
        if done:
            mean, believed = _shared_movement(cents - spanned, variance, noise, unison_cents)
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
def read_steady(state: State, phases: State, is_new: bool, unison_cents: float) -> None:
    """`unison_cents` is the width of a unison that beats, or 0. A movement within it is the beat's, not a peg's."""
    if is_new:
        state.drift, state.waver, state.last_stretch = 0.0, 0.0, np.nan
    cents, variance = _measure_partials(state, phases, unison_cents)
    power, per_cent = load(phases.usual, 0), 2 * CENT
    likely, spread = (state.last_stretch, MEASURED_STIFFNESS) if state.last_stretch >= 0 else (0.0, LIKELY_STIFFNESS)
    first, stretch, doubt, stretch_doubt = fit_series(cents, variance, power, likely, spread / per_cent)
    state.doubt_cents = np.sqrt(doubt * doubt + state.waver)
    is_sure = state.doubt_cents < MOST_DOUBT_CENTS + unison_cents
    state.hz = phases.anchor_hz * np.sqrt(1 + first * per_cent) if is_sure else np.nan
    is_known = stretch_doubt < max(KNOWN_STIFFNESS[0] / per_cent, KNOWN_STIFFNESS[1] * stretch)
    is_known &= total(where_positive(UNHEARD / 2 - variance, 1.0, 0.0)) > 2
    state.stiffness = stretch / (1 / per_cent + first - stretch) if is_known else np.nan
    state.last_stretch = stretch if is_known else state.last_stretch
