"""Scenes of several sounds at once, of which one is the foreground. Each draws a clip at random."""

import numpy as np

from scripts.fit import generated, rooms
from scripts.fit.alone import STEPS, speech
from scripts.fit.clip import Clip, Label, Random, gain, hertz, joined, levels, log_uniform, silence, unit
from scripts.fit.foreground import accompanied, over_a_drone, overlaid
from scripts.fit.players import chords, commonest_note, player, reed, singer, string
from scripts.fit.recordings import Corpus, looped

# Semitones from the foreground to another sound. Those that share partials with it are the hard ones.
INTERVALS = (-24, -19, -12, -12, -12, -12, -7, -7, -7, -5, -5, -4, -3, -9, -2, 3, 4, 5, 7, 7, 12, 12)


def _interval(rng: Random) -> float:
    return rng.choice(INTERVALS) + rng.normal() * rng.choice([0, 0.1]) if rng.random() < 0.85 else rng.uniform(-26, 16)


def song(rng: Random, corpus: Corpus) -> Clip:
    (clip, backing), kind = singer(rng, corpus, 5), rng.random()
    if kind < 0.12:
        backing = chords(rng, corpus, clip)
    elif kind < 0.15:
        return accompanied(clip, speech(rng, corpus).placed(0, len(clip)).samples * gain(rng.uniform(-25, -8)))
    elif kind < 0.55 or backing is None:
        backing = corpus.backing(rng, len(clip.samples))
    if rng.random() < 0.6:
        backing = rooms.coloured(rng, backing, 4, tilt_db=rng.uniform(-2, 2))
    if rng.random() < 0.15:  # from a laptop's speakers
        backing = unit(rooms.thinned(rng, backing)) * 0.7
    if rng.random() < 0.1:  # an introduction
        clip = clip.placed(int(rng.integers(50, 250)), len(clip))
    return accompanied(clip, backing * gain(rng.uniform(-11, 2.5) if rng.random() < 0.85 else rng.uniform(-25, -10)))


def recital(rng: Random, corpus: Corpus) -> Clip:
    """A singer with one accompanist, who plays on after the voice has stopped."""
    clip = singer(rng, corpus, rng.uniform(1.5, 3))[0].stopped(300, 3)
    clip = clip.placed(int(rng.choice([0, 30, 100])), 500)
    return accompanied(clip, chords(rng, corpus, clip) * gain(rng.uniform(-18, 0)))


def drone(rng: Random, corpus: Corpus) -> Clip:
    clip, kind = singer(rng, corpus, 4)[0], rng.random()
    if rng.random() < 0.2:  # long notes
        play, midi = player(rng, corpus)
        clip = joined([play(midi + rng.choice([0, 0, 2, 5, 7]), int(rng.integers(100, 200))) for _ in range(3)])
    start = int(
        rng.choice([0, rng.integers(30, 150), rng.integers(30, 150), rng.integers(150, 500)], p=[0.2, 0.4, 0.3, 0.1])
    )
    clip, db = clip.placed(start, start + len(clip) + int(rng.choice([0, 0, 80]))), rng.uniform(-32, -4)
    if kind < 0.2 and corpus.drones:
        samples = corpus.drones[rng.integers(len(corpus.drones))].samples
        return accompanied(clip, looped(rng, samples, len(clip.samples), 2 ** rng.uniform(-0.5, 0.5)) * gain(db))
    if kind < 0.35:
        return accompanied(clip, chords(rng, corpus, clip, as_drone=True) * gain(db))
    hz = hertz(max(28, commonest_note(clip) + _interval(rng)))
    if kind < 0.45:  # with its fifth or octave, as a shruti box
        pair = (generated.held(rng, hz * ratio, len(clip)).samples for ratio in (1, rng.choice([1.5, 1.498, 2.002])))
        return accompanied(clip, unit(sum(pair)) * gain(db))
    return over_a_drone(clip, generated.held(rng, hz, len(clip)).with_gain(db))


