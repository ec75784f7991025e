"""A live input. Its callback copies and counts, and nothing else."""

import itertools
import math
import os
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from time import monotonic, perf_counter
from typing import Any

from realtime_masp.audio.devices import WASAPI, Device, find_input, means_default
from realtime_masp.audio.host import HOST, Endpoint
from realtime_masp.audio.portaudio import Stream
from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import MAX_RATE, MIN_RATE
from realtime_masp.audio.sound_server import Server, aimed_at
from realtime_masp.audio.system import System
from realtime_masp.errors import UserError

BLOCK_S = 0.01  # one frame. Shorter blocks cost more than they gain
RING_S = 4  # a take survives a stall of the worker for this long
OTHER_RATES = (48000, 44100, 96000, 32000, 22050, 16000, 8000)
NOTICE_S = 12.0
# WASAPI drops, unreported, what a late callback leaves in its buffer. More room there adds no delay.
WASAPI_BUFFER_S = 0.2
_UNSUPPORTED_FORMAT = (-9998, -9997)  # PortAudio's codes for a channel count and for a rate
_tags = (f"masp-{os.getpid()}-{number}" for number in itertools.count())


class Microphone(Endpoint):
    """Fills `ring` from the named device, or from whichever is the default. Each opening makes a new ring.

    While `is_held`, as for a take, it stays with the device that it has, and waits for it if it goes.
    """

    is_input = True

    def __init__(self, device: str | None, on_write: Callable[[], None]) -> None:
        super().__init__()
        self.name = device or ""
        self.ring: RingBuffer | None = None
        self.latency_s = 0.0
        self.overflowed = 0  # samples that the device dropped; silence stands in for them
        self.is_held = False
        self._wanted = device
        self._on_write = on_write
        self._expected_s: float | None = None
        self._opened: Device | None = None
        self._way = 0  # which of the device's ways was opened last
        self._callbacks_before = -1  # that opening
        self._tag = ""
        self._moved_to: str | None = None  # the source that the user chose for us in the system's mixer
        self._default: str | None = None  # the server's, when last looked at
        self._has_gone_back = False
        self._notice, self._notice_until_s = "", -math.inf
        HOST.attach(self)

    @property
    def warning(self) -> str | None:
        """That it hears something else than the user would think."""
        source = self._opened.source if self._opened else None
        if source and source.is_monitor and not source.is_cable and (self._moved_to or self._wants_default):
            return (
                f'"{self.name}" is what this computer plays, not a microphone. Plug one in, or choose another source.'
            )
        return self._notice if monotonic() < self._notice_until_s else None

    def close(self) -> None:
        HOST.detach(self)

    def needs_new_list(self, listed: System, now: System) -> bool:
        return self._wants_default and not self.is_held and listed.default_input != now.default_input

    def is_misplaced(self, devices: Sequence[Device], server: Server) -> bool:
        source = self._opened.source if self._opened else None
        if source is None:
            return False
        if source.name not in (each.name for each in server.sources):
            return True
        heard = server.streams.get(self._tag, source.name)
        if server.default != self._default:
            self._default, self._has_gone_back = server.default, False
            self._moved_to = None if self._wants_default else self._moved_to
        if heard != source.name:
            # PulseAudio takes every stream along to a new default. Any other move, or a second, is somebody's wish.
            self._moved_to = heard if heard != server.default or self._has_gone_back else None
            self._has_gone_back = heard == server.default
        try:
            wanted = self._choose(devices).source
        except UserError:
            return False  # it is still there, under another name
        return heard != source.name or (wanted is not None and wanted.name != source.name)

    def open(self, sd: Any, devices: Sequence[Device]) -> Stream:
        device, before = self._choose(devices), self._opened
        self.name = device.name
        ways = _ways(sd, device)
        # A driver may accept a way, and then give no sound through it.
        is_same = before is not None and before.name == device.name
        first = (self._way + 1) % len(ways) if is_same and self.callbacks == self._callbacks_before else 0
        for self._way in range(first, len(ways)):
            try:
                stream = self._open_by(sd, *ways[self._way])
                break
            except sd.PortAudioError:
                if self._way == len(ways) - 1:
                    raise
        if before and not is_same:
            self._notice = f'The system has changed the input from "{before.name}" to "{device.name}".'
            self._notice_until_s = monotonic() + NOTICE_S
        self._opened = device
        return stream

    def explain(self, cause: str) -> str:
        return (
            f'The input "{self.name}" cannot be used: {cause}. Check that it is plugged in and free, or choose another.'
        )

    @property
    def _wants_default(self) -> bool:
        return means_default(self._wanted)

    def _choose(self, devices: Sequence[Device]) -> Device:
        before = self._opened
        for device in devices:
            if device.source and device.source.name == self._moved_to:
                return device
        self._moved_to = None
        if before and self.is_held:
            return _find_again(devices, before)
        device = find_input(devices, self._wanted)
        if before and device.is_monitor and not before.is_monitor:
            _find_again(devices, before)  # raises: the speakers are no stand-in for a microphone that has gone
        return device

    def _open_by(self, sd: Any, device: Device, settings: Any) -> Stream:
        rates = [rate for rate in dict.fromkeys((device.rate, *OTHER_RATES)) if MIN_RATE <= rate <= MAX_RATE]
        counts = dict.fromkeys((device.channels, min(device.channels, 2), 1))
        *hopeful, last = [(rate, channels) for channels in counts for rate in rates]
        self._tag = next(_tags)
        with aimed_at(device.source, self._tag) if device.source else nullcontext():
            for rate, channels in hopeful:
                try:
                    return self._open_as(sd, device, settings, rate, channels)
                except sd.PortAudioError as error:
                    if len(error.args) < 2 or error.args[1] not in _UNSUPPORTED_FORMAT:
                        raise
            return self._open_as(sd, device, settings, *last)

    def _open_as(self, sd: Any, device: Device, settings: Any, rate: int, channels: int) -> Stream:
        stream = Stream(
            sd,
            sd.RawInputStream,
            self._receive,
            device=device.index,
            samplerate=rate,
            channels=channels,
            dtype="float32",
            blocksize=round(rate * BLOCK_S),
            latency=WASAPI_BUFFER_S if device.api == WASAPI else "low",
            extra_settings=settings,
        )
        self.latency_s = 2 * BLOCK_S if device.api == WASAPI else stream.latency_s  # which counts that room
        self._expected_s, self._callbacks_before = None, self.callbacks
        self.ring = RingBuffer(rate, channels, RING_S * rate, self._on_write)
        stream.start()
        return stream

    def _receive(self, data: Any, count: int, clock: Any, status: Any) -> None:
        ring = self.ring
        if ring is None:
            return
        # Some drivers give no time of capture.
        captured_s = clock.inputBufferAdcTime or perf_counter()
        if status.input_overflow and self._expected_s is not None:
            # PortAudio does not say how much was dropped, so the clock must.
            missing = min(max(round((captured_s - self._expected_s) * ring.rate), 1), ring.capacity)
            ring.write(memoryview(bytes(missing * len(data) // count)))
            self.overflowed += missing
        ring.write(memoryview(data))
        self._expected_s = captured_s + count / ring.rate
        self.callbacks += 1


def _find_again(devices: Sequence[Device], before: Device) -> Device:
    """By the server's own name where there is one: when "USB" goes, "USB #2" takes its name."""
    if before.source is None:
        return find_input(devices, before.name)
    for device in devices:
        if device.source and device.source.name == before.source.name:
            return device
    raise UserError(f'The input "{before.name}" has gone. Plug it in again, or choose another.')


def _ways(sd: Any, device: Device) -> list[tuple[Device, Any]]:
    """Each way to a device with its `extra_settings`, the best first."""
    if device.api != WASAPI:
        return [(device, None)]
    # Raw leaves out the system's voice processing, which takes a held note for noise. Not every driver allows it.
    raw, usual = sd.WasapiSettings(auto_convert=True), sd.WasapiSettings(auto_convert=True)
    raw._streaminfo.streamOption = sd._lib.eStreamOptionRaw
    return [(device, raw), (device, usual), *([(device.fallback, None)] if device.fallback else [])]
