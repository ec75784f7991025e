"""The thread that analyses. It owns the source, the tracker and the output, and keeps them in the desired state."""

import threading
import time
from collections.abc import Sequence
from queue import Empty, SimpleQueue

from realtime_masp.audio.microphone import BLOCK_S, Microphone
from realtime_masp.audio.output import Output
from realtime_masp.audio.player import Player
from realtime_masp.export.sink import Sink
from realtime_masp.live.deadline import Deadline
from realtime_masp.live.desired_state import DesiredState
from realtime_masp.live.history import History
from realtime_masp.live.log import Faults
from realtime_masp.live.performer import Performer
from realtime_masp.live.sources import FileSource, MicrophoneSource, Source
from realtime_masp.live.stream import Stream

TICK_S = 0.1
OPENING_TICK_S = 0.01
IDLE_TICK_S = 0.25  # while nobody looks and nothing is recorded
SILENT_TICKS = 5  # with no sound for so many, an input counts as lost. Counted, so a stall of our own is not


class Feed:
    """A source at work. Other threads may read it."""

    def __init__(self, source: Source, origin: Microphone | Player) -> None:
        self.source = source
        self.origin = origin
        self.stream: Stream | None = None
        self.silent_ticks = 0
        self.has_ended = False

    @property
    def is_cut_off(self) -> bool:
        """Whether a microphone that was giving sound has stopped."""
        if not isinstance(self.origin, Microphone) or self.stream is None:
            return False
        return bool(self.origin.problem) or (self.silent_ticks >= SILENT_TICKS and self.origin.callbacks > 0)

    @property
    def dropped(self) -> int:
        overflowed = self.origin.overflowed if isinstance(self.origin, Microphone) else 0
        return overflowed + (stream.dropped if (stream := self.stream) else 0)


