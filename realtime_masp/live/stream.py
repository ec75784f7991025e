"""The way of one ring buffer's sound: channel, filter, speakers, take, tracker, history and sinks."""

import math
import time
from collections.abc import Sequence

import numpy as np

from realtime_masp.audio.channels import ChannelFinder, finite
from realtime_masp.audio.output import Output
from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import Samples
from realtime_masp.dsp.frames import FRAME_RATE, FREQUENCY, LEVEL, OUTSIDE, Frames
from realtime_masp.export.sink import Sink
from realtime_masp.export.take import Take
from realtime_masp.live.analyser import Analyser, Rows
from realtime_masp.live.desired_state import DesiredState, Filter
from realtime_masp.live.history import History
from realtime_masp.live.levels import Levels
from realtime_masp.live.log import Faults
from realtime_masp.live.ranges import OutOfRangeDetector

MAX_BACKLOG_S = 1.0  # any further behind, and the worker skips to the present
PRESENT_S = 0.2  # what it still analyses then: enough for the lowest note
MAX_GAP_S = 5.0  # filled in one step, lest a laptop's sleep be recorded
BURST_S = 0.05  # how far ahead of the clock a healthy device may run
CATCHING_UP_S = 1.0
DELAY_SMOOTHING = 0.05


class Stream:
    """Belongs to the worker's thread. The first `lead_in` samples go to the history alone."""

    def __init__(
        self,
        ring: RingBuffer,
        lead_in: int,
        desired: DesiredState,
        history: History,
        sinks: Sequence[Sink],
        faults: Faults,
    ) -> None:
        self.ring = ring
        self.analyser = Analyser(ring.rate, desired.config)
        self.levels = Levels()
        self.out_of_range = OutOfRangeDetector()
        self.output: Output | None = None
        self.channel = 1
        self.dropped = 0
        self.delay_s = 0.0
        self.is_finished = False
        self._lead_in = lead_in
        self._history = history
        self._sinks = sinks
        self._faults = faults
        self._finder = ChannelFinder(ring.rate, ring.channels)
        self._take: Take | None = None
        self._broken_filter: Filter | None = None
        self._heard_until_s = ring.written_at_s
        self._filled = 0  # samples of silence whose real sound may yet arrive
        self._filled_until = 0.0, 0  # the clock and the stream's position
        self.follow(desired)

    def follow(self, desired: DesiredState) -> None:
        self._desired = desired
        self.analyser.configure(desired.config)
        frequencies = self.analyser.tracker.frequencies
        if not np.array_equal(frequencies, self._history.frequencies):
            self._history.clear(frequencies)

    def align(self, block: int) -> None:
        """Begin with a little silence, so that each block ends just as a frame is complete and none waits."""
        self._analyse(np.zeros(self.analyser.tracker.lookahead % block, np.float32))

    def pump(self) -> bool:
        """Deal with what is in the ring. Returns whether there was anything."""
        ring = self.ring
        if not ring.unread:
            return False
        self._heard_until_s = ring.written_at_s
        if ring.position < self._lead_in:
            self._analyse(self._prepare(ring.read(self._lead_in - ring.position)[1]), export=False)
            return True
        lost, block = ring.read()
        if lost:
            self.dropped += lost
            self._pass_over(lost)
        samples = self._prepare(self._without_latecomers(block) if self._filled else block)
        # A broken filter may be the very one that kept a monitored microphone from feeding back.
        if self.output and not (self._desired.monitor and self._desired.filter is self._broken_filter):
            self.output.write(samples)
        self._record(samples)
        if len(samples) > MAX_BACKLOG_S * ring.rate:
            skipped = len(samples) - round(PRESENT_S * ring.rate)
            self.dropped += skipped
            self._publish(self.analyser.skip(skipped))
            samples = samples[skipped:]
        self._analyse(samples)
        return True

    def fill_gap(self) -> None:
        """Let silence stand for the time since the device last gave sound."""
        now_s = time.perf_counter()
        gap_s, self._heard_until_s = min(now_s - self._heard_until_s, MAX_GAP_S), now_s
        self.levels = Levels()
        count = round(gap_s * self.ring.rate)
        self._pass_over(count)
        self._filled += count
        self._filled_until = now_s, self.analyser.position

    def finish(self) -> None:
        """Hand on the last frames, and round the take off to a whole frame, where the next stream will begin."""
        if not self.is_finished:
            self.is_finished = True
            self.levels = Levels()
            export = self.ring.position > self._lead_in
            if export:
                self._record(np.zeros(self.analyser.shortfall, np.float32))
            self._publish(self.analyser.finish(), export=export)

    def _without_latecomers(self, block: Samples) -> Samples:
        """A sound server that thaws sends what it held back, but silence has already taken that time."""
        since_s, rate = self._heard_until_s - self._filled_until[0], self.ring.rate
        on_time = self._filled_until[1] + round((since_s + BURST_S) * rate) - self.analyser.position
        late = min(max(len(block) - on_time, 0), len(block), self._filled)
        self.dropped += late
        self._filled = self._filled - late if since_s < CATCHING_UP_S else 0
        return block[late:]

    def _prepare(self, block: Samples) -> Samples:
        """One channel, finite and filtered."""
        desired, rate = self._desired, self.ring.rate
        chosen = desired.channel
        self.channel = chosen if chosen and chosen <= self.ring.channels else self._finder.choose(block) + 1
        samples = np.ascontiguousarray(block[:, self.channel - 1])
        peak = float(np.abs(samples).max(initial=0))
        if not math.isfinite(peak):
            samples, peak = finite(samples), 0.0
        self.levels.hear(peak, len(samples) / rate)
        return self._filtered(samples)

    def _filtered(self, samples: Samples) -> Samples:
        desired, rate = self._desired, self.ring.rate
        if desired.filter is not None and desired.filter is not self._broken_filter and len(samples):
            try:
                samples = finite(np.asarray(desired.filter(samples, rate), np.float32).reshape(samples.shape))
            except Exception as error:
                self._broken_filter = desired.filter
                self._faults.report(error)
        return samples

    def _analyse(self, samples: Samples, *, export: bool = True) -> None:
        analyser = self.analyser
        try:
            rows = analyser.feed(samples)
        except Exception as error:  # the take goes on, and a new tracker tries the next block
            self._faults.report(error)
            self.dropped += len(samples)
            self._publish(analyser.skip(0), export=export)
            return
        if len(rows):
            self._publish(rows, export=export)
            # What a filter has removed was not too quiet.
            level_db = self.levels.peak_db if self._desired.filter else rows[-1, LEVEL]
            self.levels.judge(level_db, self._desired.config.analysis.gate_db, len(rows) / FRAME_RATE)
            self.out_of_range.hear(rows[:, FREQUENCY], rows[:, OUTSIDE])
            ahead_s = analyser.position / analyser.rate - (analyser.emitted - 1) / FRAME_RATE
            delay_s = ahead_s + time.perf_counter() - self._heard_until_s
            self.delay_s += (delay_s - self.delay_s) * (DELAY_SMOOTHING if self.delay_s else 1)

    def _pass_over(self, count: int) -> None:
        self._filtered(np.zeros(count, np.float32))  # a filter that keeps time must hear the gap too
        self._record(np.zeros(count, np.float32))
        self._publish(self.analyser.skip(count))

    def _record(self, samples: Samples) -> None:
        take = self._desired.take
        if take is not None:
            if take is not self._take:  # it starts at the next frame's instant, which is already a little past
                take.write_sound(self.analyser.pending, self.ring.rate)
            take.write_sound(samples, self.ring.rate)
        self._take = take

    def _publish(self, rows: Rows, *, export: bool = True) -> None:
        self._history.append(rows, self._heard_until_s)
        if export and len(rows):
            frames = Frames(rows, voices=self._desired.config.analysis.voice_columns)
            for sink in (*self._sinks, self._take):
                if sink is not None:
                    sink.write(frames, self._desired.scale)
