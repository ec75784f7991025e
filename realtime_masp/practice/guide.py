"""The sound of a plan, and of a stretch of a recording. Both are `Signal`s, read by the speaker's thread."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np
import soxr

from realtime_masp.audio.click import click
from realtime_masp.audio.files import open_audio
from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import Samples
from realtime_masp.audio.synth import Partials, Synth
from realtime_masp.music.notes import note_to_hz
from realtime_masp.practice.plan import Plan, at_time
from realtime_masp.practice.voice import Pitches

# Few partials, so that most of a voice lies clear of them; enough for a laptop, which cannot give a man's first two.
TIMBRE = (1.0, 0.5, 0.25, 0.12)
DRONE_SHARE = 0.5
SYNTH_LAG_S = 0.02  # half of its ramp
RECORDING_DB = -17.0  # the louder notes of a recording are brought to about the synthesiser's level
CHUNK_S, FADE_S = 0.25, 0.03
KEPT_S = 8


class Clip:
    """A stretch of a sound file, in mono."""

    def __init__(self, path: Path, from_s: float, length_s: float, rate: int = 48000) -> None:
        self.rate = rate
        self.position = 0
        self._length = round(length_s * rate)
        self._chunks = self._read(path, from_s)
        self._unread: Samples = np.empty(0, np.float32)

    def read(self, count: int) -> Samples:
        count = min(count, self._length - self.position)
        while len(self._unread) < count and (chunk := next(self._chunks, None)) is not None:
            self._unread = np.concatenate([self._unread, chunk])
        block, self._unread = self._unread[:count], self._unread[count:]
        at = self.position + np.arange(len(block), dtype=np.float32)
        self.position += len(block)
        return block * np.minimum(np.minimum(at, self._length - at) / (FADE_S * self.rate), 1)

    def _read(self, path: Path, from_s: float) -> Iterator[Samples]:
        with open_audio(path) as file:
            file.seek(round(from_s * file.rate))
            resampler = soxr.ResampleStream(file.rate, self.rate, 1)
            while len(block := file.read(round(CHUNK_S * file.rate))):
                yield resampler.resample_chunk(np.nan_to_num(block.mean(axis=1)))
            yield resampler.resample_chunk(np.empty(0, np.float32), last=True)


class Guide:
    """It keeps what it has given in `played`, and goes on in silence after the plan's end."""

    def __init__(self, plan: Plan, rate: int) -> None:
        self.rate = rate
        self.played = RingBuffer(rate, 1, KEPT_S * rate)
        self._plan = plan
        self._voices = [Synth(partial(_partials, plan.tune, 1.0), rate=rate)]
        if plan.options.drone:
            self._voices.append(Synth(partial(_partials, plan.drone, DRONE_SHARE), rate=rate))
        self._unread: Samples = np.empty(0, np.float32)
        self._click = click(rate)
        self._excerpts = plan.excerpts[::-1]
        self._clip: Clip | None = None

    def read(self, count: int) -> Samples:
        if len(self._unread) < count:  # made in chunks, as waking the synthesiser costs more than its work
            chunk = np.sum([voice.read(count + round(CHUNK_S * self.rate)) for voice in self._voices], axis=0)
            self._unread = np.concatenate([self._unread, chunk])
        start, block, self._unread = self.played.written, self._unread[:count], self._unread[count:]
        for click_s in self._plan.clicks_s:
            into = start - round(click_s * self.rate)
            if -count < into < len(self._click):
                part = self._click[max(into, 0) : into + count]
                block[max(-into, 0) :][: len(part)] += part
        path, _, level_db = self._plan.reference.recording or (None, None, 0.0)
        if path and self._excerpts and self._excerpts[-1].at_s * self.rate <= start:
            self._clip = Clip(path, *self._excerpts.pop()[1:], self.rate)
        if self._clip:
            part = self._clip.read(count)
            block[: len(part)] += part * 10 ** ((RECORDING_DB - level_db) / 20)
        np.clip(block, -1, 1, out=block)
        self.played.write(block)
        return block


def _partials(track: Pitches, share: float, time_s: float) -> Partials:
    pitch = at_time(track, time_s + SYNTH_LAG_S)
    hz = note_to_hz(pitch)
    return [(k * hz, share * amplitude) for k, amplitude in enumerate(TIMBRE, 1)] if hz > 0 else ()