def pipes(rng: Random, corpus: Corpus, *, at_once: bool = False) -> Clip:
    """A chanter over its drones, one and two octaves below its keynote, to which it keeps coming back."""
    key, frames = rng.uniform(55, 76), rng.integers(25, 120, rng.integers(1, 5))
    frames[rng.integers(len(frames))] = rng.choice([80, 80, 150, 350])
    steps = [0 if rng.random() < 0.7 else rng.choice([-2, 2, 4, 5, 7, 9, 12]) for _ in frames]
    drone_reed = reed(rng, bright=rng.random() < 0.6)
    play = player(rng, corpus, near=key)[0] if rng.random() < 0.2 else drone_reed
    tune = joined([play(key + step, int(count)) for step, count in zip(steps, frames, strict=True)])
    start = int(rng.choice([0, 0, 0, rng.integers(20, 120), rng.integers(20, 250)]))
    start, tune = (0, tune.cut(0, 120)) if at_once else (start, tune.placed(start, start + len(tune)))
    db, out_of_tune = rng.triangular(-22, -11, -8), rng.choice([0, 0, 0.03])
    below = [12, 24, *rng.choice([12, 17], rng.choice([0, 0, 1]))]
    ranks = [drone_reed(key - step + rng.normal() * out_of_tune, len(tune)) for step in below]
    tune.labels[:start], tune.hz[:start] = Label.EITHER, ranks[0].hz[:start]
    tune.others_hz = np.column_stack([ranks[1].hz, ranks[0].hz])
    tune.samples = tune.samples + sum(rank.samples * gain(db + rng.uniform(-2, 2)) for rank in ranks)
    return tune


def undertone(rng: Random, corpus: Corpus) -> Clip:
    """A note with a far softer one below it from the same instant, as when a neighbouring reed sounds too."""
    play, midi = (reed(rng), rng.uniform(48, 90)) if rng.random() < 0.5 else player(rng, corpus, near=66)
    midi, frames = max(midi, 48), int(rng.integers(70, 180))
    other = midi - rng.choice([12, 12, 12, 12, 12, 19, 24, 7]) + rng.normal() * rng.choice([0, 0, 0.08])
    under = (play, reed(rng), player(rng, corpus, near=other)[0])[rng.integers(3)](other, frames)
    clip = play(midi, frames)
    under = under.placed(0, len(clip)).with_gain(rng.uniform(-36, -22))
    clip.labels[levels(clip.samples) < 5 * levels(under.samples)] = Label.EITHER
    clip.samples, clip.others_hz[:, 0] = clip.samples + under.samples, under.hz
    return joined([silence(int(rng.choice([0, 0, 5, 30]))), clip])


