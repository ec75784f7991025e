"""Live harmonicity H (equation 12).

H has a MASP product of its own. On the pitch settings it ranks intervals of complex tones against Table I;
it needs narrower partials, more and flatter factors, and room for common fundamentals far below hearing.
Partials are drawn by their amplitude cubed: by power, chance meetings of weak upper partials still upset the ranking.
"""

import numpy as np

from realtime_masp.dsp.native.kernels import State, kernel
from realtime_masp.dsp.native.simd import LANES, load, splat, total
from realtime_masp.dsp.native.vector_math import RAMP
from realtime_masp.dsp.spectrum import masp
from realtime_masp.dsp.spectrum.masp import MARGIN, multiply, redraw

LOWEST_HZ = 10.0
BINS_PER_OCTAVE = 96
SIGMA_CENTS = 10.0
HARMONICS = 40
B = 0.35
FAINTEST = 0.02  # of the strongest partial. The top ones below this weigh under 1e-5 each, and are left out for speed.


def design(state: State, highest_hz: float) -> None:
    bins = int(np.log2(highest_hz / LOWEST_HZ) * BINS_PER_OCTAVE) + 1
    masp.design(
        state,
        lowest_hz=LOWEST_HZ,
        bins=bins,
        bins_per_octave=BINS_PER_OCTAVE,
        sigma_cents=SIGMA_CENTS,
        harmonics=HARMONICS,
        b=B,
        interpolates=False,
    )


@kernel
def harmonicity(state: State, partials: State) -> float:
    """2 to the power of mean(m_P) - mean(m_F); NaN when no partial is in range."""
    count = partials.count
    while count and partials.share[count - 1] < FAINTEST:
        count -= 1
    redraw(state, partials.octave, partials.dominance, count)
    multiply(state)
    of_product = of_spectrum = splat(0.0)
    for m in range(0, state.bins, LANES):
        place = load(RAMP, 0) + m
        of_product += load(state.product, m) * place
        of_spectrum += load(state.drawn, MARGIN + m) * place
    if total(of_spectrum) == 0:
        return np.nan
    # Under a very low tone there is no room for subharmonics, and the flat floor of P would lift H above 1.
    return 2.0 ** min(0.0, (total(of_product) / state.sum - total(of_spectrum) / state.bins) / BINS_PER_OCTAVE)
