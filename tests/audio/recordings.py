"""One clean tone, saved in the ways that people's files come."""

import av
import numpy as np
import soundfile

from tests.tones import sawtooth, tone

HZ = 196.0


def clean(seconds=0.6, rate=48000):
    return tone(sawtooth(HZ), seconds, rate=rate).astype(np.float32)


def save(path, samples, rate=48000, **how):
    """By the path's suffix, or by soundfile's `format` and `subtype`."""
    if path.suffix.lower() == ".m4a":
        _save_m4a(path, samples, rate, **how)
    else:
        with path.open("wb") as file:
            soundfile.write(file, samples, rate, **{"format": path.suffix[1:].upper()} | how)
    return path


def cut(path, share):
    data = path.read_bytes()
    path.write_bytes(data[: int(len(data) * share)])
    return path


def _save_m4a(path, samples, rate, codec="aac", index_first=False):
    with av.open(str(path), "w", "ipod", options={"movflags": "faststart"} if index_first else {}) as container:
        stream = container.add_stream(codec, rate, layout="mono")
        frame = av.AudioFrame.from_ndarray(samples[None, :], "flt", "mono")
        frame.sample_rate, frame.pts = rate, 0
        container.mux([*stream.encode(frame), *stream.encode(None)])
