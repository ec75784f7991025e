"""The Numba scorer against the same network in plain NumPy, a frame at a time."""

import numpy as np

from realtime_masp import Tracker
from realtime_masp.dsp.pitch import scorer_shape as shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.features import CORRECTIONS, FRAME_FEATURES, OCTAVE, SHIFTS
from realtime_masp.dsp.pitch.scorer import CONTEXT_AT, SUMMARY_AT, WEIGHTS_FILE
from tests.tones import RATE, sawtooth, tone, with_noise


def soft(x):
    return x / (1 + np.abs(x))


def near(distance, width):
    return np.maximum(0, 1 - (distance / width) ** 2)


def softmax(x):
    odds = np.exp(x - x.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def gated(old, gate, news):
    return old + (1 + soft(gate)) / 2 * (soft(news) - old)


def recalled(memory, octave):
    distance, chance = memory["octave"][:CANDIDATES] - octave[:, None], memory["chance"][:CANDIDATES]
    wide = near(distance, shape.WIDE_OCTAVES)
    same, *relatives = (near(distance - up, shape.NARROW_OCTAVES) @ chance for up in (0, *shape.RELATIVES))
    step = (wide * distance) @ chance / (wide @ chance + 1e-3)
    moved = memory["heard"][:CANDIDATES] - octave[:, None]
    heirs = near(moved, shape.HEIR_OCTAVES) ** 2
    kinship = heirs.sum(axis=1)
    heirs /= np.maximum(kinship, 0.3)[:, None]
    own_step = soft((heirs * moved).sum(axis=1) * shape.STEP_GAIN)
    cells = shape.LOWEST_OCTAVE + np.arange(shape.SEMITONES) / 12
    beliefs = [np.interp(octave + up, cells, memory["belief"][row]) for row, up in ((0, 0), (1, 0), (1, 1), (1, -1))]
    away = soft((octave * memory["centre_weight"] - memory["centre"]) / (memory["centre_weight"] + 0.02))
    rows = [same, wide @ chance, *relatives, 12 * step, 12 * abs(step), own_step, abs(own_step), np.minimum(kinship, 1)]
    return np.column_stack([*rows, *np.sqrt(beliefs), away, heirs @ memory["carried"]]), step


def one_frame(w, before, features):
    def standard(name, values):
        return np.clip((values - w[f"{name}_mean"]) * w[f"{name}_gain"], -shape.FEATURE_LIMIT, shape.FEATURE_LIMIT)

    def layer(name, **inputs):
        return sum(x @ w[f"{source}_{name}"] for source, x in inputs.items()) + w.get(name, 0)

    raw, shared = features["candidate"][:, :CANDIDATES].T.astype(float), before["scorer"]["shared"]
    frame = standard("frame", features["frame"][:FRAME_FEATURES])
    hidden = np.maximum(0, layer("hidden", candidate=standard("candidate", raw), frame=frame))
    seen = np.maximum(0, layer("seen", hidden=hidden))
    best, context, summary = seen.max(axis=0), shared[CONTEXT_AT:][: shape.CONTEXT], shared[SUMMARY_AT:][: shape.JUDGED]
    context = gated(context, *np.split(layer("gates", best=best, frame=frame, summary=summary, context=context), 2))
    past, step = recalled(before["recall"], raw[:, OCTAVE])
    judged = np.maximum(0, layer("judged", seen=seen, recalled=past, best=best, context=context))
    verdict, gate, news = np.split(layer("verdict", judged=judged), 3, axis=1)
    chance = softmax(np.append(verdict[:, shape.SCORE], layer("other", context=context)))
    blend = softmax(np.pad(verdict[:, shape.BLENDS :][:, : shape.BLENDED], ((0, 0), (1, 0))))[:, 1:]
    shift = (blend * np.column_stack([raw[:, SHIFTS : SHIFTS + CORRECTIONS], step])).sum(axis=1)
    octave = raw[:, OCTAVE] + shift + soft(verdict[:, shape.NUDGE]) * shape.NUDGE_OCTAVES
    return chance, octave, np.column_stack([soft(verdict), gated(past[:, -shape.THIRD :], gate, news)])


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
        if state["stillness"]["kept"]:
            continue
        assert state["shortlist"]["count"] == CANDIDATES
        chance, octave, carried = one_frame(weights, before, state["features"])
        # The kernels round each layer's inputs to 1/512.
        np.testing.assert_allclose(state["recall"]["chance"][: len(chance)], chance, atol=0.01)
        np.testing.assert_allclose(state["recall"]["octave"][:CANDIDATES], octave, atol=1e-3)
        np.testing.assert_allclose(state["recall"]["carried"], carried, atol=0.05)
