"""A generated singer: a phrase with glides, vibrato, vowels, a breath and some room noise."""

import numpy as np
from numpy.typing import NDArray

RATE = 48000
# MIDI note (None for a breath), seconds, and the vowel's first three formants in Hz.
AH, EH, EE, OH = (750, 1200, 2800), (530, 1850, 2600), (330, 2300, 3000), (480, 850, 2700)
PHRASE = (
    (57, 0.9, AH), (61, 0.45, AH), (64, 0.45, EH), (69, 1.3, AH), (68, 0.35, EE), (66, 0.35, EE), (64, 0.9, OH),
    (None, 0.3, OH), (62, 0.45, EH), (61, 0.45, EH), (59, 0.6, OH), (57, 2.3, AH), (None, 0.3, AH),
)  # fmt: skip


def singer(*, thin_from_s: float = np.inf, last_note_s: float = PHRASE[-2][1]) -> NDArray[np.float32]:
    """From `thin_from_s` on, the first two partials are left out."""
    counts = [round(seconds * RATE) for _, seconds, _ in PHRASE]
    counts[-2] = round(last_note_s * RATE)
    time_s = np.arange(sum(counts)) / RATE

    def eased(values: list[float], seconds: float) -> NDArray[np.float64]:
        starts_s = np.cumsum([0, *counts]) / RATE
        corners_s = np.stack([starts_s[:-1] + seconds / 2, starts_s[1:] - seconds / 2], axis=1).ravel()
        return np.interp(time_s, corners_s, np.repeat(values, 2))

    notes = [note or PHRASE[index - 1][0] for index, (note, _, _) in enumerate(PHRASE)]
    held_s = np.concatenate([np.arange(count) / RATE for count in counts])
    left_s = np.concatenate([np.arange(count)[::-1] / RATE for count in counts])
    vibrato = 0.4 * np.clip(np.minimum(2 * held_s - 0.5, 10 * left_s), 0, 1) * np.sin(2 * np.pi * 5.6 * time_s)
    hz = 440 * 2 ** ((eased(notes, 0.09) + vibrato - 69) / 12)
    cycles = np.cumsum(hz) / RATE
    formants = [eased([vowel[index] for _, _, vowel in PHRASE], 0.15) for index in range(3)]
    voice = np.zeros_like(time_s)
    for k in range(1, 21):
        gain = (0.5 + sum(3 / (1 + ((k * hz - formant) / 110) ** 2) for formant in formants)) / k**1.5
        kept = np.clip((thin_from_s - time_s) / 0.05, 0, 1) if k <= 2 else 1
        voice += kept * gain * np.sin(2 * np.pi * k * cycles)
    loudness = eased([float(note is not None) for note, _, _ in PHRASE], 0.1)
    return (0.12 * loudness * voice + np.random.default_rng(0).normal(0, 5e-4, len(voice))).astype(np.float32)
