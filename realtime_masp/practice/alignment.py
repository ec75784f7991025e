"""Which sung note was meant for which target.

The best chain of pairs is found by dynamic programming. A pair earns less the further apart its pitches are, octaves
aside, and the step from one pair to the next costs more the further it is from the singer's tempo. Notes on either side
may be left out, so a skipped note shifts nothing. Each target is tried only with the sung notes near the best chain so
far, which keeps the time linear.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from realtime_masp.practice.voice import folded

Spans = NDArray[np.float64]  # notes x (start, end, pitch)

REWARD = 2.6
WRONG_NOTE = 2.0  # the most that pitch costs: a wrong note at the right time is still that note
NEAR_SEMITONES = 1.0  # costs 1
BREAK = 2.2  # the most that timing costs: the singer stopped, or went on elsewhere
SLACK_S, SLACK_SHARE = 0.08, 0.15  # of the time between two onsets
LATENESS = 0.25  # so that of several like verses, one that is sung alone counts as the one at its time
BY_CHANCE = 0.9  # what a chain can earn for each sung note where the singer has left out a verse
OTHER_KEY = 0.25  # for each pair, if the whole was sung in another key
STEPS = 4  # back to the last pair, on either side; any further is a break
BAND = 200  # sung notes either side of the best chain


class Alignment(NamedTuple):
    pairs: list[tuple[int, int]]  # target and sung note, both rising
    pace: float  # the singer's seconds for one of the reference
    score: float


def align(targets: Spans, sung: Spans) -> Alignment:
    if not (len(targets) and len(sung)):
        return Alignment([], 1.0, 0.0)
    whole = float(np.clip((sung[-1, 1] - sung[0, 0]) / (targets[-1, 1] - targets[0, 0]), 0.4, 2.5))
    paces = [1.0] if abs(np.log(whole)) < 0.15 else [1.0, whole]
    tries = [(_chain(targets, sung, shift, pace), shift) for shift in _keys(targets, sung) for pace in paces]
    best, shift = max(tries, key=lambda tried: tried[0].score)
    if len(best.pairs) < 4:
        return best
    target_s, sung_s = (
        spans[list(at), 0] for spans, at in zip((targets, sung), zip(*best.pairs, strict=True), strict=True)
    )
    return _chain(targets, sung, shift, float(np.median((sung_s[3:] - sung_s[:-3]) / (target_s[3:] - target_s[:-3]))))


def _keys(targets: Spans, sung: Spans) -> list[float]:
    """The shifts worth trying: none, and the two that best lay the pitch classes of one over those of the other."""
    harmonics = np.arange(1, 13)

    def classes(spans: Spans) -> NDArray[np.complex128]:
        return np.minimum(spans[:, 1] - spans[:, 0], 1) @ np.exp(2j * np.pi * np.outer(spans[:, 2], harmonics) / 12)

    shifts = np.arange(-6, 6, 0.25)
    smoothed = classes(sung) * classes(targets).conj() * np.exp(-((harmonics / 8) ** 2))
    fit = (np.exp(-2j * np.pi * np.outer(shifts, harmonics) / 12) @ smoothed).real
    peaks = np.flatnonzero((fit >= np.roll(fit, 1)) & (fit > np.roll(fit, -1)))
    return [0.0, *(float(shifts[at]) for at in peaks[np.argsort(-fit[peaks])[:2]] if abs(shifts[at]) > 0.3)]


def _chain(targets: Spans, sung: Spans, shift: float, pace: float) -> Alignment:
    count, width = len(sung), min(2 * BAND, len(sung))
    # Columns are sung notes, after STEPS of padding. A pair is numbered target * count + sung note.
    onsets_s = np.concatenate([np.full(STEPS, -1e9), sung[:, 0]])
    recent = np.full((STEPS, STEPS + count), -np.inf)  # the scores of the last few targets, in a ring
    best, best_pair = (
        np.full(count + 1, -np.inf),
        np.full(count + 1, -1),
    )  # of the chains that end before each sung note
    lows, links = np.zeros(len(targets), int), np.empty((len(targets), width), int)
    back, low = np.arange(1, STEPS + 1), 0
    for at, (start_s, end_s, pitch) in enumerate(targets.tolist()):
        band, lows[at] = np.arange(low, low + width), low
        before = band + STEPS - back[:, None]
        due_s = pace * (start_s - targets[np.maximum(at - back, 0), 0])[:, None, None]
        off = (sung[band, 0] - onsets_s[before] - due_s) / (SLACK_S + SLACK_SHARE * due_s)
        stepped = recent[((at - back) % STEPS)[:, None, None], before] - np.minimum(np.log1p(off**2) / 2, BREAK)
        fresh = -LATENESS * np.log1p(np.abs(sung[band, 0] - start_s))
        ways = np.vstack([stepped.reshape(-1, width), best[band] - BREAK, fresh])
        way = ways.argmax(axis=0)
        step_link = (at - 1 - way // STEPS) * count + band - 1 - way % STEPS
        links[at] = np.where(way < STEPS**2, step_link, np.where(way == STEPS**2, best_pair[band], -1))

        wrong = np.minimum((folded(sung[band, 2] - pitch - shift) / NEAR_SEMITONES) ** 2, WRONG_NOTE)
        scrap = np.clip(1 - 3 * (sung[band, 1] - sung[band, 0]) / (pace * (end_s - start_s)), 0, 1)
        score = ways.max(axis=0) + REWARD - OTHER_KEY * (shift != 0) - wrong - 1.5 * scrap
        recent[at % STEPS, STEPS + lows[max(at - STEPS, 0)] :][:width] = -np.inf
        recent[at % STEPS, STEPS + band] = score

        ends = slice(low, low + width + 1)
        is_better = np.concatenate([[False], score > best[band + 1]])
        scores = np.where(is_better, np.concatenate([[0], score]), best[ends])
        pairs = np.where(is_better, at * count + np.arange(low - 1, low + width), best_pair[ends])
        best[ends] = np.maximum.accumulate(scores)
        best_pair[ends] = pairs[np.maximum.accumulate(np.where(scores == best[ends], np.arange(width + 1), 0))]
        lead = low + int(np.argmax(best[ends] - BY_CHANCE * np.arange(width + 1)))
        low = min(max(lead - BAND, low), count - width)

    last = int(best.argmax())
    pair, found = int(best_pair[last]), []
    while pair >= 0:
        target, note = divmod(pair, count)
        found.append((target, note))
        pair = int(links[target, note - lows[target]])
    return Alignment(found[::-1], pace, float(best[last]))
