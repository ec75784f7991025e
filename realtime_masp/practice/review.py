"""A finished take, measured against the reference that it remembers or is given."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.errors import UserError
from realtime_masp.music.scale import Scale
from realtime_masp.practice.alignment import align
from realtime_masp.practice.records import Record, Score, Takes, load_record, save_record, takes_of
from realtime_masp.practice.reference import Reference
from realtime_masp.practice.results import Results, judge, spans_of, warp
from realtime_masp.practice.voice import Pitches, Progress, Voice, hear
from realtime_masp.settings.config import Config


@dataclass(frozen=True, eq=False)
class Review:
    path: Path
    results: Results
    reference_name: str | None
    record: Record | None
    takes: Takes  # of the same reference, newest first; this one may be among them
    warnings: list[str]


def review_take(
    path: Path,
    config: Config,
    reference: Reference | None = None,
    *,
    channel: int | None = None,
    on_progress: Progress = lambda _: None,
) -> Review:
    """Any sound file will do as a take."""
    voice = hear(path, config, channel=channel, on_progress=on_progress)
    warnings, record = [voice.warning, reference and reference.warning], None
    if reference is None:
        try:
            record = load_record(path)
        except UserError as error:
            warnings.append(str(error))
    if record and not record.fits(voice.duration_s):
        record = None
    if record and record.lost_s:
        warnings.append(
            f"{path.name}: {record.lost_s:.2f} s of sound were lost, so the guide may have passed for your voice. "
            "Close other programs, or use headphones, and sing it again."
        )
    targets = reference.targets(Scale.from_config(config)) if reference else record.aims if record else None
    source = reference or record
    return Review(
        path,
        judge(voice, targets, config.practice.in_tune_cents),
        source.name if source else None,
        record,
        takes_of(source.identity, *(reference.identities if reference else ())) if source else [],
        [warning for warning in warnings if warning],
    )


def keep_score(review: Review) -> Review:
    """Store the result of a take that has none yet, for the list of earlier ones."""
    results = review.results
    if review.record is None or review.record.score:
        return review
    score = Score(
        seconds=results.voice.duration_s,
        sung=len(results.sung),
        share_in_tune=results.share_in_tune,
        band_cents=results.band_cents,
    )
    record = review.record.model_copy(update={"score": score})
    try:
        save_record(review.path, record)
    except UserError as error:
        return replace(review, warnings=[*review.warnings, str(error)])
    takes = [(path, record if path == review.path else other) for path, other in review.takes]
    return replace(review, record=record, takes=takes)


def laid_over(results: Results, other: Voice) -> Pitches:
    """The other's pitch for each frame of the take, brought to its time note by note, and into its targets' octave."""
    voice, theirs = results.voice, spans_of(other.notes)
    ours = np.array([(each.start, each.end, each.target.pitch) for each in results.outcomes]).reshape(-1, 3)
    ours = ours[np.diff(ours[:, 0], prepend=-np.inf) > 0]
    alignment = align(ours, theirs)
    frames = np.round(warp(np.arange(len(voice.pitch)) / FRAME_RATE, ours, theirs, alignment) * FRAME_RATE)
    pitch = np.pad(other.pitch, 1, constant_values=np.nan)[np.clip(frames + 1, 0, len(other.pitch) + 1).astype(int)]
    apart = [ours[at, 2] - theirs[note, 2] for at, note in alignment.pairs]
    return pitch + 12 * round(float(np.median(apart or [0])) / 12)
