"""The Practice view, with a generated singer who is heard through the virtual microphone, as the guide is."""

import tempfile
from pathlib import Path

import mido
import numpy as np

from realtime_masp.audio.speaker import Speaker
from realtime_masp.audio.synth import Partials, Synth
from realtime_masp.music.notes import note_to_hz
from realtime_masp.practice.attempt import Run
from realtime_masp.practice.workflow.reviewing import Reviewing
from scripts.pictures.camera import RATE, Camera, Sound

SIZE = (1093, 640)
# A folk song: each syllable, its key and its beats.
SONG = (
    ("Are", 57, 1), ("you", 57, 1), ("go-", 64, 0.5), ("ing", 64, 0.5), ("to", 64, 1), ("Scar-", 59, 1),
    ("bo-", 60, 0.5), ("rough", 59, 0.5), ("Fair?", 57, 2), ("Pars-", 64, 1), ("ley,", 67, 1), ("sage,", 69, 1.5),
    ("rose-", 67, 0.5), ("ma-", 64, 1), ("ry", 66, 0.5), ("and", 62, 0.5), ("thyme", 64, 2.5),
)  # fmt: skip
BASS = ((45, 4), (43, 2), (45, 2), (48, 2), (41, 2), (43, 2), (45, 2.5))
LATE_S = {9: 0.2}  # by the number of the note
FIRST_TRY_CENTS = (-20, -12, -45, -38, -30, 10, 35, 8, -9, -32, -44, -70, -48, -15, -52, 12, -28)
SECOND_TRY_CENTS = (3, -6, -36, -12, -4, 8, 14, 2, -3, -8, -15, -47, -17, 5, -12, 41, 4)


def write_song(path: Path) -> None:
    track = mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=650_000), mido.MetaMessage("track_name", name="Voice")])
    for syllable, key, beats in SONG:
        track.append(mido.MetaMessage("lyrics", text=syllable))
        track += [mido.Message("note_on", note=key), mido.Message("note_off", note=key, time=round(480 * beats))]
    bass = mido.MidiTrack([mido.MetaMessage("track_name", name="Bass")])
    for key, beats in BASS:
        bass += [mido.Message("note_on", note=key), mido.Message("note_off", note=key, time=round(480 * beats))]
    mido.MidiFile(tracks=[track, bass]).save(path)


class Singer(Synth):
    """Sings an octave down, with scoops, and vibrato on the long notes."""

    def __init__(self, run: Run, errors_cents: tuple[int, ...]) -> None:
        self._notes = [
            (target._replace(start=target.start + LATE_S.get(at, 0)), cents)
            for at, (target, cents) in enumerate(zip(run.plan.targets, errors_cents, strict=True))
        ]
        self._start_s = run.now_s + 0.1
        self._room = np.random.default_rng(0)
        super().__init__(self._partials)

    def read(self, count: int) -> Sound:
        return 2.5 * super().read(count) + self._room.normal(0, 3e-4, count)

    def _partials(self, time_s: float) -> Partials:
        for target, cents in self._notes:
            if 0 <= (held_s := self._start_s + time_s - target.start) < target.end - target.start - 0.07:
                vibrato = 0.3 * np.clip(2 * held_s - 0.6, 0, 1) * np.sin(2 * np.pi * 5.6 * held_s)
                hz = note_to_hz(target.pitch - 12 + cents / 100 - 0.6 * np.exp(-held_s / 0.05) + vibrato)
                return [(k * hz, 1 / k) for k in range(1, 13)]
        return ()


def sing(camera: Camera, errors_cents: tuple[int, ...], picture_at_s: float | None = None) -> None:
    view, speaker = camera.window.view, Speaker()
    camera.press("S")
    run = view.workflow.attempt.run
    while run.now_s < 2:
        camera.wait(0.1)
    speaker.play(Singer(run, errors_cents))
    if picture_at_s:
        while run.now_s < picture_at_s:
            camera.wait(0.05)
        camera.save("practice-singing")
    while not isinstance(view.workflow.state, Reviewing):
        camera.wait(0.2)
    if picture_at_s:
        camera.wait(0.3)
        camera.save("practice-results")
    speaker.stop()


def speech() -> Sound:
    """Sentences of a few syllables, each falling as speech does."""
    rng, pieces = np.random.default_rng(3), []
    for syllables in (8, 6, 9):
        for at in range(syllables):
            t = np.arange(round(rng.uniform(0.13, 0.26) * RATE)) / RATE
            semitones = 3 - 6 * at / syllables + rng.normal(0, 1.3) + rng.normal(-3, 5) * t + np.sin(np.pi * t / t[-1])
            cycles = np.cumsum(182 * 2 ** (semitones / 12)) / RATE
            voice = sum(np.sin(2 * np.pi * k * cycles) / k for k in range(1, 13)) * np.hanning(len(t)) ** 0.25
            pieces += [0.1 * voice, np.zeros(round(rng.uniform(0.02, 0.09) * RATE))]
        pieces.append(np.zeros(round(0.9 * RATE)))
    return np.concatenate([*pieces, np.zeros(RATE // 4)])


def retake(camera: Camera) -> None:
    with tempfile.TemporaryDirectory() as scratch, camera.opened("practice", size=SIZE) as window:
        write_song(song := Path(scratch, "Scarborough Fair.mid"))
        window.open_file(song)
        while window.view.workflow.choice.what != song:
            camera.wait(0.2)
        sing(camera, FIRST_TRY_CENTS)
        sing(camera, SECOND_TRY_CENTS, picture_at_s=12.5)
        window.view.workflow.choose("speaking")
        camera.play(speech(), "Generated speaker")
        camera.save("practice-speaking")
