"""Real notes, contours, accompaniments, rooms and noises from a corpus folder, replayed at other speeds."""

import csv
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile
import soxr
from numpy.lib.stride_tricks import sliding_window_view

from benchmarks.corpus import is_held_out
from realtime_masp.dsp.spectrum.resampler import HOP, RATE
from scripts.fit.clip import Array, Clip, Label, Random, hertz, levels, steady, unit

Instrument = dict[int, Array]  # by MIDI number
RINGING = ("guitar", "piano", "harp", "ukulele", "marimba", "sitar", "pizz", "bass-electric")
COARSE = "mir-qbsh"  # labelled in whole samples of the period
JITTERY = "arctic"  # labelled period by period, by a program that sometimes misplaces one
EARLY_S = {"m1": 0.008}  # speakers whose labels run ahead of their sound


@dataclass
class Recording:
    samples: Array
    row: dict[str, str]
    contour: Array | None  # seconds, Hz
    doubts: Array | None  # spans in seconds


def _table(path: Path) -> Array | None:
    lines = path.read_text().splitlines()[1:] if path.exists() else []
    return np.loadtxt(lines, delimiter=",", ndmin=2) if lines else None


def _read(corpus: Path, folders: tuple[str, ...], hold_out: bool) -> list[Recording]:
    recordings = []
    for folder in folders:
        with (corpus / folder / "manifest.csv").open(newline="") as file:
            rows = [row for row in csv.DictReader(file) if not (hold_out and is_held_out(row))]
        for row in rows:
            path = corpus / folder / row["path"]
            samples = unit(soxr.resample(*soundfile.read(path, dtype="float32"), RATE))
            tables = (_table(path.with_suffix(suffix)) for suffix in (".csv", ".uncertain.csv"))
            recordings.append(Recording(samples, row, *tables))
    return recordings


