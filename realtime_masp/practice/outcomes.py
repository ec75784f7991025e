"""What became of each target: where it was sung, how near, and how well in time."""

from collections.abc import Sequence
from itertools import compress, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from realtime_masp.dsp.frames import FRAME_RATE
from realtime_masp.notes.frame import frames_between
from realtime_masp.notes.measure import Measure, measure
from realtime_masp.notes.vibrato import Vibrato
from realtime_masp.practice.alignment import Alignment, Spans, align
from realtime_masp.practice.candidates import ARRIVED_SEMITONES, SHORTEST, candidate_notes
from realtime_masp.practice.reference import TargetNote
from realtime_masp.practice.rhythm import timing
from realtime_masp.practice.voice import Voice, folded, to_pitch

SAME_NOTE_SEMITONES = 0.8
FEWEST_FRAMES = 5
RUN_INTO_SHARE = 0.5  # of its time, a target with no onset of its own must have been sung near its pitch
SCRAP_S, SCRAP_SHARE = 0.15, 0.35
DUE_S = 0.3  # a target that was due for less when the take ended is not held against the singer
SHORT_SHARE, SHORT_BY_S = 0.4, 0.15  # a note is cut short if more of its length is silence, and more than a consonant
STRAY_S = 0.15  # of singing that belongs to no target, which puts those beside it in doubt
OTHER_NOTE_CENTS = 70  # with less, a pairing is borne out by its pitch
SLIDE_S = 0.5  # on the way from one note to the next


class Outcome(NamedTuple):
    """One target. If it was not sung, the times are where it was due, and the measures are None."""

    target: TargetNote
    start: float  # in the take
    end: float
    cents: float | None = None  # how sharp its centre was, octaves aside
    measured: Measure | None = None  # in the octave in which it was sung
    is_reached: bool = True  # False if it was due before the take began, or after it ended
    is_in_doubt: bool = False  # another target may have been meant, or it may have been sung after all
    late_s: float | None = None  # of its onset, against the singer's own tempo; None too if it was slid to
    due_end: float | None = None  # if it was cut short

    @property
    def is_cut_short(self) -> bool:
        return self.due_end is not None

    @property
    def spread_cents(self) -> float | None:
        return self.measured.spread_cents if self.measured else None

    @property
    def vibrato(self) -> Vibrato | None:
        return self.measured.vibrato if self.measured else None


def against_nearest(voice: Voice) -> list[Outcome]:
    """Each note that was sung, with the nearest of the scale for its target."""
    outcomes = []
    for note in voice.notes:
        pitch = float(to_pitch(note.frequency))
        target = TargetNote(note.start, note.end, pitch - note.cents / 100, note.midi, note.name)
        measured = _measure(voice, note.start, note.end)._replace(centre=pitch)
        outcomes.append(Outcome(target, note.start, note.end, note.cents, measured))
    return outcomes


def against_targets(voice: Voice, targets: Sequence[TargetNote]) -> list[Outcome]:
    written, (sung, costs) = np.array([target[:3] for target in targets]).reshape(-1, 3), candidate_notes(voice)
    alignment = _without_scraps(align(written, sung, costs), written, sung)
    due_s, paired = warp(written[:, :2], written, sung, alignment).tolist(), dict(alignment.pairs)
    outcomes: list[Outcome] = []
    next_s = np.inf  # the start of the nearest later target that was sung
    for at, target in reversed(list(enumerate(targets))):
        start_s, end_s = due_s[at]
        outcome = Outcome(target, start_s, end_s, is_reached=0 <= start_s <= voice.duration_s - DUE_S)
        if at in paired:
            start_s, end_s, pitch = sung[paired[at]].tolist()
            outcome = _sung(voice, target, start_s, min(_held_until(voice, end_s, due_s[at][1], pitch), next_s))
        elif run := _run_into(voice, target, start_s, min(end_s, next_s), alignment.pace):
            outcome = run
        next_s = next_s if outcome.cents is None else outcome.start
        outcomes.append(outcome)
    is_plain = [at in paired and costs[paired[at]] == 0 for at in range(len(targets))]
    doubted = _with_doubts(voice, outcomes[::-1], is_plain, alignment.pace)
    return _with_rhythm(voice, doubted, alignment.pace)


def warp(times_s: ArrayLike, targets: Spans, sung: Spans, alignment: Alignment) -> NDArray[np.float64]:
    """Times of the targets as times of the singing."""
    times_s = np.asarray(times_s, np.float64)
    if not alignment.pairs:
        return times_s
    at, note = np.transpose(alignment.pairs)
    inside_s = np.clip(times_s, targets[at[0], 0], targets[at[-1], 0])
    return np.interp(inside_s, targets[at, 0], sung[note, 0]) + alignment.pace * (times_s - inside_s)


def _without_scraps(alignment: Alignment, targets: Spans, sung: Spans) -> Alignment:
    """A scrap of sound in a silence is not the note that was due there, unless the singer keeps all notes so short."""
    if not alignment.pairs:
        return alignment
    at, note = np.transpose(alignment.pairs)
    lengths_s = sung[note, 1] - sung[note, 0]
    shares = lengths_s / np.maximum(targets[at, 1] - targets[at, 0], 1 / FRAME_RATE)
    is_run_on = np.append(sung[note[1:], 0] - sung[note[:-1], 1] < 0.05, False) & np.append(np.diff(at) == 1, False)
    is_scrap = (lengths_s < SCRAP_S) & (shares < SCRAP_SHARE * np.median(shares)) & ~is_run_on
    return alignment._replace(pairs=list(compress(alignment.pairs, ~is_scrap)))


