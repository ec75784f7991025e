"""The Tuner, hearing recordings of real instruments. Each note is replayed at the pitch that its picture needs."""

import csv
from pathlib import Path

import numpy as np
import soundfile
import soxr

from realtime_masp import analyze
from realtime_masp.music.notes import note_to_hz, parse_note
from scripts.pictures.camera import RATE, Camera, Sound


class Instrument:
    """The recordings in one folder of a corpus's notes/."""

    def __init__(self, corpus: Path, folder: str) -> None:
        with (corpus / "notes" / "manifest.csv").open(newline="", encoding="utf-8") as file:
            rows = [row for row in csv.DictReader(file) if row["path"].startswith(folder)]
        self._paths = {int(row["midi"]): corpus / "notes" / row["path"] for row in rows}

    def note(self, name: str, cents: float) -> Sound:
        key = parse_note(name)
        samples, rate = soundfile.read(self._paths[min(self._paths, key=lambda other: abs(other - key))])
        hz = np.nanmedian(analyze(samples, rate).steady_frequency)
        samples = soxr.resample(samples, rate * note_to_hz(parse_note(name)) * 2 ** (cents / 1200) / hz, RATE)
        return 0.04 * samples / samples[: RATE // 2].std() * np.minimum(1, np.arange(len(samples))[::-1] / 2000)


def played(notes: list[Sound], apart_s: float, last_s: float) -> Sound:
    """Each rings on under the next. The sound is cut `last_s` into the last."""
    sound = np.zeros(round((0.5 + apart_s * (len(notes) - 1) + last_s) * RATE))
    for place, note in enumerate(notes):
        rest = sound[round((0.5 + place * apart_s) * RATE) :]
        rest[: len(note)] += note[: len(rest)]
    return sound


def retake(camera: Camera) -> None:
    if camera.corpus is None:
        print("The Tuner's pictures are of real instruments, and need --corpus.")
        return
    guitar, piano = (Instrument(camera.corpus, folder) for folder in ("learman/guitar-steel", "freepats/piano-upright"))
    plucks = [guitar.note(*each) for each in (("E2", 0), ("A2", 0), ("D3", -21), ("D3", -6))]
    strum = [guitar.note(*each) for each in (("E2", 0), ("A2", -12), ("D3", 0), ("G3", 7), ("B3", -18), ("E4", 0.5))]
    winds = (("bassoon", "Bb2", 3), ("french-horn", "F3", -7), ("clarinet", "D4", 5), ("flute", "Bb4", 4))
    chord = [Instrument(camera.corpus, f"tonejs/{folder}").note(*note) for folder, *note in winds]
    for name, instrument, theme, keys, sound in (
        ("guitar", "guitar", "dark", "", played(plucks, 1.7, 1.5)),
        ("strum", "guitar", "dark", "", played(strum, 0.015, 1.6)),
        ("chord", "chromatic", "light", "", played(chord, 0, 1.55)),
        ("piano", "piano", "dark", "P M", played([piano.note(f"A{octave}", 0) for octave in range(1, 6)], 2.1, 1.5)),
    ):
        with camera.opened("tuner", {"tuning.instrument": instrument}, theme=theme):
            camera.press(keys)
            camera.play(sound, "Recorded winds" if name == "chord" else f"A recorded {instrument}")
            camera.save(f"tuning-{name}")
