"""Devices that the virtual microphone cannot imitate, played by a stand-in for PortAudio."""

from types import SimpleNamespace

import numpy as np
import pytest

from realtime_masp.audio import microphone as microphone_module
from realtime_masp.audio.devices import WASAPI, Device, find_input, list_inputs
from realtime_masp.audio.host import Host
from realtime_masp.audio.microphone import Microphone
from realtime_masp.audio.portaudio import PortAudio
from realtime_masp.audio.sound_server import Server, Source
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


def table(rows, default, api_defaults=()):
    """A stand-in for `sounddevice`, from rows of (host API, name, input channels)."""
    apis = list(dict.fromkeys(api for api, _, _ in rows))
    infos = [
        {"name": name, "index": i, "max_input_channels": count, "hostapi": apis.index(api), "default_samplerate": 48e3}
        for i, (api, name, count) in enumerate(rows)
    ]
    return SimpleNamespace(
        query_devices=lambda: infos,
        query_hostapis=lambda: [{"name": api, "default_input_device": dict(api_defaults).get(api)} for api in apis],
        default=SimpleNamespace(device=(default, -1)),
    )


REALTEK, FOCUSRITE = "Microphone Array (Realtek(R) Audio)", "Analogue 1 + 2 (Focusrite USB Audio)"
WINDOWS = [
    *[("MME", name[:31], 2) for name in ("Microsoft Sound Mapper - Input", REALTEK, FOCUSRITE)],
    ("MME", "Speakers (Realtek(R) Audio)", 0),
    *[("Windows DirectSound", name, 2) for name in ("Primary Sound Capture Driver", REALTEK, FOCUSRITE)],
    *[(WASAPI, name, 2) for name in (FOCUSRITE, REALTEK)],
    ("Windows WDM-KS", "Analogue 1 + 2 (wc4800_8210)", 2),
]


def test_windows_lists_each_input_once_under_its_whole_name():
    devices = list_inputs(table(WINDOWS, 1, {WASAPI: 8}))
    listed = [(device.name, device.api, device.is_default, device.fallback.index) for device in devices]
    assert listed == [(FOCUSRITE, WASAPI, False, 2), (REALTEK, WASAPI, True, 1)]


@pytest.mark.parametrize(
    ("name", "index"),
    [
        ("Focusrite", 7),
        (FOCUSRITE, 7),
        (FOCUSRITE[:31], 7),
        (REALTEK[:31], 8),
        ("Microsoft Sound Mapper - Input", 8),
        ("Primary Sound Capture Driver", 8),
        ("Analogue 1 + 2 (wc4800_8210)", 9),
    ],
)
def test_on_windows_every_name_of_release_1_still_finds_its_device(name, index):
    assert find_input(list_inputs(table(WINDOWS, 1, {WASAPI: 8})), name).index == index


def test_windows_without_wasapi_inputs_lists_those_of_mme_once():
    devices = list_inputs(table([row for row in WINDOWS if row[0] != WASAPI], 1))
    assert [(device.name, device.api) for device in devices] == [(REALTEK, "MME"), (FOCUSRITE, "MME")]
    assert find_input(devices, FOCUSRITE[:31]).index == 2


def test_macos_lists_its_inputs_and_tells_twins_apart():
    rows = [("MacBook Air Speakers", 0), ("MacBook Air Microphone", 1), ("Yeti", 2), ("Yeti", 2), ("AirPods", 0)]
    devices = list_inputs(table([("Core Audio", *row) for row in rows], 3))
    listed = [(device.name, device.index, device.is_default) for device in devices]
    assert listed == [("MacBook Air Microphone", 1, False), ("Yeti", 2, False), ("Yeti #2", 3, True)]


