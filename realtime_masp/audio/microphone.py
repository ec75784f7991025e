"""A live input. Its callback copies and counts, and nothing else."""

from collections.abc import Callable
from time import perf_counter
from typing import Any

from realtime_masp.audio.devices import Device, find_input
from realtime_masp.audio.host import HOST, Endpoint
from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import MAX_RATE, MIN_RATE

BLOCK_S = 0.01  # one frame. Shorter blocks cost more than they gain
RING_S = 4  # a take survives a stall of the worker for this long
OTHER_RATES = (48000, 44100, 96000, 32000, 22050, 16000, 8000)
_UNSUPPORTED_FORMAT = (-9998, -9997)  # PortAudio's codes for a channel count and for a rate


class Microphone(Endpoint):
    """Fills `ring` from the named device, or the default one. Each time it is opened there is a new ring."""

    is_input = True

    def __init__(self, device: str | None, on_write: Callable[[], None]) -> None:
        super().__init__()
        self.name = device or ""
        self.ring: RingBuffer | None = None
        self.latency_s = 0.0
        self.overflowed = 0  # samples that the device dropped; silence stands in for them
        self._device = device
        self._on_write = on_write
        self._expected_s: float | None = None
        HOST.attach(self)

    def close(self) -> None:
        HOST.detach(self)

    def open(self, sd: Any, devices: tuple[Device, ...]) -> Any:
        device = find_input(devices, self._device)
        self.name = device.name
        rates = [rate for rate in dict.fromkeys((device.rate, *OTHER_RATES)) if MIN_RATE <= rate <= MAX_RATE]
        counts = dict.fromkeys((device.channels, min(device.channels, 2), 1))
        *hopeful, last = [(rate, channels) for channels in counts for rate in rates]
        for rate, channels in hopeful:
            try:
                return self._open_as(sd, device, rate, channels)
            except sd.PortAudioError as error:
                if len(error.args) < 2 or error.args[1] not in _UNSUPPORTED_FORMAT:
                    raise
        return self._open_as(sd, device, *last)

    def explain(self, cause: str) -> str:
        return (
            f'The input "{self.name}" cannot be used: {cause}. Check that it is plugged in and free, or choose another.'
        )

    def _open_as(self, sd: Any, device: Device, rate: int, channels: int) -> Any:
        stream = sd.RawInputStream(
            device=device.index,
            samplerate=rate,
            channels=channels,
            dtype="float32",
            blocksize=round(rate * BLOCK_S),
            latency="low",
            callback=self._receive,
        )
        self.latency_s = stream.latency
        self._expected_s = None
        self.ring = RingBuffer(rate, channels, RING_S * rate, self._on_write)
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
