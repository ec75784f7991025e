"""A lesson's sound as a file."""

import wave
from pathlib import Path

import numpy as np

from realtime_masp.audio.synth import Score, Synth
from realtime_masp.storage.text import saving


def write_wav(path: Path, score: Score, seconds: float) -> None:
    """Write mono 16-bit sound, which any player or slide program opens, at the level at which it is played."""
    synth = Synth(score, seconds=seconds)
    samples = synth.read(round(seconds * synth.rate))
    with saving(path) as draft, draft.open("wb") as stream, wave.open(stream, "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(synth.rate)
        file.writeframes(np.round(samples * 32767).astype(np.int16).tobytes())
