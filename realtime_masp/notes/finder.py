"""Cuts a pitch track into notes, for MIDI files, the library, the Tuner's table and practice.

Rests part the track into phrases, and rises of the level part a phrase into strokes: syllables, plucks or bows. Within
a stroke, vibrato is replaced by its centre, and each frame is weighted by how still the pitch is there, so that a
scoop or a slide counts for little. The stroke is cut wherever the pitch moves fastest, and neighbouring pieces are
joined, the most alike first, until all that are left differ clearly. Pitches are in semitones, and lengths in frames.
"""

import heapq
import itertools
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.dsp.frames import FRAME_RATE, Frames
from realtime_masp.music.scale import Scale
from realtime_masp.notes.centre import Track, speed_of, without_vibrato
from realtime_masp.notes.measure import EDGE_FRAMES, FAINT_DB, measure, settled_pitch, weights

REST_FRAMES = 4  # a shorter gap is a flaw in the track
BATCH_FRAMES = 300  # a phrase that goes on hands out its earlier notes about this often
OPEN_NOTES = 2  # the newest of a phrase, which what follows may still change

# The values below were tuned on every other recording of those that benchmarks/melodies.py reads.
STROKE_FRAMES = 8  # either side of a dip in the level
STROKE_DB = 6.0  # the rise out of it, plus half of as much of the fall into it
VIBRATO_STROKE_DB = 12.0  # vibrato itself swings the level
SWELL_DB = 12.0  # the same pitch so much softer, with no rest between, is the same note

NEAR_FRAMES = 30  # either side of a stroke, in which a louder frame makes its own count as faint
LEAST_WEIGHT, SHORTEST_FRAMES = 3.0, 6
SHORTEST_UNSETTLED_FRAMES = 14  # a syllable that never settles is still a note, unless it is faint

SAME_SEMITONES = 0.6  # over half a step, so that a note sung between two keys does not flutter
FAR_SEMITONES = 1.5  # a leap is no better evidence of a new note than this
EVIDENCE = 5.5  # weight times squared semitones, for two notes rather than one
LOPSIDED = 0.3  # beside a long note, a short one is more likely a scoop or an overshoot than it is in a run
ARRIVAL = 0.8  # a note begins when the pitch has come this share of the way to it

# And these on every other recording of ensembles.
MIX_RISE_SHARE = 2 / 3  # of a voice's rise, in the whole sound, for all of it to count
LONE_RISE_SHARE = 1 / 3  # what counts of it in any case
LEAST_CONFIDENCE = 0.7  # a voice that is less sure, over its note, is most often another's partial


@dataclass(frozen=True)
class Note:
    """One note that was sung or played."""

    start: float  # seconds
    end: float
    frequency: float  # Hz, at the centre of any vibrato
    midi: int  # of the sounding note
    cents: float  # how sharp of the nearest note of the scale
    name: str
    level_db: float
    spread_cents: float  # standard deviation of the centre, without the note's ends
    voice: int = 1  # its column of `voice_frequency`, counted from 1


class Line(NamedTuple):
    """One voice, frame by frame."""

    hz: Track
    level_db: Track
    mix_db: Track  # of the whole sound
    confidence: Track


class _Span(NamedTuple):
    start: int
    stop: int
    pitch: float


def find_notes(frames: Frames, scale: Scale, voices: int = 1) -> list[Note]:
    """In the order of their starts."""
    finder = NoteFinder(scale, voices)
    return in_order(finder.add(frames) + finder.finish())


def in_order(notes: list[Note]) -> list[Note]:
    """By their starts, and a chord from its lowest note up."""
    return sorted(notes, key=lambda note: (note.start, note.frequency))


def lines_of(frames: Frames, voices: int) -> list[Line]:
    """One voice is the pitch in front, which the tracker gives only when it is sure."""
    if voices <= 1:
        return [Line(frames.frequency, frames.level_db, frames.level_db, np.ones_like(frames.frequency))]
    columns = zip(frames.voice_frequency.T, frames.voice_level_db.T, frames.voice_confidence.T, strict=True)
    return [Line(hz, level_db, frames.level_db, confidence) for hz, level_db, confidence in columns][:voices]


def stroke_db(rise_db: float, mix_rise_db: float) -> float:
    """How much of a rise counts. Voices that share partials beat, so one that rises alone must rise further."""
    return max(min(rise_db, mix_rise_db / MIX_RISE_SHARE), rise_db * LONE_RISE_SHARE)


