"""CPU cost, in ms per second of audio. Rounds alternate between the rivals and each keeps its best; compare ratios."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numba
import numpy as np
import soundfile
import soxr

from benchmarks.tones import RATE, harmonics, tone
from benchmarks.trackers import PRODUCT, STREAMING
from realtime_masp import Tracker
from realtime_masp.dsp.native.kernels import Floats, State
from realtime_masp.dsp.spectrum import constant_q, pyramid, resampler

SINGING = "contours/vocadito/vocadito_1.flac"
SECONDS = 20

Job = Callable[[], Callable[[], object]]  # sets up, untimed, and returns the work to time


def singing(corpus: Path, rate: int = RATE) -> np.ndarray:
    return soxr.resample(*soundfile.read(corpus / SINGING, dtype="float32"), rate)[: SECONDS * rate]


def best_costs(jobs: dict[str, Job], rounds: int = 7) -> dict[str, float]:
    best = dict.fromkeys(jobs, np.inf)
    for _ in range(rounds):
        for name, job in jobs.items():
            work = job()
            start = time.process_time()
            work()
            best[name] = min(best[name], 1000 * (time.process_time() - start) / SECONDS)
    return best


def _in_blocks(tracker: str, samples: np.ndarray, rate: int = RATE) -> Job:
    """Pushed 10 ms at a time, as a microphone delivers them."""
    blocks = samples.astype(np.float32).reshape(-1, rate // 100)

    def job() -> Callable[[], None]:
        push = STREAMING[tracker](rate)

        def work() -> None:
            for block in blocks:
                push(block)

        return work

    return job


def tracker_costs(trackers: list[str], corpus: Path) -> dict[str, float]:
    return best_costs({name: _in_blocks(name, singing(corpus)) for name in trackers})


def costs_by_input(corpus: Path) -> dict[str, float]:
    held = tone(harmonics(220), SECONDS)
    return best_costs(
        {
            "singing at 48 kHz": _in_blocks(PRODUCT, singing(corpus)),
            "singing at 192 kHz": _in_blocks(PRODUCT, singing(corpus, 192000), 192000),
            "a held note": _in_blocks(PRODUCT, held),
            "the same, decaying to nothing": _in_blocks(PRODUCT, held * np.exp(-6 * np.arange(len(held)) / RATE)),
        }
    )


def second_tracker_ms() -> float:
    """The slowest of the common rates, each the median of five."""
    Tracker(RATE)

    def once(rate: int) -> float:
        start = time.perf_counter()
        Tracker(rate)
        return 1000 * (time.perf_counter() - start)

    return max(float(np.median([once(rate) for _ in range(5)])) for rate in (8000, 22050, 44100, 48000, 176400, 192000))


@numba.njit
def _transform_alone(state: State, tables: Floats, samples: Floats, spectrum: Floats) -> None:
    s = state[0]
    start, ready = resampler.gather(s.resampler, samples, 0)
    while ready:
        pyramid.make_room(s.pyramid)
        resampler.resample(s.resampler, tables, s.pyramid.samples[0], s.pyramid.end[0])
        pyramid.extend(s.pyramid)
        constant_q.transform(s.transform, tables[s.transform_table :], s.pyramid)
        constant_q.power_spectrum(s.transform, spectrum)
        start, ready = resampler.gather(s.resampler, samples, start)


def transform_costs(corpus: Path) -> dict[str, float]:
    """The same range, at 48 bins per octave. librosa's hop is 512 samples; qdft answers at every sample."""
    import librosa
    from qdft import QDFT

    samples, hz = singing(corpus), Tracker(RATE).frequencies

    def ours() -> Callable[[], object]:
        tracker = Tracker(RATE)
        return partial(_transform_alone, tracker._state, tracker._tables, samples, np.empty(2 * len(hz), np.float32))

    def sliding() -> Callable[[], object]:
        transform = QDFT(RATE, (hz[0], hz[-1]), 48)
        return lambda: [transform.qdft(block)[-1].copy() for block in samples.astype(float).reshape(-1, RATE // 100)]

    whole_file = partial(librosa.cqt, samples, sr=RATE, fmin=hz[0], n_bins=len(hz), bins_per_octave=48)
    return best_costs({PRODUCT: ours, "librosa.cqt": lambda: whole_file, "qdft": sliding}, rounds=3)