def over(rng: Random, corpus: Corpus) -> Clip:
    """A note over a fainter one of another instrument, which mostly began first."""
    play, midi = player(rng, corpus)
    other = max(midi + _interval(rng), 30)
    under, start = player(rng, corpus, near=other)[0](other, 250), int(rng.integers(20, 100))
    note, db = play(midi, int(rng.integers(60, 160))), rng.uniform(-33, -3)
    frames = start + len(note) + int(rng.choice([0, 0, 50]))
    if rng.random() < 0.15:
        return overlaid([note.placed(0, frames), under.with_gain(db - 8).placed(start // 2, frames)])
    db -= 20 * np.log10(max(float(under.placed(0, frames).cut(start, 50).samples.std()), 0.2))
    return overlaid([under.with_gain(db).placed(0, frames), note.placed(start, frames)])


def ringing(rng: Random, corpus: Corpus) -> Clip:
    (play, midi), gap = player(rng, corpus, ringing=True), log_uniform(rng, 20, 90)
    starts = np.cumsum(np.r_[0, gap * rng.uniform(0.8, 1.2, rng.integers(2, 4 + 150 // gap))]).astype(int)
    frames, layers, first = starts[-1] + int(gap) + 10, [], midi
    scale = rng.choice([0, 0, 0, 0, 1, -1])
    for start in starts:
        layers.append(play(midi, 220).with_gain(rng.uniform(-3, 3)).placed(start, frames))
        step = scale * rng.choice([1, 2, 2]) if scale else rng.choice(STEPS)
        midi += (step if abs(midi + step - first) < 15 and 30 < midi + step < 100 else -step) + rng.normal(0, 0.03)
    return overlaid(layers)


def tines(rng: Random, _corpus: Corpus) -> Clip:
    """A run on a kalimba or bells. Its nearly pure tones soon fit a low fundamental that nobody played."""
    seed, gap, count = int(rng.integers(1 << 30)), log_uniform(rng, 20, 60), int(rng.integers(6, 14))
    steps = (
        rng.choice([1, 2, 2, 2], count) * rng.choice([1, 1, -1]) if rng.random() < 0.6 else rng.integers(-5, 6, count)
    )
    notes = np.cumsum(steps) - np.cumsum(steps).mean() + rng.uniform(62, 86)
    frames, uneven_db = int(gap * (count + 1)), rng.choice([0, 3])
    clips = (generated.struck(rng, hertz(note), 250, seed, tine=True) for note in notes)
    return overlaid(
        [clip.with_gain(uneven_db * rng.uniform(-1, 1)).placed(int(gap * i), frames) for i, clip in enumerate(clips)]
    )


def strings(rng: Random, _corpus: Corpus) -> Clip:
    """Open strings plucked in turn, as in tuning. They ring for seconds."""
    seed, midi, apart = int(rng.integers(1 << 30)), rng.uniform(33, 62), rng.choice([5, 5, 7])
    notes = midi + np.cumsum(rng.choice([apart, apart, apart, 4], rng.integers(3, 7)))
    notes = (notes, notes[::-1], rng.permutation(notes))[rng.choice(3, p=[0.5, 0.25, 0.25])]
    starts = np.cumsum(np.r_[0, rng.integers(40, 120, len(notes))])
    layers = []
    for note, start in zip(notes + rng.normal(size=len(notes)) * rng.choice([0, 0.15]), starts[:-1], strict=True):
        string = generated.struck(rng, hertz(note), starts[-1] + 60 - start, seed, tine=False, slower=0.4)
        layers.append(string.with_gain(rng.uniform(-2, 2)).placed(start, starts[-1] + 50))
    return overlaid(layers)


def hum(rng: Random, corpus: Corpus) -> Clip:
    play, midi = player(rng, corpus, near=45)
    start, note = int(rng.integers(20, 120)), play(midi - 12 * (midi > 64), int(rng.integers(100, 220)))
    clip, db = note.placed(start, start + len(note) + 20), rng.uniform(-42, -12)
    buzz = generated.buzz(rng, len(clip))
    clip.labels[levels(clip.samples) < gain(db)] = Label.EITHER
    clip.labels[clip.hz == 1] = Label.UNKNOWN
    clip.samples, clip.others_hz[:, 0] = clip.samples + buzz.samples * gain(db), buzz.hz
    return clip


def chord(rng: Random, corpus: Corpus, *, even: bool = False) -> Clip:
    """Two or three notes begun together. The louder is the likelier to be the one that is meant."""
    play, midi = player(rng, corpus)
    if even and rng.random() < 0.7:
        play, midi = string(rng) if rng.random() < 0.7 else reed(rng, bright=True), rng.uniform(50, 75)
    steps = np.r_[0, rng.choice([2, 3, 4, 5, 7, 7, 8, 9, 10, 15, 16], rng.choice([1, 1, 2]), replace=False)]
    dbs = rng.normal(size=len(steps)) * rng.choice([0, 3, 8]) * (not even)
    parts = [play(midi - 5 + step, 130).with_gain(db).placed(0, 130) for step, db in zip(steps, dbs, strict=True)]
    parts = [parts[i] for i in np.argsort(-dbs - 2 * rng.gumbel(size=len(steps)))]
    others = np.column_stack([parts[1].hz, parts[-1].hz])
    return Clip(
        sum(part.samples for part in parts), parts[0].hz, np.where(parts[0].pitched, Label.CHORD, Label.EITHER), others
    )
