"""Records what the tracker's own kernels measure in each frame of the scenes, and keeps that on disk."""

import hashlib
import math
import sys
import zlib
from collections.abc import Callable, Iterator
from functools import cache
from pathlib import Path
from unittest import mock

import numba
import numpy as np
from numpy.typing import NDArray

from realtime_masp import Config, dsp
from realtime_masp.dsp.design import design
from realtime_masp.dsp.engine import describe, take_hop, take_spectra
from realtime_masp.dsp.native.kernels import OPTIONS, Floats
from realtime_masp.dsp.pitch import scorer
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.features import CANDIDATE_FEATURES, CORRECTIONS, FRAME_FEATURES, OCTAVE, SHIFTS
from realtime_masp.dsp.pitch.scorer_shape import FEATURE_LIMIT
from realtime_masp.dsp.spectrum import grid
from realtime_masp.dsp.spectrum.pyramid import LOOK_AHEAD_HOPS
from realtime_masp.dsp.spectrum.resampler import HOP, RATE, gather
from scripts.fit.clip import OTHERS, Clip, Random, log_uniform
from scripts.fit.recordings import Corpus
from scripts.fit.scenes import SCENES, drawn

Scales = dict[str, Floats]
Rows = NDArray[np.void]
STEPS = 127 / FEATURE_LIMIT  # of a stored feature, in one standard deviation
OTHER_SETTINGS = 0.07  # of the clips, so that the scorer still works when a user changes them

EXAMPLE = np.dtype(
    [
        ("candidate", "i1", (CANDIDATE_FEATURES, CANDIDATES)),
        ("frame", "i1", FRAME_FEATURES),
        ("shifts", "f2", (CORRECTIONS, CANDIDATES)),
        ("octave", "f4", CANDIDATES),
        ("true_octaves", "f4", 1 + OTHERS),
        ("count", "i1"),
        ("first", "?"),
        ("label", "i1"),
    ],
    align=True,
)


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


@numba.njit(fastmath=True)
def _standardise(values: Floats, mean: Floats, gain: Floats, out: NDArray[np.int8]) -> None:
    for i in range(len(values)):
        for j in range(len(mean)):
            out[i, j] = np.rint(min(max((values[i, j] - mean[j]) * gain[j], np.float32(-127)), np.float32(127)))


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


def example(clip: Clip, scales: Scales, variant: int = 0) -> Rows:
    candidates, frames, counts = measured(clip, variant)
    rows = np.zeros(len(counts), EXAMPLE)
    for name, values in (("candidate", candidates), ("frame", frames)):
        flat = values.reshape(len(rows), -1)
        mean, gain = (scales[f"{name}_{part}"].repeat(math.prod(values.shape[2:])) for part in ("mean", "gain"))
        stored = np.empty(flat.shape, np.int8)
        _standardise(flat, mean, gain * np.float32(STEPS), stored)
        rows[name] = stored.reshape(values.shape)
    rows["octave"], rows["shifts"] = candidates[:, OCTAVE], candidates[:, SHIFTS : SHIFTS + CORRECTIONS]
    rows["true_octaves"] = np.log2(np.column_stack([clip.hz, clip.others_hz])[: len(rows)])
    rows["count"], rows["label"], rows["first"][0] = counts, clip.labels[: len(rows)], True
    return rows


def _clips(corpus: Corpus, name: str, seed: int) -> Iterator[tuple[Clip, Random]]:
    for number in range(sys.maxsize):
        rng = np.random.default_rng([seed, zlib.crc32(name.encode()), number])
        yield drawn(rng, corpus, SCENES[name]), rng


def _scales(corpus: Corpus) -> Scales:
    some = []
    for name, scene in SCENES.items():
        clips = _clips(corpus, name, 0)
        some += [measured(next(clips)[0]) for _ in range(math.ceil(200 * scene.share))]
    candidates, frames, counts = (np.concatenate(part) for part in zip(*some, strict=True))
    candidates = candidates[counts == CANDIDATES][::4].swapaxes(1, 2).reshape(-1, CANDIDATE_FEATURES)
    scales = {}
    for name, values in (("candidate", candidates), ("frame", frames)):
        # A feature that is nearly always 0 would lose its rare large values to the limit.
        spread = np.maximum(
            values.std(0, dtype=float), np.quantile(abs(values - values.mean(0)), 0.999, 0) / FEATURE_LIMIT
        )
        scales[f"{name}_mean"], scales[f"{name}_gain"] = values.mean(0, dtype=float), 1 / (spread + 1e-5)
    return {name: values.astype(np.float32) for name, values in scales.items()}


class Examples:
    """A folder of examples. A change to the tracker's features starts a new one; after a change to a scene, delete its
    files."""

    def __init__(self, cache_folder: Path, corpus: Callable[[bool], Corpus]) -> None:
        root = Path(dsp.__file__).parent
        stages = ("background", "candidates", "combs", "evidence", "features", "periodicity")
        sources = [*sorted(root.glob("spectrum/*.py")), *(root / "pitch" / f"{name}.py" for name in stages)]
        self.folder = cache_folder / hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
        self.folder.mkdir(parents=True, exist_ok=True)
        self._corpus = corpus
        if not (self.folder / "scales.npz").exists():
            np.savez(self.folder / "scales.npz", **_scales(corpus(True)))
        self.scales: Scales = dict(np.load(self.folder / "scales.npz"))

    def of_scene(self, name: str, frames: int, seed: int, *, hold_out: bool) -> Rows:
        """Frames of clip after clip; `first` marks where each begins."""
        path = self.folder / f"{name}-{frames}-{seed}-{'part' if hold_out else 'whole'}.npy"
        if not path.exists():
            print(f"making {frames} frames of {name}", file=sys.stderr, flush=True)
            rows, done = np.zeros(frames, EXAMPLE), 0
            for clip, rng in _clips(self._corpus(hold_out), name, seed):
                variant = int(rng.integers(1, 60)) if rng.random() < OTHER_SETTINGS else 0
                new = example(clip, self.scales, variant)[: frames - done]
                rows[done : done + len(new)] = new
                if (done := done + len(new)) == frames:
                    break
            np.save(path.with_suffix(".part.npy"), rows)
            path.with_suffix(".part.npy").replace(path)
        return np.load(path, mmap_mode="r")
