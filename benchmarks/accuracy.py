"""Scores on real recordings.

notes     share of frames, 0.1 to 1 s after the onset, that show a pitch within 50 cents of the label
contours  F1 of frames that are voiced and within 50 cents, averaged over singing, instrument and speech
noise     share of frames of pitchless noise that show a pitch (lower is better)
busy      the same of noise in which Praat finds some pitch: a crowd, a fire that hums, a clock
noisy     real noise added 10 dB below the signal
thin      a fourth-order high-pass at 300 Hz, as on a phone line: low notes lose their fundamental
"""

import csv
import warnings
import zlib
from collections import defaultdict
from functools import cache
from pathlib import Path

import mir_eval
import numpy as np
import scipy.signal
import soundfile as sf
import soxr

from benchmarks.corpus import is_held_out
from benchmarks.trackers import cents, track

MEASURES = ["notes", "notes-noisy", "notes-thin", "contours", "contours-noisy", "noise", "busy"]
RANGE_HZ = {"speech": (60.0, 500.0), "singing": (65.0, 1100.0), "instrument": (60.0, 1400.0)}


def manifest(folder: Path, held_out: bool = False) -> list[dict[str, str]]:
    with (folder / "manifest.csv").open(newline="") as file:
        return [row for row in csv.DictReader(file) if not held_out or is_held_out(row)]


@cache
def noises(corpus: Path, rate: int, held_out: bool = False, busy: bool = False) -> list[np.ndarray]:
    """The noise clips that hold no clear pitch of their own, or else the others."""
    rows = [r for r in manifest(corpus / "noise", held_out) if (float(r["praat_voiced_fraction"]) > 0.2) == busy]
    return [soxr.resample(*sf.read(corpus / "noise" / r["path"]), rate) for r in rows]


def degrade(samples: np.ndarray, rate: int, condition: str, corpus: Path, name: str) -> np.ndarray:
    if condition == "thin":
        return scipy.signal.sosfilt(scipy.signal.butter(4, 300, "highpass", fs=rate, output="sos"), samples)
    if condition == "noisy":
        rng = np.random.default_rng(zlib.crc32(name.encode()))
        clip = noises(corpus, rate)[rng.integers(len(noises(corpus, rate)))]
        noise = np.resize(np.roll(clip, rng.integers(len(clip))), len(samples))
        return samples + noise * samples.std() / max(noise.std(), 1e-9) * 10 ** (-10 / 20)
    return samples


def sounding_times(samples: np.ndarray, rate: int) -> np.ndarray:
    """Instants from 0.1 to 1 s after the onset at which the note is within 26 dB of its peak."""
    hop = rate // 100
    level = samples[: len(samples) // hop * hop].reshape(-1, hop).std(axis=1)
    level = np.convolve(level, np.ones(5) / 5, "same")
    onset, frame = np.argmax(level > 0.1 * level.max()), np.arange(len(level))
    inside = (frame >= onset + 10) & (frame < min(onset + 100, len(level) - 8))
    return frame[inside & (level > 0.05 * level.max())] * hop / rate


def score_notes(tracker: str, condition: str, corpus: Path, held_out: bool) -> tuple[float, dict[str, float]]:
    by_register = defaultdict(list)
    for row in manifest(corpus / "notes", held_out):
        samples, rate = sf.read(corpus / "notes" / row["path"])
        samples = samples[: int(1.3 * rate)]
        wanted, midi = sounding_times(samples, rate), int(row["midi"])
        if len(wanted) < 5:
            continue
        times, hertz = track(tracker, degrade(samples, rate, condition, corpus, row["path"]), rate)
        nearest = np.searchsorted((times[1:] + times[:-1]) / 2, wanted)
        right = np.abs(cents(hertz[nearest], 440 * 2 ** ((midi - 69) / 12))) < 50
        by_register["below E2" if midi < 40 else "above C6" if midi > 84 else "E2-C6"].append(right.mean())
    parts = {register: float(np.mean(scores)) for register, scores in sorted(by_register.items())}
    return float(np.concatenate(list(by_register.values())).mean()), parts


def score_contours(tracker: str, condition: str, corpus: Path, held_out: bool) -> tuple[float, dict[str, float]]:
    counts = defaultdict(lambda: np.zeros(2))
    for row in manifest(corpus / "contours", held_out):
        path = corpus / "contours" / row["path"]
        samples, rate = sf.read(path)
        labels = np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1)
        samples = degrade(samples, rate, condition, corpus, row["path"])
        times, hertz = track(tracker, samples, rate, RANGE_HZ[row["kind"]])
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # mir_eval dislikes the gap before a first frame
            voiced, label_cents, shown, shown_cents = mir_eval.melody.to_cent_voicing(
                labels[:, 0], labels[:, 1], times[times >= 0], hertz[times >= 0]
            )
        right = (voiced > 0) & (shown > 0) & (np.abs(label_cents - shown_cents) < 50)
        counts[row["kind"]] += 2 * right.sum(), (voiced > 0).sum() + (shown > 0).sum()
    parts = {kind: float(top / bottom) for kind, (top, bottom) in sorted(counts.items())}
    return float(np.mean(list(parts.values()))), parts


def score_noise(tracker: str, corpus: Path, held_out: bool, busy: bool) -> tuple[float, dict[str, float]]:
    clips = noises(corpus, 44100, held_out, busy)
    return float(np.mean([(track(tracker, clip * 0.03 / clip.std(), 44100)[1] > 0).mean() for clip in clips])), {}


def score(tracker: str, measure: str, corpus: Path, held_out: bool = False) -> tuple[float, dict[str, float]]:
    """One of MEASURES, and its parts."""
    subject, _, condition = measure.partition("-")
    if subject in ("noise", "busy"):
        return score_noise(tracker, corpus, held_out, subject == "busy")
    return (score_notes if subject == "notes" else score_contours)(tracker, condition, corpus, held_out)
