"""Kinds of background noise, none of which has a pitch that somebody plays or sings."""

from collections.abc import Callable

import numpy as np

from realtime_masp.dsp.spectrum.resampler import HOP, RATE
from scripts.fit import rooms, voices
from scripts.fit.clip import Array, Random, gain, log_uniform, unit, wander, white
from scripts.fit.generated import additive
from scripts.fit.recordings import Corpus, looped


def _gusts(rng: Random, count: int, per_second: float, depth: float) -> Array:
    return np.exp(wander(rng, count, per_second) * np.float32(depth))


def hiss(rng: Random, _corpus: Corpus, count: int) -> Array:
    """Steady or in gusts, or as knocks and crackle."""
    signal, kind = white(rng, count), rng.random()
    if kind < 0.25:
        return signal
    if kind < 0.5:
        signal *= _gusts(rng, count, log_uniform(rng, 1, 30), rng.uniform(0.2, 1.1))
    elif kind < 0.7:
        envelope = np.full(count, log_uniform(rng, 0.003, 0.3), np.float32)
        for start in rng.integers(count, size=rng.integers(2, 40)):
            burst = envelope[start : start + RATE // 4]
            burst += np.exp(-np.arange(len(burst)) / (RATE * log_uniform(rng, 0.0005, 0.03))) * log_uniform(rng, 0.2, 3)
        signal *= envelope
    return rooms.coloured(rng, signal, rng.uniform(2, 9), tilt_db=rng.uniform(-9, 2))


def wind(rng: Random, _corpus: Corpus, count: int) -> Array:
    """In a gap: a band that wanders, and is too broad to be a tone."""
    hz = log_uniform(rng, 80, 6000) * np.exp2(wander(rng, count, 1) * rng.uniform(0, 0.3))
    carrier = np.sin(2 * np.pi / RATE * np.cumsum(hz, dtype=float)).astype(np.float32)
    band = wander(rng, count, float(hz.mean()) * rng.uniform(0.2, 0.8)) * carrier
    signal = white(rng, count) * log_uniform(rng, 0.05, 1) + band
    return rooms.coloured(rng, signal, rng.uniform(2, 9), tilt_db=rng.uniform(-7, 2))


def rumble(rng: Random, _corpus: Corpus, count: int) -> Array:
    """Air or wheels, through the resonances of a duct, a cabin or a room."""
    peaks, top_hz = rng.integers(1, 9), log_uniform(rng, 120, 3000)
    centres_hz = np.exp(rng.uniform(np.log(30), np.log(top_hz), peaks))
    widths_hz = np.maximum(centres_hz / np.exp(rng.uniform(np.log(2), np.log(30), peaks)), 3)
    heights, corner_hz, slope = 10 ** rng.uniform(0.3, 1.9, peaks), log_uniform(rng, 40, 900), rng.uniform(0.3, 1.3)
    lowest_hz = log_uniform(rng, 15, 150)

    def response(hz: Array) -> Array:
        power = 1 + heights @ (1 / (1 + (2 * (hz - centres_hz[:, None]) / widths_hz[:, None]) ** 2))
        return np.sqrt(power / (1 + (hz / corner_hz) ** 2) ** (2 * slope)) * hz**2 / (hz**2 + lowest_hz**2)

    signal = rooms.shaped(white(rng, count), response)
    return signal * _gusts(rng, count, log_uniform(rng, 0.3, 8), rng.choice([0, 0.15, 0.4]))


def duct(rng: Random, corpus: Corpus, count: int) -> Array:
    """Rumble or a fan behind a wall, with nothing above its few low resonances."""
    corner_hz, order = log_uniform(rng, 90, 700), rng.uniform(1, 4)
    sound = (rumble if rng.random() < 0.7 else fan)(rng, corpus, count)
    return rooms.shaped(sound, lambda hz: 1 / (1 + (hz / corner_hz) ** order))


def _machine(rng: Random, hz: Array, most_harmonics: int) -> Array:
    """Uneven harmonics, each of which swells and fades by itself."""
    k, hops = np.arange(1.0, rng.integers(2, most_harmonics + 2)), len(hz) // HOP + 2
    sizes = k ** -rng.uniform(0, 1.5) * 10 ** (rng.normal(size=len(k)) * rng.uniform(0.15, 0.5))
    knots = rng.normal(0, rng.choice([0.05, 0.3, 0.6]), (len(k), 2 + int(hops * log_uniform(rng, 0.01, 0.2))))
    swells = [np.interp(np.linspace(0, len(row) - 1, hops), np.arange(len(row)), row) for row in knots]
    return additive(rng, hz, k, (sizes[:, None] * np.exp(swells))[:, : -(-len(hz) // HOP) + 1])


def _air(rng: Random, corpus: Corpus, count: int) -> Array:
    if rng.random() < 0.55:
        return unit(rumble(rng, corpus, count))
    return rooms.coloured(rng, white(rng, count), 4, tilt_db=rng.uniform(-8, -2))


def fan(rng: Random, corpus: Corpus, count: int) -> Array:
    """A motor's wavering hum in the air that it moves, which the blades chop."""
    signal = _air(rng, corpus, count)
    for _ in range(rng.choice([1, 1, 2, 3])):
        hz = rng.choice([50, 60, 100, 120]) if rng.random() < 0.4 else log_uniform(rng, 18, 220)
        waver = wander(rng, count, log_uniform(rng, 0.5, 12)) * rng.choice([0, 0.001, 0.005, 0.02])
        signal += _machine(rng, hz * (1 + waver), rng.choice([2, 5, 12])) * gain(
            rng.uniform(-18, 3 if hz < 130 else -4)
        )
    for _ in range(rng.choice([0, 0, 1, 3])):  # bearings
        hz = log_uniform(rng, 200, 6000) * (1 + 0.003 * wander(rng, count, 3))
        signal += _machine(rng, hz, 1) * gain(rng.uniform(-32, -12))
    blades = np.sin(np.arange(count, dtype=np.float32) * np.float32(2 * np.pi * log_uniform(rng, 2, 25) / RATE))
    return signal * (1 + blades * np.float32(rng.choice([0, 0.15, 0.5])))


def traffic(rng: Random, corpus: Corpus, count: int) -> Array:
    """Tyres, and engines that come near, change their speed and pass."""
    signal = _air(rng, corpus, count) * _gusts(rng, count, 0.6, rng.uniform(0, 0.4))
    for _ in range(rng.integers(1, 5)):
        drift = wander(rng, count, log_uniform(rng, 0.2, 1.5)) * rng.uniform(0.01, 0.15) + 0.006 * wander(
            rng, count, 25
        )
        hz = log_uniform(rng, 22, 130) if rng.random() < 0.8 else log_uniform(rng, 130, 900)
        engine = _machine(rng, hz * np.exp2(drift), 14 if hz < 130 else 3) * _gusts(rng, count, 0.6, 0.6)
        signal += unit(engine) * gain(rng.uniform(-18, 0 if hz < 130 else -9))
    return signal


def _clatter(rng: Random, count: int) -> Array:
    """Dishes, drops and ticks, which ring for a moment."""
    signal, low_hz = np.zeros(count, np.float32), log_uniform(rng, 300, 3000)
    for start in rng.integers(count, size=1 + int(count / RATE * log_uniform(rng, 0.7, 25))):
        lasts = log_uniform(rng, 0.002, 0.025)
        t = np.arange(min(int(5 * lasts * RATE), count - start), dtype=np.float32) / RATE
        cycles = np.outer(low_hz * 3.3 ** rng.random(rng.integers(1, 6)), t + t * t * rng.choice([0, 0, 2]))
        ring = np.sin(2 * np.pi * cycles.astype(np.float32)).sum(axis=0) + white(rng, len(t)) * np.exp(-t / 0.002)
        signal[start : start + len(t)] += ring * np.exp(-t / lasts) * log_uniform(rng, 0.1, 1)
    return unit(signal)


def drips(rng: Random, corpus: Corpus, count: int) -> Array:
    return _clatter(rng, count) * gain(rng.uniform(-10, 6)) + _air(rng, corpus, count)


def babble(rng: Random, corpus: Corpus, count: int) -> Array:
    """A crowd in a room. Some talkers are nearer than others, and some raise their voices."""
    signal, spread_db, raised = np.zeros(count, np.float32), rng.uniform(1, 5), rng.uniform(0, 0.5)
    for _ in range(int(log_uniform(rng, 5, 24))):
        if rng.random() < 0.06:
            talk = unit(voices.voice(rng, -(-count // HOP), sung=False).samples[:count])
        else:
            talk = corpus.talk(rng, count, raised + rng.uniform(-0.15, 0.25))
        signal += talk * gain(rng.normal(0, spread_db))
    if rng.random() < 0.85:
        signal = rooms.reverberant(rng, signal, corpus.room(rng), rng.uniform(-6, 12))
    signal = unit(rooms.coloured(rng, signal, 4, tilt_db=rng.uniform(-1.5, 2)))
    if rng.random() < 0.4:
        signal += _clatter(rng, count) * gain(rng.uniform(-22, -6))
    return signal + _air(rng, corpus, count) * gain(rng.uniform(-25, -2))


def chatter(rng: Random, corpus: Corpus, count: int) -> Array:
    """A crowd of generated talkers, who may hardly pause, and may stand in the open."""
    signal, pauses, has_formants = np.zeros(count, np.float32), rng.uniform(-1.2, 0.3), rng.random() < 0.6
    for _ in range(rng.integers(7, 18)):
        hz = log_uniform(rng, 85, 290) * np.exp2(wander(rng, count, rng.uniform(2, 8)) * rng.uniform(0.05, 0.2))
        buzz = (np.cumsum(hz, dtype=float) / RATE % 1 - 0.5).astype(np.float32)
        buzz = rooms.shaped(buzz, voices.vowel(rng)) if has_formants else buzz
        signal += buzz * np.clip(wander(rng, count, rng.uniform(3, 8)) - pauses, 0, 1) * gain(rng.normal(0, 2))
    if rng.random() < 0.5:
        signal = rooms.reverberant(rng, signal, corpus.room(rng), rng.uniform(-6, 8))
    return rooms.coloured(rng, signal, 3, tilt_db=rng.uniform(-2, 2))


def recorded(rng: Random, corpus: Corpus, count: int) -> Array:
    samples = corpus.noises[rng.integers(len(corpus.noises))].samples
    noise = looped(rng, samples, count, 2 ** rng.uniform(-0.8, 0.8), may_reverse=True)
    return rooms.coloured(rng, noise, 5) if rng.random() < 0.5 else noise


Kind = Callable[[Random, Corpus, int], Array]
# How often each is drawn: alone, and under a pitched sound.
KINDS: dict[Kind, tuple[float, float]] = {
    hiss: (8, 24),
    wind: (4, 4),
    rumble: (10, 10),
    duct: (8, 0),
    fan: (18, 5),
    traffic: (10, 4),
    drips: (4, 3),
    babble: (24, 6),
    recorded: (18, 44),
}
HELD_OUT = (traffic,)


def any_noise(rng: Random, corpus: Corpus, count: int, *, alone: bool = False) -> Array:
    kinds = [kind for kind in KINDS if not (corpus.hold_out and kind in HELD_OUT)]
    odds = np.array([KINDS[kind][not alone] for kind in kinds])
    return unit(kinds[rng.choice(len(kinds), p=odds / odds.sum())](rng, corpus, count)).astype(np.float32)
