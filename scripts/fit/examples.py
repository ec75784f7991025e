"""Records what the tracker's own kernels measure in each frame of the scenes."""

import zlib
from functools import cache
from unittest import mock

import numba
import numpy as np

from realtime_masp import Config
from realtime_masp.dsp.design import design
from realtime_masp.dsp.engine import describe, take_hop, take_spectra
from realtime_masp.dsp.native.kernels import OPTIONS, Floats
from realtime_masp.dsp.pitch import scorer
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.feature_table import CANDIDATE_FEATURES, FRAME_FEATURES
from realtime_masp.dsp.pitch.scorer_shape import FEATURE_LIMIT
from realtime_masp.dsp.spectrum import grid
from realtime_masp.dsp.spectrum.pyramid import LOOK_AHEAD_HOPS
from realtime_masp.dsp.spectrum.resampler import HOP, RATE, gather
from scripts.fit import generated
from scripts.fit.clip import Clip, log_uniform, unit, white
from scripts.fit.example import Rows, Scales, stored
from scripts.fit.recordings import Corpus
from scripts.fit.scenes import HELD_OUT, SCENES, drawn

FRAMES_PER_SHARE = 3750  # in one round
OTHER_SETTINGS = 0.07  # of the clips, so that the scorer still works when a user changes them


@numba.njit(**OPTIONS)
def _measure(state: Rows, tables: Floats, samples: Floats, candidates: Floats, frames: Floats, counts: Floats) -> int:
    s, start, done = state[0], 0, 0
    while True:
        start, ready = gather(s.resampler, samples, start)
        if not ready:
            return done
        take_hop(s, tables)
        if s.hops >= LOOK_AHEAD_HOPS:
            take_spectra(s, tables)
            describe(s, 1)
            for row in range(CANDIDATE_FEATURES):
                for c in range(CANDIDATES):
                    candidates[done, row, c] = s.features.candidate[row, c]
            for row in range(FRAME_FEATURES):
                frames[done, row] = s.features.frame[row]
            counts[done] = s.shortlist.count
            done += 1


@cache
def _designed(variant: int) -> tuple[Rows, Floats]:
    """An engine with the default settings for variant 0, and otherwise with random ones."""
    rng = np.random.default_rng(variant)
    analysis = {
        "b": rng.uniform(0.1, 1.5),
        "harmonics": int(rng.integers(5, 31)),
        "bins_per_octave": int(rng.choice([36, 48, 72, 96])),
        "q": log_uniform(rng, 16, 40),
        "max_window_s": log_uniform(rng, 0.06, 0.25),
    }
    config = Config.model_validate({"analysis": analysis if variant else {}})
    # The features do not depend on the weights, so a fit needs none to start from.
    with mock.patch.object(scorer, "weights", return_value=np.zeros(0, np.float32)):
        return design(RATE, config, grid.frequencies(config.analysis.bins_per_octave))


def measured(clip: Clip, variant: int = 0) -> tuple[Floats, Floats, Floats]:
    """The features of the candidates and of each frame, and the number of candidates."""
    state, tables = _designed(variant)
    sizes = ((CANDIDATE_FEATURES, CANDIDATES), (FRAME_FEATURES,), ())
    results = [np.empty((len(clip.samples) // HOP, *size), np.float32) for size in sizes]
    fresh = state.view(np.uint8).copy().view(state.dtype)
    done = _measure(fresh, tables, np.ascontiguousarray(clip.samples, np.float32), *results)
    candidates, frames, counts = (result[:done] for result in results)
    return candidates, frames, counts


def feature_scales(corpus: Corpus, seed: int) -> Scales:
    """Of notes, singing and tones, in more or less noise."""
    rng, some = np.random.default_rng(seed), []
    for _ in range(80):
        for clip in (corpus.any_note(rng), corpus.contour(rng, "singing", 3)[0], generated.melody(rng)):
            noise = white(rng, len(clip.samples)) * log_uniform(rng, 1e-3, 1)
            clip.samples = (unit(clip.samples) + noise) * log_uniform(rng, 1e-3, 0.3)
            some.append(measured(clip))
    candidates, frames, counts = (np.concatenate(part) for part in zip(*some, strict=True))
    candidates = candidates[counts == CANDIDATES][::4].swapaxes(1, 2).reshape(-1, CANDIDATE_FEATURES)
    scales = {}
    for name, values in (("candidate", candidates), ("frame", frames)):
        mean = values.mean(0, dtype=float)
        # A feature that is nearly always 0 would lose its rare large values to the limit.
        spread = np.maximum(values.std(0, dtype=float), np.quantile(abs(values - mean), 0.999, 0) / FEATURE_LIMIT)
        scales[f"{name}_mean"], scales[f"{name}_gain"] = mean, 1 / (spread + 1e-5)
    return {name: values.astype(np.float32) for name, values in scales.items()}


def new_examples(corpus: Corpus, scales: Scales, seed: int, size: float, number: int) -> list[Rows]:
    """The clips of one round: each scene's share of the frames, times `size`."""
    clips = []
    for name, scene in SCENES.items():
        rng = np.random.default_rng([seed, corpus.hold_out, zlib.crc32(name.encode()), number])
        wanted = 0.0 if corpus.hold_out and name in HELD_OUT else scene.share * size * FRAMES_PER_SHARE
        while wanted > 0:
            clip = drawn(rng, corpus, scene)
            variant = int(rng.integers(1, 60)) if rng.random() < OTHER_SETTINGS else 0
            clips.append(stored(clip, *measured(clip, variant), scales))
            clips[-1]["voice"] = scene.voice
            wanted -= len(clips[-1])
    return clips
