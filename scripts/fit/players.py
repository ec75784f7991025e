"""The parts that scenes are made of: players, singers, accompaniments, rooms and noises."""

from collections.abc import Callable

import numpy as np

from realtime_masp.dsp.spectrum.resampler import HOP
from scripts.fit import generated, rooms, voices
from scripts.fit.clip import Array, Clip, Random, gain, hertz, levels, unit, white
from scripts.fit.foreground import with_echoes
from scripts.fit.recordings import Corpus, played

Player = Callable[[float, int], Clip]  # of a MIDI number and a length in frames


def reed(rng: Random, *, bright: bool = False) -> Player:
    return lambda midi, frames: generated.held(rng, hertz(midi), frames, bright=bright).stopped(frames, 2)


def string(rng: Random) -> Player:
    seed = int(rng.integers(1 << 30))
    return lambda midi, frames: generated.struck(rng, hertz(midi), frames, seed, tine=False, slower=0.6)


def player(rng: Random, corpus: Corpus, *, ringing: bool = False, near: float | None = None) -> tuple[Player, float]:
    """An instrument, real or generated, and a note in its range."""
    kind, seed = rng.random(), int(rng.integers(1 << 30))
    if kind < 0.25:
        tine = kind < (0.15 if ringing else 0.03)
        if ringing or kind < 0.1:
            note = rng.uniform(53, 92) if tine else rng.uniform(38, 80)
            return lambda midi, frames: generated.struck(rng, hertz(midi), frames, seed, tine=tine), note
        return reed(rng), rng.uniform(38, 84)
    instrument = corpus.instrument(rng, ringing=ringing, near=near)
    keys = [key for key in instrument if 33 <= key <= 91] or [*instrument]
    return lambda midi, frames: played(rng, instrument, midi, frames), rng.choice(keys) + rng.uniform(-2, 3)


def in_a_room(rng: Random, corpus: Corpus, clip: Clip, driest_db: float = -12) -> Clip:
    response = corpus.room(rng) if rng.random() < 0.8 else rooms.noise_room(rng)
    return with_echoes(clip, rooms.reverberant(rng, clip.samples, response, rng.uniform(driest_db, 1.5)))


def breathy(rng: Random, clip: Clip) -> Clip:
    """With up to twice as much breath as tone, which is a hiss or has the colour of the voice."""
    breath = white(rng, len(clip.samples))
    if rng.random() < 0.5:
        breath = rooms.shaped(breath, rooms.envelope(clip.samples))
    breath = rooms.coloured(rng, breath, 4, tilt_db=rng.uniform(-3, 2))
    clip.samples = clip.samples + breath * np.repeat(levels(clip.samples) * gain(rng.uniform(-7, 3)), HOP).astype("f4")
    return clip


def singer(rng: Random, corpus: Corpus, seconds: float) -> tuple[Clip, Array | None]:
    """Any leading line, and its own accompaniment if it has one."""
    kind = rng.choice(["singing", "humming", "instrument", "generated"], p=[0.78, 0.06, 0.04, 0.12])
    if kind == "generated":
        clip, backing = voices.voice(rng, int(100 * seconds), sung=True), None
        clip.samples = unit(clip.samples)
    else:
        clip, backing = corpus.contour(rng, kind, seconds)
    if rng.random() < 0.6:
        clip.samples = rooms.coloured(rng, clip.samples, 4, tilt_db=rng.uniform(-2, 2))
    return clip, backing


def commonest_note(clip: Clip) -> float:
    midi = 69 + 12 * np.log2(clip.hz[clip.pitched] / 440) if clip.pitched.any() else np.array([55.0])
    return float(np.median(midi[np.rint(midi) == np.bincount(np.rint(midi).astype(int).clip(0)).argmax()]))


def chords(rng: Random, corpus: Corpus, clip: Clip, *, as_drone: bool = False) -> Array:
    """Block chords, arpeggios or a drone's strings, that fit the line."""
    play, _ = player(rng, corpus, ringing=as_drone or rng.random() < 0.7, near=52)
    sound, start = np.zeros(len(clip.samples) + 1000 * HOP, np.float32), 0
    apart = int(rng.integers(30, 70) if as_drone else rng.choice([0, 0, 1, 2, 15, 25]))
    while start < len(clip):
        frames = 4 * apart if as_drone else int(rng.integers(40, 160))
        root = commonest_note(clip if as_drone else clip.cut(start, frames)) - (
            0 if as_drone else rng.choice([0, 4, 7])
        )
        root -= 12 * np.ceil((root - 52) / 12)
        shape = (7, 12, 12, 0) if as_drone else (0, *np.sort(rng.choice([7, 12, 12 + rng.choice([3, 4]), 19, 24], 3)))
        for i, step in enumerate(shape[: 4 if as_drone else rng.integers(1, 5)]):
            note = play(root + step, min(frames + 20, 200)).samples
            sound[(start + i * apart) * HOP :][: len(note)] += note * gain(rng.uniform(-5, 0))
        start += frames
    return unit(sound[: len(clip.samples)])
