"""Clips of none to six voices, as a microphone would hear them."""

import numpy as np
import soxr

from realtime_masp.dsp.spectrum import resampler
from scripts.fit import noises, rooms
from scripts.fit.clip import Array, Random, gain, log_uniform, unit
from scripts.fit_voices.part import RATE, Part, coloured, filtered, levels, silence
from scripts.fit_voices.players import SUNG, any_player, held
from scripts.fit_voices.recordings import Corpus

FRAMES = 240
KINDS = {"player": 0.42, "singer": 0.15, "vowel": 0.07, "choir": 0.07, "held": 0.24, "string": 0.05}
CHORDS = (
    (0, 4, 7),
    (0, 4, 7),
    (0, 3, 7),
    (0, 3, 7),
    (0, 4, 7, 10),
    (0, 3, 7, 10),
    (0, 3, 6, 9),
    (0, 5, 7),
    (0, 4, 7, 11, 2),
)
JUST = 12 * np.log2([1, 16 / 15, 9 / 8, 6 / 5, 5 / 4, 4 / 3, 7 / 5, 3 / 2, 8 / 5, 5 / 3, 7 / 4, 15 / 8])
MASKED_DB = -24  # a part this far under the whole need not be heard
RESIDUES = 0.25  # the share of lone voices that lose their first partial or two


def _excerpt(part: Part, start: int, speed: float) -> Part:
    whole = silence(FRAMES)
    whole.add(part.cut(start, int(FRAMES * speed) + 2).faster(speed), 0)
    return whole


def ensemble(rng: Random, corpus: Corpus) -> list[Part]:
    """Parts that were written for each other, each a little retuned. Some come from elsewhere in the piece."""
    pieces = corpus.ensembles[rng.choice(sorted(corpus.ensembles))]
    piece, speed, parts = pieces[rng.integers(len(pieces))], 2 ** rng.uniform(-0.4, 0.4), []
    together, strays = rng.integers(len(piece[0]) - FRAMES), rng.random() < 0.4
    for voice in rng.permutation(len(piece))[: rng.choice([1, 2, 3, 4], p=[0.08, 0.27, 0.15, 0.5])]:
        is_stray = strays and rng.random() < 0.5
        start = rng.integers(len(piece[0]) - FRAMES) if is_stray else together + rng.integers(6)
        semitones = rng.normal(0, 0.06) + is_stray * rng.integers(-2, 3)
        parts.append(_excerpt(piece[voice], start, speed * 2 ** (semitones / 12)))
    return parts


def lines(rng: Random, corpus: Corpus, count: int = 1) -> list[Part]:
    parts = []
    for kind in rng.choice(["singing", "instrument", "speech"], count, p=[0.82, 0.1, 0.08]):
        line = corpus.lines[kind][rng.integers(len(corpus.lines[kind]))]
        parts.append(_excerpt(line, rng.integers(max(len(line) - FRAMES, 1)), 2 ** rng.uniform(-0.35, 0.5)))
    return parts


def _voicing(rng: Random, voices: int, bass: int, widest: int, *, is_just: bool, may_double: bool) -> Array:
    """MIDI numbers from the bass up."""
    shapes = [shape for shape in CHORDS if may_double or len(shape) >= voices]
    shape = np.array(shapes[rng.integers(len(shapes))] if shapes and rng.random() < 0.8 else range(12))
    above = np.arange(96)
    steps = above[np.isin(above % 12, shape)]
    keys = [int(rng.choice(steps[steps < 12])) * (rng.random() < 0.4)]
    for _ in range(voices - 1):
        free = steps[(steps > keys[-1]) & (may_double | ~np.isin(steps % 12, np.array(keys) % 12))]
        keys.append(int(rng.choice(free[free <= max(keys[-1] + widest, free[0])])))
    semitones = np.array(keys) // 12 * 12 + JUST[np.array(keys) % 12] if is_just else np.array(keys)
    is_doubling = np.isin(np.array(keys)[:, None] - keys, (12, 19, 24, 28)).any(axis=1)  # never exactly in tune
    return bass + semitones - semitones[0] + is_doubling * rng.choice([-1, 1], voices) * rng.uniform(0.01, 0.08, voices)


