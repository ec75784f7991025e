"""Generated tones, voices and noises, whose labels are exact."""

import numpy as np

from realtime_masp.dsp.spectrum.resampler import HOP, RATE
from scripts.fit.clip import Array, Clip, Label, Random, log_uniform, wander
from scripts.fit.rooms import coloured

HIGHEST_PARTIAL_HZ = 11000


def _additive(rng: Random, hz: Array, multiples: Array, sizes: Array, decays: Array | None = None) -> Array:
    cycles, seconds = np.cumsum(hz) / RATE, np.arange(len(hz), dtype=np.float32) / RATE
    signal, aligned, highest = np.zeros(len(hz), np.float32), rng.random() < 0.3, hz.max()
    for i in np.flatnonzero((sizes > 1e-3 * sizes.max()) & (multiples * highest < HIGHEST_PARTIAL_HZ)):
        phase = cycles * multiples[i] + (0 if aligned else rng.random())
        wave = np.sin((phase - np.floor(phase)).astype(np.float32) * np.float32(2 * np.pi)) * np.float32(sizes[i])
        signal += wave if decays is None else wave * np.exp(np.float32(-decays[i]) * seconds)
    return signal / max(signal.std(), 1e-9)


def _timbre(rng: Random, highest_hz: float) -> tuple[Array, Array]:
    """Each partial's multiple of the pitch, and its size."""
    k = np.arange(1.0, 1 + rng.choice([1, 2, 3, 5, 6, 8, 8, 12, 16, 24, 40]))
    k = k[k * highest_hz < 9000] if highest_hz < 4400 else k[:1]
    sizes = k ** -rng.choice([0, 0.5, 1, 1, 1, 1.5, 2]) * 10 ** (rng.normal(size=len(k)) * rng.choice([0, 0, 0.2, 0.4]))
    kind = rng.random()
    if kind < 0.15:
        sizes[1::2] *= rng.choice([0, 0, 0.1])
    elif kind < 0.25:
        sizes[rng.integers(min(4, len(k)))] *= rng.uniform(2, 5)
    elif kind < 0.35:  # a small soundboard or speaker, which hardly radiates the lowest partials
        sizes /= 1 + (rng.uniform(3, 10) / k) ** rng.uniform(2, 4)
    elif kind < 0.42 and len(k) >= 8:  # a few neighbouring harmonics alone
        first = rng.integers(2, min(len(k) - 2, 9))
        return k, 1.0 * ((k >= first) & (k < first + rng.integers(3, 6)))
    if len(k) >= 3 and rng.random() < 0.35:
        thinned = sizes.copy()
        thinned[: rng.choice([1, 1, 1, 2, 2, 2, 3, 4, 5])] *= rng.choice([0, 0, 0.1])
        if np.count_nonzero(thinned) >= 2:
            sizes = thinned
    return k, sizes


def _strayed(rng: Random, k: Array, sizes: Array) -> Array:
    """Partials off their harmonics, as on a stiff string or in a lesson on pitch."""
    kind = rng.random()
    if np.count_nonzero(sizes) <= 5 and not sizes[:3].any():  # all shifted alike; the pitch is the best fit to them
        shifted = k + rng.uniform(-0.5, 0.5)
        return shifted * (sizes @ k) / (sizes @ shifted)
    if kind < 0.6 or len(k) < 4:
        return k * np.sqrt(1 + log_uniform(rng, 2e-5, 8e-4) * (k * k - 1))
    return k + rng.uniform(-0.045, 0.045, len(k)) if kind < 0.85 else k + rng.uniform(-0.15, 0.15) * (k > 1)


