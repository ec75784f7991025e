"""Clips as the network meets them: each analysis's candidates, and which of them are voices."""

from typing import NamedTuple

import numba
import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.native.kernels import OPTIONS, aligned_zeros, layout
from realtime_masp.dsp.spectrum.pyramid import AHEAD
from realtime_masp.dsp.voices import candidates
from realtime_masp.dsp.voices.candidates import CANDIDATES, RELATIONS, SHORTLIST, shortlist
from realtime_masp.dsp.voices.features import FEATURES, describe
from realtime_masp.dsp.voices.network_shape import EVERY
from realtime_masp.dsp.voices.spectra import LEVEL, LONG_SAMPLES, MEDIUM, SPECTRA, take_spectra
from scripts.fit.clip import Array
from scripts.fit_voices.part import HOP
from scripts.fit_voices.recordings import Corpus
from scripts.fit_voices.scenes import FRAMES, clip

STEPS = 127  # of a stored feature, in 1
VOICE_CENTS, NEAR_CENTS, DOUBTFUL_CENTS = 55, 80, 130
YOUNG = 14  # frames for which a new note counts double, so that it is shown soon
_STATE = layout(spectra=SPECTRA, shortlist=SHORTLIST, rows=("f4", (CANDIDATES, FEATURES + 16)))


class Examples(NamedTuple):
    """Analyses x candidates."""

    features: NDArray[np.int8]
    link: NDArray[np.uint8]
    neighbour: NDArray[np.uint8]
    cents: NDArray[np.float32]  # above 1 Hz
    is_voice: NDArray[np.bool_]
    weight: NDArray[np.float32]  # of that label; 0 where it is not known
    error_cents: NDArray[np.float32]  # from the candidate to its voice, in this frame and in the next


def empty(count: int) -> Examples:
    kinds = (("i1", FEATURES), ("u1",), ("u1", RELATIONS), ("f4",), ("?",), ("f4",), ("f4", EVERY))
    return Examples(*(np.zeros((count, CANDIDATES, *shape), kind) for kind, *shape in kinds))


@numba.njit(**OPTIONS)
def _analyse(state: NDArray[np.void], samples: Array, first_end: int, out: Examples) -> None:
    s = state[0]
    for t in range(len(out.link)):
        last_top = s.spectra.windows[MEDIUM].top
        take_spectra(s.spectra, samples, first_end + t * EVERY * HOP)
        shortlist(s.shortlist, s.spectra)
        describe(s.rows, s.shortlist, s.spectra, last_top)
        for i in range(CANDIDATES):
            out.link[t, i], out.cents[t, i] = s.shortlist.link[i], 1200 * s.shortlist.octave[i]
            for k in range(FEATURES):
                out.features[t, i, k] = np.rint(s.rows[i, k] * STEPS)
            for k in range(RELATIONS):
                out.neighbour[t, i, k] = s.shortlist.neighbour[i, k]


def analyse(samples: Array, out: Examples) -> None:
    """Fill in all but the labels."""
    state = aligned_zeros(1, _STATE)
    candidates.design(state[0]["shortlist"])
    padded = np.pad(samples.astype(np.float32), (LONG_SAMPLES, 4 * HOP))
    _analyse(state, padded, LONG_SAMPLES + round(AHEAD[LEVEL]) + 1, out)


def _label(out: Examples, pitches: Array) -> None:
    """`pitches` has a row for each frame, and a column for each part."""
    cents = 1200 * np.log2(np.abs(pitches) + 1e-9)
    now, errors = pitches[::EVERY, None], cents[::EVERY, None] - out.cents[..., None]
    is_doubtful = ((now < 0) & (np.abs(errors) < DOUBTFUL_CENTS)).any(axis=2)
    distances = np.where(now > 0, np.abs(errors), np.inf)
    frame, part = np.arange(0, len(pitches), EVERY)[:, None], distances.argmin(axis=2)
    out.is_voice[:] = distances.min(axis=2) < VOICE_CENTS
    for later in range(EVERY):
        out.error_cents[..., later] = (cents[frame + later, part] - out.cents).clip(-NEAR_CENTS, NEAR_CENTS)
    is_young = np.abs(cents[(frame - YOUNG).clip(0), part] - cents[frame, part]) > NEAR_CENTS
    is_known = ~is_doubtful & (distances.min(axis=2) > NEAR_CENTS)
    out.weight[:] = np.where(out.is_voice, 1 + is_young, is_known) * (out.features[..., -1] > 0)


def make(corpus: Corpus, clips: int, seed: tuple[int, ...]) -> Examples:
    each = FRAMES // EVERY
    examples = empty(clips * each)
    for number in range(clips):
        samples, pitches = clip(np.random.default_rng([*seed, number]), corpus)
        out = Examples(*(field[number * each : (number + 1) * each] for field in examples))
        analyse(samples, out)
        _label(out, pitches)
    return examples
