"""One go at a plan: the guide plays, and the microphone is recorded without it.

A pause ends a run of the guide. What is left of the plan then has a run of its own, with a new count-in, in the same
take. So the room is measured afresh, whatever was changed in the pause.
"""

import statistics
from collections import deque
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise

import numpy as np

from realtime_masp.audio.signal import Samples
from realtime_masp.audio.speaker import Speaker
from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.errors import UserError
from realtime_masp.export.take import Take
from realtime_masp.live.desired_state import Filter
from realtime_masp.live.session import Session
from realtime_masp.practice.guide import Guide
from realtime_masp.practice.guide_filter import GuideFilter
from realtime_masp.practice.outcomes import DUE_S
from realtime_masp.practice.plan import AFTER_S, Plan
from realtime_masp.practice.records import Record, save_record
from realtime_masp.practice.reference import TargetNote
from realtime_masp.practice.score_follower import ScoreFollower
from realtime_masp.practice.takes import delete_take, is_listed
from realtime_masp.practice.trace import Targets, Trace
from realtime_masp.practice.voice import Pitches, to_pitch

TRACKER_LAG_FRAMES = 2  # from the newest sound to the newest frame
JITTER_FRAMES = 2
FOLLOWER_DOUBT_S = 1.5  # with no guide, whether a singer who came so near the end has reached it is left to the results
OVERTIME_S = 15  # after the plan's end; a sound that goes on for longer is not the last note
GIVEN_UP_S = 10  # of silence with no guide, beyond the melody's longest rest


def mute(block: Samples, rate: int) -> Samples:
    """The session's filter until the guide starts, and in a pause."""
    return np.zeros_like(block)


class Run:
    """The guide from its starting note on. Frames and times are the plan's, which with no guide follow the singer."""

    def __init__(self, session: Session, plan: Plan) -> None:
        self.plan = plan
        self.balance = plan.options.balance
        self.speaker = Speaker()
        self.filter: GuideFilter | None = None
        self.zero: int | None = None  # the history's frame at the start of the plan
        self.rate = 0
        self._session, self._history = session, session.history
        self._guide: Guide | None = None
        self._zeros: deque[int] = deque(maxlen=3)
        self._targets = Targets(plan.targets, len(plan.line), plan.line)
        is_alone = plan.options.mode == "alone"
        self._follower = ScoreFollower(plan.targets, round(plan.clicks_s[-1] * FRAME_RATE)) if is_alone else None
        rests_s = (after.start - before.end for before, after in pairwise(plan.targets))
        self._patience_s = GIVEN_UP_S + 1.5 * max(rests_s, default=0)
        self._listened = self._voiced_at = 0

    @property
    def heard(self) -> int:
        """Frames since it began, by the clock."""
        return 0 if self.zero is None else self._history.count - self.zero

    @property
    def frames(self) -> int:
        """How many of the plan's have been heard."""
        return round(self._place_at(self.heard))

    @property
    def now_s(self) -> float:
        """What the singer hears, or is at, at this moment."""
        if self.filter is None or self.zero is None:
            return 0.0
        frame = (self._history.now_s + self.filter.lag_s) * FRAME_RATE + TRACKER_LAG_FRAMES - self.zero
        return self._place_at(frame) / FRAME_RATE

    @property
    def reached_s(self) -> float:
        """A target that starts by this time has been reached."""
        if self._follower is None:
            return self.frames / FRAME_RATE - DUE_S
        sung_s = self._follower.sung_to / FRAME_RATE
        return self.plan.end_s if sung_s + FOLLOWER_DOUBT_S > self.plan.targets[-1].start else sung_s

    @property
    def has_failed(self) -> bool:
        """The guide has stopped by itself."""
        return self.filter is not None and not self.speaker.is_playing

    @property
    def is_over(self) -> bool:
        after_s = self.frames / FRAME_RATE - self.plan.end_s
        return self._has_given_up or after_s >= OVERTIME_S or (after_s >= 0 and self._silent_s >= AFTER_S / 2)

    def trace(self, start: int, stop: int) -> Trace:
        frames = self._follower.frames_at(np.arange(start, stop)) if self._follower else np.arange(start, stop)
        return self._targets.trace(self._pitch(frames[0], frames[-1] + 1)[frames - frames[0]], start)

    def poll(self) -> None:
        status = self._session.status
        if self.filter is None or self._guide is None:
            if status.rate and status.state != "preparing":
                self.rate, self._guide = status.rate, Guide(self.plan, status.rate)
                self.filter = GuideFilter(self._guide.played, lambda: self.speaker.ahead_s, self.plan.clicks_s)
                self.speaker.play(self._guide)
            return
        self._guide.balance = self.balance
        self._zeros.append(self._history.count + TRACKER_LAG_FRAMES - round(self.filter.time_s * FRAME_RATE))
        zero = statistics.median_low(self._zeros)
        if self.zero is None or abs(zero - self.zero) > JITTER_FRAMES:
            self.zero = zero
        heard = self.heard
        if len(voiced := np.flatnonzero(np.isfinite(self._pitch(self._listened, heard)))):
            self._voiced_at = self._listened + int(voiced[-1])
        self._listened = heard
        if self._follower:
            self._follower.add(self._pitch(self._follower.heard, heard))

    @property
    def _silent_s(self) -> float:
        return min(self.heard - self._voiced_at, self.heard - self.plan.clicks_s[-1] * FRAME_RATE) / FRAME_RATE

    @property
    def _has_given_up(self) -> bool:
        return self._follower is not None and self._silent_s > self._patience_s

    def _place_at(self, frame: float) -> float:
        return self._follower.place_at(frame) if self._follower else frame

    def _pitch(self, start: int, stop: int) -> Pitches:
        """Of frames by the clock."""
        zero = self._history.count if self.zero is None else self.zero
        pitch = to_pitch(self._history.read(zero + start, zero + max(stop, start)).frequency)
        pitch[: max(-start, 0)] = np.nan
        return pitch


