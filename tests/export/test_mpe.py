"""What a synthesiser is sent for made-up frames."""

from types import SimpleNamespace

import mido
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.audio.midi.ports import find_port
from realtime_masp.dsp.frames import FREQUENCY, LEVEL, VOICE_CONFIDENCES, VOICE_LEVELS, VOICES, Frames
from realtime_masp.errors import UserError
from realtime_masp.export.mpe import MpeEncoder, setup_messages
from realtime_masp.export.note_events import NoteEvents
from realtime_masp.live.history import blank_rows
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from tests.rig import needs_posix
from tests.synthesiser import sounding
from tests.tones import note_hz


def frames_of(hz, level_db=-20):
    """`hz` is frames x voices."""
    rows, voices = blank_rows(0, len(hz), 0), np.shape(hz)[1]
    rows[:, VOICES : VOICES + voices], rows[:, VOICE_LEVELS : VOICE_LEVELS + voices] = hz, level_db
    rows[:, FREQUENCY], rows[:, LEVEL] = rows[:, VOICES], level_db
    rows[:, VOICE_CONFIDENCES : VOICE_CONFIDENCES + voices] = 1
    return Frames(rows, voices=voices if voices > 1 else 0)


def sent(hz, *, level_db=-20, end=False, **tuning):
    events = NoteEvents(np.shape(hz)[1])
    played = events.add(frames_of(hz, level_db), Scale.from_config(Config(tuning=tuning)))
    return mido.parse_all(MpeEncoder().encode(played + (events.end() if end else [])))


@pytest.mark.parametrize("tuning", [{}, {"a4_hz": 415}, {"temperament": "19-edo"}, {"transpose": 2}])
def test_each_voice_sounds_at_the_pitch_that_was_heard_on_a_channel_of_its_own(tuning):
    chord = np.array([220, 275, np.nan, 330]) * 2 ** (np.linspace(0, 0.3, 30)[:, None] / 12)
    heard = {2: chord[-1, 0], 3: chord[-1, 1], 5: chord[-1, 3]}
    assert sounding(sent(chord, **tuning)) == pytest.approx(heard, rel=2e-4)


def test_a_note_is_bent_before_it_begins_and_a_louder_one_is_faster():
    soft, loud = (sent([[445.0]] * 9, level_db=level_db) for level_db in (-50, -10))
    assert [message.type for message in soft] == ["pitchwheel", "note_on"]
    assert (soft[1].note, loud[1].velocity - soft[1].velocity > 60) == (69, True)


@settings(max_examples=40)
@given(st.lists(st.tuples(*[st.floats(10, 135) | st.just(np.nan)] * 2, st.integers(1, 20)), min_size=1, max_size=12))
def test_no_note_is_left_hanging_whatever_was_heard(runs):
    hz = np.repeat(note_hz(np.array(runs)[:, :2]), [run[2] for run in runs], axis=0)
    assert sounding(sent(hz, end=True)) == {}


def test_the_greeting_declares_six_member_channels_and_their_range():
    values = [(each.channel + 1, each.control, each.value) for each in mido.parse_all(setup_messages())]
    assert values[:3] == [(1, 101, 0), (1, 100, 6), (1, 6, 6)]
    assert [(channel, value) for channel, control, value in values[3:] if control == 6] == [
        (n, 48) for n in range(2, 8)
    ]


@needs_posix
def test_a_port_is_found_by_a_part_of_its_name_and_under_new_numbers():
    ports = ["FLUID Synth (77):Synth input port (77:0) 129:0", "UM-ONE:UM-ONE MIDI 1 20:0", "virtual"]
    assert find_port(ports, "fluid") == find_port(ports, "FLUID Synth (5):Synth input port (5:0) 128:0") == ports[0]
    assert find_port(ports, "Virtual") == "virtual"
    for name, message in (("n", "Several"), ("yamaha", "choose one of"), ("virtual", "no virtual")):
        with pytest.raises(UserError, match=message):
            find_port(ports[:2], name)


@pytest.mark.parametrize(("platform", "fix"), [("win32", "loopMIDI"), ("linux", "snd-seq")])
def test_the_way_to_a_virtual_port_is_that_of_this_system(monkeypatch, platform, fix):
    monkeypatch.setattr("realtime_masp.audio.midi.ports.sys", SimpleNamespace(platform=platform))
    with pytest.raises(UserError, match=fix):
        find_port([], "virtual")
