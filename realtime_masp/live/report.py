"""Puts the worker's state into words. It runs when someone asks, so an unwatched session pays nothing for it."""

from realtime_masp.audio.microphone import Microphone
from realtime_masp.audio.player import Player
from realtime_masp.live.desired_state import DesiredState
from realtime_masp.live.ranges import outside_message
from realtime_masp.live.sources import FileSource
from realtime_masp.live.status import State, Status
from realtime_masp.live.worker import Feed, Worker

PREPARING = "Preparing the analysis. This takes a while on the first start only."
OPENING = "Opening the input."
SLOW_TO_OPEN = "The input does not answer. Check the system's sound settings, or choose another source."
RECONNECTING = "The input has stopped. Plug it in again, or choose another; listening resumes by itself."
SLOW_TICKS = 30


def report(worker: Worker) -> Status:
    """Everything but the state of the exports."""
    desired, feed, output, fault = worker.desired, worker.feed, worker.output, worker.faults.message
    source = desired.source
    status = Status(
        kind=source.kind if source else "microphone",
        name=source.name if source else "",
        message=PREPARING if source and not worker.is_prepared else "",
        dropped=worker.dropped_before + (feed.dropped if feed else 0),
        playing=desired.playing,
        audible=desired.audible,
        output_problem=output.problem if output else None,
    )
    if isinstance(source, FileSource):
        # The length is known from before a seek, so a slider need not jump.
        status = status._replace(path=source.path, position_s=source.start_s, duration_s=source.duration_s)
    if feed is not None and feed.source is source:
        status = _with_feed(status, feed, desired)
    return status._replace(state="failed", message=fault, is_fault=True) if fault else status


def _with_feed(status: Status, feed: Feed, desired: DesiredState) -> Status:
    origin, stream = feed.origin, feed.stream
    state, message = _state(feed, desired)
    status = status._replace(state=state, message=message, is_over=feed.has_ended)
    if isinstance(origin, Microphone):
        status = status._replace(name=origin.name)
    if stream is None:
        return status
    ring = stream.ring
    if isinstance(origin, Player) and status.path is not None:
        position_s = origin.start_s + (ring.position - origin.lead_in) / ring.rate
        position_s = max(position_s, origin.start_s)
        status = status._replace(position_s=position_s, duration_s=max(origin.duration_s or 0, position_s))
    latency_s = origin.latency_s if isinstance(origin, Microphone) else 0.0
    return status._replace(
        rate=ring.rate,
        channels=ring.channels,
        channel=stream.channel,
        delay_ms=1000 * (stream.delay_s + latency_s),
        peak_db=stream.levels.peak_db,
    )


def _state(feed: Feed, desired: DesiredState) -> tuple[State, str]:
    origin, stream = feed.origin, feed.stream
    warning = origin.warning or ""
    if feed.is_cut_off:
        return "reconnecting", RECONNECTING
    if origin.problem:
        return "failed", origin.problem
    if feed.has_ended:
        return "ended", warning
    if isinstance(origin, Microphone) and (stream is None or not origin.callbacks):
        return ("failed", SLOW_TO_OPEN) if feed.silent_ticks > SLOW_TICKS else ("preparing", OPENING)
    if stream is None or (isinstance(origin, Player) and stream.analyser.position < origin.lead_in):
        return "preparing", ""
    state, message = stream.levels.state(desired.config.analysis.gate_db, is_microphone=isinstance(origin, Microphone))
    outside_hz = stream.out_of_range.hz if state == "running" else None
    if outside_hz and (words := outside_message(outside_hz, desired.config, desired.scale)):
        return "out of range", words
    if desired.channel and desired.channel > stream.ring.channels:
        warning = f"There is no channel {desired.channel}, so the one with the signal is used."
    is_misled = isinstance(origin, Microphone) and origin.warning  # explains a silence better than a mute switch does
    return ("running", warning) if is_misled else (state, message or warning)
