"""The MASP product (equations 2 to 11), taken of partials redrawn as narrow Gaussians.

The transform's own lobes are so wide that one partial would count for two neighbouring harmonics.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import Floats, State, kernel, layout
from realtime_masp.dsp.native.simd import LANES, load, splat, store, total
from realtime_masp.dsp.native.vector_math import first_lanes

MAX_FACTORS = 40
MAX_BINS = 1024
MARGIN = 4 * LANES  # of zeros on both sides of the redrawn spectrum
SHAPES = 32  # positions of a Gaussian between two bins
# The product starts this low, since 40 strong factors come near float32's largest number.
START = 2.0**-40

PRODUCT = layout(
    bins="i8",
    bins_per_octave="f8",
    lowest_octave="f8",
    factors="i8",
    interpolates="?",
    sum="f8",
    end="i8",  # the redrawn spectrum is 0 from this bin on
    shift=("i8", MAX_FACTORS),  # log2 k in whole bins; `below` and `above` share k^-b between that bin and the next
    below=("f4", MAX_FACTORS),
    above=("f4", MAX_FACTORS),
    # Without interpolating, 1 + w F is taken as w (1 / w + F), with the product of the first so many w at hand.
    inverses=("f4", MAX_FACTORS),
    weights=("f4", MAX_FACTORS + 1),
    shapes=("f4", (SHAPES + 1, LANES)),
    drawn=("f4", MARGIN + MAX_BINS + 2 * MARGIN),  # F / mean(F), from index MARGIN on
    product=("f4", MAX_BINS + MARGIN),
)


def design(
    state: State,
    *,
    lowest_hz: float,
    bins: int,
    bins_per_octave: int,
    sigma_cents: float,
    harmonics: int,
    b: float,
    interpolates: bool = True,
) -> None:
    state["bins"], state["bins_per_octave"], state["factors"] = bins, bins_per_octave, harmonics
    state["lowest_octave"] = np.log2(lowest_hz)
    k = np.arange(1, harmonics + 1)
    shift, part = np.divmod(bins_per_octave * np.log2(k), 1)
    # On a fine grid the nearest bin will do, at half the cost.
    state["interpolates"] = interpolates
    if not interpolates:
        shift += part > 0.5
        state["inverses"][:harmonics], state["weights"][: harmonics + 1] = k**b, np.cumprod([1, *k**-b])
    state["shift"][:harmonics] = shift
    state["below"][:harmonics], state["above"][:harmonics] = k**-b * (1 - part), k**-b * part
    distance = np.arange(LANES) - (LANES // 2 - 1) - np.arange(SHAPES + 1)[:, None] / SHAPES
    shapes = np.exp(-0.5 * (distance * 1200 / bins_per_octave / sigma_cents) ** 2)
    state["shapes"] = np.where(shapes > 1e-6, shapes, 0)


@kernel
def redraw(state: State, octaves: Floats, weights: Floats, count: int) -> None:
    """Draw a Gaussian for each partial, and divide the spectrum by its mean."""
    for i in range(0, state.end + 2 * MARGIN, LANES):
        store(state.drawn, i, splat(0.0))
    end = 0
    for i in range(count):
        place = (octaves[i] - state.lowest_octave) * state.bins_per_octave
        if 0 <= place < state.bins:
            whole = int(place)
            shape = load(state.shapes, int((place - whole) * SHAPES + 0.5) * LANES)
            first = MARGIN + whole - (LANES // 2 - 1)
            store(state.drawn, first, load(state.drawn, first) + shape * weights[i])
            end = max(end, whole + LANES // 2 + 1)
    state.end = min(end, state.bins)
    store(state.drawn, MARGIN + state.bins, splat(0.0))
    sums = splat(0.0)
    for i in range(MARGIN, MARGIN + state.end, LANES):
        sums += load(state.drawn, i)
    scale = 1 / max(total(sums) / state.bins, 1e-12)
    for i in range(MARGIN, MARGIN + state.end, LANES):
        store(state.drawn, i, load(state.drawn, i) * scale)


@kernel
def multiply(state: State) -> None:
    """P(m), up to a constant: the product over k of 1 + k^-b F(m + log2 k) / mean(F). Above the top partial F is 0."""
    drawn, sums, factors = state.drawn, splat(0.0), state.factors
    for m in range(0, state.bins, 2 * LANES):
        low = high = splat(START)
        while factors and m + state.shift[factors - 1] >= state.end:
            factors -= 1
        if state.interpolates:
            for k in range(factors):
                i, below, above = MARGIN + m + state.shift[k], state.below[k], state.above[k]
                low *= 1.0 + load(drawn, i) * below + load(drawn, i + 1) * above
                high *= 1.0 + load(drawn, i + LANES) * below + load(drawn, i + LANES + 1) * above
        else:
            low = high = splat(START * state.weights[factors])
            for k in range(factors):
                i, inverse = MARGIN + m + state.shift[k], state.inverses[k]
                low, high = low * (load(drawn, i) + inverse), high * (load(drawn, i + LANES) + inverse)
        low *= first_lanes(state.bins - m)
        high *= first_lanes(state.bins - m - LANES)
        store(state.product, m, low)
        store(state.product, m + LANES, high)
        sums += low + high
    state.sum = total(sums)


@kernel
def scale_by_loudness(state: State, power: float, masp: Floats) -> None:
    """Write the product so that it sums to log(1 + power) (equations 6 and 7)."""
    scale = np.log1p(power) / state.sum
    for i in range(state.bins):
        value = state.product[i] * scale
        masp[i] = value if value > 1e-30 else 0.0
