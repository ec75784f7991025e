"""The sound of a plan: one's own line, the others, the drone and the clicks. It is read by the speaker's thread."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from realtime_masp.audio.click import click
from realtime_masp.audio.files import open_audio
from realtime_masp.audio.ring_buffer import RingBuffer
from realtime_masp.audio.signal import Samples, Signal
from realtime_masp.audio.synth import HIGHEST_SHARE_OF_RATE, UNIT_AMPLITUDE, Partials, Synth
from realtime_masp.errors import UserError
from realtime_masp.music.notes import note_to_hz
from realtime_masp.practice.clip import Clip
from realtime_masp.practice.plan import ARTICULATION_S, Plan, Turn, at_time
from realtime_masp.practice.reference import Sound
from realtime_masp.practice.voice import Pitches

# Few partials, so that most of a voice lies clear of them; enough for a laptop, which cannot give a man's first two.
TIMBRE = (1.0, 0.5, 0.25, 0.12)
DRONE_SHARE = 0.5
SYNTH_LAG_S = 0.02  # half of its ramp
RECORDING_DB = -17.0  # the louder notes of a recording are brought to about the synthesiser's level
FRINGE_S = 0.1  # of a recording, before and after its notes
MOST_AT_ONCE = 24  # of the others' notes in a chunk, which bounds the cost of a dense score
CHUNK_S = 0.25
KEPT_S = 8


class Guide:
    """It keeps what it has given in `played`, and goes on in silence after the plan's end.

    Any thread may set `balance` while it plays.
    """

    def __init__(self, plan: Plan, rate: int) -> None:
        self.rate = rate
        self.played = RingBuffer(rate, 1, KEPT_S * rate)
        self.balance = plan.options.balance
        self._plan = plan
        own: list[Signal] = [Synth(partial(_partials, plan.tune, 1.0), rate=rate)]
        others: list[Signal] = [_Ensemble(plan.others, rate)] if len(plan.others) else []
        if (sound := plan.reference.recording) and plan.plays_recording:
            own.append(_Excerpts(sound, plan, [turn for turn in plan.turns if plan.has_own_line(turn)], rate))
        if (sound := plan.reference.accompaniment) and plan.plays_others:
            others.append(_Excerpts(sound, plan, plan.turns, rate))
        drone: list[Signal] = [Synth(partial(_partials, plan.drone, DRONE_SHARE), rate=rate)] * plan.options.drone
        self._groups = own, others, drone
        self._unread: Samples = np.empty((len(self._groups), 0), np.float32)
        self._gains = self._gains_at(0)
        self._click = click(rate)

    def read(self, count: int) -> Samples:
        if self._unread.shape[1] < count:  # made in chunks, as waking the synthesiser costs more than its work
            chunk = np.zeros((len(self._groups), count + round(CHUNK_S * self.rate)), np.float32)
            for row, group in zip(chunk, self._groups, strict=True):
                for signal in group:
                    row += signal.read(len(row))
            self._unread = np.concatenate([self._unread, chunk], axis=1)
        start, groups, self._unread = self.played.written, self._unread[:, :count], self._unread[:, count:]
        before, self._gains = self._gains, self._gains_at((start + count) / self.rate)
        block: Samples = np.array(before, np.float32) @ groups
        if self._gains != before:
            block += np.linspace(0, 1, count, dtype=np.float32) * (np.subtract(self._gains, before) @ groups)
        for click_s in self._plan.clicks_s:
            into = start - round(click_s * self.rate)
            if -count < into < len(self._click):
                part = self._click[max(into, 0) : into + count]
                block[max(-into, 0) :][: len(part)] += part
        np.clip(block, -1, 1, out=block)
        self.played.write(block)
        return block

    def _gains_at(self, time_s: float) -> tuple[float, float, float]:
        """The starting note and an example are heard whatever the balance."""
        plan, balance = self._plan, self.balance
        is_balanced = plan.plays_others and plan.options.mode == "along" and time_s > plan.clicks_s[0]
        return min(2 - 2 * balance, 1) if is_balanced else 1, min(2 * balance, 1), 1


def check_playable(plan: Plan) -> None:
    """Raises UserError if a recording that is to be played has gone since it was opened."""
    reference = plan.reference
    for sound, is_played in ((reference.recording, plan.plays_recording), (reference.accompaniment, plan.plays_others)):
        if sound and is_played and plan.options.mode != "alone":
            if not sound.path.exists():
                raise UserError(
                    f"{sound.path}: has been moved or deleted, so it cannot be played. Open the song again."
                )
            with open_audio(sound.path):
                pass


class _Ensemble:
    """Any number of notes at once, as loud together as one's own line. They are rows of start, end and frequency."""

    def __init__(self, notes: NDArray[np.float64], rate: int) -> None:
        self.rate = rate
        self._notes, self._position = notes, 0
        starts_s, ends_s = notes[:, 0], np.sort(notes[:, 1])
        at_once = np.searchsorted(starts_s, starts_s, "right") - np.searchsorted(ends_s, starts_s + ARTICULATION_S / 4)
        self._amplitudes = np.array(TIMBRE, np.float32) * np.float32(UNIT_AMPLITUDE / np.sqrt(np.median(at_once)))

    def read(self, count: int) -> Samples:
        block, time_s = np.zeros(count, np.float32), (self._position + np.arange(count)) / self.rate
        self._position += count
        sounding = self._notes[(self._notes[:, 0] < time_s[-1]) & (self._notes[:, 1] > time_s[0])]
        for start_s, end_s, hz in sounding[:MOST_AT_ONCE].tolist():
            part = slice(*np.searchsorted(time_s, (start_s, end_s)))
            since_s = time_s[part] - start_s
            phase = (2 * np.pi * (since_s * hz % 1)).astype(np.float32)
            envelope = np.minimum(np.minimum(since_s / SYNTH_LAG_S, (end_s - time_s[part]) / ARTICULATION_S), 1)
            heard = self._amplitudes[: int(HIGHEST_SHARE_OF_RATE * self.rate / hz)]
            block[part] += envelope * sum(each * np.sin(k * phase) for k, each in enumerate(heard, 1))
        return block


class _Excerpts:
    """A recording during these turns of a plan, and silence between them."""

    def __init__(self, sound: Sound, plan: Plan, turns: list[Turn], rate: int) -> None:
        self.rate = rate
        self._gain = 10 ** ((RECORDING_DB - sound.level_db) / 20)
        self._position = 0
        self._clips: list[tuple[int, Clip]] = []  # each with its first sample
        key, speed = plan.options.key, plan.options.speed
        for turn in turns:
            before_s = min(FRINGE_S, turn.from_s)
            length_s = (before_s + turn.until_s - turn.from_s + FRINGE_S) / speed
            clip = Clip(
                sound.path, turn.from_s - before_s, length_s, rate, channel=sound.channel, semitones=key, speed=speed
            )
            self._clips.append((round((turn.at_s - before_s / speed) * rate), clip))

    def read(self, count: int) -> Samples:
        block, start = np.zeros(count, np.float32), self._position
        self._position += count
        while self._clips and (at := max(self._clips[0][0] - start, 0)) < count:
            part = self._clips[0][1].read(count - at)
            block[at:][: len(part)] += self._gain * part
            if at + len(part) == count:
                break
            del self._clips[0]
        return block


def _partials(track: Pitches, share: float, time_s: float) -> Partials:
    pitch = at_time(track, time_s + SYNTH_LAG_S)
    hz = note_to_hz(pitch)
    return [(k * hz, share * amplitude) for k, amplitude in enumerate(TIMBRE, 1)] if hz > 0 else ()
