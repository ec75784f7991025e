"""Whether the tuner's reading can be trusted: python -m benchmarks.needle CORPUS

plucks   real guitars, basses and ukuleles whose steady_frequency, from 0.5 to 1.6 s, stays within 3 cents of the series
         through their eight lowest partials, as medians give it from an FFT of the last 0.5 s
unisons  two reeds or strings 0.7 to 6 beats a second apart and within 4 dB, never read over 1.5 cents outside the two
beats    the same, whose beat_hz at 1.8 s is right within 0.15 Hz and 5 %
lone     their lone notes with no beat_hz, or one under 0.3 Hz
courses  the octave string of a twelve-string's course, 5 to 20 cents off, within 3 cents of its reading alone
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.scenes import RATE, Corpus, gain, hertz, instruments, note, random
from benchmarks.strings import track

PLUCKED = ("guitar", "bass-electric", "ukulele")
UNISONS, COURSES = 80, 64


def cents(hz: np.ndarray | float, from_hz: np.ndarray | float) -> np.ndarray:
    return 1200 * np.log2(np.divide(hz, from_hz))


def series_hz(samples: np.ndarray, near_hz: float) -> float:
    """By Theil and Sen's line, which shares nothing with the tuner's own fit. NaN with under five partials."""
    spectrum, hz = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 2**18)), np.fft.rfftfreq(2**18, 1 / RATE)
    bands = np.searchsorted(hz, np.outer(np.arange(1, 9) * near_hz, 2 ** (np.array([-70, 70]) / 1200)))
    peaks = np.array([low + np.argmax(spectrum[low:high]) for low, high in bands])
    k = 1 + np.flatnonzero(spectrum[peaks] > 0.01 * spectrum[peaks].max())
    if len(k) < 5:
        return np.nan
    off, (low, high) = cents(hz[peaks[k - 1]] / k, near_hz), np.triu_indices(len(k), 1)
    slope = max(np.median((off[high] - off[low]) / (k[high] ** 2 - k[low] ** 2)), 0)
    return float(near_hz * 2 ** (np.median(off - slope * (k**2 - 1)) / 1200))


def plucks(corpus: Corpus) -> dict[str, list[bool]]:
    held, ends = [], np.arange(50, 161, 10)
    for name, notes in instruments(corpus).items():
        for key in [key for key in notes if key <= 69 and any(word in name for word in PLUCKED)]:
            samples = note(notes, key, 1.7)
            wanted = [series_hz(samples[(end - 45) * RATE // 100 :][: RATE // 2], hertz(key)) for end in ends]
            has_one_pitch, has_died = np.ptp(cents(np.array(wanted), 440)) < 6, samples[RATE * 6 // 5 :].std() < 0.03
            if has_one_pitch and not has_died:
                errors = cents(track(samples, "chromatic").steady_frequency[ends], np.array(wanted))
                held.append(np.mean(np.abs(errors) < 3) > 0.9)
    return {"plucks": held}


def reed(rng: np.random.Generator, hz: float) -> np.ndarray:
    k = np.arange(1, 11)[:, None]
    waves = rng.uniform(0.5, 1, k.shape) / k * np.sin(2 * np.pi * k * hz * np.arange(2 * RATE) / RATE + k * k)
    return waves.sum(axis=0) / waves.sum(axis=0).std()


def unisons(corpus: Corpus) -> dict[str, list[bool]]:
    guitars = [notes for name, notes in instruments(corpus).items() if "guitar-electric" in name]
    inside, timed, lone = [], [], []
    for number in range(UNISONS):
        rng, notes = random("unison", number), guitars[number // 2 % len(guitars)]
        key = rng.integers(52, 70)
        keys = key, key + 12 * np.log2(1 + rng.uniform(0.7, 6) / hertz(key))
        one, other = (reed(rng, hertz(each)) if number % 2 else note(notes, each, 2.0) for each in keys)
        other = np.r_[np.zeros(rng.integers(200)), other][: 2 * RATE] * gain(rng.uniform(-4, 4))
        *alone, both = (track(samples, "chromatic") for samples in (one, other, one + other))
        low, high = sorted(np.nanmedian(frames.steady_frequency[60:180]) for frames in alone)
        shown = both.steady_frequency[60:180]
        inside.append(not ((cents(shown, low) < -1.5) | (cents(shown, high) > 1.5)).any())
        timed.append(abs(both.beat_hz[180] - (high - low)) < 0.15 + 0.05 * (high - low))
        lone.append(not alone[0].beat_hz[180] >= 0.3)
    return {"unisons": inside, "beats": timed, "lone": lone}


def courses(corpus: Corpus) -> dict[str, list[bool]]:
    guitars = [notes for name, notes in instruments(corpus).items() if "guitar" in name and min(notes) <= 42]
    errors = []
    for number in range(COURSES):
        rng, notes, course = random("course", number), guitars[number // 4 % len(guitars)], number % 4
        key = (40, 45, 50, 55)[course]
        upper = note(notes, key + 12 + rng.choice([-1, 1]) * rng.uniform(0.05, 0.2), 1.8)
        wanted = track(upper, "chromatic").steady_frequency[150]
        if abs(cents(wanted, hertz(key + 12))) < 40:
            both = track(upper + note(notes, key, 1.8), "guitar-12-string")
            errors.append(abs(cents(both.string_frequency[150, 2 * course], wanted)))
    return {"courses": [error < 3 for error in errors], "courses, shown wrong": [error >= 3 for error in errors]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("corpus", type=Path)
    corpus = Corpus(parser.parse_args().corpus, held_out=False)
    for measure in (plucks, unisons, courses):
        for name, cases in measure(corpus).items():
            print(f"{name:21} {np.mean(cases):.3f} of {len(cases)}", flush=True)


if __name__ == "__main__":
    main()
