"""The kinds of clip that the scorer learns from. Each draws one at random."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from realtime_masp.dsp.spectrum.resampler import HOP
from scripts.fit import generated, rooms, voices
from scripts.fit.clip import Clip, Label, Random, gain, hertz, joined, levels, log_uniform, silence, steady, unit, white
from scripts.fit.foreground import accompanied, over_a_drone, overlaid
from scripts.fit.players import any_noise, breathy, chords, commonest_note, in_a_room, player, singer
from scripts.fit.recordings import Corpus, looped

# Semitones from the foreground to another sound. Those that share partials with it are the hard ones.
INTERVALS = (-24, -19, -12, -12, -12, -12, -7, -7, -7, -5, -5, -4, -3, -9, -2, 3, 4, 5, 7, 7, 12, 12)
STEPS = (-12, -7, -5, -4, -3, -2, -1, 0, 1, 2, 2, 3, 4, 5, 5, 7, 7, 9, 12, 12)


def _interval(rng: Random) -> float:
    return rng.choice(INTERVALS) + rng.normal() * rng.choice([0, 0.1]) if rng.random() < 0.85 else rng.uniform(-26, 16)


def notes(rng: Random, corpus: Corpus) -> Clip:
    """One note, or a few from the same instrument, each cut short by the next."""
    if rng.random() < 0.8:
        return joined([silence(int(rng.choice([0, 0, 5, 30]))), corpus.any_note(rng)])
    (play, midi), clips = player(rng, corpus), []
    for _ in range(rng.integers(2, 6)):
        clip = play(midi + rng.choice(STEPS), int(rng.integers(15, 70)))
        clips += [
            clip.with_gain(rng.uniform(-8, 4) - 20 * (rng.random() < 0.1)),
            silence(int(rng.choice([0, 0, 3, 20]))),
        ]
    return joined(clips)


def singing(rng: Random, corpus: Corpus) -> Clip:
    clip, _ = corpus.contour(rng, rng.choice(["singing", "humming"], p=[0.65, 0.35]), 3.5)
    return breathy(rng, clip) if rng.random() < 0.12 else clip


def speech(rng: Random, corpus: Corpus) -> Clip:
    return corpus.contour(rng, "speech", 3.5)[0]


def lines(rng: Random, corpus: Corpus) -> Clip:
    return corpus.contour(rng, "instrument", 3.5)[0]


def vowels(rng: Random, _corpus: Corpus) -> Clip:
    clip = voices.voice(rng, 250, sung=rng.random() < 0.35)
    return breathy(rng, clip) if rng.random() < 0.15 else clip


def tones(rng: Random, _corpus: Corpus) -> Clip:
    return generated.melody(rng)


def changing(rng: Random, _corpus: Corpus) -> Clip:
    """One sound whose partials come and go: the other side of `over` and `leap`."""
    clip = (generated.remixed, generated.outlasted, generated.octaves, generated.wavering)[
        rng.choice(4, p=[0.3, 0.25, 0.15, 0.3])
    ](rng)
    return joined([silence(int(rng.choice([0, 10]))), clip])


def vibratos(rng: Random, _corpus: Corpus) -> Clip:
    """Wide and mostly low, where the windows are too long for them."""
    return generated.wavering(rng, log_uniform(rng, 55, 130))


def residues(rng: Random, _corpus: Corpus) -> Clip:
    notes = [generated.residue(rng).stopped(140, rng.uniform(0.1, 4)) for _ in range(rng.integers(1, 4))]
    return joined([part for note in notes for part in (silence(int(rng.choice([0, 0, 5, 20]))), note)])


def coupled(rng: Random, corpus: Corpus) -> Clip:
    """One key that sounds two ranks of reeds or pipes, or one note whose even partials swell. The lower is the note."""
    play, midi = player(rng, corpus)
    midi, frames = max(midi - 12, 33), int(rng.integers(80, 170))
    clip, above = play(midi, frames), rng.choice([12, 12, 12, 12, 19, 24]) + rng.normal() * rng.choice([0, 0.03, 0.08])
    upper = (play if rng.random() < 0.7 else player(rng, corpus, near=midi + above)[0])(midi + above, frames)
    swell = np.minimum(1, np.arange(len(clip.samples), dtype=np.float32) / (HOP * log_uniform(rng, 2, 25)))
    samples = upper.placed(int(rng.integers(8)), len(clip)).samples * swell * gain(rng.uniform(-4, 13))
    clip.labels[levels(clip.samples) < 0.08 * levels(samples)] = Label.EITHER
    clip.samples, clip.others_hz[:, 0] = clip.samples + samples, upper.hz[0]
    return joined([silence(int(rng.choice([0, 0, 5, 30]))), clip])


def noise(rng: Random, corpus: Corpus) -> Clip:
    clip = silence(300)
    clip.samples = any_noise(rng, corpus, len(clip.samples), 0.3)
    if rng.random() < 0.1:  # an offset that jumps, as when a cable is plugged in
        jumps = np.repeat(white(rng, 10) * (rng.random(10) < 0.7), len(clip.samples) // 10)
        clip.samples = np.roll(jumps, rng.integers(HOP)) + clip.samples * float(rng.choice([0, 0, 0.01]))
    return clip


def whine(rng: Random, corpus: Corpus) -> Clip:
    """A high tone in louder noise: a cable's if it is faint and was always there, and otherwise a note."""
    count, hz, kind = 300 * HOP, log_uniform(rng, 450, 4400), rng.random()
    floor = rooms.rumble(rng, count, 200) if rng.random() < 0.6 or kind > 0.7 else any_noise(rng, corpus, count, 0.2)
    if kind < 0.25:
        clip = generated.struck(rng, hz, 300, int(rng.integers(1 << 30)), tine=True).with_gain(rng.uniform(-2, 10))
        clip.labels[levels(clip.samples) < 0.12] = Label.EITHER
    else:
        tone = np.sin(2 * np.pi * hz / 100 * np.arange(count) / HOP) * gain(rng.uniform(-22, -4))
        clip = steady(tone, hz) if kind > 0.7 else steady(tone, 1, Label.UNPITCHED)
    clip.samples = clip.samples + floor
    clip.rms = log_uniform(rng, 0.015, 0.1) if kind > 0.7 else log_uniform(rng, 3e-4, 5e-3)
    return clip


