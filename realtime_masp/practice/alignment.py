"""Which sung note was meant for which target.

The best chain of pairs is found by dynamic programming. Each pair earns a reward, less what is unlikely about it: its
pitch, octaves aside, and the time since the last pair against the singer's tempo. A singer who has drifted pays only
for the interval from the last pair. Notes on either side may be left out, so a skipped note shifts nothing. Sung notes
may overlap, as candidates for one sound; a chain takes those that fit the score. Each target is tried only with the
sung notes near the best chain so far, which keeps the time linear.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.music.notes import circular_mean
from realtime_masp.practice.voice import folded

Spans = NDArray[np.float64]  # notes x (start, end, pitch), in the order of their ends
Scores = NDArray[np.float64]  # log likelihoods

# Tuned on every other take of those that benchmarks/pupils.py and benchmarks/melodies.py read.
REWARD = 2.6
NEAR_SEMITONES = 1.2  # an error that costs log 2; a larger one costs its logarithm
DRIFTED = 0.3  # for a pitch that is right only as an interval
WRONG_NOTE = 2.0  # the most that pitch costs: a wrong note at the right time is still that note
SLACK_S, SLACK_SHARE = 0.08, 0.15  # of the time between two onsets
OUT_OF_TIME = 2.2  # the most that timing costs: the singer stopped, or went on elsewhere
UNEXPLAINED, WHOLE_NOTE_S = 1.5, 0.3  # for so much singing between two pairs
FRINGE_S = 0.5  # singing so near a chain's ends is unexplained too
SCRAP = 1.5  # for a sound of no length; nothing from a third of its target's
LATENESS = 0.25  # so that of several like verses, one that is sung alone counts as the one at its time
BY_CHANCE = 0.5  # of the reward, which a chain can earn for each sung note where the singer has left out a verse

TARGETS_BACK, SUNG_BACK = 3, 10  # to the last pair; from further back, only the best chain goes on
BAND = 300  # sung notes either side of the best chain


class Alignment(NamedTuple):
    pairs: list[tuple[int, int]]  # target and sung note, both rising
    pace: float  # the singer's seconds for one of the reference
    score: float


class _Sung:
    """The sung notes, and for each the SUNG_BACK nearest that end before it, in rows."""

    def __init__(self, spans: Spans, costs: Scores) -> None:
        self.start_s, self.end_s, self.pitch = spans.T
        self.costs = costs
        self.earlier = np.searchsorted(self.end_s, self.start_s + 1e-6, "right")  # how many end before it
        self.earlier = np.minimum(self.earlier, np.arange(len(spans)))
        self.before = np.maximum(self.earlier - np.arange(1, SUNG_BACK + 1)[:, None], -1)
        self.clock_s = _singing_clock(spans, spans[:, :2])
        fringes_s = np.abs(_singing_clock(spans, spans[:, :2] + [-FRINGE_S, FRINGE_S]) - self.clock_s)
        self.to_begin, self.to_end = _unexplained(fringes_s).T
        self.count = np.cumsum(costs == 0)  # of the notes so far, their rivals aside


def align(targets: Spans, sung: Spans, costs: Scores | None = None) -> Alignment:
    """`costs` are for taking each sung note at all: 0 for one that is plainly there."""
    if not (len(targets) and len(sung)):
        return Alignment([], 1.0, 0.0)
    heard = _Sung(sung, np.zeros(len(sung)) if costs is None else costs)
    whole = float(np.clip((sung[-1, 1] - sung[0, 0]) / max(targets[-1, 1] - targets[0, 0], 0.01), 0.4, 2.5))
    paces = [1.0] if abs(np.log(whole)) < 0.15 else [1.0, whole]
    best = max((_chain(targets, heard, 0.0, pace) for pace in paces), key=lambda tried: tried.score)
    if len(best.pairs) < 4:
        return best
    at, note = np.transpose(best.pairs)
    written_s, sung_s, errors = targets[at, 0], sung[note, 0], sung[note, 2] - targets[at, 2]
    pace = float(np.median((sung_s[3:] - sung_s[:-3]) / np.maximum(written_s[3:] - written_s[:-3], 0.01)))
    shift, _ = circular_mean(errors, 12)
    return _chain(targets, heard, shift, pace)


def _singing_clock(sung: Spans, times_s: Scores) -> Scores:
    """The times by a clock that stands still in silence."""
    ended_s = np.append(0, sung[:-1, 1])
    anew_s = np.maximum(np.minimum.accumulate(sung[::-1, 0])[::-1], ended_s)
    edges_s = np.column_stack([anew_s, sung[:, 1]])
    return np.interp(times_s, edges_s.ravel(), (edges_s - np.cumsum(anew_s - ended_s)[:, None]).ravel())


def _unexplained(singing_s: Scores) -> Scores:
    return UNEXPLAINED * np.clip(singing_s / WHOLE_NOTE_S, 0, 1)


def _pitch_cost(semitones: Scores) -> Scores:
    return np.minimum(np.log1p((folded(semitones) / NEAR_SEMITONES) ** 2), WRONG_NOTE)


def _chain(targets: Spans, sung: _Sung, shift: float, pace: float) -> Alignment:
    """A pair is numbered target * count + sung note."""
    count, width = len(sung.pitch), min(2 * BAND, len(sung.pitch))
    recent = np.full((TARGETS_BACK, count + 1), -np.inf)  # the scores of the last few targets, in a ring
    best, best_pair = np.full(count + 1, -np.inf), np.full(count + 1, -1)  # of chains within so many sung notes
    lows, links = np.zeros(len(targets), int), np.empty((len(targets), width), int)
    low, finest = 0, (-np.inf, -1)
    for at, (start_s, end_s, pitch) in enumerate(targets.tolist()):
        band, lows[at] = slice(low, low + width), low
        wrong = _pitch_cost(sung.pitch[band] - pitch - shift)
        fresh = -sung.to_begin[band] - LATENESS * np.log1p(np.abs(sung.start_s[band] - start_s))
        score, links[at] = fresh - wrong, -1

        # Steps from the last few targets, of which only those can win that begin above the score so far; and from the
        # best chain that ends before each note, however far back.
        leaders, leading = best_pair[sung.earlier[band]], best[sung.earlier[band]]
        back, row, column = np.nonzero(
            recent[:, sung.before[:, band]] > np.maximum(fresh, leading - OUT_OF_TIME - UNEXPLAINED) - wrong
        )
        last = np.append(sung.before[row, low + column], leaders % count)
        last_at = np.append(at - 1 - (at - 1 - back) % TARGETS_BACK, leaders // count)
        so_far, column = np.append(recent[back, last[: len(back)]], leading), np.append(column, np.arange(width))
        note, due_s = low + column, pace * np.abs(start_s - targets[last_at, 0])
        off = (sung.start_s[note] - sung.start_s[last] - due_s) / (SLACK_S + SLACK_SHARE * due_s)
        passed_over = _unexplained(sung.clock_s[note, 0] - sung.clock_s[last, 1])
        interval = sung.pitch[note] - sung.pitch[last] - (pitch - targets[last_at, 2])
        stepped = (
            so_far
            - np.minimum(wrong[column], DRIFTED + _pitch_cost(interval))
            - np.minimum(np.log1p(off**2) / 2, OUT_OF_TIME)
            - passed_over
        )
        np.maximum.at(score, column, stepped)
        won = stepped == score[column]
        links[at, column[won]] = (last_at * count + last)[won]

        share = (sung.end_s[band] - sung.start_s[band]) / max(pace * (end_s - start_s), 0.01)
        score += REWARD - sung.costs[band] - SCRAP * np.clip(1 - 3 * share, 0, 1)
        recent[at % TARGETS_BACK, lows[max(at - TARGETS_BACK, 0)] :][:width] = -np.inf
        recent[at % TARGETS_BACK, band] = score

        final = score - sung.to_end[band]
        finest = max(finest, (float(final.max()), at * count + low + int(final.argmax())), key=lambda each: each[0])

        ends = slice(low, low + width + 1)
        is_better = np.append(False, score > best[ends][1:])
        scores = np.where(is_better, np.append(0, score), best[ends])
        pairs = np.where(is_better, at * count + np.arange(low - 1, low + width), best_pair[ends])
        best[ends] = np.maximum.accumulate(scores)
        best_pair[ends] = pairs[np.maximum.accumulate(np.where(scores == best[ends], np.arange(width + 1), 0))]
        lead = low + int(np.argmax(best[ends][1:] - BY_CHANCE * REWARD * sung.count[band]))
        low = min(max(lead - BAND, low), count - width)

    pair, found = finest[1], []
    while pair >= 0:
        target, taken = divmod(pair, count)
        found.append((target, taken))
        pair = int(links[target, taken - lows[target]])
    return Alignment(found[::-1], pace, finest[0])