def _near(voice: Voice, frames: slice, pitch: float) -> NDArray[np.intp]:
    """Those of the frames that have this pitch, counted from the first."""
    return np.flatnonzero(np.abs(folded(voice.pitch[frames] - pitch)) < SAME_NOTE_SEMITONES)


def _held_until(voice: Voice, end_s: float, due_s: float, pitch: float) -> float:
    """A note that broke off may have been taken up again."""
    near = _near(voice, frames_between(end_s, due_s), pitch)
    return end_s + float(near[-1] + 1) / FRAME_RATE if len(near) >= STRAY_S * FRAME_RATE else end_s


def _run_into(voice: Voice, target: TargetNote, start_s: float, end_s: float, pace: float) -> Outcome | None:
    """If a target was sung in its time, though with no onset of its own."""
    near = _near(voice, frames := frames_between(start_s, end_s), target.pitch)
    if len(near) < max(RUN_INTO_SHARE * pace * (target.end - target.start) * FRAME_RATE, FEWEST_FRAMES):
        return None
    start_s, end_s = ((frames.start + near[[0, -1]] + [0, 1]) / FRAME_RATE).tolist()
    return _sung(voice, target, start_s, end_s)


def _sung(voice: Voice, target: TargetNote, start_s: float, end_s: float) -> Outcome:
    measured = _measure(voice, start_s, end_s)
    return Outcome(target, start_s, end_s, 100 * float(folded(measured.centre - target.pitch)), measured)


def _measure(voice: Voice, start_s: float, end_s: float) -> Measure:
    """Without a slide from the last note, or to the next."""
    frames = frames_between(start_s, end_s)
    is_voiced = np.isfinite(voice.pitch[frames])
    pitch, level_db = voice.unbroken(frames.start, frames.stop)[is_voiced], voice.level_db[frames][is_voiced]
    whole = measure(pitch, level_db)
    near = np.flatnonzero(np.abs(pitch - whole.centre) < ARRIVED_SEMITONES)
    if whole.is_steady or len(near) < SHORTEST:
        return whole
    return measure(pitch[near[0] : near[-1] + 1], level_db[near[0] : near[-1] + 1])


def _with_doubts(voice: Voice, outcomes: list[Outcome], is_plain: list[bool], pace: float) -> list[Outcome]:
    """Where the notes and the targets do not go one to one, a fault may be the pairing's and not the singer's."""
    is_stray = np.zeros(len(voice.pitch), bool)
    for note in voice.notes:
        is_stray[frames_between(note.start, note.end)] = True
    for each in outcomes:
        is_stray[frames_between(each.start, each.end)] &= each.cents is None
    doubted = []
    for at, each in enumerate(outcomes):
        near = outcomes[max(at - 1, 0) : at + 2]
        has_stray = is_stray[frames_between(near[0].start, near[-1].end)].sum() >= STRAY_S * FRAME_RATE
        if each.cents is None:
            sounded_s = np.isfinite(voice.pitch[frames_between(each.start, each.end)]).sum() / FRAME_RATE
            is_in_doubt = has_stray or sounded_s > RUN_INTO_SHARE * pace * (each.target.end - each.target.start)
        else:
            is_irregular = has_stray or not all(is_plain[max(at - 1, 0) : at + 2])
            is_in_doubt = is_irregular and abs(each.cents) > OTHER_NOTE_CENTS
        doubted.append(each._replace(is_in_doubt=bool(is_in_doubt)))
    return doubted


def _with_rhythm(voice: Voice, outcomes: list[Outcome], pace: float) -> list[Outcome]:
    sung = [at for at, each in enumerate(outcomes) if each.cents is not None]
    if not sung:
        return outcomes
    struck = [sung[0], *(at for last, at in pairwise(sung) if not _is_slid_to(voice, outcomes[last], outcomes[at]))]
    written_s, sung_s = np.array([(outcomes[at].target.start, outcomes[at].start) for at in struck]).T
    late_s, paces = timing(written_s, sung_s, pace)
    lateness = dict(zip(struck, late_s.tolist(), strict=True))
    timed, nexts_s = list(outcomes), [*(outcomes[at].start for at in sung[1:]), voice.duration_s]
    for at, local, next_s in zip(sung, np.interp(sung, struck, paces).tolist(), nexts_s, strict=True):
        each, late = outcomes[at], lateness.get(at)
        # A late note need not end late, and one is not short because the next came early.
        due_end = min(each.start - max(late or 0, 0) + local * (each.target.end - each.target.start), next_s)
        silent_s = np.isnan(voice.pitch[frames_between(each.end, due_end)]).sum() / FRAME_RATE
        is_short = silent_s > max(SHORT_SHARE * (due_end - each.start), SHORT_BY_S)
        timed[at] = each._replace(late_s=late, due_end=due_end if is_short else None)
    return timed


def _is_slid_to(voice: Voice, last: Outcome, note: Outcome) -> bool:
    """Through the time that is left between two targets, as in a siren. Such a note has no onset to be timed."""
    if note.target.start - last.target.end < SLIDE_S:
        return False
    low, high = sorted(each.measured.centre for each in (last, note) if each.measured)
    way = voice.pitch[frames_between(last.start, note.end)]
    return bool(np.sum((low + ARRIVED_SEMITONES < way) & (way < high - ARRIVED_SEMITONES)) >= SLIDE_S * FRAME_RATE)
