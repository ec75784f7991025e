"""A stretch of a sound file as a `Signal`, in any key and at any speed."""

import math
from collections.abc import Iterator
from fractions import Fraction
from pathlib import Path

import numpy as np
import soxr

from realtime_masp.audio.files import open_audio
from realtime_masp.audio.signal import Samples

CHUNK_S, FADE_S = 0.25, 0.03


class Clip:
    """Mono: one channel, from 1, or all together. `length_s` is as it is played. The first `read` opens the file."""

    def __init__(
        self,
        path: Path,
        from_s: float,
        length_s: float,
        rate: int = 48000,
        *,
        channel: int | None = None,
        semitones: int = 0,
        speed: float = 1.0,
    ) -> None:
        self.rate = rate
        self.position = 0
        self._length = round(length_s * rate)
        ratio = 2 ** (semitones / 12)  # resampling changes the key, and the speed with it
        chunks = _resampled(path, from_s, channel, rate / ratio)
        self._chunks = chunks if speed == ratio else _stretched(chunks, speed / ratio, rate)
        self._unread: Samples = np.empty(0, np.float32)

    def read(self, count: int) -> Samples:
        count = min(count, self._length - self.position)
        while len(self._unread) < count and (chunk := next(self._chunks, None)) is not None:
            self._unread = np.concatenate([self._unread, chunk])
        block, self._unread = self._unread[:count], self._unread[count:]
        at = self.position + np.arange(len(block))
        self.position += len(block)
        return block * np.minimum(np.minimum(at, self._length - at) / (FADE_S * self.rate), 1).astype(np.float32)


def _resampled(path: Path, from_s: float, channel: int | None, rate: float) -> Iterator[Samples]:
    with open_audio(path) as file:
        file.seek(round(from_s * file.rate))
        resampler = soxr.ResampleStream(file.rate, rate, 1)
        while len(block := file.read(round(CHUNK_S * file.rate))):
            mono = block[:, min(channel, file.channels) - 1] if channel else block.mean(axis=1)
            yield resampler.resample_chunk(np.nan_to_num(mono))
        yield resampler.resample_chunk(np.empty(0, np.float32), last=True)


def _stretched(chunks: Iterator[Samples], tempo: float, rate: int) -> Iterator[Samples]:
    """At the same pitch, by FFmpeg's WSOLA. One stage of that goes no slower than half."""
    import av

    graph, stages = av.filter.Graph(), 1 if tempo >= 0.5 else 2
    source = graph.add_abuffer(sample_rate=rate, format="flt", layout="mono", time_base=Fraction(1, rate))
    steps = [graph.add("atempo", str(math.pow(tempo, 1 / stages))) for _ in range(stages)]
    graph.link_nodes(source, *steps, graph.add("abuffersink")).configure()

    def pushed(frame: av.AudioFrame | None) -> Iterator[Samples]:
        graph.push(frame)
        while True:
            try:
                yield graph.pull().to_ndarray()[0]
            except (av.BlockingIOError, av.EOFError):
                return

    for chunk in filter(len, chunks):
        frame = av.AudioFrame.from_ndarray(chunk[None], format="flt", layout="mono")
        frame.sample_rate = rate
        yield from pushed(frame)
    yield from pushed(None)
