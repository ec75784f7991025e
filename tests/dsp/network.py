"""The scorer and the cost of its fit in plain NumPy, with a memory of their own."""

import numpy as np

from realtime_masp.dsp.pitch import scorer_shape as shape
from realtime_masp.dsp.pitch.candidates import CANDIDATES
from realtime_masp.dsp.pitch.feature_table import ROW, ROWS
from scripts.fit import loss
from scripts.fit.clip import Label


def softsign(x):
    return x / (1 + np.abs(x))


def near(distance, width):
    return np.maximum(0, 1 - (distance / width) ** 2)


def softmax(x):
    odds = np.exp(x - x.max(axis=-1, keepdims=True))
    return odds / odds.sum(axis=-1, keepdims=True)


def gated_update(old, gate, proposal):
    return old + (1 + softsign(gate)) / 2 * (softsign(proposal) - old)


class Network:
    """`hold` is given each value that the fit takes as constant, and returns the value to use."""

    def __init__(self, weights, hold=lambda value: value):
        self.w, self.hold = {name: array.astype(float) for name, array in weights.items()}, hold
        self.measured = self.octave = self.probability = np.zeros(CANDIDATES)
        self.carried, self.belief = np.zeros((CANDIDATES, shape.CARRIED)), np.zeros((2, shape.SEMITONES))
        self.context, self.summary, self.centre = np.zeros(shape.CONTEXT), np.zeros(shape.HIDDEN), np.zeros(2)
        self.cells = shape.LOWEST_OCTAVE + np.arange(shape.SEMITONES) / 12

    def layer(self, name, *inputs):
        x = np.concatenate(inputs, axis=-1)
        return x @ self.w[name][:, : x.shape[-1]].T + self.w[name][:, -1]

    def standard(self, name, values):
        scaled = (values - self.w[f"{name}_mean"]) * self.w[f"{name}_gain"]
        return np.clip(scaled, -shape.FEATURE_LIMIT, shape.FEATURE_LIMIT)

    def past(self, octave):
        distance, held = self.octave - octave[:, None], self.hold(self.probability)
        wide, moved = near(distance, shape.WIDE_OCTAVES), self.measured - octave[:, None]
        step = (wide * distance) @ held / (wide @ held + 1e-3)
        match = near(moved, shape.MATCH_OCTAVES) ** 2
        assignment = match / np.maximum(match.sum(axis=1, keepdims=True), 0.3)
        move = softsign((assignment * moved).sum(axis=1) * shape.STEP_GAIN)
        beliefs = [np.interp(octave + up, self.cells, self.belief[row]) for row, up in enumerate((0, 0))]
        beliefs += [np.interp(octave + up, self.cells, self.belief[1]) for up in (1, -1)]
        rows = [near(distance, shape.NARROW_OCTAVES) @ self.probability, wide @ self.probability]
        rows += [near(distance - up, shape.NARROW_OCTAVES) @ held for up in shape.RELATIVES]
        rows += [12 * step, 12 * abs(step), move, abs(move), np.minimum(match.sum(axis=1), 1), *np.sqrt(beliefs)]
        rows += [softsign((octave * self.centre[1] - self.centre[0]) / (self.centre[1] + 0.02))]
        return np.column_stack([*rows, assignment @ self.carried]), step

    def hear(self, candidates, frame, count, frames=1):
        """`candidates` is features x candidates, and `frames` have passed since the last call."""
        raw, frame, valid = candidates.T.astype(float), self.standard("frame", frame), np.arange(CANDIDATES) < count
        encoded = np.maximum(0, self.layer("encoder", self.standard("candidate", raw)) + self.layer("frame", frame))
        embedding = np.maximum(0, self.layer("embedding", encoded))
        pooled, frame = embedding[valid].max(axis=0, initial=0), np.pad(frame, (0, shape.FRAME - len(frame)))
        gates = self.layer("gates", pooled, self.context, frame, self.summary)
        self.context = gated_update(self.context, *np.split(gates, 2))
        condition, others = np.split(self.layer("condition", pooled, self.context), [shape.HIDDEN])
        past, step = self.past(raw[:, ROW.octave])
        hidden = np.maximum(0, self.layer("hidden", embedding, past) + condition)
        self.first, gate, proposal = np.split(self.layer("output", hidden), 3, axis=1)

        by_masp = raw[:, ROW.masp_score] * self.w["masp_weight"]
        self.scores = np.append(np.where(valid, by_masp + self.first[:, shape.SCORE], -np.inf), others[:2])
        blend = softmax(np.pad(self.first[:, shape.BLENDS :][:, : shape.BLENDED], ((0, 0), (1, 0))))[:, 1:]
        shift = (blend * np.column_stack([raw[:, ROW.shift :][:, : ROWS.shift], step])).sum(axis=1)
        self.read = raw[:, ROW.octave] + shift + softsign(self.first[:, shape.NUDGE]) * shape.NUDGE_OCTAVES

        self.measured, self.probability = raw[:, ROW.octave] * valid, softmax(self.scores)[:CANDIDATES]
        self.octave, held = self.hold(self.read), self.hold(self.probability)
        self.carried = np.column_stack([softsign(self.first), gated_update(past[:, -shape.STATE :], gate, proposal)])
        self.summary = held @ hidden
        now = held @ np.maximum(0, 1 - 12 * abs(self.octave.clip(*self.cells[[0, -1]])[:, None] - self.cells))
        self.belief = self.belief + frames * np.array(shape.BELIEF_RATES)[:, None] * (now - self.belief)
        self.centre = self.centre + frames * shape.CENTRE_RATE * ([held @ self.octave, held.sum()] - self.centre)

    def choice_cost(self, scores, rightness, credits):
        own, other, none, weight = credits
        hopeless = self.hold((1 - rightness[0].max()) ** 2) * own
        credit = np.r_[np.maximum(own * rightness[0], other * self.hold(rightness[1:].max(axis=0))), none, hopeless]
        credit += loss.WRONG_CREDIT * own * (np.arange(len(credit)) != CANDIDATES) + loss.LEAST_CREDIT
        return -weight * np.log(softmax(scores) @ credit)

    def cost(self, example):
        """Of the frame that was last heard."""
        label, valid = example["label"], np.arange(CANDIDATES) < example["count"]
        cents = 1200 * abs(self.read - example["true_octaves"][:, None])
        rightness = valid * (0.97 * (1 - np.tanh((cents - 52) / 14)) / 2 + 0.03 / (1 + (cents / 50) ** 4))
        as_voice = self.scores + np.r_[self.first[:, shape.VOICE], 0, 0]
        blame = self.hold(self.probability * rightness[0]) * (label == Label.PITCHED)
        return (
            self.choice_cost(self.scores, rightness, loss.CREDITS[label])
            + self.choice_cost(as_voice, self.hold(rightness), loss.VOICE_CREDITS[label])
            * (loss.VOICE_WEIGHT * example["voice"])
            + loss.FINE_WEIGHT * blame @ np.log1p(cents[0] / loss.FINE_CENTS)
            + loss.CORRECTION_WEIGHT * valid @ self.first[:, shape.SCORE] ** 2
        )
