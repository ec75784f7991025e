"""A clear note that has hardly changed in 10 ms is still that note, so every other frame of it need not be scored."""

from realtime_masp.dsp.native.kernels import State, inner, layout
from realtime_masp.dsp.native.simd import LANES, absolute, load, splat, store, total
from realtime_masp.dsp.spectrum.constant_q import MAX_BANDS

SURE = 0.995  # the confidence of a pitch that may stand for the next frame too
MOST_CHANGE = 0.25  # of the bands' amplitudes, as a share of their sum. A glide of 20 cents makes about so much.

FRAME_SKIP = layout(
    amplitude=("f4", MAX_BANDS),  # in the last frame
    sure_hz="f8",  # its pitch, if it was scored, sure and borne out by the partials' phase; and else 0
    skipped="i8",  # 1 if it was not scored
)


@inner
def can_skip(state: State, transform: State) -> bool:
    change = whole = splat(0.0)
    for i in range(0, transform.bands, LANES):
        now, before = load(transform.amplitude, i), load(state.amplitude, i)
        change, whole = change + absolute(now - before), whole + before
        store(state.amplitude, i, now)
    return bool(state.sure_hz > 0 and total(change) < MOST_CHANGE * total(whole))