def melody(rng: Random) -> Clip:
    """Notes of one timbre that start and stop abruptly, with vibrato, slides and decays."""
    frames = 250
    signal, pitch, exact = np.zeros(frames * HOP), np.zeros(frames * HOP), rng.random() < 0.68
    centre = rng.uniform(21, 108) if rng.random() < 0.7 else rng.uniform(21, 45)
    k, sizes = _timbre(rng, 440 * 2 ** ((min(centre + 9, 108) - 69) / 12))
    multiples = k if exact else _strayed(rng, k, sizes)
    decays = log_uniform(rng, 0.5, 5) * rng.uniform(0.5, 1.5, len(k)) * k ** rng.uniform(-0.3, 0.7)
    if rng.random() < 0.2:  # the second partial outlasts the first
        decays[::2] += rng.uniform(3, 12)
    plucked, lively, even = rng.random() < 0.25, rng.random() < 0.35, rng.random() < 0.6
    start = int(rng.choice([0, rng.integers(RATE // 3)]))
    leaps, midi = rng.random() < 0.3, centre
    while start < len(signal):
        leap = midi + rng.choice([12, 12, 12, 19, 7]) * (1 if midi <= centre else -1)
        midi = np.clip(centre + rng.uniform(-1, 1) * rng.choice([2, 5, 9]), 20.6, 108.4)
        if leaps and 20.6 < leap < 96:
            midi = leap + rng.choice([0, rng.normal(0, 0.1)])
            if exact and rng.random() < 0.3:
                k, sizes = _timbre(rng, 440 * 2 ** ((min(centre + 19, 108) - 69) / 12))
                multiples, decays = k, np.resize(decays, len(k))
        count = min(int(RATE * (log_uniform(rng, 0.1, 0.9) * (1 + plucked) + 0.1 * (midi < 40))), len(signal) - start)
        t = np.arange(count) / RATE
        bend = rng.uniform(0, 1) * np.sin(2 * np.pi * rng.uniform(3, 9) * t) + rng.normal() * 3 * (t - t.mean())
        hz = 440 * 2 ** ((np.clip(midi + lively * bend, 20.5, 108.6) - 69) / 12)
        note = _additive(rng, hz, multiples, sizes, decays if plucked else None)
        hz *= note.any()  # every partial may lie too high
        signal[start : start + count], pitch[start : start + count] = (
            note * (1 if even else log_uniform(rng, 0.3, 2)),
            hz,
        )
        start += count + (rng.random() < 0.35) * int(rng.integers(RATE // 50, RATE // 3))
    # A frame within 3 ms of an abrupt start already counts as the new note, which makes the tracker answer sooner.
    hz = np.append(pitch, pitch[-HOP:])[RATE * 3 // 1000 :: HOP][:frames]
    labels = np.where(hz > 0, Label.PITCHED if exact else Label.NOTE, Label.UNPITCHED)
    return Clip(signal, np.maximum(hz, 1), labels.astype(np.int8))


def _formants(rng: Random, hz: Array) -> Array:
    gain = (1 + (hz / rng.uniform(80, 400)) ** 2) ** -rng.uniform(0.4, 0.8)
    for low, high in ((250, 900), (800, 2400), (2200, 3300), (3300, 4500)):
        centre = rng.uniform(low, high)
        gain = gain / np.abs(1 - (hz / centre) ** 2 + 1j * hz * rng.uniform(80, 250) / centre**2)
    return gain


def talk(rng: Random) -> Clip:
    """Vowels on quick glides, between hisses and pauses."""
    frames = 250
    count, voice = frames * HOP, log_uniform(rng, 70, 500)
    signal, pitch, start = np.zeros(count), np.zeros(count), int(rng.integers(RATE // 5))
    while start < count - 5 * HOP:
        length = min(int(RATE * log_uniform(rng, 0.06, 0.5)), count - start)
        glide = np.cumsum(wander(rng, length, 12)) / RATE * rng.uniform(0.3, 2.5)
        hz = voice * 2 ** (
            rng.normal(0, 0.18) + glide - glide.mean() + wander(rng, length, 120) * rng.uniform(0, 0.012)
        )
        k = np.arange(1.0, 1 + min(36, 4500 // voice))
        vowel = _additive(rng, hz, k, _formants(rng, k * hz.mean())) + coloured(
            rng, rng.normal(size=length), 12
        ) * log_uniform(rng, 0.01, 0.25)
        ramp = np.arange(length) / RATE
        envelope = np.minimum(
            1, 0.1 + np.minimum(ramp / rng.uniform(0.005, 0.04), ramp[::-1] / rng.uniform(0.01, 0.06))
        )
        signal[start : start + length] = vowel * envelope * 10 ** (0.2 * wander(rng, length, 10) + rng.normal(0, 0.15))
        pitch[start : start + length] = hz
        start += length
        pause = min(int(RATE * log_uniform(rng, 0.03, 0.35)), count - start)
        if pause > HOP and rng.random() < 0.6:
            hiss = np.diff(coloured(rng, rng.normal(size=pause + 1), 20))
            signal[start : start + pause] = hiss / hiss.std() * np.hanning(pause) * log_uniform(rng, 0.03, 0.7)
        start += pause
    hz = pitch[::HOP]
    return Clip(signal, np.maximum(hz, 1), np.where(hz > 0, Label.PITCHED, Label.UNPITCHED).astype(np.int8))


def noise(rng: Random, count: int) -> Array:
    """Hiss, rumble, gusts, knocks and crackle."""
    signal, kind = rng.normal(size=count), rng.random()
    if kind < 0.2:
        return signal
    if kind < 0.45:
        signal *= 10 ** (wander(rng, count, log_uniform(rng, 1, 30)) * rng.uniform(0.1, 0.5))
    elif kind < 0.6:
        envelope = np.full(count, log_uniform(rng, 0.003, 0.3))
        for start in rng.integers(count, size=rng.integers(2, 40)):
            burst = envelope[start : start + RATE // 4]
            burst += np.exp(-np.arange(len(burst)) / (RATE * log_uniform(rng, 0.0005, 0.03))) * log_uniform(rng, 0.2, 3)
        signal *= envelope
    return coloured(rng, signal, rng.uniform(2, 9), tilt_db=rng.uniform(-9, 2))