class Worker:
    """Other threads swap `desired` and call `wake`. They may read the other public attributes."""

    def __init__(self, desired: DesiredState, history: History, sinks: Sequence[Sink], performer: Performer) -> None:
        self.desired = desired
        self.faults = Faults()
        self.feed: Feed | None = None
        self.output: Output | None = None
        self.is_prepared = False
        self.deadline = Deadline()
        self.dropped_before = 0  # by feeds and streams that are gone
        self._history = history
        self._sinks = sinks
        self._performer = performer
        self._has_urgent_sink = False
        self._followed: DesiredState | None = None
        self._wakeups: SimpleQueue[None] = SimpleQueue()  # the one primitive whose `put` can never block a callback
        self.thread = threading.Thread(target=self._run, name="worker", daemon=True)

    def wake(self) -> None:
        if self._wakeups.empty():
            self._wakeups.put(None)

    def _on_capture(self) -> None:
        """Most of the worker's cost is in waking. While no one waits for frames, a later block or tick will do."""
        is_awaited = self.desired.watched and self.deadline.is_last_block(time.perf_counter())
        if is_awaited or self.desired.monitor or self._has_urgent_sink:
            self.wake()

    def _run(self) -> None:
        while not self.desired.closing:
            try:
                self._step(self._wait())
            except Exception as error:
                self.faults.report(error)
                time.sleep(TICK_S)
        try:
            self._drop_feed()
        except Exception as error:
            self.faults.report(error)
        self._use_output(None)

    def _wait(self) -> bool:
        """Returns whether a whole tick went by with nothing to do."""
        opening = self.output is not None and self.output.is_opening
        tick_s = TICK_S if self.desired.watched or self.desired.take else IDLE_TICK_S
        try:
            self._wakeups.get(timeout=OPENING_TICK_S if opening else tick_s)
        except Empty:
            return not opening
        return False

    def _step(self, ticked: bool) -> None:
        if self.desired.source is not None and not self.is_prepared:
            from realtime_masp.dsp.native.compiling import prepare

            prepare(in_child=True, quietly=True)
            self.is_prepared = True
        desired = self.desired
        if desired is not self._followed and not desired.closing:
            self._follow(desired)
            self._followed = desired
        if feed := self.feed:
            self._serve(feed, self._followed or desired, ticked)

    def _follow(self, desired: DesiredState) -> None:
        self._performer.follow(desired)
        self._has_urgent_sink = any(sink.is_urgent for sink in self._sinks)
        if desired.source is None:
            return
        if self.feed is None or self.feed.source is not desired.source:
            self._drop_feed()
            self.feed = Feed(desired.source, self._open(desired.source))
        elif self.feed.stream and not self.feed.has_ended:
            self.feed.stream.follow(desired)

    def _open(self, source: Source) -> Microphone | Player:
        if isinstance(source, MicrophoneSource):
            return Microphone(source.device, self._on_capture)
        if isinstance(source, FileSource):
            self._history.clear()
            return Player(source.path, self.wake, start_s=source.start_s)
        return Player(source.signal, self.wake)

    def _drop_feed(self) -> None:
        feed, self.feed = self.feed, None
        if feed is not None:
            feed.origin.close()
            self._drop_stream(feed)
            self.dropped_before += feed.dropped
            self._performer.rest()

    def _drop_stream(self, feed: Feed) -> None:
        stream, feed.stream = feed.stream, None
        if stream is not None:
            if not stream.is_finished:
                stream.pump()
            stream.finish()
            self.dropped_before += stream.dropped

    def _serve(self, feed: Feed, desired: DesiredState, ticked: bool) -> None:
        origin = feed.origin
        if isinstance(origin, Microphone):
            origin.is_held = desired.take is not None
        ended = isinstance(origin, Player) and origin.ended  # read first: the last samples come before it is set
        stream = self._stream_of(feed, desired)
        if stream is not None and not feed.has_ended and stream.pump():
            feed.silent_ticks = 0
        elif ticked:
            feed.silent_ticks += 1
            if stream is not None and feed.is_cut_off:
                stream.fill_gap()
        if ended and (stream is None or not stream.ring.unread):
            if stream is not None:
                stream.finish()
            feed.has_ended = True
        elif ended:
            self.wake()
        if feed.has_ended or feed.silent_ticks == SILENT_TICKS:
            self._performer.rest()
        self._route_sound(feed, desired)

    def _stream_of(self, feed: Feed, desired: DesiredState) -> Stream | None:
        """A device that was opened again has a new ring, perhaps at another rate."""
        ring, stream = feed.origin.ring, feed.stream
        if ring is None or (stream is not None and stream.ring is ring):
            return stream
        if stream is not None:
            stream.pump()
            if not ring.written:  # until the new ring has sound, the old stream fills the gap
                return stream
            stream.fill_gap()
            self._drop_stream(feed)
        lead_in = feed.origin.lead_in if isinstance(feed.origin, Player) else 0
        feed.stream = Stream(ring, lead_in, desired, self._history, self._sinks, self.faults)
        if isinstance(feed.origin, Microphone):
            feed.stream.align(round(BLOCK_S * ring.rate))
        return feed.stream

    def _route_sound(self, feed: Feed, desired: DesiredState) -> None:
        origin, stream = feed.origin, feed.stream
        if isinstance(origin, Microphone):
            is_heard = desired.monitor and desired.filter is not None
        else:  # stays open a moment after a pause or the end, to play out
            is_heard = (desired.playing and not feed.has_ended) or (
                self.output is not None and feed.silent_ticks < SILENT_TICKS
            )
        if not (is_heard and desired.audible):
            self._use_output(None)
        elif stream is not None:
            self._use_output(stream.ring.rate)
        if stream is not None:
            stream.output = self.output
        if isinstance(origin, Player):
            origin.output = self.output
            is_ready = stream is not None and not (self.output and self.output.is_opening)
            origin.set_playing(desired.playing and is_ready)

    def _use_output(self, rate: int | None) -> None:
        if self.output is not None and self.output.rate != rate:
            self.output.close()
            self.output = None
        if self.output is None and rate is not None:
            self.output = Output(rate)
