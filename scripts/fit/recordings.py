"""Real notes, contours and noises from a corpus folder, replayed at other speeds."""

import csv
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr

from benchmarks.corpus import is_held_out
from realtime_masp.dsp.spectrum.resampler import HOP, RATE
from scripts.fit.clip import Array, Clip, Label, Random, joined, silence


@dataclass
class Recording:
    samples: Array
    row: dict[str, str]
    contour: Array | None  # seconds, Hz


def _read(folder: Path, hold_out: bool) -> list[Recording]:
    with (folder / "manifest.csv").open(newline="") as file:
        rows = [row for row in csv.DictReader(file) if not (hold_out and is_held_out(row["path"]))]
    recordings = []
    for row in rows:
        path = folder / row["path"]
        labels = path.with_suffix(".csv")
        contour = np.loadtxt(labels, delimiter=",", skiprows=1) if labels.exists() else None
        recordings.append(Recording(soxr.resample(*soundfile.read(path, dtype="float32"), RATE), row, contour))
    return recordings


def _faster(samples: Array, speed: float) -> Array:
    played = soxr.resample(samples, RATE * speed, RATE, quality="MQ")
    return played[: len(played) // HOP * HOP]


class Corpus:
    def __init__(self, folder: Path, *, hold_out: bool) -> None:
        self.notes, self.contours, self.noises = (
            _read(folder / part, hold_out) for part in ("notes", "contours", "noise")
        )
        # The ends of the range are scarce and hard, so they are drawn more often.
        midi = np.array([int(note.row["midi"]) for note in self.notes])
        odds = 1 + 3.0 * (midi > 84) + 2.0 * (midi > 96) + 0.5 * (midi < 40)
        self._note_odds = odds / odds.sum()

    def note(self, rng: Random, index: int) -> Clip:
        recording = self.notes[index]
        midi = int(recording.row["midi"])
        shift = rng.uniform(-2, 2) if rng.random() < 0.6 else rng.uniform(-7, 12)
        shift = float(np.clip(shift, 20.7 - midi, 108.3 - midi))
        samples = _faster(recording.samples, 2 ** (shift / 12))[: 150 * HOP]
        level = np.convolve(samples.reshape(-1, HOP).std(axis=1), np.ones(5) / 5, "same")
        frame, onset = np.arange(len(level)), np.argmax(level > 0.1 * level.max())
        labels = np.where((frame >= onset + 5) & (level > 0.035 * level.max()), Label.NOTE, Label.EITHER)
        labels[frame < onset - 4] = Label.UNKNOWN
        hz = np.full(len(level), 440 * 2 ** ((midi + shift - 69) / 12))
        return Clip(samples / samples.std(), hz, labels.astype(np.int8))

    def notes_in_turn(self, rng: Random) -> Clip:
        """One note, or a few from the same instrument, each cut short by the next."""
        index = int(rng.choice(len(self.notes), p=self._note_odds))
        if rng.random() < 0.7:
            return joined([silence(int(rng.choice([0, 0, 5, 30]))), self.note(rng, index)])
        clips = []
        for _ in range(rng.integers(2, 6)):
            neighbour = int(np.clip(index + rng.integers(-4, 5), 0, len(self.notes) - 1))
            clip = self.note(rng, neighbour).cut(0, int(rng.integers(15, 70)))
            fade = np.minimum(1, np.arange(len(clip.samples))[::-1] / (HOP * rng.uniform(0.2, 2)))
            clip.samples = clip.samples * fade * 10 ** rng.uniform(-0.4, 0.2)
            clip.labels[-2:] = Label.EITHER
            clips += [clip, silence(int(rng.choice([0, 0, 3, 20])))]
        return joined(clips)

    def contour(self, rng: Random, kind: str) -> Clip:
        choices = [recording for recording in self.contours if recording.row["kind"] == kind]
        recording = choices[rng.integers(len(choices))]
        assert recording.contour is not None
        speed = 2 ** (rng.uniform(-0.15, 0.15) if rng.random() < 0.5 else rng.uniform(-0.5, 0.6))
        count = int(3.5 * RATE * speed)
        start = int(np.clip(rng.integers(-count // 2, len(recording.samples) - count // 2), 0, None))
        start = min(start, max(0, len(recording.samples) - count))
        samples = _faster(recording.samples[start : start + count], speed) / recording.samples.std()
        times = (start + np.arange(len(samples) // HOP) * HOP * speed) / RATE
        seconds, hz = recording.contour.T
        # A frame's voicing stands until the next frame, so it is labelled a little after its time.
        pitched = np.interp(times + 0.002 * speed, seconds, hz > 0, left=0, right=0) > 0.5
        octaves = np.interp(times, seconds[hz > 0], np.log2(hz[hz > 0]))
        return Clip(samples, speed * 2**octaves, np.where(pitched, Label.PITCHED, Label.UNPITCHED).astype(np.int8))

    def noise(self, rng: Random, count: int, *, most_pitched: float) -> Array:
        choices = [noise for noise in self.noises if float(noise.row["praat_voiced_fraction"]) <= most_pitched]
        samples, speed = choices[rng.integers(len(choices))].samples, 2 ** rng.uniform(-0.8, 0.8)
        wanted = rng.integers(len(samples)) + np.arange(int((count + 2 * HOP) * speed))
        return _faster(samples.take(wanted[:: rng.choice([1, -1])], mode="wrap"), speed)[:count]
