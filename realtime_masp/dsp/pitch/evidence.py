"""Views of the spectrum that candidates are judged on: in logs, against the local floor, and averaged over time."""

import numpy as np

from realtime_masp.dsp.native.kernels import NO_DENORMALS, State, kernel, layout
from realtime_masp.dsp.native.simd import LANES, larger, load, splat, sqrt, store
from realtime_masp.dsp.native.vector_math import local_mean, log2
from realtime_masp.dsp.spectrum import masp
from realtime_masp.dsp.spectrum.constant_q import MAX_BANDS
from realtime_masp.dsp.spectrum.masp import MARGIN

FLOOR = 1e-7  # of the strongest band's power
LASTING_RATE = 0.12  # per frame: about 80 ms
LEVEL, PROMINENCE, LASTING_LEVEL, LASTING_PROMINENCE = range(4)
SHARP, LASTING_SHARP = range(2)
ROW = MAX_BANDS + 4 * LANES

EVIDENCE = layout(
    lasting_drawn=("f4", masp.MAX_BINS),
    work=("f4", ROW),
    padded=("f4", ROW + 2 * LANES),
    # log2 of power against the strongest band, or against the local floor. The entry after the last band is silence.
    bands=("f4", (4, ROW)),
    bins=("f4", (2, masp.MAX_BINS)),  # square roots of the redrawn spectrum. The entry after the last bin is 0.
)


@kernel
def gather_evidence(state: State, transform: State, background: State, strongest: float, product: State) -> None:
    count, scale = transform.bands, 1 / (strongest * strongest)
    for i in range(0, count, LANES):
        power, lasting = load(transform.power, i), load(background.recent, i)
        store(state.bands[LEVEL], i, log2(power * scale + FLOOR))
        store(state.bands[LASTING_LEVEL], i, log2(lasting * scale + FLOOR))
    for row in (LEVEL, LASTING_LEVEL):
        level, prominence = state.bands[row], state.bands[row + 1]
        store(state.padded, 0, splat(level[0]))
        for i in range(0, count, LANES):
            store(state.padded, LANES + i, load(level, i))
        store(state.padded, LANES + count, splat(level[count - 1]))
        local_mean(state.padded, LANES, state.work, prominence, count)
        for i in range(0, count, LANES):
            store(prominence, i, load(level, i) - load(prominence, i))
        level[count], prominence[count] = np.log2(FLOOR), 0
    for i in range(0, product.bins + 1, LANES):
        drawn, lasting = load(product.drawn, MARGIN + i), load(state.lasting_drawn, i)
        lasting = larger(lasting + (drawn - lasting) * LASTING_RATE, NO_DENORMALS)
        store(state.lasting_drawn, i, lasting)
        store(state.bins[SHARP], i, sqrt(drawn))
        store(state.bins[LASTING_SHARP], i, sqrt(lasting))