def room(rng: Random, corpus: Corpus) -> Clip:
    clip = lines(rng, corpus) if rng.random() < 0.1 else singer(rng, corpus, 4)[0]
    return in_a_room(rng, corpus, clip, -8)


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


def leap(rng: Random, corpus: Corpus) -> Clip:
    (play, midi), clips = player(rng, corpus), []
    for step in (0, rng.choice([12, 12, 12, 7, 19, 5, 4]), rng.choice([0, 0, 12, 7, 24]))[:: rng.choice([1, 1, -1])]:
        clips.append(play(midi - 6 + step, int(rng.integers(45, 120))).with_gain(rng.uniform(-3, 3)))
    return in_a_room(rng, corpus, joined(clips), -9)


def hum(rng: Random, corpus: Corpus) -> Clip:
    play, midi = player(rng, corpus, near=45)
    start, note = int(rng.integers(20, 120)), play(midi - 12 * (midi > 64), int(rng.integers(100, 220)))
    clip, db = note.placed(start, start + len(note) + 20), rng.uniform(-42, -12)
    buzz = generated.buzz(rng, len(clip))
    clip.labels[levels(clip.samples) < gain(db)] = Label.EITHER
    clip.labels[clip.hz == 1] = Label.UNKNOWN
    clip.samples, clip.others_hz[:, 0] = clip.samples + buzz.samples * gain(db), buzz.hz
    return clip


def chord(rng: Random, corpus: Corpus) -> Clip:
    """Two or three notes begun together. The louder is the likelier to be the one that is meant."""
    play, midi = player(rng, corpus)
    steps = np.r_[0, rng.choice([2, 3, 4, 5, 7, 7, 8, 9, 10, 15, 16], rng.choice([1, 1, 2]), replace=False)]
    dbs = rng.normal(size=len(steps)) * rng.choice([0, 3, 8])
    parts = [play(midi - 5 + step, 130).with_gain(db).placed(0, 130) for step, db in zip(steps, dbs, strict=True)]
    parts = [parts[i] for i in np.argsort(-dbs - 2 * rng.gumbel(size=len(steps)))]
    others = np.column_stack([parts[1].hz, parts[-1].hz])
    return Clip(
        sum(part.samples for part in parts), parts[0].hz, np.where(parts[0].pitched, Label.CHORD, Label.EITHER), others
    )


class Scene(NamedTuple):
    draw: Callable[[Random, Corpus], Clip]
    share: float  # its frames, against the `--frames` of the fit
    # How often it is coloured, put in a room, thinned as by a phone line, and mixed with loud noise.
    colour: float
    room: float
    thin: float
    noise: float
    voice: float  # its weight in the fit of the choice for a voice


