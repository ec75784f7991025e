"""Who plays a part: a recorded instrument or singer, or a generated one, whose labels are exact."""

from collections.abc import Callable

import numpy as np
from scipy import fft

from realtime_masp.dsp.frames import FRAME_RATE
from scripts.fit.clip import Array, Random, hertz, log_uniform, unit
from scripts.fit_voices.part import HOP, RATE, Part, silence, wander
from scripts.fit_voices.recordings import Corpus, Instrument

Player = Callable[[float, int], Part]  # of a MIDI number, and the most frames that the note may last
TABLE = 4096  # samples in one period
TOP_HZ = 5400
SUNG = ("singer", "vowel", "choir")


def _per_sample(values: Array) -> Array:
    values = np.append(values, values[-1]).astype(np.float32)
    return (values[:-1, None] + np.diff(values)[:, None] * (np.arange(HOP, dtype=np.float32) / HOP)).ravel()


def _periodic(rng: Random, hz: Array, amplitudes: Array, unrest: float) -> Array:
    """A tone whose harmonics each waver in level by about `unrest` nepers."""
    place = (np.cumsum(_per_sample(hz), dtype=float) * (TABLE / RATE)).astype(np.int64) & (TABLE - 1)
    count = min(len(amplitudes), max(1, int(TOP_HZ / hz.max())))
    harmonics = amplitudes[:count] * np.exp(2j * np.pi * rng.random(count))
    tone = fft.irfft(np.r_[0, harmonics], TABLE).astype(np.float32)[place]
    for _ in range(2 * (unrest > 0)):
        change = fft.irfft(np.r_[0, harmonics * rng.normal(0, unrest, count)], TABLE).astype(np.float32)
        tone += change[place] * _per_sample(wander(rng, len(hz), log_uniform(rng, 2, 15)))
    return unit(tone)


def _timbre(rng: Random) -> Array:
    k, kind = np.arange(1.0, 61), rng.random()
    if kind < 0.14:
        return k[:1]
    if kind < 0.42:  # a synthesiser's waveforms
        return (
            (k <= rng.choice([2, 3, 4, 6, 8, 10, 12, 16, 60]))
            * (k % 2 if rng.random() < 0.3 else 1)
            / k ** rng.choice([1, 1, 2])
        )
    amplitudes = k ** -rng.uniform(0.3, 2.5) * np.exp(rng.normal(0, rng.uniform(0.1, 0.9), len(k)))
    amplitudes[1:8:2] *= log_uniform(rng, 0.05, 1) if rng.random() < 0.15 else 1
    amplitudes[: rng.integers(1, 3)] *= log_uniform(rng, 0.01, 1) if rng.random() < 0.25 else 1
    return amplitudes * (k <= rng.integers(4, 60))


def _vibrato(rng: Random, frames: int, cents: float) -> Array:
    cycles = np.cumsum(rng.uniform(4.5, 7) * (1 + 0.08 * wander(rng, frames, 3))) / FRAME_RATE + rng.random()
    return cents * np.sin(2 * np.pi * cycles) * (1 + 0.3 * wander(rng, frames, 2))


def held(rng: Random) -> Player:
    """Winds, reeds and bows, and for half of them a tone as still as an oscillator's."""
    timbre, life = _timbre(rng), float(rng.random() < 0.5)
    vibrato, unrest = life * rng.choice([0, 0, 0, 8, 8, 20, 20, 70]), life * rng.uniform(0.02, 0.3)

    def play(midi: float, frames: int) -> Part:
        cents = _vibrato(rng, frames, vibrato) + life * log_uniform(rng, 0.3, 5) * wander(rng, frames, 6)
        hz = hertz(midi + cents / 100)
        tone = _periodic(rng, hz, timbre, unrest) * _per_sample(np.exp(unrest * wander(rng, frames, 3)))
        return Part(tone, hz).faded(log_uniform(rng, 0.3, 6), log_uniform(rng, 0.5, 6))

    return play


