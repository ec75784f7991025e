"""The Tuner, hearing generated strings."""

import numpy as np

from realtime_masp.music.notes import note_to_hz, parse_note
from scripts.pictures.camera import RATE, Camera, Sound


def string(note: str, seconds: float, cents: tuple[float, ...], *, b: float = 0, vibrato_cents: float = 0) -> Sound:
    """A note whose error moves through `cents`. It is plucked if it has a stiffness `b`, and otherwise bowed."""
    t = np.arange(round(seconds * RATE)) / RATE
    error = np.interp(t, np.linspace(0, seconds, len(cents)), cents) + vibrato_cents * np.sin(2 * np.pi * 5.8 * t)
    cycles = np.cumsum(note_to_hz(parse_note(note)) * 2 ** (error / 1200)) / RATE
    partials = (
        np.sin(2 * np.pi * k * np.sqrt((1 + b * k * k) / (1 + b)) * cycles) * np.exp(-(0.9 + k / 9) * t * (b > 0)) / k
        for k in range(1, 9)
    )
    return 0.15 * sum(partials) * np.minimum(1, np.minimum(t / 0.005, (seconds - t) / 0.05))


def shots() -> list[tuple[str, str, str, list[Sound]]]:
    """The picture's name, which is also its instrument; the theme; the keys to press; and what is played."""
    guitar = [
        ("E2", 1.2, (1, 0.5)),
        ("A2", 1.2, (0, -0.6)),
        ("D3", 2, (-34, -33, -21, -20)),
        ("D3", 3, (-19, -9, -6.3, -6.2)),
    ]
    violin = {"A4": 0.4, "B4": 4, "C#5": 13, "D5": -3, "E5": 2.5, "F#5": 9, "G#5": 15, "A5": 0.5}
    piano = {"A1": 0.00024, "A2": 0.00016, "A3": 0.00033, "A4": 0.00078, "A5": 0.0021}
    return [
        ("guitar", "dark", "", [string(*note, b=4e-5) for note in guitar]),
        (
            "violin",
            "light",
            "N",
            [string(note, 2, (c - 2, c + 1, c, c), vibrato_cents=18) for note, c in violin.items()],
        ),
        ("piano", "dark", "P M", [string(note, 1.5, (0.8,), b=b) for note, b in piano.items()]),
    ]


def retake(camera: Camera) -> None:
    for name, theme, keys, notes in shots():
        follow = "notes" if name == "violin" else "strings"
        sound = np.concatenate([np.zeros(RATE // 2), *notes])
        with camera.opened("tuner", {"tuning.instrument": name, "tuner.follow": follow}, theme=theme):
            camera.press(keys)
            camera.play(sound + np.random.default_rng(0).normal(0, 3e-4, len(sound)), f"Generated {name}")
            camera.save(f"tuning-{name}")
