"""Generated tones, whose labels are exact."""

import numba
import numpy as np

from realtime_masp.dsp.spectrum.resampler import HOP, RATE
from scripts.fit.clip import Array, Clip, Label, Random, hertz, levels, log_uniform, steady, unit, wander, white
from scripts.fit.rooms import coloured

HIGHEST_PARTIAL_HZ = 11800


@numba.njit(fastmath=True)
def _add_partial(signal: Array, cycles: Array, multiple: float, phase: float, envelope: Array) -> None:
    """`envelope` has a point at the start of each hop, and one more."""
    for hop in range(len(envelope) - 1):
        out, turns = signal[hop * HOP : (hop + 1) * HOP], cycles[hop * HOP : (hop + 1) * HOP]
        size, slope = envelope[hop], (envelope[hop + 1] - envelope[hop]) / np.float32(HOP)
        for i in range(len(out)):
            turn = turns[i] * multiple + phase
            y = (0.25 - abs(turn - np.floor(turn + 0.5))) * (2 * np.pi)
            s = y * y
            out[i] += y * (1 - s * (1 / 6 - s * (1 / 120 - s * (1 / 5040 - s / 373000)))) * (size + slope * i)


def additive(rng: Random, hz: Array, multiples: Array, sizes: Array, decays: Array | None = None) -> Array:
    """`sizes` has one entry for each partial, or one row with a point for each hop and one more."""
    seconds = np.arange(-(-len(hz) // HOP) + 1) * HOP / RATE
    envelopes = sizes.reshape(len(multiples), -1) * np.exp(
        -np.outer(0 * multiples if decays is None else decays, seconds)
    )
    envelopes[envelopes < 1e-9] = 0
    cycles, signal = np.cumsum(hz, dtype=float) / RATE, np.zeros(len(hz), np.float32)
    tops, alike = envelopes.max(axis=1), rng.choice([0, 0.75, 0.75]) if rng.random() < 0.35 else None  # cosines, sines
    for i in np.flatnonzero((tops > 1e-3 * tops.max()) & (multiples * hz.max() < HIGHEST_PARTIAL_HZ)):
        phase = rng.random() if alike is None else float(alike)
        _add_partial(signal, cycles, float(multiples[i]), phase, envelopes[i].astype(np.float32))
    return unit(signal)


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


def _strayed(rng: Random, k: Array) -> Array:
    """Partials off their harmonics, as on a stiff string or in a lesson on pitch."""
    kind = rng.random()
    if kind < 0.6 or len(k) < 4:
        return k * np.sqrt(1 + log_uniform(rng, 2e-5, 8e-4) * (k * k - 1))
    return k + rng.uniform(-0.045, 0.045, len(k)) if kind < 0.85 else k + rng.uniform(-0.15, 0.15) * (k > 1)


def melody(rng: Random) -> Clip:
    """Notes of one timbre that start and stop abruptly, with vibrato, slides and decays."""
    frames = 250
    signal, pitch, exact = np.zeros(frames * HOP, np.float32), np.zeros(frames * HOP), rng.random() < 0.68
    centre = rng.uniform(21, 108) if rng.random() < 0.7 else rng.uniform(21, 45)
    k, sizes = _timbre(rng, hertz(min(centre + 9, 108)))
    multiples = k if exact else _strayed(rng, k)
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
                k, sizes = _timbre(rng, hertz(min(centre + 19, 108)))
                multiples, decays = k, np.resize(decays, len(k))
        count = min(int(RATE * (log_uniform(rng, 0.1, 0.9) * (1 + plucked) + 0.1 * (midi < 40))), len(signal) - start)
        t = np.arange(count) / RATE
        bend = rng.uniform(0, 1) * np.sin(2 * np.pi * rng.uniform(3, 9) * t) + rng.normal() * 3 * (t - t.mean())
        hz = 440 * np.exp2((np.clip(midi + lively * bend, 20.5, 108.6) - 69) / 12)
        note = additive(rng, hz, multiples, sizes, decays if plucked else None)
        hz *= note.any()  # every partial may lie too high
        signal[start : start + count], pitch[start : start + count] = (
            note * (1 if even else log_uniform(rng, 0.3, 2)),
            hz,
        )
        start += count + (rng.random() < 0.35) * int(rng.integers(RATE // 50, RATE // 3))
    # A frame within 3 ms of an abrupt start already counts as the new note, which makes the tracker answer sooner.
    hz = np.append(pitch, pitch[-HOP:])[RATE * 3 // 1000 :: HOP][:frames]
    labels = np.where(hz > 0, Label.PITCHED if exact else Label.NOTE, Label.UNPITCHED)
    return Clip(signal, np.maximum(hz, 1), labels)


def held(rng: Random, hz: float, frames: int, *, bright: bool = False) -> Clip:
    """A reed, an organ pipe or an oscillator."""
    k = np.arange(1.0, 1 + rng.choice([1, 3, 6, 8, 8, 12, 12, 20, 30]))
    sizes = k ** -rng.choice([0.5, 1, 1, 1, 1.5, 2]) * 10 ** (rng.normal(size=len(k)) * rng.choice([0, 0, 0.15, 0.3]))
    sizes[1::2] *= rng.choice([1, 1, 1, 1, 1, 0.1])
    if bright:
        k = np.arange(1.0, rng.integers(7, 20))
        sizes = k ** -rng.uniform(0.6, 1.3)
    count = frames * HOP
    pitch = hz * (1 + wander(rng, count, log_uniform(rng, 1, 12)).astype(float) * rng.choice([0, 0, 0.001, 0.004]))
    swell = 1 + wander(rng, count, 2) * rng.choice([0, 0, 0.08])
    return Clip(additive(rng, pitch, k, sizes) * swell, pitch[::HOP], np.full(frames, Label.PITCHED))


def buzz(rng: Random, frames: int) -> Clip:
    """Mains hum, on any harmonics."""
    hz, k = rng.choice([50, 60, 100, 120]) * rng.uniform(0.996, 1.004), np.arange(1.0, rng.choice([4, 6, 13, 13, 30]))
    sizes = rng.random(len(k)) ** rng.choice([0, 1, 2, 2, 3]) * k ** -rng.uniform(0.5, 1.3)
    return steady(additive(rng, np.full(frames * HOP, hz), k, sizes), hz, Label.UNKNOWN)


def struck(rng: Random, hz: float, frames: int, seed: int, *, tine: bool, slower: float = 1.0) -> Clip:
    """A string, or a tine or bar with its brief stray overtones. Notes of one seed are of one instrument."""
    make = np.random.default_rng(seed)
    if tine:
        k = np.array([1, make.choice([2, 2.76, 3, 4, 5.4, 6.3]) * make.uniform(0.98, 1.02), make.uniform(7, 17)])
        sizes = np.array([1, make.uniform(0, 0.4), make.uniform(0, 0.1)])
        decays = log_uniform(make, 0.7, 5) * np.array([1, make.uniform(2, 10), make.uniform(5, 20)])
    else:
        k = np.arange(1.0, 1 + make.choice([4, 6, 8, 12, 20]))
        sizes = k ** -make.uniform(0.6, 1.8) * 10 ** (rng.normal(size=len(k)) * make.choice([0, 0.2, 0.3]))
        decays = slower * log_uniform(make, 0.6, 4) * k ** make.uniform(0, 0.8) * rng.uniform(0.8, 1.25, len(k))
        k = k * np.sqrt(1 + make.choice([0, 5e-5, 3e-4]) * (k * k - 1))
    samples = additive(rng, np.full(frames * HOP, hz), k, sizes, decays)
    samples = np.r_[np.zeros(rng.integers(HOP), np.float32), samples / samples[: RATE // 2].std()][: frames * HOP]
    samples[:HOP] += white(rng, HOP) * make.choice([0, 0, 0.3])
    return _fading(steady(samples, hz), 0.01).stopped(frames, 4)


def _fading(clip: Clip, least: float) -> Clip:
    level = levels(clip.samples)
    clip.labels[level < least * level.max()] = clip.labels[:2] = Label.EITHER
    return clip


def outlasted(rng: Random) -> Clip:
    """A pluck whose second or third partial outlasts the rest, and is then all that there is to hear."""
    hz, k = log_uniform(rng, 60, 500), np.arange(1.0, rng.choice([4, 6, 9]))
    sizes, decays = 10 ** (rng.normal(size=len(k)) * rng.choice([0, 0.2])) / k, rng.uniform(3, 8, len(k))
    decays[0], decays[rng.choice([1, 1, 1, 2])] = rng.uniform(3, 18), rng.uniform(0.5, 1.8)
    samples = additive(rng, np.full(int(rng.integers(200, 380)) * HOP, hz), k, sizes, decays)
    return _fading(steady(samples, hz, Label.PITCHED), 0.003)


def octaves(rng: Random) -> Clip:
    """Partials an octave apart, as an organ's stops or Shepard's tone have them. The lowest clear one is the pitch."""
    places = np.arange(rng.integers(4, 9)) + rng.random()
    sizes = np.sin(np.pi * places / len(places)) ** rng.uniform(1, 3)
    t = np.arange(150 * HOP) / RATE
    hz = log_uniform(rng, 30, 110) * np.exp2(t * rng.choice([0, 0, 0.1, -0.1]))
    multiples = 2.0 ** np.arange(len(places))
    pitch = hz[::HOP] * multiples[np.argmax(sizes > 0.45)]
    return Clip(additive(rng, hz, multiples, sizes), pitch, np.full(len(pitch), Label.NOTE))


def residue(rng: Random) -> Clip:
    """Neighbouring harmonics, maybe shifted alike. The pitch is their best fit; of two as good, the lower."""
    count = rng.choice([2, 2, 2, 3, 3, 4, 5, 6, 7, 8, 10])
    k, shift = rng.integers(2, min(3 + 2.5 * count, 15)) + np.arange(count), 0.0
    if rng.random() < 0.35 and count > 2 and k[0] < 9:
        # Fewer or higher ones, once shifted far, are too like a true series.
        shift = rng.choice([-0.5, rng.uniform(-0.5, 0.4)]) if 3 <= k[0] < count + 1 else rng.uniform(-0.24, 0.24)
    spacing = log_uniform(rng, 70, min(700, 6500 / k[-1]))
    sizes = 10 ** (rng.normal(size=count) * rng.choice([0, 0, 0.1, 0.2])) * (k + shift) ** -rng.choice([0, 0, 1.0])
    frames = int(rng.integers(40, 100) if rng.random() < 0.9 else rng.integers(200, 500))
    return steady(additive(rng, np.full(frames * HOP, spacing), k + shift, sizes), spacing * (1 + shift / k.mean()))


def ambiguous(rng: Random) -> Clip:
    """Evenly spaced partials that lie halfway between harmonics, and fit two pitches. The lower is the label."""
    count, spacing = rng.integers(4, 8), log_uniform(rng, 120, 350)
    k = rng.integers(4, count + 2) + np.arange(count)
    samples = additive(rng, np.full(int(rng.integers(40, 120)) * HOP, spacing), k - 0.5, np.ones(count))
    return steady(samples, spacing * (1 - 0.5 / k.mean()))


def sparse(rng: Random) -> Clip:
    """Any few harmonics that have no higher fundamental, where MASP is right. They may waver or be a little off."""
    k = np.zeros(1, int)
    while np.gcd.reduce(k) != 1:
        count = rng.choice([2, 2, 3, 3, 3, 4, 4, 5, 6, 8])
        k = np.sort(rng.choice(np.arange(1, min(4 + 2 * count, 13)), count, replace=False))
    hz, frames = log_uniform(rng, 55, min(1200, 8000 / k[-1])), rng.choice([50, 70, 90, 250], p=[0.4, 0.3, 0.25, 0.05])
    t, per_second = np.arange(frames * HOP) / RATE, rng.uniform(2, 8)
    pitch = hz * (1 + rng.choice([0, 0, 0, 0, 0.01]) * np.sin(2 * np.pi * per_second * t))
    sizes = 10 ** (rng.uniform(-1, 1, count) * rng.choice([0, 0, 0.15, 0.3])) * k ** -rng.choice([0, 0, 0.5, 1])
    samples = additive(rng, pitch, k + rng.normal(size=count) * rng.choice([0, 0, 0, 0.01]), sizes)
    tremolo = 1 + rng.choice([0, 0, 0, 0, 0.4]) * np.sin(2 * np.pi * per_second * t)
    return Clip(samples * tremolo, pitch[::HOP], np.full(frames, Label.NOTE))


def modelled(rng: Random) -> Clip:
    """A low string, reed or pipe of no real instrument: many uneven partials, which swell or decay and beat."""
    hz, frames, is_struck = hertz(rng.triangular(21, 30, 66)), 140, rng.random() < 0.55
    k, seconds = np.arange(1.0, 1 + min(rng.choice([12, 24, 48]), 6000 // hz)), np.arange(frames + 1) / 100
    sizes = k ** -rng.uniform(0.3, 2) * 10 ** (rng.normal(size=len(k)) * rng.uniform(0.1, 0.35))
    sizes *= abs(np.sin(np.pi * k / rng.uniform(2, 10))) + 0.1 if is_struck else 1  # where it is plucked
    sizes /= 1 + (log_uniform(rng, 30, 250) / (k * hz)) ** rng.uniform(1, 3)
    turns = np.outer(rng.uniform(0, 3, len(k)), seconds) + rng.random((len(k), 1))
    envelopes = sizes[:, None] * (1 + rng.uniform(0, 0.7, (len(k), 1)) * rng.random() * np.sin(2 * np.pi * turns))
    envelopes *= 1 - np.exp(-np.outer(k ** -rng.uniform(0, 0.5), seconds) / (0.001 if is_struck else 0.02))
    decays = is_struck * log_uniform(rng, 0.3, 2.5) * k ** rng.uniform(0, 0.7) * rng.uniform(0.6, 1.5, len(k))
    stretch = np.sqrt(1 + is_struck * log_uniform(rng, 1e-5, 5e-4) * (k * k - 1))
    pitch = hz * (1 + wander(rng, frames * HOP, 10).astype(float) * (not is_struck) * rng.uniform(0, 0.005))
    samples = additive(rng, pitch, k * stretch, envelopes, decays)
    knock = coloured(rng, white(rng, 10 * HOP), 6, tilt_db=-4) * np.exp(-np.arange(10 * HOP) / (2 * HOP))
    samples[: len(knock)] += knock * rng.uniform(0, 1.5) * is_struck
    return _fading(steady(samples, hz), 0.03)


def bell(rng: Random) -> Clip:
    """Struck, with partials that are no harmonic series. One of the strongest may be read, or nothing."""
    count, frames, hz = rng.integers(3, 9), int(rng.integers(60, 180)), log_uniform(rng, 90, 1500)
    multiples = np.cumprod(np.r_[1, 1 + rng.uniform(0.15, 1.9, count - 1) / np.arange(1, count) ** 0.7])
    sizes, decays = 10 ** rng.normal(0, 0.25, count), log_uniform(rng, 0.7, 8) * multiples ** rng.uniform(0, 0.8)
    sizes *= (multiples * hz < 9000) * multiples ** -rng.uniform(0, 1)
    clip = steady(additive(rng, np.full(frames * HOP, hz), multiples, sizes, decays), hz, Label.EITHER)
    loudest = np.argsort(np.outer(np.arange(frames) / 100, decays) - np.log(sizes + 1e-9), axis=1)
    clip.hz, clip.others_hz = hz * multiples[loudest[:, 0]], hz * multiples[loudest[:, 1:3]]
    return clip


def whistle(rng: Random) -> Clip:
    """At the top of the range and above it, where a pitch must be known so that it can be withheld."""
    hz, frames = log_uniform(rng, 3000, 9450) if rng.random() < 0.9 else rng.uniform(9000, 11500), rng.integers(40, 110)
    waver = wander(rng, frames * HOP, 8).astype(float) * rng.choice([0, 0, 0.001, 0.004])
    sizes = np.array([1, rng.choice([0, 1, log_uniform(rng, 0.01, 1)]), log_uniform(rng, 0.01, 0.3)])
    samples = additive(rng, hz * (1 + waver), np.arange(1.0, 4), sizes, np.full(3, rng.choice([0, 0, 3])))
    return steady(samples, hz, Label.NOTE if hz < 9350 else Label.EITHER)


def wavering(rng: Random, hz: float | None = None) -> Clip:
    """A wide, even vibrato."""
    t, hz = np.arange(150 * HOP) / RATE, hz or log_uniform(rng, 50, 300) * rng.choice([1, 1, 5])
    pitch = hz * np.exp2(rng.uniform(30, 130) / 1200 * np.sin(2 * np.pi * rng.uniform(4, 9) * t))
    k = np.arange(1.0, rng.choice([5, 9, 9, 16]))
    return Clip(additive(rng, pitch, k, k ** -rng.uniform(0.5, 1.5)), pitch[::HOP], np.full(150, Label.PITCHED))


def remixed(rng: Random) -> Clip:
    """One held tone, whose partials are faded or switched out and in, as in a lesson."""
    hz, k = log_uniform(rng, 70, 600), np.arange(1, 1 + rng.choice([6, 8, 10, 12, 16, 30]))
    sizes = k ** -rng.choice([0, 0.5, 1, 1, 1, 2]) * np.where(k % 2, 1, rng.choice([1, 1, 1, 0]))
    present, mixes = np.ones(len(k)) * (k > rng.choice([0, 0, 0, 1, 2])), []
    while len(mixes) < 400:
        mixes += [present * sizes] * int(rng.integers(30, 120))
        change, changed = rng.random(), present.copy()
        if change < 0.45:
            changed[np.flatnonzero(present * sizes)[0]] = 0
        elif change < 0.7:
            changed = 1.0 * (k > rng.integers(0, 5))
        else:
            changed[rng.integers(6)] = rng.choice([0, 1, 1, rng.random()])
        left = k[changed * sizes > 0.1 * (changed * sizes).max()]
        present = changed if len(left) >= 3 and np.gcd.reduce(left) == 1 else present
    fade = rng.choice([1, 2, 5, 20, 50])
    padded = np.pad(np.array(mixes), ((fade, 0), (0, 0)), "edge").cumsum(axis=0)
    envelopes = ((padded[fade:] - padded[:-fade]) / fade).T
    if rng.random() < 0.4:
        envelopes /= np.linalg.norm(envelopes, axis=0)
    t = np.arange((len(mixes) - 1) * HOP) / RATE
    pitch = hz * (1 + rng.choice([0, 0, 0, 0.015]) * np.sin(2 * np.pi * rng.uniform(4, 7) * t))
    samples = additive(rng, pitch, k.astype(float), envelopes)
    return Clip(samples, pitch[::HOP], np.full(len(mixes) - 1, Label.PITCHED))