def chords(rng: Random, corpus: Corpus) -> list[Part]:
    voices = rng.choice(np.arange(1, 7), p=[0.17, 0.27, 0.25, 0.22, 0.05, 0.04])
    widest = rng.choice([5, 7, 9, 12, 20] if voices == 2 else [5, 7, 9, 12] if voices < 5 else [5, 7])
    lowest = rng.uniform(23, 104) if voices == 1 else rng.normal(62 - 2.5 * voices, 9)
    lengths = np.array([int(log_uniform(rng, 35, 260)) for _ in range(8)])
    starts = rng.integers(12) + np.cumsum(lengths) - lengths
    is_just, count = rng.random() < 0.4, np.count_nonzero(starts < FRAMES - 25)
    kind, is_alike, is_mixed = rng.choice([*KINDS], p=[*KINDS.values()]), rng.random() < 0.4, rng.random() < 0.15
    # A still octave is hardly told from a strong second partial, and to show one that is not there is the worse error.
    style = {"is_just": is_just, "may_double": rng.random() < (0.8 if kind in SUNG else 0.2)}
    keys = np.array([_voicing(rng, voices, rng.integers(-3, 4), widest, **style) for _ in range(count)])
    keys = keys + np.clip(lowest, 25 + 8 * (voices > 1), 104 - keys.max())
    keys += rng.normal(0, rng.choice([0, 0.02, 0.06, 0.12, 0.18]), keys.shape)
    player, spread, parts = any_player(rng, corpus, kind, keys.min(), keys.max()), rng.choice([1, 4, 10]), []
    for line in keys.T:
        if not is_alike or kind == "singer":
            kind = rng.choice([*KINDS], p=[*KINDS.values()]) if is_mixed else kind
            player = any_player(rng, corpus, kind, line.min(), line.max())
        parts.append(part := silence(FRAMES))
        for key, start, length in zip(line, starts, lengths, strict=False):
            late = rng.integers(length // 2) if rng.random() < 0.1 else rng.integers(spread)
            frames = min(length - late + rng.integers(-8, 6), FRAMES - start - late + 6)
            if frames >= 10 and rng.random() < 0.96:
                part.add(player(key, int(frames)), start + late, gain(rng.normal(0, 1.5)))
    return parts


def _halved(samples: Array) -> Array:
    """From the scorer's rate to that of the voices."""
    return unit(soxr.resample(samples.astype(np.float32), resampler.RATE, RATE, quality="LQ"))


def noise(rng: Random, corpus: Corpus, *, alone: bool) -> Array:
    count = FRAMES * resampler.HOP
    if alone and rng.random() < 0.08:
        return _halved(noises.chatter(rng, corpus.surroundings, count))
    return _halved(noises.any_noise(rng, corpus.surroundings, count, alone=alone))


def _in_a_room(rng: Random, corpus: Corpus, samples: Array) -> Array:
    response = corpus.surroundings.room(rng) if rng.random() < 0.8 else rooms.noise_room(rng)
    return rooms.reverberant(rng, samples, _halved(response), rng.uniform(-12, 2))


def clip(rng: Random, corpus: Corpus) -> tuple[Array, Array]:
    """Samples, and the pitches of each frame as `Part.hz` has them."""
    scene = rng.choice(["ensemble", "chords", "line", "lines", "noise"], p=[0.26, 0.46, 0.16, 0.03, 0.09])
    if scene == "noise":
        return noise(rng, corpus, alone=True) * gain(rng.uniform(-70, -15)), np.zeros((FRAMES, 1))
    if scene in ("line", "lines"):
        parts = lines(rng, corpus, 1 if scene == "line" else rng.integers(2, 4))
    else:
        parts = (ensemble if scene == "ensemble" else chords)(rng, corpus)
    spread_db = rng.choice([2, 4, 4, 8])
    for part in parts:
        if rng.random() < 0.5:
            part.samples = coloured(rng, part.samples, 3.5, rng.uniform(-2, 2))
        part.samples = part.samples * gain(rng.uniform(-spread_db, spread_db))
    samples = sum(part.samples for part in parts)
    masked = levels(samples) * gain(MASKED_DB)
    pitches = np.column_stack([np.where(levels(part.samples) < masked, -np.abs(part.hz), part.hz) for part in parts])
    if len(parts) == 1 and (pitches > 0).any() and rng.random() < RESIDUES:
        corner_hz = min(np.median(pitches[pitches > 0]) * rng.choice([1.8, 1.8, 2.8]), 1500)
        samples = filtered(samples, np.array([corner_hz / 1.3, corner_hz]), np.array([rng.uniform(-90, -30), 0]))
    if rng.random() < 0.36:
        samples = _in_a_room(rng, corpus, samples)
    if rng.random() < 0.2:  # a small microphone, or a telephone's band
        corner_hz, top_db = log_uniform(rng, 60, 350), rng.choice([0, 0, -60])
        samples = filtered(samples, np.array([corner_hz / 8, corner_hz, 3500, 4000]), np.array([-54, 0, 0, top_db]))
    samples = unit(samples)
    if rng.random() < 0.8:
        samples += noise(rng, corpus, alone=False) * gain(rng.uniform(-70, -10))
    if rng.random() < 0.1:  # mains hum, which may be heard in the rests
        hum = held(rng)(rng.choice([31.35, 34.5, 43.35, 46.5]), FRAMES)
        samples += hum.samples * gain(rng.uniform(-50, -26))
        pitches = np.column_stack([pitches, np.where((pitches > 0).any(axis=1), 0, -np.abs(hum.hz))])
    return samples * gain(rng.uniform(-50, -10)), pitches
