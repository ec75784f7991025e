"""Devices that the virtual microphone cannot imitate, played by a stand-in for PortAudio."""

from types import SimpleNamespace

import numpy as np
import pytest

from realtime_masp.audio import microphone as microphone_module
from realtime_masp.audio.devices import Device, find_input, list_inputs
from realtime_masp.audio.microphone import Microphone
from realtime_masp.errors import UserError


def named(*names):
    return tuple(Device(name, index, 48000, 2, index == 0) for index, name in enumerate(names))


def test_a_saved_choice_goes_by_name_when_the_list_is_reordered():
    after = named("HDA Intel: ALC (hw:0,0)", "Webcam: USB Audio (hw:1,0)", "Scarlett 2i2: USB Audio (hw:2,0)")
    assert find_input(after, "Scarlett 2i2: USB Audio (hw:1,0)").index == 2


def test_part_of_a_name_is_enough_unless_it_is_ambiguous():
    devices = named("USB", "USB Microphone", "Scarlett 2i2")
    assert [find_input(devices, name).index for name in ("scarlett", "usb", None)] == [2, 0, 0]
    with pytest.raises(UserError, match=r'Several inputs match "us".*"USB", "USB Microphone"\.'):
        find_input(devices, "us")
    with pytest.raises(UserError, match=r'no input named "Yeti".*"Scarlett 2i2"'):
        find_input(devices, "Yeti")


def test_each_input_is_listed_once_and_twins_are_told_apart():
    rows = [("Speakers", 0, 0), ("Yeti", 2, 0), ("Yeti", 2, 0), ("Yeti", 2, 1), ("ASIO box", 8, 1)]
    infos = [
        {"name": name, "index": index, "max_input_channels": channels, "hostapi": api, "default_samplerate": 44100.0}
        for index, (name, channels, api) in enumerate(rows)
    ]
    sd = SimpleNamespace(query_devices=lambda: infos, default=SimpleNamespace(device=(2, 0), hostapi=0))
    listed = [(device.name, device.index, device.is_default) for device in list_inputs(sd)]
    assert listed == [("Yeti", 1, False), ("Yeti #2", 2, True), ("ASIO box", 4, False)]


class PortAudioError(Exception):
    pass


@pytest.fixture
def open_on(monkeypatch):
    """Opens a microphone on a card that takes one rate only, whatever it claims. Gives it and its callback."""
    monkeypatch.setattr(microphone_module, "HOST", SimpleNamespace(attach=lambda endpoint: None))

    def open_(only_rate, claimed_rate=48000):
        def stream(*, samplerate, callback, **_):
            if samplerate != only_rate:
                raise PortAudioError("Invalid sample rate", -9997)
            return SimpleNamespace(latency=0.01, callback=callback)

        microphone = Microphone(None, lambda: None)
        sd = SimpleNamespace(RawInputStream=stream, PortAudioError=PortAudioError)
        return microphone, microphone.open(sd, (Device("Card", 0, claimed_rate, 1, True),)).callback

    return open_


@pytest.mark.parametrize(("only", "claimed"), [(44100, 48000), (16000, 44100), (11025, 11025), (48000, 384000)])
def test_a_device_opens_at_the_one_rate_that_it_takes(open_on, only, claimed):
    assert open_on(only, claimed)[0].ring.rate == only


def test_an_overflow_is_counted_and_filled_with_silence_so_that_time_stays_true(open_on):
    microphone, callback = open_on(48000)
    for captured_s, overflow in ((5.00, False), (5.01, False), (5.12, True)):
        clock, status = SimpleNamespace(inputBufferAdcTime=captured_s), SimpleNamespace(input_overflow=overflow)
        callback(np.ones(480, np.float32).tobytes(), 480, clock, status)
    assert microphone.overflowed == 4800
    np.testing.assert_array_equal(microphone.ring.read()[1][:, 0], np.repeat([1, 0, 1], [960, 4800, 480]))
