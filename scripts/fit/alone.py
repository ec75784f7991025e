"""Scenes of one sound at a time. Each draws a clip at random."""

from collections.abc import Callable

import numpy as np

from realtime_masp.dsp.spectrum.resampler import HOP
from scripts.fit import generated, noises, rooms, voices
from scripts.fit.clip import Clip, Label, Random, gain, hertz, joined, levels, log_uniform, silence, steady, white
from scripts.fit.noises import any_noise
from scripts.fit.players import breathy, in_a_room, player, singer
from scripts.fit.recordings import Corpus

STEPS = (-12, -7, -5, -4, -3, -2, -1, 0, 1, 2, 2, 3, 4, 5, 5, 7, 7, 9, 12, 12)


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


def low_notes(rng: Random, corpus: Corpus) -> Clip:
    """Those that a small microphone or speaker robs of their lowest partials."""
    clip = corpus.any_note(rng, low=True) if rng.random() < 0.6 else generated.modelled(rng)
    return joined([silence(int(rng.choice([0, 0, 5, 30]))), clip])


def bass_line(rng: Random, _corpus: Corpus) -> Clip:
    """Short notes in the lowest octaves. Elsewhere such notes are long, so their starts are too few to learn from."""
    midi, clips = rng.uniform(21, 40), []
    for _ in range(8):
        hz, frames = hertz(max(20.7, midi + rng.uniform(-6, 6))), int(rng.integers(15, 35))
        clips += [generated.held(rng, hz, frames, bright=rng.random() < 0.5), silence(int(rng.choice([0, 8])))]
    return joined(clips)


def singing(rng: Random, corpus: Corpus) -> Clip:
    return corpus.contour(rng, rng.choice(["singing", "humming"], p=[0.65, 0.35]), 3.5)[0]


def breath(rng: Random, corpus: Corpus) -> Clip:
    """A voice with about as much breath as tone."""
    kind = rng.random()
    if kind < 0.45:
        return voices.voice(rng, 250, sung=rng.random() < 0.85, breath_db=rng.uniform(-6, 2.5))
    return breathy(rng, singing(rng, corpus) if kind < 0.8 else voices.voice(rng, 250, sung=True))


def speech(rng: Random, corpus: Corpus) -> Clip:
    return corpus.contour(rng, "speech", 3.5)[0]


def lines(rng: Random, corpus: Corpus) -> Clip:
    return corpus.contour(rng, "instrument", 3.5)[0]


def vowels(rng: Random, _corpus: Corpus) -> Clip:
    return voices.voice(rng, 250, sung=rng.random() < 0.35)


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


def in_turn(make: Callable[[Random], Clip]) -> Callable[[Random, Corpus], Clip]:
    """A scene of up to three such sounds, mostly with silence between them."""

    def draw(rng: Random, _corpus: Corpus) -> Clip:
        clips = [silence(int(rng.choice([0, 0, 5, 20])))]
        for _ in range(rng.choice([1, 1, 2, 3])):
            clip = make(rng)
            clips += [clip.stopped(len(clip), rng.uniform(0.1, 4)), silence(int(rng.choice([0, 5, 20])))]
        return joined(clips)

    return draw


def after_a_pause(draw: Callable[[Random, Corpus], Clip]) -> Callable[[Random, Corpus], Clip]:
    return lambda rng, corpus: joined([silence(int(rng.choice([0, 5, 20, 40]))), draw(rng, corpus)])


def coupled(rng: Random, corpus: Corpus) -> Clip:
    """One key that sounds two ranks of reeds or pipes, or one note whose even partials swell. The lower is the note."""
    play, midi = player(rng, corpus)
    midi, frames = max(midi - 12, 33), int(rng.integers(80, 170))
    clip, above = play(midi, frames), rng.choice([12, 12, 12, 12, 19, 24]) + rng.normal() * rng.choice([0, 0.03, 0.08])
    upper = (play if rng.random() < 0.7 else player(rng, corpus, near=midi + above)[0])(midi + above, frames)
    swell = np.minimum(1, np.arange(len(clip.samples), dtype=np.float32) / (HOP * log_uniform(rng, 2, 25)))
    samples = (
        upper.placed(int(rng.integers(8)), len(clip)).samples * swell * gain(rng.uniform(-4, 13 if above < 13 else 8))
    )
    clip.labels[levels(clip.samples) < 0.08 * levels(samples)] = Label.EITHER
    clip.samples, clip.others_hz[:, 0] = clip.samples + samples, upper.hz[0]
    return joined([silence(int(rng.choice([0, 0, 5, 30]))), clip])


def noise(rng: Random, corpus: Corpus) -> Clip:
    clip = silence(int(rng.choice([150, 150, 300, 800])))
    clip.samples = any_noise(rng, corpus, len(clip.samples), alone=True)
    if rng.random() < 0.05:  # an offset that jumps, as when a cable is plugged in
        jumps = np.repeat(white(rng, 10) * (rng.random(10) < 0.7), len(clip.samples) // 10)
        clip.samples = np.roll(jumps, rng.integers(HOP)) + clip.samples * float(rng.choice([0, 0, 0.01]))
    return clip


def crowd(rng: Random, corpus: Corpus) -> Clip:
    clip = silence(int(rng.choice([150, 300, 600])))
    clip.samples = (noises.chatter if rng.random() < 0.7 else noises.babble)(rng, corpus, len(clip.samples))
    return clip


def whine(rng: Random, corpus: Corpus) -> Clip:
    """A high tone in louder noise: a cable's if it is faint and was always there, and otherwise a note."""
    count, hz, kind = 300 * HOP, log_uniform(rng, 450, 4400), rng.random()
    floor = rooms.rumble(rng, count, 200) if rng.random() < 0.6 or kind > 0.7 else any_noise(rng, corpus, count)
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


def leap(rng: Random, corpus: Corpus) -> Clip:
    (play, midi), clips = player(rng, corpus), []
    for step in (0, rng.choice([12, 12, 12, 7, 19, 5, 4]), rng.choice([0, 0, 12, 7, 24]))[:: rng.choice([1, 1, -1])]:
        clips.append(play(midi - 6 + step, int(rng.integers(45, 120))).with_gain(rng.uniform(-3, 3)))
    return in_a_room(rng, corpus, joined(clips), -9)
