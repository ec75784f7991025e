"""The default output, behind a small reserve of sound. Every start and stop is faded, even an unplanned one."""

import logging
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from realtime_masp.audio.devices import Device
from realtime_masp.audio.host import HOST, Endpoint
from realtime_masp.audio.portaudio import Stream
from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import Samples
from realtime_masp.audio.system import System
from realtime_masp.errors import UserError

BLOCK_S = 0.01  # also the length of a fade
RESERVE_S = 0.08  # outlasts a slow repaint; more would be felt as lag on a slider
LUMPY_RESERVE_S = 0.2  # for a writer that hands sound on in lumps, as the resampler does
LUMPY_LATENCY_S = 0.08  # of the device's own buffer, which then wakes the program half as often
MAX_BACKLOG_S = 0.4
OPENING_PATIENCE_S = 1.0
DRAIN_S = 0.2  # the fade must get through the device's own buffer before the stream is closed
MAX_LATE_S = 0.25  # after a longer stall, go on from the present rather than rush to catch up
MAX_STEER = 0.02  # far beyond the drift between any two clocks

NO_OUTPUT = "There is no sound output, so this plays silently. Connect speakers or headphones."


class Output(Endpoint):
    """Plays the mono sound that one thread writes to it in real time. With no device, the sound is dropped.

    With `is_lumpy` it comes later, and in larger blocks that cost less.
    """

    def __init__(self, rate: int, *, is_lumpy: bool = False) -> None:
        super().__init__()
        self.rate = rate
        self._is_lumpy = is_lumpy
        self._ring: RingBuffer | None = None
        self._resampler: Any = None
        self._reserve = 0
        self._latency_s = self._filled_at_s = 0.0
        self._fade_in = np.empty(0, np.float32)
        self._flowing = False
        self._closing = False
        self._is_faded_out = False
        self._made_at_s = time.monotonic()
        HOST.attach(self)

    @property
    def is_opening(self) -> bool:
        """Whether it is worth holding the sound back a moment longer, so that its beginning is heard."""
        return not (self.callbacks or self.problem) and time.monotonic() - self._made_at_s < OPENING_PATIENCE_S

    @property
    def surplus_s(self) -> float:
        """How far the writer is ahead of the sound card's clock."""
        ring = self._ring
        return (ring.unread - self._reserve) / ring.rate if ring and self._flowing and not self.problem else 0.0

    @property
    def ahead_s(self) -> float:
        """How much of what was written has yet to leave the loudspeaker."""
        ring = self._ring
        in_device_s = max(self._latency_s - (time.perf_counter() - self._filled_at_s), 0)
        return ring.unread / ring.rate + in_device_s if ring and not self.problem else 0.0

    def write(self, samples: Samples) -> None:
        ring, resampler = self._ring, self._resampler
        if ring is not None and not self.problem:
            samples = np.clip(samples, -1, 1, dtype=np.float32)
            ring.write(resampler.resample_chunk(samples) if resampler else samples)

    def play_out(self) -> None:
        """No more will be written, so a sound that is shorter than the reserve need not wait for it."""
        self._reserve = min(self._reserve, 2 * len(self._fade_in))

    def close(self) -> None:
        self._closing = True
        HOST.detach(self, after_s=DRAIN_S)

    def fade_out(self) -> float:
        self._is_faded_out = True
        return DRAIN_S / 2

    def needs_new_list(self, listed: System, now: System) -> bool:
        return listed.default_output != now.default_output

    def open(self, sd: Any, devices: Sequence[Device]) -> Stream:
        if sd.default.device[1] < 0:
            raise UserError(NO_OUTPUT)
        info = sd.query_devices(kind="output")
        channels, rate, resampler = min(info["max_output_channels"], 2), self.rate, None
        try:
            sd.check_output_settings(channels=channels, samplerate=rate, dtype="float32")
        except sd.PortAudioError:
            import soxr

            rate = round(info["default_samplerate"])
            resampler = soxr.ResampleStream(self.rate, rate, 1, dtype="float32")
        block = round(rate * BLOCK_S * (2 if self._is_lumpy else 1))
        self._fade_in = (np.sin(np.linspace(0, np.pi / 2, block)) ** 2).astype(np.float32)
        self._reserve = round(rate * (LUMPY_RESERVE_S if resampler or self._is_lumpy else RESERVE_S))
        self._flowing = self._is_faded_out = False
        self._ring, self._resampler = RingBuffer(rate, 1, rate), resampler
        stream = Stream(
            sd,
            sd.OutputStream,
            self._fill,
            samplerate=rate,
            channels=channels,
            dtype="float32",
            blocksize=block,
            latency=max(info["default_high_output_latency"], LUMPY_LATENCY_S) if self._is_lumpy else "high",
        )
        self._latency_s = stream.latency_s
        stream.start()
        return stream

    def explain(self, cause: str) -> str:
        return f"The sound output cannot be used ({cause}), so this plays silently. Check the system's sound settings."

    def _fill(self, out: Samples, count: int, clock: Any, status: Any) -> None:
        self.callbacks += 1
        self._filled_at_s = time.perf_counter()
        ring = self._ring
        starting, stopping = not self._flowing, self._closing or self._is_faded_out
        if ring is None or (starting and (stopping or ring.unread < self._reserve)):
            out.fill(0)
            return
        if starting and ring.unread > MAX_BACKLOG_S * ring.rate:
            ring.position = ring.written - self._reserve
        block = ring.read(count)[1][:, 0]
        self._flowing = not stopping and count <= ring.unread <= MAX_BACKLOG_S * ring.rate
        if starting:
            block *= self._fade_in[: len(block)]
        if not self._flowing:
            block *= self._fade_in[: len(block)][::-1]
        out[: len(block)] = block[:, None]
        out[len(block) :] = 0


class Pacer:
    """Keeps a writer to real time: by the system's clock, steered by the sound card's if the sound is heard."""

    def __init__(self) -> None:
        self._due_s = time.monotonic()

    def wait(self, sent_s: float, output: Output | None) -> None:
        """Sleep until the sound that was just sent has had its time."""
        steer = min(max(output.surplus_s, -MAX_STEER), MAX_STEER) if output else 0.0
        now_s = time.monotonic()
        self._due_s += sent_s * (1 + steer)
        if self._due_s > now_s:
            time.sleep(self._due_s - now_s)
        elif self._due_s < now_s - MAX_LATE_S:
            self._due_s = now_s


def why_stopped(error: Exception) -> str:
    """What to tell the user when a writer's file or signal has raised."""
    if isinstance(error, UserError):
        return str(error)
    logging.getLogger(__name__).error("Playing failed", exc_info=error)
    return f"The sound stopped on an unexpected error: {error}"