def struck(rng: Random) -> Player:
    """A stiff string, whose upper partials lie sharp and die sooner."""
    stiffness, place, slope = log_uniform(rng, 1e-5, 4e-4), rng.uniform(0.08, 0.3), rng.uniform(0.6, 2)

    def play(midi: float, frames: int) -> Part:
        hz, t = float(hertz(midi)), np.arange(frames * HOP, dtype=np.float32) / RATE
        k = np.arange(1, min(14, max(1, int(TOP_HZ / 1.05 / hz))) + 1)
        partials = hz * k * np.sqrt((1 + stiffness * k**2) / (1 + stiffness))
        amplitudes = np.abs(np.sin(np.pi * place * k)) * k**-slope * np.exp(rng.normal(0, 0.5, len(k)))
        decays = log_uniform(rng, 0.3, 2) * (1 + rng.uniform(0, 0.4, len(k)) * k)
        envelopes = (amplitudes[:, None] * np.exp(-decays[:, None] * t[::HOP])).astype(np.float32).repeat(HOP, axis=1)
        waves = np.sin((2 * np.pi * partials[:, None]).astype("f4") * t + 7 * rng.random((len(k), 1), np.float32))
        tone = np.einsum("kn,kn->n", envelopes, waves)
        pitch = np.average(partials / k, weights=(amplitudes * k) ** 2)
        return Part(tone / tone[: RATE // 2].std(), np.full(frames, pitch)).faded(0.2, rng.uniform(1, 6))

    return play


def _vowel(rng: Random, hz: Array) -> Array:
    gain = (1 + (hz / rng.uniform(100, 500)) ** 2) ** -rng.uniform(0.4, 1.0)
    for low, high in ((250, 900), (700, 2400), (2200, 3300), (3200, 4500)):
        centre = rng.uniform(low, high)
        gain = gain / np.abs(1 - (hz / centre) ** 2 + 1j * hz * rng.uniform(80, 250) / centre**2)
    return gain


def section(rng: Random, singers: int) -> Player:
    """Singers on one part. Their pitch is the mean of their own."""
    vibratos, breath = rng.choice([0, 10, 20, 35, 60]) * rng.uniform(0.5, 1.3, singers), log_uniform(rng, 0.005, 0.1)

    def play(midi: float, frames: int) -> Part:
        amplitudes, contours = _vowel(rng, hertz(midi) * np.arange(1, 61)), []
        tone = breath * rng.standard_normal(frames * HOP, np.float32)
        for vibrato in vibratos:
            scoop = rng.normal(-30, 80) * np.exp(-np.arange(frames) / rng.uniform(2, 9))
            drift = wander(rng, frames, 3) * rng.uniform(3, 14) + wander(rng, frames, 30) * rng.uniform(1, 7)
            contours.append(_vibrato(rng, frames, vibrato) + scoop + drift + rng.normal(0, 10) * (singers > 1))
            own = _periodic(rng, hertz(midi + contours[-1] / 100), amplitudes, rng.uniform(0.1, 0.4))
            tone += own * _per_sample(np.exp(0.25 * wander(rng, frames, 4)))
        return Part(unit(tone), hertz(midi + np.mean(contours, axis=0) / 100)).faded(*rng.uniform(1.5, 8, 2))

    return play


def sampled(rng: Random, notes: Instrument, *, is_cut: bool) -> Player:
    """A near recording, replayed at the pitch. Of notes that were cut out of lines, long ones are preferred."""
    keys, lengths = np.array([key for key, _ in notes]), np.array([len(note) for _, note in notes])

    def play(midi: float, frames: int) -> Part:
        costs = np.abs(keys - midi) + rng.uniform(0, 3, len(keys)) + is_cut * 4 * np.maximum(1 - lengths / frames, 0)
        key, note = notes[costs.argmin()]
        speed = 2 ** ((midi - key) / 12)
        if len(note) < 8 * speed:
            return silence(frames)
        note = note.cut(0, int(frames * speed) + 2).faster(speed).cut(0, frames)
        return note.faded(rng.uniform(1, 5) if is_cut else 0.1, rng.uniform(1, 6))

    return play


def any_player(rng: Random, corpus: Corpus, kind: str, low: float, high: float) -> Player:
    """One that can play from `low` to `high`, as MIDI numbers."""
    if kind in ("player", "singer"):
        choices = corpus.players if kind == "player" else corpus.singers
        able = [notes for notes in choices if notes[0][0] - 5 < low and high < notes[-1][0] + 5]
        if able:
            return sampled(rng, able[rng.integers(len(able))], is_cut=kind == "singer")
    if kind in SUNG and low > 36 and high < 86:
        return section(rng, int(rng.integers(2, 5)) if kind == "choir" else 1)
    return struck(rng) if kind == "string" else held(rng)
