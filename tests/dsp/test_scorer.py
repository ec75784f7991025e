"""The Numba scorer against the same network in plain NumPy, a frame at a time."""

import numpy as np

from realtime_masp import Tracker
from realtime_masp.dsp.pitch import scorer_shape as shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.features import OCTAVE, SHIFTS
from realtime_masp.dsp.pitch.scorer import WEIGHTS_FILE
from tests.tones import RATE, sawtooth, tone, with_noise


def soft(x):
    return x / (1 + np.abs(x))


def near(distance, width):
    return np.maximum(0, 1 - (distance / width) ** 2)


def softmax(x):
    odds = np.exp(x - x.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def recalled(memory, octave):
    distance, chance = memory["octave"][:CANDIDATES] - octave[:, None], memory["chance"][:CANDIDATES]
    wide = near(distance, shape.WIDE_OCTAVES)
    same, above, below = (near(distance - up, shape.NARROW_OCTAVES) @ chance for up in (0, 1, -1))
    step = (wide * distance) @ chance / (wide @ chance + 1e-3)
    cells = shape.LOWEST_OCTAVE + np.arange(shape.SEMITONES) / 12
    beliefs = [np.interp(octave + up, cells, memory["belief"][row]) for row, up in ((0, 0), (1, 0), (1, 1), (1, -1))]
    away = soft((octave * memory["centre_weight"] - memory["centre"]) / (memory["centre_weight"] + 0.02))
    rows = [same, wide @ chance, above, below, 12 * step, 12 * abs(step), *np.sqrt(beliefs), away, abs(away)]
    return np.column_stack([*rows, wide**2 @ memory["carried"][:, -shape.CARRIED :]]), step


def one_frame(w, before, features):
    candidate, frame = features["candidate"][:, :CANDIDATES].T.astype(float), features["frame"]
    hidden = np.maximum(0, candidate @ w["candidate_hidden"] + frame @ w["frame_hidden"] + w["hidden"])
    seen = np.maximum(0, hidden @ w["hidden_seen"] + w["seen"])
    inputs = {"best": seen.max(axis=0), "frame": frame, **{n: before["scorer"][n] for n in ("summary", "context")}}
    gate, update = np.split(soft(sum(x @ w[f"{name}_gates"] for name, x in inputs.items()) + w["gates"]), 2)
    context = inputs["context"] + (1 + gate) / 2 * (update - inputs["context"])
    past, step = recalled(before["recall"], candidate[:, OCTAVE])
    inputs = {"seen": seen, "recalled": past, "best": inputs["best"], "context": context}
    judged = np.maximum(0, sum(x @ w[f"{name}_judged"] for name, x in inputs.items()) + w["judged"])
    verdict = judged @ w["judged_verdict"] + w["verdict"]
    chance = softmax(np.append(verdict[:, 0], context @ w["context_none"]))[:-1]
    blend = softmax(np.pad(verdict[:, 1 : 1 + shape.BLENDED], ((0, 0), (1, 0))))[:, 1:]
    shifts = np.column_stack([candidate[:, SHIFTS : SHIFTS + shape.BLENDED - 1], step])
    return chance, candidate[:, OCTAVE] + (blend * shifts).sum(axis=1), chance @ judged


def test_the_scorer_computes_the_network_that_was_fitted():
    with np.load(WEIGHTS_FILE) as stored:
        weights = dict(stored)
    signal = with_noise(np.concatenate([tone(sawtooth(196), 0.2), np.zeros(4800), tone(sawtooth(262), 0.2)]), 5)
    tracker = Tracker(RATE)
    tracker.process(signal[:2400])
    state = tracker._state[0]
    for block in signal[2400:].reshape(-1, 480):
        before = tracker._state.copy()[0]
        tracker.process(block)
        assert state["shortlist"]["count"] == CANDIDATES
        chance, octave, summary = one_frame(weights, before, state["features"])
        np.testing.assert_allclose(state["recall"]["chance"][:CANDIDATES], chance, atol=1e-3)
        np.testing.assert_allclose(state["recall"]["octave"][:CANDIDATES], octave, atol=1e-4)
        np.testing.assert_allclose(state["scorer"]["summary"], summary, atol=2e-2)
