"""The kinds of clip that the scorer learns from, how much of each, and what a microphone makes of them."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from realtime_masp.dsp.spectrum.resampler import HOP
from scripts.fit import alone, generated, noises, rooms, together, voices
from scripts.fit.clip import Array, Clip, Random, gain, joined, log_uniform, silence, unit, white
from scripts.fit.players import in_a_room
from scripts.fit.recordings import Corpus


class Scene(NamedTuple):
    draw: Callable[[Random, Corpus], Clip]
    share: float  # of the examples
    # How often it is coloured, put in a room, thinned as by a phone line, and mixed with loud noise.
    colour: float
    room: float
    thin: float
    noise: float
    voice: float  # its weight in the fit of the choice for a voice


SCENES = {
    "notes": Scene(alone.notes, 24, 0.5, 0.12, 0.25, 0.45, 0.15),
    "low-notes": Scene(alone.low_notes, 15, 0.6, 0.12, 0.6, 0.35, 0.1),
    "bass-line": Scene(alone.bass_line, 9, 0.2, 0, 0.05, 0.1, 0.1),
    "singing": Scene(alone.singing, 15, 0.4, 0.05, 0.1, 0.75, 1),
    "close": Scene(alone.singing, 12, 0.2, 0, 0.03, 0.05, 1),  # or notes are held on past their end, as in a room
    "breath": Scene(alone.breath, 6, 0.2, 0.05, 0.05, 0.03, 1),
    "held-breath": Scene(alone.in_turn(voices.held_breathy), 4, 0.2, 0.05, 0.05, 0.03, 1),
    "speech": Scene(alone.speech, 16, 0.4, 0.04, 0.08, 0.55, 1),
    "lines": Scene(alone.lines, 7, 0.4, 0.05, 0.1, 0.55, 0.15),
    "vowels": Scene(alone.vowels, 3, 0.2, 0.1, 0.12, 0.5, 1),
    "tones": Scene(alone.tones, 11, 0, 0, 0.05, 0.3, 0.5),
    "changing": Scene(alone.changing, 5, 0, 0.08, 0, 0.15, 0.3),
    "vibratos": Scene(alone.vibratos, 2, 0, 0, 0, 0.1, 0.3),
    "residues": Scene(alone.in_turn(generated.residue), 7, 0, 0.04, 0, 0.1, 0.3),
    "sparse": Scene(alone.in_turn(generated.sparse), 4, 0, 0.04, 0, 0.1, 0.3),
    "whistles": Scene(alone.in_turn(generated.whistle), 2, 0, 0.15, 0, 0.25, 0.3),
    "bells": Scene(alone.in_turn(generated.bell), 3.5, 0.2, 0.15, 0, 0.1, 0.1),
    "coupled": Scene(alone.coupled, 3, 0.4, 0.15, 0.25, 0.3, 0.1),
    "noise": Scene(alone.noise, 14, 0, 0, 0.05, 0, 1),
    "whine": Scene(alone.whine, 3, 0, 0, 0, 0, 1),
    "room": Scene(alone.room, 14, 0, 0, 0.08, 0.12, 1),
    "leap": Scene(alone.leap, 9, 0.4, 0, 0.06, 0.08, 0.15),
    "song": Scene(together.song, 28, 0, 0.12, 0.04, 0.04, 1),
    "recital": Scene(together.recital, 2.5, 0, 0.2, 0.04, 0.04, 1),
    "drone": Scene(together.drone, 6.5, 0, 0.12, 0.05, 0.06, 1),
    "pipes": Scene(together.pipes, 3.5, 0.2, 0.12, 0.03, 0.06, 0.1),
    "undertone": Scene(together.undertone, 2.5, 0.2, 0.1, 0.03, 0.06, 0.1),
    "over": Scene(together.over, 10, 0.4, 0.12, 0.06, 0.08, 0.1),
    "ringing": Scene(together.ringing, 10, 0.4, 0.15, 0.08, 0.08, 0.1),
    "tines": Scene(together.tines, 3, 0.2, 0.1, 0, 0.05, 0.1),
    "strings": Scene(together.strings, 2, 0.4, 0.15, 0.08, 0.08, 0.1),
    "hum": Scene(together.hum, 2, 0.3, 0.08, 0, 0.05, 0.1),
    "chord": Scene(together.chord, 2.5, 0.4, 0.15, 0.05, 0.1, 0.3),
    "crowd": Scene(alone.crowd, 2.5, 0, 0, 0.05, 0, 1),
    "ambiguous": Scene(alone.in_turn(generated.ambiguous), 1, 0, 0, 0, 0.1, 0.3),
    "keynote": Scene(alone.after_a_pause(partial(together.pipes, at_once=True)), 2.5, 0.1, 0.1, 0, 0.05, 0.1),
    "even-chord": Scene(alone.after_a_pause(partial(together.chord, even=True)), 4, 0.2, 0.1, 0, 0.05, 0.3),
}
# The first stage of the fit has none of these, to show what is read of a kind of sound that was never met.
HELD_OUT = ("sparse", "held-breath")


def _masking(rng: Random, corpus: Corpus, clip: Clip) -> Array:
    """Noise, which may resonate just where a lower pitch would have its fundamental."""
    noise = noises.any_noise(rng, corpus, len(clip.samples))
    if rng.random() < 0.85 or not clip.pitched.any():
        return noise
    at_hz = rng.choice(clip.hz[clip.pitched]) / rng.choice([2, 2, 2, 3])
    width_hz, height = max(at_hz / log_uniform(rng, 8, 60), 2), log_uniform(rng, 3, 40)
    return rooms.shaped(noise, lambda hz: np.sqrt(1 + height**2 / (1 + (2 * (hz - at_hz) / width_hz) ** 2)))


def _with_noise(rng: Random, corpus: Corpus, clip: Clip, loud_share: float) -> Clip:
    if rng.random() < loud_share:
        if rng.random() < 0.15:  # which was there before
            clip = joined([silence(int(rng.integers(30, 200))), clip])
        snr_db = rng.uniform(5, 14) if rng.random() < 0.7 else rng.uniform(0, 30)
        clip.samples = clip.samples + _masking(rng, corpus, clip) * gain(-snr_db)
    elif rng.random() < 0.7:
        count = len(clip) * HOP
        floor = unit(noises.hiss(rng, corpus, count)) if rng.random() < 0.4 else white(rng, count)
        clip.samples = clip.samples + floor * log_uniform(rng, 1e-4, 2e-2)
    return clip


def drawn(rng: Random, corpus: Corpus, scene: Scene) -> Clip:
    """A clip of the scene as a microphone would give it, at some level."""
    clip = scene.draw(rng, corpus)
    if clip.rms is not None:
        clip.samples = clip.samples * clip.rms
        return clip
    if rng.random() < scene.colour:
        clip.samples = rooms.coloured(rng, clip.samples, 4, tilt_db=rng.uniform(-2, 2), jagged=rng.random() < 0.35)
    if rng.random() < scene.room:
        clip = in_a_room(rng, corpus, clip, -20)
    clip.samples = unit(rooms.thinned(rng, clip.samples) if rng.random() < scene.thin else clip.samples)
    clip = _with_noise(rng, corpus, clip, scene.noise)
    samples, rms, lowest_hz = clip.samples, log_uniform(rng, 0.008, 0.3), clip.hz[clip.hz > 20].min(initial=5000)
    if lowest_hz > 300 and rng.random() < 0.15:
        samples = samples + rooms.rumble(rng, len(samples), min(lowest_hz / 6, 300)) * log_uniform(rng, 0.3, 6)
    elif rng.random() < 0.2:
        rms = log_uniform(rng, 3e-4, 0.008)
    if rng.random() < 0.02:
        samples = np.clip(samples, -1.5, 1.5)
    if rng.random() < 0.15 and clip.hz.max() < 6000:
        samples = rooms.narrowed(rng, samples, 1.2 * clip.hz.max())
    clip.samples = rms * samples
    return clip
