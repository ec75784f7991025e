"""Amplitude and phase at 16 chosen frequencies, in two windows a little apart.

The windows are a whole number of periods long, so that each harmonic falls on a zero of its neighbours' response.
"""

from realtime_masp.dsp.native.kernels import State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, Vector, load, splat, store
from realtime_masp.dsp.native.vector_math import RAMP, angle, cosine
from realtime_masp.dsp.spectrum.pyramid import AHEAD, RATES, level_with_period

SHORTEST_PERIOD = 28.0  # in samples, which keeps eight partials within a level's clean band
HIGHEST_HZ = 9600.0
LONGEST = 1280

PROBE = layout(
    hz=("f4", LANES),  # set by the caller
    offset_hz=("f4", LANES),  # how far the sound lies above that, by the turn of its phase between the windows
    # Of the later window, with the phase in cycles at its middle.
    later_power=("f4", LANES),
    phase=("f4", LANES),
    power=("f4", LANES),  # the mean of the two windows'
    windowed=("f4", (2, LONGEST + LANES)),
    middle_s="f8",  # of the later window, from the frame's time
)


@kernel
def probe(state: State, pyramid: State, pitch_hz: float, periods: int, periods_apart: int) -> None:
    """The pair of Hann windows is centred on the frame's time if it fits, and else ends with the newest sample."""
    level = level_with_period(pitch_hz, SHORTEST_PERIOD)
    rate, samples = RATES[level], pyramid.samples[level]
    length, apart = min(periods * rate / pitch_hz, LONGEST), int(periods_apart * rate / pitch_hz + 0.5)
    count = int(length) + 1
    back = max(0, int(AHEAD[level] - (count + apart) / 2 + 1))
    start = pyramid.end[level] - back - count
    half = (count - 1) / 2
    state.middle_s = (AHEAD[level] - back - half) / rate

    earlier, later = state.windowed[0], state.windowed[1]
    for n in range(0, count, LANES):
        window = (1.0 + cosine((load(RAMP, 0) + (n - half)) / length)) * (2 / length)
        store(earlier, n, load(samples, start - apart + n) * window)
        store(later, n, load(samples, start + n) * window)

    # Goertzel's recurrence, one frequency to a lane.
    cycles = load(state.hz, 0) / rate
    cos, sin = cosine(cycles), cosine(cycles - 0.25)
    twice = cos + cos
    old = older = new = newer = splat(0.0)
    for n in range(count):
        old, older = twice * old + (earlier[n] - older), old
        new, newer = twice * new + (later[n] - newer), new
    old_real, old_imag, real, imag = old - older * cos, older * sin, new - newer * cos, newer * sin

    store(state.power, 0, (real * real + imag * imag + old_real * old_real + old_imag * old_imag) * 0.5)
    store(state.later_power, 0, real * real + imag * imag)
    turn = _turned_back(real * old_real + imag * old_imag, imag * old_real - real * old_imag, cycles * apart)
    store(state.offset_hz, 0, turn * (rate / apart))
    store(state.phase, 0, _turned_back(real, imag, cycles * half))


@inner
def _turned_back(real: Vector, imag: Vector, cycles: Vector) -> Vector:
    """The angle, less so many cycles."""
    cos, sin = cosine(cycles), cosine(cycles - 0.25)
    return angle(real * cos + imag * sin, imag * cos - real * sin)
