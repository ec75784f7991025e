"""Draws clips, spoils them, and records what the tracker's own kernels measure in each frame."""

import numpy as np
from numpy.typing import NDArray

from realtime_masp import Config, Tracker
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.features import CANDIDATE_FEATURES, FRAME_FEATURES, OCTAVE
from realtime_masp.dsp.spectrum.resampler import HOP, RATE
from scripts.fit import generated, rooms
from scripts.fit.clip import Array, Clip, Label, Random, log_uniform, silence
from scripts.fit.recordings import Corpus

# The share of clips of each kind.
KINDS = {
    "notes": 0.35,
    "singing": 0.15,
    "speech": 0.16,
    "instrument": 0.04,
    "melody": 0.19,
    "talk": 0.04,
    "noise": 0.07,
}

EXAMPLE = np.dtype(
    [
        ("candidate", "f2", (CANDIDATES, CANDIDATE_FEATURES)),
        ("frame", "f2", FRAME_FEATURES),
        ("octave", "f4", CANDIDATES),  # in full precision
        ("count", "i1"),
        ("first", "?"),
        ("kind", "i1"),
        ("label", "i1"),
        ("true_octave", "f4"),
    ]
)


def _noise(rng: Random, corpus: Corpus, count: int, most_pitched: float) -> Array:
    if rng.random() < 0.45:
        noise = generated.noise(rng, count)
    else:
        noise = corpus.noise(rng, count, most_pitched=most_pitched)
        if rng.random() < 0.5:
            noise = rooms.coloured(rng, noise, 5)
    return noise / max(noise.std(), 1e-9)


def _spoiled(rng: Random, corpus: Corpus, clip: Clip, kind: str) -> Array:
    samples, count = clip.samples, len(clip.samples)
    if kind != "melody" and rng.random() < 0.4:
        samples = rooms.coloured(rng, samples, 4, tilt_db=rng.uniform(-2, 2))
    if kind != "melody" and rng.random() < 0.15:
        samples = rooms.reverberant(rng, samples, 0 if kind == "notes" else -10)
        if kind == "notes":
            clip.labels[clip.labels == Label.UNPITCHED] = Label.UNKNOWN
    if rng.random() < {"notes": 0.3, "melody": 0.05}.get(kind, 0.12):
        samples = rooms.thinned(rng, samples)
    samples = samples / max(samples.std(), 1e-9)
    if rng.random() < (0.3 if kind == "melody" else 0.55):
        snr_db = rng.uniform(5, 14) if rng.random() < 0.7 else rng.uniform(0, 30)
        samples = samples + _noise(rng, corpus, count, 0.3 if rng.random() < 0.85 else 1) * 10 ** (-snr_db / 20)
    elif rng.random() < 0.6:
        samples = samples + generated.noise(rng, count) * log_uniform(rng, 1e-4, 2e-2)
    lowest_hz = clip.hz[clip.hz > 20].min(initial=5000)
    if lowest_hz > 300 and rng.random() < 0.15:
        samples = samples + rooms.rumble(rng, count, min(lowest_hz / 6, 300)) * log_uniform(rng, 0.3, 6)
    if kind != "melody" and rng.random() < 0.05:
        samples = samples + rooms.hum(rng, count) * log_uniform(rng, 0.005, 0.1)
    if rng.random() < 0.03:
        samples = np.clip(samples, -1.5, 1.5)
    return rooms.narrowed(rng, samples, 1.2 * clip.hz.max()) if rng.random() < 0.2 else samples


def _draw(rng: Random, corpus: Corpus, kind: str) -> Clip:
    if kind == "noise":
        clip = silence(300)
        clip.samples = _noise(rng, corpus, len(clip.samples), 0.3)
        if rng.random() < 0.1:  # an offset that jumps, as when a cable is plugged in
            jumps = np.repeat(rng.normal(size=10) * (rng.random(10) < 0.7), len(clip.samples) // 10)
            clip.samples = np.roll(jumps, rng.integers(HOP)) + clip.samples * rng.choice([0, 0, 0.01])
        return clip
    if kind == "notes":
        clip = corpus.notes_in_turn(rng)
    elif kind in ("melody", "talk"):
        clip = getattr(generated, kind)(rng)
    else:
        clip = corpus.contour(rng, kind)
    clip.samples = _spoiled(rng, corpus, clip, kind)
    return clip


def _config(rng: Random, clip: Clip) -> Config:
    """Now and then other settings, so that the scorer still works when a user changes them."""
    kind, heard = rng.random(), clip.hz[clip.hz > 20]
    if kind < 0.88 or not len(heard):
        return Config()
    if kind < 0.92:
        low, high = heard.min() / rng.uniform(1.1, 2.5), heard.max() * rng.uniform(1.1, 4)
        return Config.model_validate(
            {"analysis": {"min_hz": np.clip(low, 26, 3900), "max_hz": np.clip(high, 50, 4500)}}
        )
    analysis = {
        "b": rng.uniform(0.1, 1.5),
        "harmonics": int(rng.integers(5, 31)),
        "bins_per_octave": int(rng.choice([36, 48, 72, 96])),
        "q": log_uniform(rng, 16, 40),
        "max_window_s": log_uniform(rng, 0.06, 0.25),
    }
    return Config.model_validate({"analysis": analysis})


def measured(clip: Clip, config: Config) -> NDArray[np.void]:
    tracker = Tracker(RATE, config)
    state = tracker._state[0]
    candidate, frame, shortlist = state["features"]["candidate"], state["features"]["frame"], state["shortlist"]
    samples = (0.05 * clip.samples).astype(np.float32)
    lead = tracker.lookahead - HOP
    frames = (len(samples) - lead) // HOP
    rows, candidates = np.zeros(frames, EXAMPLE), np.empty((frames, *candidate.shape), np.float32)
    frame_rows, counts = rows["frame"], rows["count"]
    tracker.process(samples[:lead])
    for i, hop in enumerate(samples[lead : lead + frames * HOP].reshape(-1, HOP)):
        tracker.process(hop)
        candidates[i], frame_rows[i], counts[i] = candidate, frame, shortlist["count"]
    rows["candidate"] = candidates[:, :, :CANDIDATES].swapaxes(1, 2)
    rows["octave"] = candidates[:, OCTAVE, :CANDIDATES]
    rows["label"], rows["true_octave"], rows["first"][0] = clip.labels[:frames], np.log2(clip.hz[:frames]), True
    return rows


def examples(corpus: Corpus, frames: int, seed: int) -> NDArray[np.void]:
    """Frames of clip after clip; `first` marks where each begins."""
    rows, done, number = np.zeros(frames, EXAMPLE), 0, 0
    while done < frames:
        rng = np.random.default_rng([seed, number := number + 1])
        kind = rng.choice(len(KINDS), p=[*KINDS.values()])
        clip = _draw(rng, corpus, [*KINDS][kind])
        new = measured(clip, _config(rng, clip))[: frames - done]
        new["kind"] = kind
        rows[done : done + len(new)] = new
        done += len(new)
    return rows
