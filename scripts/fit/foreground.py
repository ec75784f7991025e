"""Adds sounds together, and labels the one that a listener would say is being played."""

from collections.abc import Sequence

import numpy as np

from scripts.fit.clip import OTHERS, Array, Clip, Label, lately, levels

# Against the loudest sound of the moment: a newer one takes the lead at the first level, holds it surely down to the
# second, and loses it at the third.
TAKES, HOLDS, LOSES = 0.5, 0.3, 0.12
HANDOVER_FRAMES = 20  # that an older sound needs to come forward again


def overlaid(layers: Sequence[Clip]) -> Clip:
    """Clips of one length, in the order in which they begin."""
    frame = np.arange(len(layers[0]))
    level = np.array([levels(layer.samples) for layer in layers])
    hz, labels = np.array([layer.hz for layer in layers]), np.array([layer.labels for layer in layers])
    share = np.where(hz > 1, level / (level.max(axis=0) + 1e-12), 0)
    leading = np.maximum.accumulate(share >= TAKES, axis=1) & (share >= LOSES)
    lead = len(layers) - 1 - leading[::-1].argmax(axis=0)
    label = np.where(
        leading.any(axis=0), labels[lead, frame], np.where(hz.max(axis=0) > 1, Label.EITHER, Label.UNPITCHED)
    )

    age = np.cumsum(hz > 1, axis=1)[lead, frame]
    handover = lately(np.r_[False, np.diff(lead) != 0] & (age > 12), HANDOVER_FRAMES)
    # An attack that has yet to take the lead, and a note that has just stopped, may be read too.
    edges = lately((np.diff(hz > 1, axis=1, prepend=False) & (share.max(axis=1) >= TAKES)[:, None]).any(axis=0), 4)
    label[(handover | edges | (share[lead, frame] < HOLDS)) & leading.any(axis=0)] = Label.EITHER
    share[lead, frame] = -1
    others = np.ones((len(frame), OTHERS))
    for i, layer in enumerate(np.argsort(-share, axis=0)[:OTHERS]):
        others[:, i] = hz[layer, frame]
    return Clip(sum(layer.samples for layer in layers), hz[lead, frame], label, others)


def accompanied(voice: Clip, accompaniment: Array) -> Clip:
    labels = np.where(voice.labels == Label.UNPITCHED, Label.REST, voice.labels)
    # Under other sound nobody can tell to a frame where a note ends.
    edges = (labels == Label.REST) & (np.convolve(voice.pitched, np.ones(5))[2:-2] > 0)
    return Clip(voice.samples + accompaniment, voice.hz, np.where(edges, Label.EITHER, labels), voice.others_hz)


def over_a_drone(voice: Clip, drone: Clip) -> Clip:
    """The drone is read while it is alone."""
    clip = accompanied(voice, drone.samples)
    alone = (clip.labels == Label.REST) & ~lately(levels(voice.samples) > 0.5 * levels(drone.samples), HANDOVER_FRAMES)
    sung = np.maximum.accumulate(voice.pitched)
    clip.labels[alone] = np.where(sung, Label.DRONE, drone.labels)[alone]
    clip.hz, clip.others_hz[:, 0] = np.where(alone, drone.hz, clip.hz), drone.hz
    return clip


def with_echoes(clip: Clip, samples: Array) -> Clip:
    """`samples` are the clip's in a room, where each note lingers."""
    last = np.maximum.accumulate(np.where(clip.pitched, np.arange(len(clip)), 0))
    labels, others = clip.labels.copy(), clip.others_hz.copy()
    echo = (labels == Label.UNPITCHED) & np.maximum.accumulate(clip.hz > 1)
    labels[echo] = np.where(lately(clip.pitched, 4), Label.EITHER, Label.REST)[echo]
    others[:, -1] = np.where(others[:, -1] > 1, others[:, -1], clip.hz[last[np.maximum(np.arange(len(clip)) - 10, 0)]])
    return Clip(samples, np.where(echo, clip.hz[last], clip.hz), labels, others, clip.rms)