class NoteFinder:
    """Takes consecutive frames, and keeps only those whose notes are not yet certain.

    The notes do not depend on how the frames are cut into blocks. Those of each voice come in order. `by_needle` gives
    a note the tuner's reading where it had one: a stiff string's pitch is higher than its first partial.
    """

    def __init__(self, scale: Scale, voices: int = 1, *, by_needle: bool = False) -> None:
        self._by_needle = by_needle
        self._voices = [_VoiceFinder(scale, voice + 1) for voice in range(max(voices, 1))]

    def add(self, frames: Frames, *, only: NDArray[np.bool_] | bool = True) -> list[Note]:
        """The notes that these frames complete. Frames outside `only` count as rests."""
        steady_hz = frames.steady_frequency if self._by_needle else np.full_like(frames.frequency, np.nan)
        notes = []
        for voice, line in zip(self._voices, lines_of(frames, len(self._voices)), strict=True):
            notes += voice.add(line._replace(hz=np.where(only, line.hz, np.nan)), steady_hz)
        return notes

    def finish(self) -> list[Note]:
        """The remaining notes. The finder is then as new."""
        return [note for voice in self._voices for note in voice.finish()]


class _VoiceFinder:
    def __init__(self, scale: Scale, voice: int) -> None:
        self._scale, self._voice = scale, voice
        self._phrase: list[tuple[float, ...]] = []  # each frame's index, its values of a Line, and its steady Hz
        self._index = self._last_voiced = 0
        self._batch = BATCH_FRAMES

    def add(self, line: Line, steady_hz: Track) -> list[Note]:
        notes = []
        for hz, *rest in zip(*line, steady_hz, strict=True):
            if hz > 0:
                self._last_voiced = self._index
                self._phrase.append((self._index, hz, *rest))
                if len(self._phrase) >= self._batch:
                    notes += self._hand_out(keep=OPEN_NOTES)
            elif self._phrase and self._index - self._last_voiced >= REST_FRAMES:
                notes += self._hand_out(keep=0)
            self._index += 1
        return notes

    def finish(self) -> list[Note]:
        self._index = 0
        return self._hand_out(keep=0) if self._phrase else []

    def _hand_out(self, keep: int) -> list[Note]:
        voiced, hz, *measures, steady_hz = np.array(self._phrase).T
        first = int(voiced[0])
        index = np.arange(first, voiced[-1] + 1)
        columns = 12 * np.log2(hz), *measures, 12 * np.log2(steady_hz)
        pitch, level_db, mix_db, confidence, needle = (np.interp(index, voiced, column) for column in columns)
        spans = _spans(pitch, level_db, mix_db)
        if not keep:
            self._phrase = []
        elif len(spans) > keep:
            del self._phrase[: int(np.searchsorted(voiced, first + spans[-keep].start))]
        # In proportion, so that a drone of an hour is not gone through a thousand times.
        self._batch = max(BATCH_FRAMES, len(self._phrase) * 3 // 2)
        done = [_from_its_attack(span, pitch, level_db) for span in spans[: max(len(spans) - keep, 0)]]
        return [
            self._note(first + start, *(row[start:stop] for row in (pitch, level_db, needle)))
            for start, stop, _ in done
            if confidence[start:stop].mean() >= LEAST_CONFIDENCE
        ]

    def _note(self, start: int, pitch: Track, level_db: Track, needle: Track) -> Note:
        measured = measure(pitch, level_db)
        shown = needle[np.abs(needle - measured.centre) < SAME_SEMITONES]
        hz = 2 ** ((float(np.median(shown)) if 2 * len(shown) > len(pitch) else measured.centre) / 12)
        target = self._scale.nearest(hz)
        return Note(
            start=start / FRAME_RATE,
            end=(start + len(pitch)) / FRAME_RATE,
            frequency=hz,
            midi=target.note,
            cents=self._scale.cents(hz, target),
            name=target.name,
            level_db=float(level_db.max()),
            spread_cents=measured.spread_cents,
            voice=self._voice,
        )


def _spans(pitch: Track, level_db: Track, mix_db: Track) -> list[_Span]:
    """The notes of one phrase."""
    if len(pitch) < SHORTEST_FRAMES:
        return []
    centre, has_vibrato = without_vibrato(pitch)
    speed = speed_of(centre)
    spans = []
    for begin, end in itertools.pairwise([0, *_strokes(level_db, mix_db, has_vibrato), len(pitch)]):
        line = centre[begin:end]
        below_db = level_db[max(begin - NEAR_FRAMES, 0) : end + NEAR_FRAMES].max() - level_db[begin:end]
        weight = weights(speed[begin:end], below_db)
        is_held = len(line) >= SHORTEST_FRAMES and weight.sum() >= LEAST_WEIGHT
        if not (is_held or (len(line) >= SHORTEST_UNSETTLED_FRAMES and below_db.min() < FAINT_DB / 2)):
            continue
        for start, stop in itertools.pairwise([0, *_changes(line, weight, speed[begin:end]), len(line)]):
            spans.append(_Span(begin + start, begin + stop, settled_pitch(line[start:stop], weight[start:stop])))
    return _without_swells(spans, level_db)


def _from_its_attack(span: _Span, pitch: Track, level_db: Track) -> _Span:
    """A listener hears a note begin after a voiced consonant, and after a wide overshoot."""
    head = slice(span.start, span.start + min(EDGE_FRAMES, (span.stop - span.start) // 3) + 1)
    is_early = (level_db[head] < level_db[head].max() - STROKE_DB) | (np.abs(pitch[head] - span.pitch) > FAR_SEMITONES)
    return span._replace(start=span.start + int(np.flatnonzero(is_early[:-1]).max(initial=-1)) + 1)


def _without_swells(spans: list[_Span], level_db: Track) -> list[_Span]:
    """The strings of a piano's key beat as they die away, and each beat looks like a faint new stroke."""
    kept: list[_Span] = []
    peak_db = -np.inf
    for span in spans:
        span_db = level_db[span.start : span.stop].max()
        if span_db < peak_db - SWELL_DB and abs(span.pitch - kept[-1].pitch) < SAME_SEMITONES / 2:
            kept[-1] = kept[-1]._replace(stop=span.stop)
        else:
            kept.append(span)
            peak_db = span_db
    return kept


def _strokes(level_db: Track, mix_db: Track, has_vibrato: NDArray[np.bool_]) -> list[int]:
    """Where the level rises out of a dip."""
    starts = [0]
    moves = np.flatnonzero(np.diff(level_db))  # a voice's level stands for two frames, also on its way up
    is_rise = level_db[moves + 1] > level_db[moves]
    for dip in moves[is_rise & ~np.r_[False, is_rise[:-1] & (np.diff(moves) <= 2)]].tolist() if len(moves) else ():
        near, at = slice(max(dip - STROKE_FRAMES, 0), dip + STROKE_FRAMES + 1), min(dip, STROKE_FRAMES)
        around, mix = level_db[near].tolist(), mix_db[near].tolist()
        # The whole sound's level has a shorter window, and so turns at another moment.
        mix_depth_db = max(_depth_db(mix, place) for place in {at, mix.index(min(mix))})
        depth_db = stroke_db(_depth_db(around, at), mix_depth_db)
        is_deep = depth_db >= (VIBRATO_STROKE_DB if has_vibrato[dip] else STROKE_DB)
        if is_deep and around[at] == min(around[at:]) and dip - starts[-1] >= SHORTEST_FRAMES:
            starts.append(dip)
    return starts[1:]


def _depth_db(around: list[float], at: int) -> float:
    rise, fall = max(around[at:]) - around[at], max(around[: at + 1]) - around[at]
    return rise + min(fall, rise) / 2


def _changes(line: Track, weight: Track, speed: Track) -> list[int]:
    """Where each note of a stroke begins, after its first."""
    peaks = np.flatnonzero((speed[1:-1] >= speed[:-2]) & (speed[1:-1] > speed[2:])) + 1
    cuts, means = _joined([0, *peaks.tolist()], line, weight)
    edges = [*cuts, len(line)]
    for at in range(1, len(cuts)):
        low, high = edges[at - 1] + 1, edges[at + 1] - 1
        arrived = (line[low:high] - means[at - 1]) / (means[at] - means[at - 1]) >= ARRIVAL
        edges[at] = low + int(np.argmin(np.cumsum(np.concatenate([[0], 2 * arrived - 1]))))
    return edges[1:-1]


def _joined(cuts: list[int], line: Track, weight: Track) -> tuple[list[int], list[float]]:
    """The start and the pitch of each piece that is left when the most alike have been joined, pair by pair."""
    masses = np.add.reduceat(weight, cuts).tolist()
    means = (np.add.reduceat(weight * line, cuts) / masses).tolist()
    following = dict(itertools.pairwise(range(len(cuts))))
    preceding = {right: left for left, right in following.items()}

    def evidence(left: int) -> float:
        right = following[left]
        apart, one, other = abs(means[right] - means[left]), masses[left], masses[right]
        found = min(apart, FAR_SEMITONES) ** 2 * min(one, other) ** (1 + LOPSIDED) / max(one, other) ** LOPSIDED
        return found if apart >= SAME_SEMITONES else min(found, EVIDENCE * apart / SAME_SEMITONES)

    borders = sorted((evidence(left), left) for left in following)  # a heap, in which outdated entries stay
    while borders and borders[0][0] < EVIDENCE:
        least, left = heapq.heappop(borders)
        if left not in following or least != evidence(left):
            continue
        right = following.pop(left)
        heavier, lighter = (left, right) if masses[right] < masses[left] else (right, left)
        # What lies far off is a slide or a slip of the tracker, and does not pull the note's pitch.
        pull = masses[lighter] / (masses[left] + masses[right])
        means[left] = means[heavier] + pull * min(max(means[lighter] - means[heavier], -FAR_SEMITONES), FAR_SEMITONES)
        masses[left] += masses[right]
        del preceding[right]
        if right in following:
            following[left] = following.pop(right)
            preceding[following[left]] = left
        for changed in (preceding.get(left), left):
            if changed in following:
                heapq.heappush(borders, (evidence(changed), changed))
    kept = [0, *sorted(preceding)]
    return [cuts[at] for at in kept], [means[at] for at in kept]