def test_behind_a_sound_server_a_card_is_listed_once_and_never_mistaken_for_its_monitor():
    card = "Scarlett 2i2: USB Audio (hw:1,0)"
    sd = table([("ALSA", card, 2), ("ALSA", "sysdefault", 128), ("ALSA", "pulse", 32), ("ALSA", "default", 32)], 3)
    line = Source("in", "Scarlett 2i2 Analog Stereo", 48000, 2, card="1")
    monitor = Source("out.monitor", "Monitor of Scarlett 2i2 Analog Stereo", 48000, 2, is_monitor=True)
    devices = list_inputs(sd, Server(True, (monitor, line), "in", {}))
    assert [device.name for device in devices] == [line.description, monitor.description]
    found = [find_input(devices, name).source for name in ("scarlett", "default", "pulse", card, "monitor of scar")]
    assert found == [line, line, line, None, monitor]
    with pytest.raises(UserError, match="no input named"):
        find_input(list_inputs(sd, Server(True, (monitor,), "out.monitor", {})), line.description)


USB = Source("in", "USB Microphone Mono", 48000, 1)
WITH_PULSE_API = [("PulseAudio", "Default Source", 32), ("PulseAudio", USB.description, 1)]


@pytest.mark.parametrize("alsa", [[("ALSA", "pipewire", 64), ("ALSA", "default", 64)], []], ids=["and ALSA", "alone"])
def test_a_portaudio_that_also_speaks_to_the_server_itself_lists_each_source_once(alsa):
    devices = list_inputs(table([*alsa, *WITH_PULSE_API], 0), Server(True, (USB,), "in", {}))
    assert [(device.name, device.is_default) for device in devices] == [(USB.description, True)]
    assert find_input(devices, "usb") == find_input(devices, "Default Source") == devices[0]


def test_a_portaudio_that_will_not_start_without_a_server_says_what_to_start(monkeypatch):
    def restart(_):
        raise PortAudioError("Error initializing PortAudio: 'PulseAudio_Initialize: Can't connect to server'", -9999)

    monkeypatch.setattr(PortAudio, "restart", restart)
    host = Host()
    host._scan([])
    assert "Start PipeWire or PulseAudio" in host.problem


class PortAudioError(Exception):
    pass


@pytest.fixture(autouse=True)
def no_host(monkeypatch):
    monkeypatch.setattr(microphone_module, "HOST", SimpleNamespace(attach=lambda endpoint: None))


@pytest.fixture
def open_on():
    """Opens a microphone on a card that takes one rate only, whatever it claims. Gives it and its callback."""

    def open_(only_rate, claimed_rate=48000):
        def stream(*, samplerate, callback, **_):
            if samplerate != only_rate:
                raise PortAudioError("Invalid sample rate", -9997)
            callbacks.append(callback)
            return SimpleNamespace(latency=0.01, start=lambda: None)

        microphone, callbacks = Microphone(None, lambda: None), []
        sd = SimpleNamespace(RawInputStream=stream, PortAudioError=PortAudioError)
        microphone.open(sd, (Device("Card", 0, claimed_rate, 1, True),))
        return microphone, callbacks[0]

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


@pytest.mark.parametrize(
    ("refused", "opened"),
    [((), ["raw", "usual", "MME", "raw"]), (("raw",), ["usual", "MME", "usual"]), (("raw", "usual"), ["MME", "MME"])],
)
def test_windows_captures_raw_and_falls_back_from_a_way_that_is_refused_or_stays_silent(refused, opened):
    ways = []

    def stream(*, device, extra_settings, latency, **_):
        assert extra_settings is None or latency >= 0.1, "a slow repaint would cost sound"
        way = "MME" if WINDOWS[device][0] == "MME" else extra_settings._streaminfo.streamOption
        if way in refused:
            raise PortAudioError("Unanticipated host error", -9999)
        ways.append(way)
        return SimpleNamespace(latency=0.01, start=lambda: None)

    sd = SimpleNamespace(
        RawInputStream=stream,
        PortAudioError=PortAudioError,
        WasapiSettings=lambda **_: SimpleNamespace(_streaminfo=SimpleNamespace(streamOption="usual")),
        _lib=SimpleNamespace(eStreamOptionRaw="raw"),
    )
    microphone, devices = Microphone("Focusrite", lambda: None), list_inputs(table(WINDOWS, 1, {WASAPI: 8}))
    for _ in opened:
        microphone.open(sd, devices)
    assert (ways, microphone.name) == (opened, FOCUSRITE)
