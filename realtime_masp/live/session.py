"""A running analysis, for a window or a terminal to poll."""

import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, Self

import numpy as np

from realtime_masp.audio.host import HOST
from realtime_masp.audio.signal import Samples
from realtime_masp.export.note_events import NoteSink
from realtime_masp.export.sink import Sink
from realtime_masp.export.take import Take
from realtime_masp.live.analyser import Analyser
from realtime_masp.live.desired_state import DesiredState, Filter
from realtime_masp.live.history import History
from realtime_masp.live.performer import Performer
from realtime_masp.live.report import report
from realtime_masp.live.sources import FileSource, MicrophoneSource, Source
from realtime_masp.live.status import Status
from realtime_masp.live.worker import Worker
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config

CLOSE_PATIENCE_S = 2.0
IDLE_RATE = 48000  # of the silence that `recent_samples` gives before any source is open


class Session:
    """For one controlling thread. Every method but `close` returns at once.

    A source that cannot be used raises nothing: `status` says why. `sinks` get every frame, and the notes too
    if they take them. They are closed with the session.
    """

    def __init__(self, config: Config, *, sinks: Sequence[Sink] = ()) -> None:
        self.history = History()
        performer = Performer([sink for sink in sinks if isinstance(sink, NoteSink)])
        self._sinks: tuple[Sink, ...] = (performer, *sinks)
        self.changes = 0  # that have been asked for
        self._takes: list[Take] = []  # the latest, and any that are still being written
        self._worker = Worker(DesiredState(config, Scale.from_config(config)), self.history, self._sinks, performer)
        self._worker.thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    # Sources

    def use_microphone(self, device: str | None = None, channel: int | None = None) -> None:
        """Listen to a device, by name or the default one. It is waited for whenever it is absent."""
        self.use(MicrophoneSource(device or None), channel)

    def use(self, source: Source, channel: int | None = None) -> None:
        """A take has one source, so any that is being recorded ends."""
        if self._worker.desired.source is not None:
            self.stop_recording()
        self._request(source=source, channel=channel or None, playing=True)

    @property
    def source(self) -> Source | None:
        """What `use` takes to come back to the present source. A file resumes where it is now."""
        source = self._worker.desired.source
        return self._at(source, self.status.position_s or 0.0) if isinstance(source, FileSource) else source

    @property
    def devices(self) -> list[str]:
        """Names of the inputs, as last listed."""
        HOST.start()
        return [device.name for device in HOST.devices]

    def refresh_devices(self, *, even_in_a_take: bool = False) -> None:
        """List the inputs again, in the background. That interrupts the sound for a moment, so not during a take."""
        if even_in_a_take or not self.is_recording:
            HOST.rescan()

    # Controls

    def set_channel(self, channel: int | None) -> None:
        """Channels count from 1. None has the one with the signal found."""
        self._request(channel=channel or None)

    @property
    def channel(self) -> int | None:
        """The channel that was asked for. `status.channel` is the one in use."""
        return self._worker.desired.channel

    def set_watched(self, watched: bool) -> None:
        """While nobody looks, the microphone is analysed only a few times a second, which costs far less."""
        self._request(watched=watched)

    def look_again_in(self, seconds: float) -> None:
        """Say when the history will next be read. Blocks that come well before then are analysed together."""
        self._worker.deadline.read_at_s = time.perf_counter() + seconds

    def set_audible(self, audible: bool) -> None:
        self._request(audible=audible)

    def set_playing(self, playing: bool) -> None:
        """Hold or resume a file or a signal. A file that has ended starts again."""
        if playing and self.status.is_over:
            self.seek(0)
        self._request(playing=playing)

    def set_paused(self, paused: bool) -> None:
        """End the notes that are being played on MIDI and OSC, and play none until the pause is over."""
        self._request(paused=paused)

    def seek(self, seconds: float) -> None:
        """Go to a place in the file. The history is refilled with what leads up to it."""
        source = self._worker.desired.source
        if isinstance(source, FileSource):
            self._request(source=self._at(source, seconds))

    def set_filter(self, function: Filter | None, *, monitor: bool = False) -> None:
        """Pass each mono block through `function(block, rate)`. With `monitor`, a microphone is then heard too."""
        self._request(filter=function, monitor=monitor and function is not None)

    @property
    def config(self) -> Config:
        """The settings that the tracker listens with."""
        return self._worker.desired.config

    @property
    def scale(self) -> Scale:
        return self._worker.desired.scale

    def configure(self, config: Config) -> None:
        """Apply settings. Raises UserError if their scale cannot be built."""
        desired = self._worker.desired
        same_scale = (config.tuning, config.instruments) == (desired.config.tuning, desired.config.instruments)
        self._request(config=config, scale=desired.scale if same_scale else Scale.from_config(config))

    # Takes

    @property
    def take(self) -> Take | None:
        """The latest one, which may have ended."""
        return self._takes[-1] if self._takes else None

    @property
    def is_recording(self) -> bool:
        take = self._worker.desired.take
        return take is not None and take.is_open

    def start_recording(
        self, path: Path | str, *, overwrite: bool = False, of: tuple[Source, int | None] | None = None
    ) -> None:
        """Begin a take, ending any other. Raises UserError, and changes nothing, if it exists or cannot be created.

        `of` is a source and channel to change to in the same step, so that the take holds nothing of the one before.
        """
        take = Take(Path(path), overwrite=overwrite, voices=self.config.analysis.voice_columns)
        self.stop_recording()
        self._takes = [*(old for old in self._takes if old.is_open), take]
        self._request(take=take, **({"source": of[0], "channel": of[1], "playing": True} if of else {}))

    def stop_recording(self) -> None:
        """The take is complete once `status.recording` is None."""
        take = self._worker.desired.take
        self._request(take=None)
        if take is not None:
            take.close()

    def close(self) -> None:
        """Stop, and complete all files. Gives up after two seconds, and may be called again."""
        deadline_s = time.monotonic() + CLOSE_PATIENCE_S
        self._request(closing=True)
        if self._worker.is_prepared:  # otherwise it may be compiling, and holds nothing
            self._worker.thread.join(CLOSE_PATIENCE_S / 2)
        sinks: list[Sink] = [*self._sinks, *self._takes]
        for sink in sinks:
            sink.close()
        for sink in sinks:
            sink.close(max(deadline_s - time.monotonic(), 0))

    # Readings

    @property
    def status(self) -> Status:
        take = self.take
        problems = (sink.problem for sink in (take, *self._sinks) if sink is not None and sink.problem)
        status = report(self._worker)._replace(export_problem=" ".join(problems) or None)
        return status._replace(recording=take.path, recorded_s=take.seconds) if take and take.is_open else status

    def recent_samples(self, count: int) -> tuple[Samples, int]:
        """Exactly `count` of the newest samples, after the filter, and their rate. Beyond 4 s ago is silence."""
        analyser = self._analyser
        if analyser is None:
            return np.zeros(count, np.float32), IDLE_RATE
        return analyser.recent.latest(count)[:, 0], analyser.rate

    @property
    def _analyser(self) -> Analyser | None:
        feed = self._worker.feed
        stream = feed.stream if feed else None
        return stream.analyser if stream else None

    def _at(self, source: FileSource, seconds: float) -> FileSource:
        duration_s = self.status.duration_s
        return FileSource(source.path, max(min(seconds, duration_s or seconds), 0.0), duration_s)

    def _request(self, **changes: Any) -> None:
        self._worker.desired = replace(self._worker.desired, **changes)
        self.changes += 1
        self._worker.wake()
