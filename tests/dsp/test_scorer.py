"""The Numba scorer and the gradient of its fit, against the same network in plain NumPy."""

from functools import cache

import numpy as np
import pytest

from realtime_masp import Tracker
from realtime_masp.dsp.pitch import scorer, scorer_shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.feature_table import FRAME_FEATURES, ROW, SIGNATURE
from realtime_masp.errors import UserError
from scripts.fit.clip import Clip, Label
from scripts.fit.example import STEPS, stored
from scripts.fit.gradient import STREAM
from scripts.fit.training import Gradients, train
from tests.dsp.network import Network
from tests.tones import RATE, sawtooth, tone, with_noise


@cache
def weights():
    return scorer.read_weights(scorer.WEIGHTS_FILE)


@cache
def scored_frames(snr_db):
    """The tracker's state after each frame that it scored, and the frames since the one before."""
    notes = [tone(sawtooth(196), 0.3), np.zeros(4800), tone(sawtooth(262, range(2, 9)), 0.3)]
    tracker, states, passed = Tracker(RATE), [], 0
    for block in with_noise(np.concatenate(notes), snr_db).reshape(-1, 480):
        passed += len(tracker.process(block))
        state = tracker._state.copy()[0]
        if passed and not state["frame_skip"]["skipped"]:
            states.append((state, passed))
            passed = 0
    return states


def features_of(state):
    features = state["features"]
    return features["candidate"][:, :CANDIDATES], features["frame"][:FRAME_FEATURES], state["shortlist"]["count"]


@pytest.mark.parametrize("snr_db", [0, 50])
def test_the_scorer_computes_the_network_from_first_frame_to_last_memory_included(snr_db):
    network = Network(weights())
    for state, frames in scored_frames(snr_db):
        network.hear(*features_of(state), frames)
        memory, likely = state["pitch_memory"], network.probability > 0.01
        # The kernels round each layer's inputs to 1/512.
        np.testing.assert_allclose(memory["probability"][:CANDIDATES], network.probability, atol=0.02)
        np.testing.assert_allclose(memory["octave"][:CANDIDATES][likely], network.octave[likely], atol=1e-3)
        np.testing.assert_allclose(memory["carried"][likely], network.carried[likely], atol=0.1)
        np.testing.assert_allclose(memory["belief"], network.belief, atol=0.01)
        assert memory["centre"] == pytest.approx(network.centre[0], abs=0.01)


def examples():
    """With labels of every kind, some of them wrong, so that every part of the cost has a slope."""
    features = [*map(np.array, zip(*(features_of(state) for state, _ in scored_frames(0)[:48]), strict=True))]
    labels = np.r_[np.full(24, Label.PITCHED), np.resize([*Label], 24)]
    rows = stored(Clip(np.zeros(0), np.full(48, 200.0), labels, np.full((48, 2), 392.0)), *features, weights())
    rows["voice"], rows["first"][40] = 1, True
    return rows


def mean_cost(w, rows, hold):
    total = 0
    for row in rows:
        network = Network(w, hold) if row["first"] else network  # noqa: F821
        candidates = row["candidate"] / STEPS / w["candidate_gain"][:, None] + w["candidate_mean"][:, None]
        candidates[ROW.octave : len(row["octaves"])] = row["octaves"]
        network.hear(candidates, row["frame"] / STEPS / w["frame_gain"] + w["frame_mean"], row["count"])
        total += network.cost(row)
    return total / len(rows)


def gradient_of(rows, negligible, seed=0):
    return Gradients(len(rows), negligible).of(weights(), np.zeros(1, STREAM), rows[None], np.random.default_rng(seed))


@pytest.mark.parametrize("name", scorer_shape.LAYERS)
def test_the_fit_descends_the_slope_of_that_same_network(name):
    rows, held = examples(), []
    cost, gradient = gradient_of(rows, negligible=0)
    assert cost == pytest.approx(mean_cost(weights(), rows, lambda value: held.append(value) or value), rel=0.02)
    for direction in (gradient[name], np.sign(gradient[name])):
        step, costs = 1e-6 * direction.astype(float) / np.linalg.norm(direction), []
        for sign in (1, -1):
            replay = iter(held)
            costs.append(mean_cost(weights() | {name: weights()[name] + sign * step}, rows, lambda _: next(replay)))  # noqa: B023
        assert np.vdot(gradient[name], step) == pytest.approx((costs[0] - costs[1]) / 2, rel=0.05)


def test_following_small_derivatives_by_lot_leaves_the_mean_gradient_as_it_is():
    rows = examples()
    exact = gradient_of(rows, negligible=0)[1]["encoder"]
    mean = np.mean([gradient_of(rows, 0.3, seed)[1]["encoder"] for seed in range(200)], axis=0)
    assert 0 < np.linalg.norm(mean - exact) < 0.05 * np.linalg.norm(exact)


def test_a_fit_that_is_stopped_and_taken_up_again_gives_the_same_weights(tmp_path, monkeypatch):
    def fit(name):
        return train(
            weights(), lambda number: [examples()[number:]], steps=4, rate=0.01, seed=1, checkpoint=tmp_path / name
        )

    def stop_once_saved(*arguments):
        if (tmp_path / "stopped").exists():
            raise KeyboardInterrupt
        return gradient(*arguments)

    monkeypatch.setattr("scripts.fit.training.STREAMS", 2)
    monkeypatch.setattr("scripts.fit.training.ROUND_STEPS", 2)
    whole, gradient = fit("whole"), Gradients.of
    with monkeypatch.context() as patch:
        patch.setattr(Gradients, "of", stop_once_saved)
        with pytest.raises(KeyboardInterrupt):
            fit("stopped")
    np.testing.assert_equal(fit("stopped"), whole)
    assert not np.array_equal(whole["encoder"], weights()["encoder"])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"signature": SIGNATURE[::-1]}, "has 'faintness' where 'octave' belongs"),
        ({"signature": SIGNATURE[:-1]}, "has 'nothing' where 'faintness' belongs"),
        ({}, "has 'nothing' where 'octave' belongs"),
        ({"signature": SIGNATURE, "hidden": np.zeros((3, 3))}, "no layer 'hidden'"),
    ],
)
def test_weights_fitted_to_other_features_or_layers_are_refused(tmp_path, changes, words):
    np.savez(tmp_path / "other.npz", **weights() | changes)
    with pytest.raises(UserError, match=words):
        scorer.read_weights(tmp_path / "other.npz")
