"""A corpus folder as labelled parts: ensembles, lines, and the single notes of players and singers."""

import csv
from collections import defaultdict
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path

import numpy as np
import parselmouth
import soundfile
import soxr

from benchmarks.corpus import is_held_out
from realtime_masp.dsp.frames import FRAME_RATE
from scripts.fit import recordings
from scripts.fit.clip import Array, hertz, unit
from scripts.fit_voices.part import HOP, RATE, Part, levels

Instrument = list[tuple[float, Part]]  # notes, each with its MIDI number, from the lowest up
ROUGHLY_LABELLED = ("mir-qbsh", "arctic")
NOT_ONE_PITCH = ("timpani", "bagpipe")
SHORTEST_NOTE = 30  # frames


class Corpus:
    def __init__(self, folder: Path, *, hold_out: bool) -> None:
        self._folder, self._hold_out = folder, hold_out
        self.surroundings = recordings.Corpus(folder, hold_out=hold_out)  # for its rooms, noises and talk
        players: dict[str, Instrument] = defaultdict(list)
        for row, _, samples in self._read("notes", "more-notes"):
            if row["instrument"] not in NOT_ONE_PITCH:
                players[str(Path(row["path"]).parent)].append((int(row["midi"]), _note(samples, int(row["midi"]))))
        singers: dict[str, Instrument] = defaultdict(list)
        self.lines: dict[str, list[Part]] = defaultdict(list)
        for row, path, samples in self._read("contours", "more-contours"):
            if not row["path"].startswith(ROUGHLY_LABELLED):
                self.lines[row["kind"]].append(line := _labelled(samples, *_table(path).T))
                if row["kind"] == "singing":
                    singers[path.name.split("_")[0]] += _held_notes(line)
        self.ensembles: dict[str, list[list[Part]]] = defaultdict(list)
        for row, path, samples in self._read("ensembles"):
            seconds, *contours = _table(path).T
            parts = [_labelled(each, seconds, hz) for each, hz in zip(samples.T, contours, strict=True)]
            self.ensembles[row["kind"]].append(parts)
            for voice, part in enumerate(parts):
                group = singers[f"{row['group']} {voice}"] if row["kind"] == "sung" else players[f"ensemble {voice}"]
                group += _held_notes(part)
        self.players, self.singers = (
            [sorted(notes, key=itemgetter(0)) for notes in group.values() if notes] for group in (players, singers)
        )

    def _read(self, *folders: str) -> Iterator[tuple[dict[str, str], Path, Array]]:
        for folder in folders:
            with (self._folder / folder / "manifest.csv").open(newline="") as file:
                rows = [row for row in csv.DictReader(file) if not (self._hold_out and is_held_out(row))]
            for row in rows:
                path = self._folder / folder / row["path"]
                samples = soxr.resample(*soundfile.read(path, dtype="float32"), RATE)
                yield row, path, samples[: len(samples) // HOP * HOP]


def _table(path: Path) -> Array:
    return np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1)


def _labelled(samples: Array, seconds: Array, hz: Array) -> Part:
    """A table's -1 is doubtful, and is taken to lie between the pitches around it."""
    times = np.arange(len(samples) // HOP) / FRAME_RATE
    pitch = 2 ** np.interp(times, seconds[hz > 0], np.log2(hz[hz > 0]))
    sure, sounding = (np.interp(times, seconds, flags, left=0, right=0) for flags in (hz > 0, hz != 0))
    part = Part(np.ascontiguousarray(samples), np.where(sure > 0.9, pitch, np.where(sounding > 0.1, -pitch, 0)))
    part.samples = part.samples / np.float32(np.sqrt(np.mean(levels(part.samples)[part.hz > 0] ** 2)))
    return part


def _note(samples: Array, midi: int) -> Part:
    """From its attack on, with Praat's pitch wherever that is near the note's name."""
    samples = samples[max(np.argmax(np.abs(samples) > 0.1 * np.abs(samples).max()) // HOP - 1, 0) * HOP :]
    named = float(hertz(midi))
    finer = parselmouth.Sound(soxr.resample(samples.astype(float), RATE, 2 * RATE), 2 * RATE)
    hz = np.full(len(samples) // HOP, named)
    if finer.duration > 8 / named:
        pitch = finer.to_pitch_ac(time_step=0.02, pitch_floor=min(named / 1.3, 100), pitch_ceiling=named * 1.3)
        found = pitch.selected_array["frequency"]
        if (near := np.abs(found / named - 1) < 0.05).any():
            hz = np.interp(np.arange(len(hz)) / FRAME_RATE, pitch.xs()[near], found[near])
    level = levels(samples)
    hz[(np.arange(len(hz)) < 4) | (level < 0.02 * level.max())] *= -1
    return Part(samples / samples[: RATE // 2].std(), hz)


def _held_notes(line: Part) -> Instrument:
    notes, start, midi = [], 0, 69 + 12 * np.log2(np.maximum(line.hz, 1e-3) / 440)
    for end in range(1, len(line)):
        if line.hz[end] <= 0 or abs(midi[end] - midi[start:end].mean()) > 0.8:
            if end - start >= SHORTEST_NOTE:
                note = line.cut(start, end - start)
                notes.append((float(np.median(midi[start:end])), Part(unit(note.samples), note.hz)))
            start = end
    return notes
