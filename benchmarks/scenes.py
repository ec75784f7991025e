"""Scores where the wanted sound is not alone.

A figure is the share of the wanted sound's pitched frames that read within 50 cents. dB is the other sound's level.

room           singing and instrument lines in real rooms, the direct sound 0 to 6 dB over the room's
backing        singing over its own accompaniment at -5 dB
song           the same at 0 dB, as in a finished recording
drone          singing over a tanpura or a reed, at -10 to -25 dB, which began first
over           a note that enters over another instrument's, at -10 to -30 dB, mostly an octave or a fifth away
ringing        runs of four plucked or struck notes, none damped
leap           one player leaps an octave or a fifth in a real room
hum            notes over mains buzz at -20 dB
more-notes     single notes of further instruments, as accuracy.py scores them
more-contours  further singers, hummers and speakers; F1, as accuracy.py scores them
rests          the share of a singer's rests that show a pitch, over accompaniment at -10 dB (lower is better).
               Only here is the product told anything: that the instrument is a voice.
"""

import warnings
import zlib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import mir_eval
import numpy as np
import soundfile as sf
import soxr
from scipy.signal import fftconvolve

from benchmarks.accuracy import RANGE_HZ, manifest, sounding_times
from benchmarks.trackers import FULL_RANGE_HZ, PRODUCT, cents, track
from realtime_masp import Config, Tracker

RATE = 24000
RINGING = ("guitar", "piano", "harp", "ukulele", "banjo", "mandolin", "marimba", "vibraphone", "sitar", "kankles")

# The sound, the instants that are scored, their right pitch, and the range that offline trackers are told.
Case = tuple[np.ndarray, np.ndarray, np.ndarray, tuple[float, float]]


class Corpus(NamedTuple):
    folder: Path
    held_out: bool  # only the recordings that a fit with --hold-out has not heard

    def rows(self, part: str) -> list[dict[str, str]]:
        return manifest(self.folder / part, self.held_out)


def hertz(midi: float) -> float:
    return 440 * 2 ** ((midi - 69) / 12)


def gain(db: float) -> float:
    return 10 ** (db / 20)


def random(*names: object) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(repr(names).encode()))


@cache
def sound(path: Path) -> np.ndarray:
    samples = soxr.resample(*sf.read(path), RATE)
    return samples / samples.std()


def pick(rng: np.random.Generator, corpus: Corpus, folder: str) -> np.ndarray:
    rows = corpus.rows(folder)
    return sound(corpus.folder / folder / rows[rng.integers(len(rows))]["path"])


def in_room(rng: np.random.Generator, corpus: Corpus, samples: np.ndarray) -> np.ndarray:
    """The direct sound as it is, plus what a real room adds from 2.5 ms on."""
    response = pick(rng, corpus, "rooms")
    tail = response[np.argmax(np.abs(response) > 0.3 * np.abs(response).max()) :].copy()
    tail[: RATE // 400] = 0
    wet = fftconvolve(samples, tail)[: len(samples)]
    return samples + wet * samples.std() / wet.std() * gain(-rng.uniform(0, 6))


def harmonics(hz: float, count: int, amplitudes: np.ndarray) -> np.ndarray:
    cycles = hz * np.arange(count) / RATE
    tone = sum(a * np.sin(2 * np.pi * k * cycles + k * k) for k, a in enumerate(amplitudes, 1) if k * hz < RATE / 2)
    return tone / tone.std()


def lines(corpus: Corpus, *kinds: str) -> Iterator[tuple[Path, np.ndarray, np.ndarray, tuple[float, float]]]:
    for row in corpus.rows("contours"):
        if row["kind"] in kinds:
            path = corpus.folder / "contours" / row["path"]
            yield path, *np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1).T, RANGE_HZ[row["kind"]]


@cache
def instruments(corpus: Corpus) -> dict[str, dict[int, Path]]:
    """Each instrument's notes that sound for a second or more."""
    found = defaultdict(dict)
    for folder in ("notes", "more-notes"):
        for row in corpus.rows(folder):
            path = corpus.folder / folder / row["path"]
            if sf.info(path).duration >= 1 and row["instrument"] != "timpani" and 36 <= int(row["midi"]) <= 88:
                found[f"{row['path'].split('/')[0]}/{row['instrument']}"][int(row["midi"])] = path
    return {name: notes for name, notes in sorted(found.items()) if len(notes) >= 6 and max(notes) - min(notes) >= 12}