class Attempt:
    """For the session's controlling thread, which has just started the `take`.

    That thread must `poll` this, and keep `filter` on the session.
    """

    def __init__(self, session: Session, plan: Plan, take: Take, singer: str = "") -> None:
        self.plan, self.take = plan, take
        self.run = Run(session, plan)
        self.is_paused = False
        self._session = session
        self._ended: list[Run] = []
        self._sung: list[TargetNote] = []  # in those runs, and in the take's time
        self._take_zero = session.history.count
        self._dropped_before = session.status.dropped
        self._record = Record.of(plan.reference, plan.options, singer, plan.targets)
        with suppress(UserError):  # already now, lest the program be killed; `finish` tells of a failure
            save_record(take.path, self._record.model_copy(update={"is_whole": False}))

    @property
    def filter(self) -> Filter:
        return mute if self.is_paused or self.run.filter is None else self.run.filter

    @property
    def has_listened(self) -> bool:
        """False during the first count-in, when the take has only silence."""
        return any(each.is_ready for each in self._filters)

    @property
    def is_too_soft(self) -> bool:
        """Whether the loudspeakers were so loud beside the singer that notes may have been taken out with them."""
        through_room = [each for each in self._filters if each.room] if self.plan.sounds_while_singing else []
        verdicts = [each.is_voice_masked for each in through_room]
        return any(verdicts) or set(verdicts) == {None}

    def poll(self) -> bool:
        """Returns whether it goes on."""
        run, status = self.run, self._session.status
        if not self._is_recording:
            return False
        if self.is_paused:
            return True
        run.poll()
        is_heard = run.filter is None or (not status.has_no_input and status.rate == run.rate)
        return is_heard and not run.has_failed and not run.is_over

    def pause(self) -> bool:
        """False, and nothing is changed, if there is nothing left to sing."""
        run, time_s = self.run, self.run.frames / FRAME_RATE
        if (rest := run.plan.rest_from(time_s)) is None:
            return False
        run.speaker.stop()
        self._end_run(len(run.plan.targets) - len(rest.targets))
        self.run, self.is_paused = Run(self._session, rest), True
        self.run.balance = run.balance
        return True

    def resume(self) -> None:
        self.is_paused = False

    def finish(self) -> None:
        """Stop the guide and the take, which is dropped if it has only the count-in and the user did not name it.

        Raises UserError if the take's record cannot be stored.
        """
        run, plan, has_failed = self.run, self.plan, self.run.has_failed
        run.speaker.stop()
        if self._is_recording:
            self._session.stop_recording()
        if not self.has_listened and is_listed(self.take.path):
            self.take.close(timeout_s=1)
            with suppress(UserError):
                delete_take(self.take.path)
            return
        self._end_run(sum(target.start <= run.reached_s for target in run.plan.targets))
        needed = len(plan.turns[0].notes) if plan.options.is_loop else len(plan.targets)
        rate = max(each.rate for each in self._ended)
        outcome = {
            "aims": self._sung or plan.targets[:1],
            "is_whole": len(self._sung) >= needed and not has_failed,
            "options": replace(plan.options, balance=run.balance),
            "is_too_soft": self.is_too_soft,
            "lost_s": (self._session.status.dropped - self._dropped_before) / rate if rate else 0,
        }
        save_record(self.take.path, self._record.model_copy(update=outcome))

    @property
    def _is_recording(self) -> bool:
        return self._session.is_recording and self._session.take is self.take

    @property
    def _filters(self) -> list[GuideFilter]:
        return [run.filter for run in (*self._ended, self.run) if run.filter]

    def _end_run(self, count: int) -> None:
        """Keep so many of its targets. Those of a singer who was quicker must still come before the next run's."""
        run, first_s = self.run, self.run.plan.targets[0].start
        later_s = max((run.zero or 0) - self._take_zero, 0) / FRAME_RATE
        pace = min(max(run.heard / FRAME_RATE - first_s, 1) / max(run.frames / FRAME_RATE - first_s, 1), 1)
        for target in run.plan.targets[:count]:
            start, end = (round(later_s + first_s + pace * (time_s - first_s), 4) for time_s in target[:2])
            self._sung.append(target._replace(start=start, end=end))
        self._ended.append(run)
