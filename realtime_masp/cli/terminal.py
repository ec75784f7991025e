"""The live readout without Qt: one line that is redrawn on a terminal, or a line at a time into a pipe."""

import math
import shutil
import signal
import sys
import time
from collections.abc import Sequence
from contextlib import suppress

from realtime_masp.cli.messages import PREPARING_PATIENCE_S, say
from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.errors import UserError
from realtime_masp.export.csv import STANDARD_OUTPUT, CsvSink
from realtime_masp.live.history import History
from realtime_masp.live.ranges import range_name
from realtime_masp.live.reading import harmonicity_at, reading_at
from realtime_masp.live.session import Session
from realtime_masp.live.status import Status
from realtime_masp.music.instruments import in_tune_cents
from realtime_masp.music.scale import Scale
from realtime_masp.notes.frame import each_frame
from realtime_masp.settings.config import Config
from realtime_masp.tuner.reading import Judgement, judge
from realtime_masp.tuner.voices import Voices

POLL_S = 0.05
READING_FRAMES = 20  # five readings a second can still be read
NEEDLE_STEPS = 5  # either side, of ten cents each
DECIMALS = 1
MARKS = {"flat": ">", "in tune": "O", "sharp": "<", "beating": "?", "unsure": "?"}  # an arrow points the way to go


def readout(history: History, end: int, scale: Scale, band_cents: float) -> str:
    """The Monitor's reading just before a frame, or the tuner's finer one for a held note. Figures keep their place."""
    heard, harmonicity = reading_at(history, end), _h_text(harmonicity_at(history, end))
    if heard is None:
        return f"{'-':6} {'no pitch':>10} {'':7} {'':{2 * NEEDLE_STEPS + 3}} {harmonicity}"
    target, newest = scale.nearest(heard.hz), next(each_frame(history.read(end - 1, end)))
    is_held = newest.steady_frequency > 0 and scale.nearest(newest.steady_frequency) == target
    hz = newest.steady_frequency if is_held else heard.hz
    cents, is_beating = scale.cents(hz, target), newest.beat_hz > 0
    doubt_cents = newest.doubt_cents if is_held else 0.0
    judgement = judge(cents, band_cents, DECIMALS, doubt_cents=doubt_cents, is_beating=is_beating)
    remark = f" beats {newest.beat_hz:.1f} Hz" if is_beating else " fundamental absent" * heard.fundamental_absent
    return (
        f"{target.name:6} {hz:7.2f} Hz {cents:+z5.{DECIMALS}f} c {_needle(cents, judgement)}"
        f" {harmonicity} conf {heard.confidence:.2f}{remark}"
    )


def chord_readout(history: History, end: int, scale: Scale, band_cents: float) -> str:
    """H of the chord, then each voice from the lowest up, judged if it is held. Six fit 80 columns."""
    cells = []
    for now, tone in sorted(Voices().sounding(history, end).values(), key=lambda voice: voice[0].hz):
        hz, doubt_cents = tone or (now.hz, math.inf)
        target = scale.nearest(hz)
        cents = scale.cents(hz, target)
        judgement = judge(cents, band_cents, DECIMALS, doubt_cents=doubt_cents)
        cells.append(f"{target.name:3}{cents:+z6.{DECIMALS}f}{MARKS[judgement]}")
    h = harmonicity_at(history, end, of_voices=True) if len(cells) > 1 else None
    return "  ".join([_h_text(h), *(cells or ["no pitch"])])


def _h_text(h: float | None) -> str:
    return "H  -  " if h is None else f"H {h:.2f}"


def _needle(cents: float, judgement: Judgement) -> str:
    marks = [*"-" * NEEDLE_STEPS, "|", *"-" * NEEDLE_STEPS]
    steps = min(math.ceil(abs(cents) / 10), NEEDLE_STEPS) if judgement in ("flat", "sharp") else 0
    marks[NEEDLE_STEPS + int(math.copysign(steps, cents))] = MARKS[judgement]
    return f"[{''.join(marks)}]"


class Terminal:
    """Readings go to standard output, and each change of state, once, to standard error.

    `notices` have been told already. A `csv` that goes to standard output takes the place of the readings.
    """

    def __init__(self, session: Session, config: Config, notices: Sequence[str], csv: CsvSink | None) -> None:
        self._session = session
        self._config = config
        self._range = range_name(config, session.scale)
        self._notices = notices
        self._piped_csv = csv if csv and csv.path == STANDARD_OUTPUT else None
        self._told: dict[str, object] = {}
        self._dropped = 0  # as last told
        self._drawn = 0  # length of the line that is being redrawn

    def run(self, duration_s: float | None) -> None:
        """Until the source ends, the duration is over, or a signal comes. Raises UserError if the source fails."""
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_DFL:
            signal.signal(signal.SIGHUP, signal.default_int_handler)
        try:
            with suppress(KeyboardInterrupt):
                self._follow(math.inf if duration_s is None else duration_s * FRAME_RATE)
        finally:
            if self._drawn:
                self._drawn = 0
                with suppress(OSError):
                    print(flush=True)

    def tell(self, topic: str, news: object) -> None:
        """Unless it is no news."""
        if news and news != self._told.get(topic) and not any(str(news) in notice for notice in self._notices):
            if self._drawn:
                self._show("", 0)
            say(news)
        self._told[topic] = news

    def _follow(self, stop: float) -> None:
        history, scale = self._session.history, self._session.scale
        read = chord_readout if self._config.analysis.voice_columns else readout
        shown, started_s = 0, time.monotonic()
        while history.count < stop:
            time.sleep(min(POLL_S, max(stop - history.count, 1) / FRAME_RATE))
            status = self._session.status
            if status.state == "preparing" and time.monotonic() - started_s < PREPARING_PATIENCE_S:
                continue
            # After an error in the analysis frames keep coming, and a take must not be cut short.
            if status.state == "failed" and (not status.is_fault or history.count == 0):
                raise UserError(status.message)
            self._tell_status(status)
            if not self._piped_csv and history.count >= shown + READING_FRAMES:
                shown = history.count - history.count % READING_FRAMES
                self._show(read(history, shown, scale, in_tune_cents(self._config)), shown / FRAME_RATE)
            if status.is_over or (self._piped_csv and not self._piped_csv.is_open):
                return

    def _show(self, line: str, time_s: float) -> None:
        if sys.stdout.isatty():
            line = line[: shutil.get_terminal_size().columns - 1]
            print(f"\r{line:{self._drawn}}\r", end="", flush=True)
            self._drawn = len(line)
        else:
            print(f"{time_s:7.1f} s  {line}", flush=True)

    def _tell_status(self, status: Status) -> None:
        source = ""
        if status.rate and status.state not in ("preparing", "reconnecting"):
            channel = f", channel {status.channel} of {status.channels}" if status.channels > 1 else ""
            verb = "Listening to" if status.kind == "microphone" else "Playing"
            source = f'{verb} "{status.name}" at {status.rate / 1000:g} kHz{channel}. Ctrl-C stops.'
        self.tell("source", source)
        self.tell("range", self._range and f"The range is {self._range}.")
        self.tell("recording", status.recording and f"Recording to {status.recording}.")
        self.tell("state", status.message)
        self.tell("output", status.output_problem)
        self.tell("export", status.export_problem)
        if status.dropped > 2 * self._dropped:  # a steady loss must not flood the screen
            self._dropped = status.dropped
            self.tell("dropped", f"{status.dropped} samples have been dropped so far.")