def note(notes: dict[int, Path], midi: float, seconds: float = 2.0) -> np.ndarray:
    """The nearest recording, replayed at `midi`. It starts at once, fades out, and has unit level as it begins."""
    nearest = min(notes, key=lambda other: abs(other - midi))
    samples = sound(notes[nearest])
    samples = samples[max(0, np.argmax(np.abs(samples) > 0.1 * np.abs(samples).max()) - RATE // 100) :]
    samples = soxr.resample(samples, RATE * 2 ** ((midi - nearest) / 12), RATE)[: int(seconds * RATE)]
    samples = samples * np.minimum(1, np.arange(len(samples))[::-1] / (0.04 * RATE))
    return np.pad(samples, (0, int(seconds * RATE) - len(samples))) / samples[: RATE // 2].std()


def loud_times(samples: np.ndarray, start_s: float, end_s: float) -> np.ndarray:
    """The instants in this span at which a note is within 12 dB of its level as it began."""
    times = np.arange(start_s, end_s, 0.01)
    return times[[samples[int(t * RATE) :][: RATE // 25].std() > 0.25 for t in times]]


def room(corpus: Corpus) -> Iterator[Case]:
    for path, times, hz, span in lines(corpus, "singing", "instrument"):
        yield in_room(random(path.name), corpus, sound(path)), times[hz > 0], hz[hz > 0], span


def accompanied(corpus: Corpus, db: float, *, rests: bool = False) -> Iterator[Case]:
    for path, times, hz, span in lines(corpus, "singing"):
        if (corpus.folder / "backing" / path.name).exists():
            scored = np.convolve(hz, np.ones(7), "same") == 0 if rests else hz > 0
            yield sound(path) + gain(db) * sound(corpus.folder / "backing" / path.name), times[scored], hz[scored], span


def drone(corpus: Corpus) -> Iterator[Case]:
    for path, times, hz, span in lines(corpus, "singing"):
        rng, voice = random("drone", path.name), np.r_[np.zeros(RATE), sound(path)]
        commonest = np.bincount(np.rint(69 + 12 * np.log2(hz[hz > 0] / 440)).astype(int)).argmax()
        reed = harmonics(hertz(commonest - rng.choice([12, 12, 7, 5, 19])), len(voice), 1 / np.arange(1, 13))
        other = reed if rng.random() < 0.6 else np.resize(pick(rng, corpus, "drones"), len(voice))
        yield voice + gain(-rng.uniform(10, 25)) * other, times[hz > 0] + 1, hz[hz > 0], span


def over(corpus: Corpus) -> Iterator[Case]:
    everything = [*instruments(corpus).values()]
    for number in range(200):
        rng = random("over", number)
        notes = everything[number % len(everything)]
        midi = int(rng.choice([*notes]))
        other = max(midi + rng.choice([-24, -19, -12, -12, -12, -7, -7, -5, -4, 7, 12]), 36)
        able = [each for each in everything if min(abs(key - other) for key in each) <= 2]
        if other == midi or not able:
            continue
        first, second = note(able[rng.integers(len(able))], other, 1.5), note(notes, midi, 1.0)
        mix = first * min(1 / first[RATE // 2 : RATE].std(), 5) * gain(-rng.uniform(10, 30))
        mix[RATE // 2 :] += second
        times = loud_times(second, 0.12, 0.9)
        yield mix, times + 0.5, np.full(len(times), hertz(midi)), FULL_RANGE_HZ


def ringing(corpus: Corpus) -> Iterator[Case]:
    able = [notes for name, notes in instruments(corpus).items() if any(word in name for word in RINGING)]
    for number in range(90):
        rng, notes = random("ringing", number), able[number % len(able)]
        midi, gap_s = int(rng.choice([*notes])), rng.uniform(0.35, 0.8)
        mix, times, hz = np.zeros(int((3 * gap_s + 2.1) * RATE)), [], []
        for i in range(4):
            struck, start = note(notes, midi), int(i * gap_s * RATE)
            mix[start : start + len(struck)] += struck * gain(rng.uniform(-2, 2))
            times.append(loud_times(struck, 0.1, gap_s - 0.04) + i * gap_s)
            hz.append(np.full(len(times[-1]), hertz(midi)))
            steps = [step for step in (-7, -5, -4, -2, 2, 4, 5, 7, 12) if min(notes) <= midi + step <= max(notes)]
            midi += rng.choice(steps)
        yield mix, np.concatenate(times), np.concatenate(hz), FULL_RANGE_HZ


def leap(corpus: Corpus) -> Iterator[Case]:
    everything = [*instruments(corpus).values()]
    for number in range(150):
        rng, notes = random("leap", number), everything[number % len(everything)]
        step = rng.choice([12, 12, 7, -12])
        midi = int(rng.choice([key for key in notes if min(notes) <= key - step <= max(notes)]))
        second = note(notes, midi, 1.0)
        times = loud_times(second, 0.15, 0.9)
        mix = in_room(rng, corpus, np.r_[note(notes, midi - step, 0.8), second])
        yield mix, times + 0.8, np.full(len(times), hertz(midi)), FULL_RANGE_HZ


def hum(corpus: Corpus) -> Iterator[Case]:
    everything = [*instruments(corpus).values()]
    for number in range(150):
        rng, notes = random("hum", number), everything[number % len(everything)]
        midi = int(rng.choice([key for key in notes if key <= max(64, min(notes) + 5)]))
        played = note(notes, midi, 1.3)
        mix = harmonics(rng.choice([50, 60, 100, 120]), len(played) + RATE, rng.random(12) ** 2 / np.arange(1, 13))
        mix = mix * gain(-20) + np.r_[np.zeros(RATE), played]
        times = loud_times(played, 0.1, 1.2)
        yield mix, times + 1, np.full(len(times), hertz(midi)), FULL_RANGE_HZ


def more_notes(corpus: Corpus) -> Iterator[Case]:
    for row in corpus.rows("more-notes"):
        if row["instrument"] == "timpani":  # only with its preset
            continue
        samples = sound(corpus.folder / "more-notes" / row["path"])[: int(1.3 * RATE)]
        times = sounding_times(samples, RATE)
        yield samples, times, np.full(len(times), hertz(int(row["midi"]))), FULL_RANGE_HZ


SCENES = {
    "room": room,
    "backing": lambda corpus: accompanied(corpus, -5),
    "song": lambda corpus: accompanied(corpus, 0),
    "drone": drone,
    "over": over,
    "ringing": ringing,
    "leap": leap,
    "hum": hum,
    "more-notes": more_notes,
    "rests": lambda corpus: accompanied(corpus, -10, rests=True),
}
MEASURES = [*SCENES, "more-contours"]


def as_voice(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    frames = Tracker(RATE, Config(tuning={"instrument": "voice"})).process(np.r_[samples, np.zeros(RATE // 4)])
    return frames.time, np.fmax(frames.frequency, 0)


def score_more_contours(tracker: str, corpus: Corpus) -> float:
    counts = defaultdict(lambda: np.zeros(2))
    for row in corpus.rows("more-contours"):
        path = corpus.folder / "more-contours" / row["path"]
        labels = np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1)
        times, hz = track(tracker, *sf.read(path), RANGE_HZ.get(row["kind"], RANGE_HZ["singing"]))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            found = times[times >= 0], hz[times >= 0]
            voiced, label, shown, reading = mir_eval.melody.to_cent_voicing(*labels.T, *found)
            instants = np.r_[np.zeros(len(voiced) - len(labels)), labels[:, 0]]
            sure = np.ones(len(voiced), bool)
            if (doubts := path.with_suffix(".uncertain.csv")).exists():
                for start, end in np.loadtxt(doubts, delimiter=",", skiprows=1).reshape(-1, 2):
                    sure &= (instants < start) | (instants > end)
        voiced, shown = sure & (voiced > 0), sure & (shown > 0)
        counts[row["kind"]] += 2 * (voiced & shown & (np.abs(label - reading) < 50)).sum(), voiced.sum() + shown.sum()
    return float(np.mean([top / bottom for top, bottom in counts.values()]))


def score(tracker: str, measure: str, corpus: Corpus) -> float:
    if measure == "more-contours":
        return score_more_contours(tracker, corpus)
    shares = []
    for number, (samples, wanted, right_hz, span) in enumerate(SCENES[measure](corpus)):
        if len(wanted) < 5:
            continue
        samples = samples * 0.4 / np.abs(samples).max() + random(number).normal(0, 1e-4, len(samples))
        told = measure == "rests" and tracker == PRODUCT
        times, hz = as_voice(samples) if told else track(tracker, samples, RATE, span)
        hz = hz[np.searchsorted((times[1:] + times[:-1]) / 2, wanted)]
        shares.append(np.mean(hz > 0 if measure == "rests" else np.abs(cents(hz, right_hz)) < 50))
    return float(np.mean(shares))
