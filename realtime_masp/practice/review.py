"""A finished take, measured against the reference that it remembers or is given."""

from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from realtime_masp.audio.files import Progress
from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.errors import UserError
from realtime_masp.music.keys import Key
from realtime_masp.music.scale import Scale
from realtime_masp.practice.alignment import align
from realtime_masp.practice.outcomes import warp
from realtime_masp.practice.records import (
    FREE,
    SPEAKING,
    Fingerprint,
    Record,
    Score,
    Takes,
    load_record,
    record_path,
    save_record,
)
from realtime_masp.practice.reference import Reference
from realtime_masp.practice.results import Results, judge, spans_of
from realtime_masp.practice.speech import speech_in
from realtime_masp.practice.takes import copy_to_takes, is_listed, takes_of
from realtime_masp.practice.voice import Pitches, Voice, hear
from realtime_masp.settings.config import Config

TOO_SOFT = (
    "The loudspeakers were too loud beside your voice, so notes that you sang may have been filtered out with the "
    "guide. Turn them down, come closer to the microphone, or use headphones."
)


@dataclass(frozen=True, eq=False)
class Review:
    path: Path
    results: Results
    reference_name: str | None
    record: Record | None  # by which it was judged
    takes: Takes  # of the same reference and singer, newest first; this one may be among them
    warnings: list[str]
    singer: str = ""
    is_filed: bool = False  # `record` is the one beside the take

    @property
    def against(self) -> str:
        """What follows the take's name in a title."""
        return f" against {self.reference_name}" if self.reference_name else ""


def review_take(
    path: Path,
    config: Config,
    reference: Reference | None = None,
    *,
    otherwise: Record | None = None,
    channel: int | None = None,
    on_progress: Progress = lambda _: None,
) -> Review:
    """Any sound file will do as a take. It is judged by `reference`, or its own record, or else by `otherwise`."""
    voice = hear(path, config, channel=channel, on_progress=on_progress)
    warnings = [voice.warning, reference and reference.warning]
    try:
        own, shift_s = _own_record(path, voice)
    except UserError as error:
        own, shift_s = None, 0.0
        warnings.append(None if reference else str(error))
    singer = own.singer if own else otherwise.singer if otherwise else ""
    record = None if reference else own
    if otherwise and (own is None or own.identity == FREE != otherwise.identity):
        made = own.made if own else datetime.fromtimestamp(path.stat().st_mtime).astimezone()
        record, shift_s = otherwise.model_copy(update={"singer": singer, "made": made}), 0.0

    moved = (
        [each._replace(start=each.start + shift_s, end=each.end + shift_s) for each in record.aims] if record else []
    )
    scale = Scale.from_config(config)
    targets = reference.targets(scale) if reference else moved or None
    if targets:
        spelling = scale.in_key(Key.fitting(target.midi for target in targets))
        voice = replace(
            voice, notes=[replace(each, name=spelling.nearest(each.frequency).name) for each in voice.notes]
        )
    results = judge(voice, targets, config.practice.in_tune_cents)
    if own and own.is_too_soft:
        results = replace(results, is_masked=bool(results.unheard))
        warnings.append(TOO_SOFT)
    if own and own.lost_s:
        warnings.append(
            f"{path.name}: {own.lost_s:.2f} s of sound were lost, so the guide may have passed for your voice. "
            "Close other programs, or use headphones, and sing it again."
        )
    source = reference or record
    identities = (reference.identity, *reference.identities) if reference else (record.identity,) if record else ()
    return Review(
        path,
        results,
        source.name or None if source else None,
        record,
        takes_of(*identities, singer=singer) if identities else [],
        [warning for warning in warnings if warning],
        singer,
        is_filed=record is not None and record is own,
    )


def _own_record(path: Path, voice: Voice) -> tuple[Record | None, float]:
    """With how far a trim has moved its targets."""
    if (record := load_record(path)) is None:
        return None, 0.0
    if (shift_s := record.shift_in(path, lambda: voice.pitch)) is None:
        raise UserError(f"{record_path(path)}: belongs to another recording than {path.name}, and is not used.")
    return record, shift_s


def file_take(review: Review, config: Config) -> Review:
    """Store its record with what was measured, for the list of takes. Raises UserError.

    A fragment is listed, but with no score. So is a take in which nothing could be judged.
    """
    record, results, path = review.record, review.results, review.path
    if record is None or (review.is_filed and (record.fingerprint or record.score)):
        return review
    is_whole = record.is_whole and all(outcome.is_reached for outcome in results.outcomes)
    share, median_hz = results.share_in_tune, results.median_hz
    if record.identity == SPEAKING:
        figures = speech_in(results.voice.pitch).whole(config.practice.speaking_band_hz)
        share, median_hz = (figures.share_in_band, figures.median_hz) if figures else (None, None)
    score = Score(
        seconds=results.voice.duration_s,
        sung=len(results.sung),
        share_in_tune=share,
        band_cents=results.band_cents,
        median_hz=median_hz,
    )
    is_result = is_whole and share is not None and not results.is_masked
    measured = {"is_whole": is_whole, "fingerprint": Fingerprint.of(results.voice.pitch)}
    record = record.model_copy(update={**measured, "score": score if is_result else None})
    if not (review.is_filed or is_listed(path)):
        path = copy_to_takes(path)
    save_record(path, record)
    return replace(
        review, path=path, record=record, takes=takes_of(record.identity, singer=record.singer), is_filed=True
    )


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
