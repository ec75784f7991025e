"""The pitches of moving voices, fitted together to the spectrum of the 39 ms about the frame's time.

Only so short a window follows a singer, and in it the partials of a chord run together and pull each other's peaks.
So each partial's lobe is fitted and taken out of the complex spectrum. What is left under a lobe, where it has the
shape of the lobe's slope, says how far the partial has been misplaced; the rest is noise, and says how little to trust
that. The network's pitch is the prior, and is as firm as the voice has been still.
"""

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import Floats, State, inner, kernel, layout
from realtime_masp.dsp.native.simd import LANES, load, store, total
from realtime_masp.dsp.spectrum.fft import fft
from realtime_masp.dsp.voices.columns import SAME_NOTE_CENTS
from realtime_masp.dsp.voices.spectra import RATE
from realtime_masp.settings.analysis import MAX_VOICES

SAMPLES, SIZE = 464, 1024  # the most that can be centred on the frame's time, and what the FFT pads them to
LINE_HZ, LINES = RATE / SIZE, 16 * LANES
HARMONICS = 12
ROUNDS = 4  # of Gauss-Newton steps
RIDGE = 0.1  # so that partials which coincide share their peak
STRAY_CENTS = 5.5  # of a partial from its harmonic, however clear it is
ONSET_CENTS = 10.0  # how far off the network is on a new note
MOVEMENT_GAIN, MOVEMENT_RATE = 1.5, 0.15  # later, so many times the RMS step from frame to frame, smoothed at this rate
MOST_CENTS = 40.0
TOP_HZ = (LINES - LANES) * LINE_HZ / 2 ** (MOST_CENTS / 1200)
_CENTS_PER_RATIO = 1200 / np.log(2)

# A sine window has a narrower lobe than Hann's. With phases taken at its middle, the lobe is real.
_TURNS = (np.arange(SAMPLES) - (SAMPLES - 1) / 2) * 2 * np.pi / SIZE  # of each sample, in radians per line
_WINDOW = (np.sin(np.pi * (np.arange(SAMPLES) + 0.5) / SAMPLES) / SAMPLES).astype("f4")
_COS, _SIN = (wave(-_TURNS[0] * np.arange(LINES)).astype("f4") for wave in (np.cos, np.sin))
PLACES, _MIDDLE = 16, LANES // 2 - 1  # a lobe is tabled at so many places between its middle line and the next
_ANGLES = np.multiply.outer(np.arange(LANES) - _MIDDLE - (np.arange(PLACES)[:, None] + 0.5) / PLACES, _TURNS)
_NORM = np.linalg.norm(np.cos(_ANGLES[0]) @ _WINDOW)
_LOBES = (np.cos(_ANGLES) @ _WINDOW / _NORM).astype("f4")
_SLOPES = (np.sin(_ANGLES) @ (_WINDOW * _TURNS) / _NORM).astype("f4")  # as the lobe moves up by a line

PARTIAL = layout(
    lobe=("f4", LANES),
    slope=("f4", LANES),  # for a cent
    first="i8",  # the line of their first lane
    amplitude=("f4", 2),  # real and imaginary
)
VOICE = layout(
    partials=(PARTIAL, HARMONICS),
    harmonics="i8",
    hz="f8",  # the network's
    variance="f8",  # of that, in square cents
    cents="f8",  # from that
)
# What is left of the spectrum has a vector of padding below 0 Hz.
LEAST_SQUARES = layout(left=("f4", (2, LANES + LINES)), voices=(VOICE, MAX_VOICES))


@inner
def _take_spectrum(s: State, work: Floats, samples: Floats) -> None:
    for n in range(0, SAMPLES, LANES):
        store(work[0], n, load(samples, n) * load(_WINDOW, n))
    fft(work, SAMPLES)
    s.left[:, :LANES] = 0.0
    for i in range(0, LINES, LANES):
        real, imag, cos, sin = load(work[1], i), load(work[2], i), load(_COS, i), load(_SIN, i)
        store(s.left[0], LANES + i, real * cos - imag * sin)
        store(s.left[1], LANES + i, real * sin + imag * cos)


@inner
def _take_out(s: State, partial: State, line: float) -> None:
    """Put the partial back, move it to the line, and take as much of it out as fits."""
    for part in range(2):
        left = s.left[part]
        store(left, partial.first, load(left, partial.first) + load(partial.lobe, 0) * partial.amplitude[part])
    steps = int(line * PLACES)
    slope, partial.first = load(_SLOPES[steps % PLACES], 0), LANES + steps // PLACES - _MIDDLE
    lobe = load(_LOBES[steps % PLACES], 0) + slope * (line - (steps + 0.5) / PLACES)
    store(partial.lobe, 0, lobe)
    store(partial.slope, 0, slope * (line / _CENTS_PER_RATIO))
    for part in range(2):
        left = s.left[part]
        partial.amplitude[part] = total(load(left, partial.first) * lobe) * (1 / (1 + RIDGE))
        store(left, partial.first, load(left, partial.first) - lobe * partial.amplitude[part])


@inner
def _step_cents(s: State, voice: State) -> float:
    """The mean of the partials' misplacements and of the way back to the prior, each weighed by its precision."""
    precision, pull = 1 / voice.variance, -voice.cents / voice.variance
    for k in range(voice.harmonics):
        partial = voice.partials[k]
        real, imag = load(s.left[0], partial.first), load(s.left[1], partial.first)
        slope, a, b = load(partial.slope, 0), partial.amplitude[0], partial.amplitude[1]
        sensitivity = (a * a + b * b) * total(slope * slope)
        noise = total(real * real + imag * imag) * (2 / LANES) + sensitivity * STRAY_CENTS**2 + 1e-30
        pull += total((real * a + imag * b) * slope) / noise
        precision += sensitivity / noise
    return pull / precision


@inner
def _begin(voice: State, hz: float) -> None:
    step = _CENTS_PER_RATIO * (1 - voice.hz / hz)
    voice.variance += MOVEMENT_RATE * ((MOVEMENT_GAIN * step) ** 2 + 1e-6 - voice.variance)
    if np.isnan(step) or abs(step) > SAME_NOTE_CENTS:
        voice.variance = ONSET_CENTS**2
    voice.hz, voice.cents = hz, 0.0
    voice.harmonics = 0 if np.isnan(hz) else min(HARMONICS, int(TOP_HZ / hz))
    for k in range(voice.harmonics):
        voice.partials[k].amplitude[:] = 0.0


@kernel
def refine_together(s: State, work: Floats, samples: Floats, end: int, hz: NDArray[np.float64]) -> None:
    """Replace the network's `hz`, in which NaN is no voice, by the samples before `end`."""
    _take_spectrum(s, work, samples[end - SAMPLES :])
    for v in range(MAX_VOICES):
        _begin(s.voices[v], hz[v])
    for _ in range(ROUNDS):
        for k in range(HARMONICS):
            for v in range(MAX_VOICES):
                if k < s.voices[v].harmonics:
                    _take_out(s, s.voices[v].partials[k], (k + 1) * hz[v] / LINE_HZ)
        for v in range(MAX_VOICES):
            voice = s.voices[v]
            voice.cents = min(max(voice.cents + _step_cents(s, voice), -MOST_CENTS), MOST_CENTS)
            hz[v] = voice.hz * np.exp2(voice.cents / 1200)