def faster(samples: Array, speed: float) -> Array:
    played = soxr.resample(samples, RATE * speed, RATE, quality="MQ")
    return played[: len(played) // HOP * HOP]


def looped(rng: Random, samples: Array, count: int, speed: float, *, may_reverse: bool = False) -> Array:
    wanted = np.resize(np.roll(samples, rng.integers(len(samples))), int((count + 3 * HOP) * speed))
    return faster(np.ascontiguousarray(wanted[:: rng.choice([1, -1]) if may_reverse else 1]), speed)[:count]


class Corpus:
    def __init__(self, folder: Path, *, hold_out: bool) -> None:
        self.hold_out = hold_out
        notes = _read(folder, ("notes", "more-notes"), hold_out)
        self.notes = [note for note in notes if note.row["instrument"] != "timpani"]  # which has no one pitch
        self.contours = _read(folder, ("contours", "more-contours"), hold_out)
        self._speech = [each.samples for each in self.contours if each.row["kind"] == "speech"]
        self._talks: dict[tuple[int, float], Array] = {}
        self.noises, self.rooms, self.drones = (
            _read(folder, (part,), hold_out) for part in ("noise", "rooms", "drones")
        )
        self.backings = {each.row["path"]: each.samples for each in _read(folder, ("backing",), hold_out)}
        self.instruments: dict[str, Instrument] = defaultdict(dict)
        for note in self.notes:
            self.instruments[str(Path(note.row["path"]).parent)][int(note.row["midi"])] = note.samples
        # The ends of the range are scarce and hard, so they are drawn more often.
        midi = np.array([int(note.row["midi"]) for note in self.notes])
        odds = 1 + 3.0 * (midi > 84) + 2.0 * (midi > 96) + 0.5 * (midi < 40)
        self._note_odds = odds / odds.sum()
        odds = 1.0 * (midi < 57) + 1.5 * (midi < 42)
        self._low_odds = odds / odds.sum()

    def instrument(self, rng: Random, *, ringing: bool = False, near: float | None = None) -> Instrument:
        able = [notes for name, notes in self.instruments.items() if not ringing or any(w in name for w in RINGING)]
        if near is not None:
            able = [notes for notes in able if min(notes) - 5 <= near <= max(notes) + 7] or able
        return able[rng.integers(len(able))]

    def any_note(self, rng: Random, *, low: bool = False) -> Clip:
        """As it was recorded, with what came before it."""
        recording = self.notes[rng.choice(len(self.notes), p=self._low_odds if low else self._note_odds)]
        midi = int(recording.row["midi"])
        shift = rng.uniform(-2, 2) if rng.random() < 0.6 else rng.uniform(-12, 3) if low else rng.uniform(-7, 12)
        return _labelled(recording.samples, midi, float(np.clip(midi + shift, 20.7, 108.3)), 150)

    def contour(self, rng: Random, kind: str, seconds: float) -> tuple[Clip, Array | None]:
        """An excerpt, and the same of its own accompaniment if it has one."""
        choices = [recording for recording in self.contours if recording.row["kind"] == kind]
        # Jittery labels teach less, and long recordings hold more.
        odds = np.array([len(each.samples) ** 0.5 * (0.5 if JITTERY in each.row["path"] else 1) for each in choices])
        recording = choices[rng.choice(len(choices), p=odds / odds.sum())]
        speed = 2 ** (rng.uniform(-0.2, 0.2) if rng.random() < 0.55 else rng.uniform(-0.5, 0.7))
        count = int(seconds * RATE * speed)
        start = int(np.clip(rng.integers(-count // 2, len(recording.samples) - count // 2), 0, None))
        start = min(start, max(0, len(recording.samples) - count))
        samples = faster(recording.samples[start : start + count], speed)
        hz, labels = _contour_at(recording, (start + np.arange(len(samples) // HOP) * HOP * speed) / RATE)
        backing = self.backings.get(Path(recording.row["path"]).name)
        backing = None if backing is None else np.resize(faster(backing[start : start + count], speed), len(samples))
        return Clip(samples, speed * hz, labels), backing

    def backing(self, rng: Random, count: int) -> Array:
        choices = [*self.backings.values()]
        speed = 2 ** rng.uniform(-0.6, 0.7)
        return looped(rng, choices[rng.integers(len(choices))], count, speed, may_reverse=rng.random() < 0.2)

    def talk(self, rng: Random, count: int, octaves_up: float) -> Array:
        """Somebody's speech, at one of a few speeds, which are kept since a crowd needs many."""
        key = int(rng.integers(len(self._speech))), round(octaves_up * 8) / 8
        if key not in self._talks:
            self._talks[key] = faster(self._speech[key[0]][: 8 * RATE], 2 ** key[1])
        return np.resize(np.roll(self._talks[key], rng.integers(len(self._talks[key]))), count)

    def room(self, rng: Random) -> Array:
        """An impulse response from its direct sound on, of a room made a little larger or smaller."""
        response = self.rooms[rng.integers(len(self.rooms))].samples
        response = response[np.argmax(np.abs(response) > 0.3 * np.abs(response).max()) :][: 2 * RATE]
        return soxr.resample(response, RATE * 2 ** rng.uniform(-0.4, 0.4), RATE, quality="MQ")


def _contour_at(recording: Recording, times: Array) -> tuple[Array, Array]:
    assert recording.contour is not None
    seconds, hz = recording.contour.T
    times = times - EARLY_S.get(recording.row.get("group", ""), 0)
    # A frame's voicing stands until the next frame, so it is labelled a little after its time.
    voicing = np.interp(times + 0.002, seconds, hz > 0, left=0, right=0)
    labels = np.where(voicing > 0.5, Label.PITCHED, Label.UNPITCHED)
    if COARSE in recording.row["path"]:
        labels = np.where(voicing > 0.9, Label.NOTE, np.where(voicing > 0, Label.EITHER, Label.UNPITCHED))
    octaves = np.log2(hz[hz > 0])
    if JITTERY in recording.row["path"]:
        middle = np.median(sliding_window_view(np.pad(octaves, 2, mode="edge"), 5), axis=1)
        astray = np.interp(times, seconds[hz > 0], abs(octaves - middle)) > 50 / 1200
        labels, octaves = np.where(astray & (voicing > 0.5), Label.EITHER, labels), middle
    for start, end in () if recording.doubts is None else recording.doubts:
        labels[(times >= start) & (times <= end)] = Label.UNKNOWN
    return 2 ** np.interp(times, seconds[hz > 0], octaves), labels


def _labelled(samples: Array, recorded: int, midi: float, frames: int) -> Clip:
    speed = 2 ** ((midi - recorded) / 12)
    clip = steady(faster(samples[: int((frames + 1) * HOP * speed)], speed)[: frames * HOP], hertz(midi))
    level = levels(clip.samples)
    frame, onset = np.arange(len(level)), np.argmax(level > 0.1 * level.max())
    clip.labels[(frame < onset + 5) | (level < 0.035 * level.max())] = Label.EITHER
    clip.labels[frame < onset - 4] = Label.UNKNOWN
    clip.samples = clip.samples / max(float(clip.samples[onset * HOP :][: RATE // 2].std()), 1e-9)
    return clip


def played(rng: Random, instrument: Instrument, midi: float, frames: int) -> Clip:
    """One of the nearest recordings replayed at `midi`. It starts at once, with unit level, and is then stopped."""
    recorded = min(instrument, key=lambda key: abs(key - midi) + rng.uniform(0, 3))
    samples = instrument[recorded]
    start = max(0, int(np.argmax(np.abs(samples) > 0.1 * np.abs(samples).max())) - int(rng.integers(HOP // 2, 2 * HOP)))
    clip = _labelled(samples[start:], recorded, float(np.clip(midi, 21, 108)), max(frames, 50))
    return clip.stopped(frames, rng.uniform(0.3, 6))
