"""The partials of the newest 43, 85 and 171 ms.

The shortest window is centred on the frame's time, and follows a vibrato. The longest parts the partials of voices
that lie close. Constant-Q bands would blur a chord's upper partials, which are those that its voices do not share.
"""

from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, larger, largest, load, splat, store
from realtime_masp.dsp.native.vector_math import find_peaks, local_mean
from realtime_masp.dsp.spectrum.fft import log_power_spectrum
from realtime_masp.dsp.spectrum.pyramid import RATES

LEVEL = 1  # of the pyramid
RATE = RATES[LEVEL]
WINDOWS = 3
SHORT, MEDIUM, LONG = range(WINDOWS)  # each is twice as long as the one before, and has twice the lines
SHORT_SAMPLES, SHORT_LINES = 512, 400
LONG_SAMPLES, LONG_LINES = SHORT_SAMPLES << LONG, SHORT_LINES << LONG
SHORT_LINE_HZ = RATE / (2 * SHORT_SAMPLES)
TOP_HZ = (SHORT_LINES - 2) * SHORT_LINE_HZ
LOWEST_HZ = 28.0
DEPTH = 22.0  # of the faintest peak under the highest. Levels are log2 of power, so this is 66 dB
MAX_PEAKS = LONG_LINES // 2 + LANES

# Arrays of lines start with a vector of padding.
SPECTRUM = layout(
    top="f4",
    count="i8",
    level=("f4", LONG_LINES + 4 * LANES),
    nearest=("u2", LONG_LINES),  # the peak that is nearest to each line
    hz=("f4", MAX_PEAKS),
    height=("f4", MAX_PEAKS),
    prominence=("f4", MAX_PEAKS),  # above the mean of the lines around it
)
SPECTRA = layout(
    windows=(SPECTRUM, WINDOWS),
    work=("f4", (3, 2 * LONG_SAMPLES)),
    places=("u4", MAX_PEAKS),
)


@inner
def _find_partials(state: State, spectrum: State, lines: int, line_hz: float) -> None:
    level, around, tops = spectrum.level, state.work[0], splat(-60.0)
    first = LANES + int(LOWEST_HZ / line_hz)
    store(level, 0, splat(level[first]))
    store(level, LANES + lines, splat(level[LANES + lines - 1]))
    for i in range(first, LANES + lines, LANES):
        tops = larger(tops, load(level, i))
    spectrum.top = largest(tops)
    local_mean(level, LANES, state.work[1], around, lines)
    spectrum.count = find_peaks(level, first, LANES + lines - 1, spectrum.top - DEPTH, state.places)
    spectrum.hz[0] = spectrum.prominence[0] = 0.0  # which stand for the nearest peak if there is none
    line = 0
    for peak in range(spectrum.count):
        i = int(state.places[peak])
        below, here, above = level[i - 1], level[i], level[i + 1]
        spectrum.hz[peak] = (i - LANES + (below - above) / (2 * (below - here + above - here) - 1e-9)) * line_hz
        spectrum.height[peak], spectrum.prominence[peak] = here, here - around[i - LANES]
        halfway = (i + int(state.places[peak + 1]) + 1) // 2 - LANES if peak + 1 < spectrum.count else lines
        spectrum.nearest[line:halfway] = peak
        line = halfway
    spectrum.nearest[line:lines] = 0


@kernel
def take_spectra(state: State, samples: Floats, end: int) -> None:
    """Of the samples before `end`."""
    for window in range(WINDOWS):
        spectrum, length, lines = state.windows[window], SHORT_SAMPLES << window, SHORT_LINES << window
        log_power_spectrum(samples[end - length :], length, state.work, spectrum.level[LANES:], lines)
        _find_partials(state, spectrum, lines, SHORT_LINE_HZ / (1 << window))
