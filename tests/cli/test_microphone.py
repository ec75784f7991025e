"""The live command on real PortAudio, with a sound server that misbehaves."""

import signal

import numpy as np
import pytest
import soundfile

from realtime_masp.settings.store import load_settings
from tests.rig import column, read_rows
from tests.tones import cents, sawtooth, tone

NAME = "Monitor of Null Output"  # what the sound server calls the virtual microphone


def on_input(channel, channels=2, *, hz=220, rate=48000):
    sound = np.zeros((rate, channels))
    sound[:, channel - 1] = tone(sawtooth(hz, harmonics=range(3, 12)), rate=rate)
    return sound


def reads(path, hz):
    """Whether the last third of a second is within 5 cents of a pitch."""
    heard = column(read_rows(path)[-30:], "frequency")
    return len(heard) == 30 and np.all(heard > 0) and np.all(np.abs(cents(heard, hz)) < 5)


@pytest.mark.parametrize(("rate", "channel", "channels"), [(44100, 2, 2), (16000, 6, 8)])
def test_a_device_opens_at_its_own_rate_and_the_instrument_is_found_on_any_input(
    program, make_virtual_mic, tmp_path, rate, channel, channels
):
    microphone = make_virtual_mic(rate=rate, channels=channels)
    microphone.play(on_input(channel, channels, rate=rate))
    run = program("--terminal", "--csv", "out.csv", env=microphone.env)
    run.wait_for(lambda: reads(tmp_path / "out.csv", 220))
    assert run.finish(signal.SIGINT) == 0
    assert f"at {rate / 1000:g} kHz, channel {channel} of {channels}" in run.err


def test_devices_are_listed_and_a_wrong_one_is_a_mistake(program, virtual_mic):
    flags = (["devices"], ["--terminal", "--device", "Yeti"], ["--terminal", "--channel", 3])
    listing, unknown, beyond = runs = [program(*words, env=virtual_mic.env) for words in flags]
    assert [run.finish() for run in runs] == [0, 2, 2]
    assert " ".join(listing.out.split()) == f"{NAME} 2 channels 48000 Hz (used by default)"
    assert unknown.err == f'There is no input named "Yeti". Plug it in, or choose one of "{NAME}".\n'
    assert "has no channel 3" in beyond.err


def test_a_saved_device_that_is_absent_gives_way_and_exact_zeros_give_a_hint(program, virtual_mic):
    load_settings().change({"input.device": "Yeti", "input.channel": 7})
    run = program("--terminal", env=virtual_mic.env)
    run.wait_for(lambda: "mute switch" in run.err)
    assert f'The input "Yeti" is not there, so "{NAME}" is used.' in run.err
    assert "no channel" not in run.err


def test_an_unplugged_input_is_told_clears_the_note_and_resumes_by_itself_in_one_take(program, virtual_mic, tmp_path):
    virtual_mic.play(on_input(2))
    run = program("--terminal", "--record", "take.wav", env=virtual_mic.env)
    run.wait_for(lambda: reads(tmp_path / "take.csv", 220))
    virtual_mic.unplug()
    run.wait_for(lambda: "The input has stopped" in run.err and run.out.count("no pitch", -200) >= 3)
    virtual_mic.plug_in()
    virtual_mic.play(on_input(1, hz=330))
    run.wait_for(lambda: reads(tmp_path / "take.csv", 330))
    assert run.finish(signal.SIGTERM) == 0
    assert "Expression" not in run.err

    (sound, rate), hz = soundfile.read(tmp_path / "take.wav"), column(read_rows(tmp_path / "take.csv"), "frequency")
    assert len(sound) == len(hz) * rate // 100
    back = np.argmax(np.abs(hz - 330) < 5) * rate // 100
    assert not sound[back - rate // 2 : back - rate // 5].any()
    assert sound[back : back + rate // 10].std() > 0.05


def test_a_sound_server_without_any_microphone_gives_the_demo(program, virtual_mic):
    virtual_mic.unplug()
    run = program("--terminal", "--duration", 0.3, env=virtual_mic.env)
    assert run.finish() == 0
    assert "No microphone was found" in run.err
    assert "A3" in run.out


def test_a_frozen_sound_server_is_told_and_does_not_block_quitting(program, virtual_mic, tmp_path):
    virtual_mic.play(on_input(1))
    run = program("--terminal", "--record", "take.wav", env=virtual_mic.env)
    run.wait_for(lambda: reads(tmp_path / "take.csv", 220))
    virtual_mic.freeze()
    run.wait_for(lambda: "The input has stopped" in run.err)
    assert run.finish(signal.SIGINT) == 0
    assert soundfile.info(tmp_path / "take.wav").frames == 480 * len(read_rows(tmp_path / "take.csv"))


def test_a_device_that_cannot_be_opened_is_named_with_the_reason(program, virtual_mic):
    busy = (
        "import sounddevice as sd\n"
        "def refuse(**_): raise sd.PortAudioError('Error opening RawInputStream: Device unavailable', -9985)\n"
        "sd.RawInputStream = refuse"
    )
    run = program("--terminal", env=virtual_mic.env, prelude=busy)
    assert run.finish() == 2
    assert f'The input "{NAME}" cannot be used: device unavailable.' in run.err
