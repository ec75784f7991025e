"""Live notes as MIDI Polyphonic Expression: each voice has a channel of its own, so that it can be bent alone."""

from collections.abc import Sequence

from realtime_masp.export.note_events import NoteEvent
from realtime_masp.music.notes import hz_to_note
from realtime_masp.settings.analysis import MAX_VOICES

# MPE's default. A synthesiser that knows neither MPE nor the message for it bends too little, and plays plain keys.
BEND_SEMITONES = 48
_NOTE_OFF, _NOTE_ON, _CONTROL, _BEND = 0x80, 0x90, 0xB0, 0xE0
_BEND_RANGE, _MEMBER_CHANNELS = 0, 6  # registered parameters
_ALL_NOTES_OFF = 123
_CENTRE = 0x2000
_NO_RELEASE_VELOCITY = 64


class MpeEncoder:
    """For the lower zone: channel 1 is its manager, and voice n has channel n + 1."""

    def __init__(self) -> None:
        self._bends: dict[int, bytes] = {}  # the last that each voice sent

    def encode(self, events: Sequence[NoteEvent]) -> bytes:
        """The bend is from the key's pitch at A4 = 440 Hz in equal temperament, so what sounds is what was heard."""
        messages = bytearray()
        for kind, voice, note, _, velocity, hz in events:
            key = min(max(note, 0), 127)
            if kind == "off":
                messages += bytes([_NOTE_OFF | voice, key, _NO_RELEASE_VELOCITY])
                continue
            steps = min(max(_CENTRE + round(_CENTRE * (hz_to_note(hz) - key) / BEND_SEMITONES), 0), 2 * _CENTRE - 1)
            bend = bytes([_BEND | voice, steps & 0x7F, steps >> 7])
            if kind == "on":
                messages += bend + bytes([_NOTE_ON | voice, key, velocity])
            elif bend != self._bends[voice]:
                messages += bend
            self._bends[voice] = bend
        return bytes(messages)


def setup_messages() -> bytes:
    """Declares the zone and the range of its bends, and ends any note that was cut off from us."""
    members = (
        _parameter(channel, _BEND_RANGE, BEND_SEMITONES) + _controls(channel, (_ALL_NOTES_OFF, 0))
        for channel in range(1, MAX_VOICES + 1)
    )
    return _parameter(0, _MEMBER_CHANNELS, MAX_VOICES) + b"".join(members)


def _parameter(channel: int, number: int, value: int) -> bytes:
    """Choose a registered parameter, set it, and choose none."""
    return _controls(channel, (101, 0), (100, number), (6, value), (101, 127), (100, 127))


def _controls(channel: int, *changes: tuple[int, int]) -> bytes:
    return b"".join(bytes([_CONTROL | channel, *change]) for change in changes)
