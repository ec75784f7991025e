"""The level of the frame, and of what came before it."""

from realtime_masp.dsp.native.kernels import State, kernel, layout
from realtime_masp.dsp.native.vector_math import energy
from realtime_masp.dsp.spectrum.resampler import HOP

SILENCE = 1e-14  # -140 dBFS
RECENT_FALL = 10 ** (-0.4 / 10)  # per frame: 40 dB a second
LASTING_FALL = 10 ** (-0.05 / 10)
BACKGROUND_RISE = 10 ** (0.05 / 10)

# All are mean squares. `hops` holds the four about the frame's time, newest first, and `power` is their mean.
LOUDNESS = layout(hops=("f8", 4), power="f8", recent_peak="f8", lasting_peak="f8", background="f8", heard="i8")


@kernel
def measure_loudness(state: State, pyramid: State) -> None:
    hops = state.hops
    hops[3], hops[2], hops[1] = hops[2], hops[1], hops[0]
    hops[0] = energy(pyramid.samples[0], pyramid.end[0] - HOP, HOP) / HOP
    state.power = max((hops[0] + hops[1] + hops[2] + hops[3]) / 4, SILENCE)
    state.recent_peak = max(state.power, state.recent_peak * RECENT_FALL)
    state.lasting_peak = max(state.power, state.lasting_peak * LASTING_FALL)
    # Digital silence says nothing about the room, so the background starts anew after it.
    state.heard = state.heard + 1 if state.power > SILENCE else 0
    state.background = state.power if state.heard <= len(hops) else min(state.power, state.background * BACKGROUND_RISE)
