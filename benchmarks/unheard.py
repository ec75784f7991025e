"""The scorer that ships, on recordings that no stage of its fit has: python -m benchmarks.unheard CORPUS SOUNDFONT...

The notes are seven of each of 37 General MIDI instruments, which FluidSynth plays from each SoundFont. The lines are
the single parts of the corpus's ensembles. `accuracy` defines the measures.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

import mido
import numpy as np
import soundfile

from benchmarks import accuracy
from benchmarks.trackers import NAMES, PRODUCT, cents, track
from realtime_masp.dsp.pitch import scorer

RATE, NOTE_MS, APART_MS = 24000, 1400, 1500
# The lowest and highest note of each program.
PROGRAMS = {0: (24, 100), 1: (24, 100), 6: (30, 88), 11: (53, 89), 12: (45, 96), 21: (53, 89), 22: (60, 84)}
PROGRAMS |= dict.fromkeys((24, 25, 26, 27), (40, 84)) | dict.fromkeys((32, 33, 34, 35, 43, 58), (28, 55))
PROGRAMS |= {40: (55, 96), 41: (48, 84), 42: (36, 72), 46: (28, 96), 56: (55, 84), 57: (36, 72), 60: (41, 77)}
PROGRAMS |= {64: (56, 86), 65: (49, 80), 66: (44, 75), 67: (36, 68), 68: (58, 91), 69: (52, 81), 70: (34, 72)}
PROGRAMS |= {71: (50, 91), 72: (74, 104), 73: (60, 96), 74: (60, 96), 105: (48, 84), 107: (55, 84)}


def write_notes(soundfonts: list[Path], folder: Path) -> None:
    """As the `notes` of a corpus."""
    notes = [(program, round(key)) for program, keys in PROGRAMS.items() for key in np.linspace(*keys, 7)]
    score, lines = mido.MidiFile(ticks_per_beat=500), ["path,midi"]
    part = score.add_track()
    for program, key in notes:
        part += [mido.Message("program_change", program=program), mido.Message("note_on", note=key, velocity=90)]
        part += [mido.Message("note_off", note=key, time=NOTE_MS)]
        part += [mido.Message("control_change", control=120, time=APART_MS - NOTE_MS)]  # all sound off
    score.save(folder / "notes.mid")
    for number, soundfont in enumerate(soundfonts):
        dry = ["-ni", "-q", "-R0", "-C0", "-r", str(RATE), "-O", "float", "-o", "synth.dynamic-sample-loading=1"]
        subprocess.run(["fluidsynth", *dry, "-F", folder / "all.wav", soundfont, folder / "notes.mid"], check=True)
        played = soundfile.read(folder / "all.wav")[0].mean(axis=1)
        for i, (program, key) in enumerate(notes):
            samples, name = played[i * RATE * APART_MS // 1000 :][: RATE * NOTE_MS // 1000], f"{number}-{program}-{key}"
            soundfile.write(folder / f"{name}.flac", 0.5 * samples / abs(samples).max(), RATE)
            lines.append(f"{name}.flac,{key}")
    (folder / "manifest.csv").write_text("\n".join(lines))


def score_lines(tracker: str, kind: str, condition: str, corpus: Path) -> float:
    heard = {row["path"].split("-")[0] for row in accuracy.manifest(corpus / "contours")}
    right = claimed = 0
    for row in accuracy.manifest(corpus / "ensembles"):
        if row["kind"] == kind and row["group"] not in heard:
            path = corpus / "ensembles" / row["path"]
            parts, rate = soundfile.read(path)
            wanted_s, *labels = np.loadtxt(path.with_suffix(".csv"), delimiter=",", skiprows=1).T
            for number, (samples, label) in enumerate(zip(parts.T, labels, strict=True)):
                times, hz = track(
                    tracker, accuracy.degrade(samples, rate, condition, corpus, f"{path.name}{number}"), rate
                )
                hz = hz[np.searchsorted((times[1:] + times[:-1]) / 2, wanted_s)]
                right += np.sum(abs(cents(hz[label > 0], label[label > 0])) < 50)
                claimed += np.sum(label > 0) + np.sum(hz[label >= 0] > 0)
    return 2 * right / claimed


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path, help="a folder laid out as docs/tracker.md says")
    parser.add_argument("soundfonts", type=Path, nargs="+")
    parser.add_argument("--trackers", nargs="+", choices=NAMES, default=[PRODUCT])
    parser.add_argument("--weights", type=Path, default=scorer.WEIGHTS_FILE, help="a scorer made by scripts.fit")
    options = parser.parse_args()
    scorer.WEIGHTS_FILE = options.weights
    with tempfile.TemporaryDirectory() as name:
        unheard = Path(name)
        (unheard / "noise").symlink_to(options.corpus.resolve() / "noise")
        (unheard / "notes").mkdir()
        write_notes(options.soundfonts, unheard / "notes")
        print("tracker: notes, noisy, thin; sung, noisy; played, noisy")
        for tracker in options.trackers:
            scores = [accuracy.score_notes(tracker, each, unheard, False)[0] for each in ("", "noisy", "thin")]
            for kind in ("sung", "played"):
                scores += [score_lines(tracker, kind, each, options.corpus) for each in ("", "noisy")]
            print(f"{tracker}:", *(f"{score:.3f}" for score in scores), flush=True)


if __name__ == "__main__":
    main()
