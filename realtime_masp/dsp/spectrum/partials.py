"""The peaks of the constant-Q frame, each with its frequency taken from its phase."""

from realtime_masp.dsp.native.kernels import Floats, State, kernel, layout
from realtime_masp.dsp.native.simd import LANES, larger, largest, load, splat, sqrt, store
from realtime_masp.dsp.native.vector_math import find_peaks, first_lanes, log2
from realtime_masp.dsp.spectrum.constant_q import MAX_BANDS, offsets_hz

MAX_PARTIALS = MAX_BANDS // 2 + LANES
WEAKEST = 10 ** (-54 / 20)  # of the strongest; fainter peaks change nothing
# A peak whose phase points further away than this is a side lobe of another partial.
MAX_OFFSET_WIDTHS = 1.0
LOWEST_HZ = 20.0
RUMBLE_HZ = 60.0

PARTIALS = layout(
    count="i8",
    strongest="f8",
    offsets=("f4", LANES),
    band=("u4", MAX_PARTIALS),
    hz=("f4", MAX_PARTIALS),
    octave=("f4", MAX_PARTIALS),  # log2 of hz
    amplitude=("f4", MAX_PARTIALS),
    share=("f4", MAX_PARTIALS),  # amplitude against the strongest; 0 after the last partial
    loudness=("f4", MAX_PARTIALS),  # share to the power 1.5
    dominance=("f4", MAX_PARTIALS),  # share cubed, after a high-pass against rumble
)


@kernel
def find_partials(state: State, transform: State, table: Floats, pyramid: State) -> None:
    amplitude, tops = transform.amplitude, splat(0.0)
    for band in range(0, transform.bands, LANES):
        tops = larger(tops, load(amplitude, band))
    state.strongest = max(largest(tops), 1e-12)

    peaks = find_peaks(amplitude, 1, transform.bands - 1, state.strongest * WEAKEST, state.band)
    count = 0
    for first in range(0, peaks, LANES):
        size = min(peaks - first, LANES)
        store(state.offsets, 0, offsets_hz(transform, table, pyramid, state.band[first:], size))
        for i in range(size):
            band, offset = state.band[first + i], state.offsets[i]
            hz = transform.hz[band] + offset
            state.band[count], state.hz[count], state.amplitude[count] = band, hz, amplitude[band]
            count += (abs(offset) < MAX_OFFSET_WIDTHS * transform.width_hz[band]) & (hz > LOWEST_HZ)
    state.count = count

    store(state.hz, count, splat(LOWEST_HZ))
    for i in range(0, count, LANES):
        share = load(state.amplitude, i) * first_lanes(count - i) / state.strongest
        store(state.octave, i, log2(load(state.hz, i)))
        store(state.share, i, share)
        square_hz = load(state.hz, i) * load(state.hz, i)
        heard = share * square_hz / (square_hz + RUMBLE_HZ**2)
        store(state.dominance, i, heard * heard * heard)
        store(state.loudness, i, share * sqrt(share))