SCENES = {
    "notes": Scene(notes, 0.15, 0.4, 0.12, 0.3, 0.5, 0.15),
    "singing": Scene(singing, 0.07, 0.4, 0.05, 0.12, 0.45, 1),
    "close": Scene(singing, 0.14, 0.2, 0, 0.03, 0.05, 1),  # or notes are held on past their end, as a room would
    "speech": Scene(speech, 0.12, 0.4, 0.06, 0.1, 0.4, 1),
    "lines": Scene(lines, 0.035, 0.4, 0.05, 0.12, 0.5, 0.15),
    "vowels": Scene(vowels, 0.03, 0.2, 0.1, 0.12, 0.45, 1),
    "tones": Scene(tones, 0.11, 0, 0, 0.05, 0.3, 0.5),
    "changing": Scene(changing, 0.05, 0, 0.08, 0, 0.15, 0.3),
    "vibratos": Scene(vibratos, 0.03, 0, 0, 0, 0.1, 0.3),
    "residues": Scene(residues, 0.035, 0, 0, 0, 0.15, 0.3),
    "coupled": Scene(coupled, 0.03, 0.4, 0.15, 0.25, 0.3, 0.1),
    "noise": Scene(noise, 0.05, 0, 0, 0, 0, 1),
    "whine": Scene(whine, 0.035, 0, 0, 0, 0, 1),
    "room": Scene(room, 0.15, 0, 0, 0.08, 0.12, 1),
    "song": Scene(song, 0.21, 0, 0.12, 0.04, 0.04, 1),
    "recital": Scene(recital, 0.025, 0, 0.2, 0.04, 0.04, 1),
    "drone": Scene(drone, 0.065, 0, 0.12, 0.05, 0.06, 1),
    "over": Scene(over, 0.1, 0.4, 0.12, 0.06, 0.08, 0.1),
    "ringing": Scene(ringing, 0.055, 0.4, 0.15, 0.08, 0.08, 0.1),
    "tines": Scene(tines, 0.03, 0.2, 0.1, 0, 0.05, 0.1),
    "strings": Scene(strings, 0.02, 0.4, 0.15, 0.08, 0.08, 0.1),
    "leap": Scene(leap, 0.03, 0.4, 0, 0.06, 0.08, 0.15),
    "hum": Scene(hum, 0.018, 0.3, 0.08, 0, 0.05, 0.1),
    "chord": Scene(chord, 0.025, 0.4, 0.15, 0.05, 0.1, 0.3),
}


def drawn(rng: Random, corpus: Corpus, scene: Scene) -> Clip:
    """A clip of the scene as a microphone would give it, at some level."""
    clip = scene.draw(rng, corpus)
    if clip.rms is not None:
        clip.samples = clip.samples * clip.rms
        return clip
    if rng.random() < scene.colour:
        clip.samples = rooms.coloured(rng, clip.samples, 4, tilt_db=rng.uniform(-2, 2))
    if rng.random() < scene.room:
        clip = in_a_room(rng, corpus, clip, -20)
    samples, count = clip.samples, len(clip.samples)
    samples = unit(rooms.thinned(rng, samples) if rng.random() < scene.thin else samples)
    if rng.random() < scene.noise:
        snr_db = rng.uniform(5, 14) if rng.random() < 0.7 else rng.uniform(0, 30)
        samples = samples + any_noise(rng, corpus, count, 0.3 if rng.random() < 0.85 else 1) * gain(-snr_db)
    elif rng.random() < 0.7:
        floor = generated.noise(rng, count) if rng.random() < 0.4 else white(rng, count)
        samples = samples + floor * log_uniform(rng, 1e-4, 2e-2)
    rms, lowest_hz = log_uniform(rng, 0.008, 0.3), clip.hz[clip.hz > 20].min(initial=5000)
    if lowest_hz > 300 and rng.random() < 0.15:
        samples = samples + rooms.rumble(rng, count, min(lowest_hz / 6, 300)) * log_uniform(rng, 0.3, 6)
    elif rng.random() < 0.2:
        rms = log_uniform(rng, 3e-4, 0.008)
    if rng.random() < 0.02:
        samples = np.clip(samples, -1.5, 1.5)
    clip.samples = rms * (rooms.narrowed(rng, samples, 1.2 * clip.hz.max()) if rng.random() < 0.15 else samples)
    return clip
