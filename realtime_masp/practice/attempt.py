"""One go at a plan: the guide plays, and the microphone is recorded without it."""

import statistics
from collections import deque
from contextlib import suppress
from datetime import datetime

import numpy as np

from realtime_masp.audio.signal import Samples
from realtime_masp.audio.speaker import Speaker
from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.errors import UserError
from realtime_masp.export.take import Take, take_files
from realtime_masp.live.session import Session
from realtime_masp.practice.guide import Guide
from realtime_masp.practice.guide_filter import GuideFilter
from realtime_masp.practice.plan import Plan
from realtime_masp.practice.records import Record, record_path, save_record
from realtime_masp.practice.trace import Targets, Trace
from realtime_masp.practice.voice import to_pitch
from realtime_masp.settings.folders import takes_folder

TRACKER_LAG_FRAMES = 2  # from the newest sound to the newest frame
JITTER_FRAMES = 2
DUE_S = 0.3  # a target that was due for less when the singer stopped is not held against them


def deaf(block: Samples, rate: int) -> Samples:
    """The session's filter from before the take starts, until the guide does."""
    return np.zeros_like(block)


class Attempt:
    """For the session's controlling thread, which has just started the `take`, and must `poll` this.

    Frames and times are the plan's.
    """

    def __init__(self, session: Session, plan: Plan, take: Take) -> None:
        self.plan, self.take = plan, take
        self._session = session
        self._speaker = Speaker()
        self._filter: GuideFilter | None = None
        self._targets = Targets(plan.targets, len(plan.line), plan.line)
        self._made = datetime.now().astimezone()
        self._take_zero = session.history.count  # the history's frame at the start of the take
        self._zero: int | None = None  # and at the start of the plan
        self._zeros: deque[int] = deque(maxlen=3)
        self._rate = self._dropped_before = 0  # as the guide starts
        with suppress(UserError):  # already now, lest the program be killed; `finish` tells of a failure
            self._save(plan.end_s)

    @property
    def problem(self) -> str | None:
        """Why the guide is not heard."""
        return self._speaker.problem

    @property
    def frames(self) -> int:
        """How many have been heard."""
        return 0 if self._zero is None else self._session.history.count - self._zero

    @property
    def now_s(self) -> float:
        """What the singer hears at this moment."""
        if self._filter is None or self._zero is None:
            return 0.0
        return self._session.history.now_s + (TRACKER_LAG_FRAMES - self._zero) / FRAME_RATE + self._filter.lag_s

    @property
    def has_listened(self) -> bool:
        """False during the count-in, when the take has only silence."""
        return self._filter is not None and self._filter.is_ready

    def trace(self, start: int, stop: int) -> Trace:
        zero = self._zero or 0
        pitch = to_pitch(self._session.history.read(zero + start, zero + stop).frequency)
        pitch[: max(-start, 0)] = np.nan
        return self._targets.trace(pitch, start)

    def poll(self) -> bool:
        """Returns whether it goes on."""
        session, status = self._session, self._session.status
        if self._filter is None:
            if status.rate and status.state != "preparing":
                self._rate, self._dropped_before = status.rate, status.dropped
                guide = Guide(self.plan, status.rate)
                self._filter = GuideFilter(guide.played, lambda: self._speaker.ahead_s, self.plan.clicks_s)
                self._speaker.play(guide)
                session.set_filter(self._filter)
            return self._is_recording
        self._zeros.append(session.history.count + TRACKER_LAG_FRAMES - round(self._filter.time_s * FRAME_RATE))
        zero = statistics.median_low(self._zeros)
        if self._zero is None or abs(zero - self._zero) > JITTER_FRAMES:
            self._zero = zero
        is_heard = not status.has_no_input and status.rate == self._rate
        return self._is_recording and is_heard and self.frames < self.plan.end_s * FRAME_RATE

    def finish(self) -> None:
        """Stop the guide and the take, which is dropped if it has only the count-in and the user did not name it.

        Raises UserError if the take's reference cannot be stored.
        """
        self._speaker.stop()
        if self._is_recording:
            self._session.stop_recording()
        self._session.set_filter(None)
        if self.has_listened or self.take.path.parent != takes_folder():
            self._save(self.frames / FRAME_RATE)
            return
        self.take.close(timeout_s=1)
        for file in (*take_files(self.take.path), record_path(self.take.path)):
            with suppress(OSError):
                file.unlink()

    @property
    def _is_recording(self) -> bool:
        return self._session.is_recording and self._session.take is self.take

    def _save(self, until_s: float) -> None:
        reference, later_s = self.plan.reference, max((self._zero or 0) - self._take_zero, 0) / FRAME_RATE
        record = Record(
            made=self._made,
            name=reference.name,
            identity=reference.identity,
            file=reference.path and reference.path.absolute(),
            part=reference.part,
            options=self.plan.options,
            lost_s=(self._session.status.dropped - self._dropped_before) / self._rate if self._rate else 0,
            aims=[
                target._replace(start=round(target.start + later_s, 4), end=round(target.end + later_s, 4))
                for target in self.plan.targets
                if target.start + DUE_S <= until_s
            ],
        )
        save_record(self.take.path, record)
