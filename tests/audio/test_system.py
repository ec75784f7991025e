"""Changes of the devices on Windows and macOS, whose answers are given as data."""

from types import SimpleNamespace

import pytest

from realtime_masp.audio import host, microphone, output
from realtime_masp.audio.devices import Device
from realtime_masp.audio.system import ask_windows, watch_macos


def windows(desk):
    def caps(names):
        return lambda number, into, _: setattr(into, "raw", bytes(8) + names[number.value].encode("utf-16-le"))

    def preferred(_mapper, _message, number, _flags):
        number.contents.value = 0

    return lambda: ask_windows(
        SimpleNamespace(
            waveInGetNumDevs=lambda: len(desk.inputs),
            waveInGetDevCapsW=caps(desk.inputs),
            waveOutGetDevCapsW=caps(desk.outputs),
            waveInMessage=preferred,
            waveOutMessage=preferred,
        )
    )


def macos(desk):
    def get(_object, address, _size, _qualifier, size, into):
        answers = {b"dev#": sorted(desk.inputs + desk.outputs), b"dIn ": desk.inputs[:1], b"dOut": desk.outputs[:1]}
        numbers = [sum(name.encode()) for name in answers[address[0].to_bytes(4)]]
        into[: len(numbers)], size.contents.value = numbers, 4 * len(numbers)

    return watch_macos(SimpleNamespace(AudioObjectGetPropertyData=get, AudioObjectSetPropertyData=lambda *_: 0))


class Desk:
    """A computer whose default devices come first in its lists. Like PortAudio, it knows them only as last listed."""

    is_spoilt = False

    def __init__(self, system, monkeypatch):
        self.inputs, self.outputs, self.opened, self.sd = ["Laptop"], ["Speakers"], [], self
        self.host = host.Host()
        self.host._portaudio, self.host._look = self, system(self)
        monkeypatch.setattr(self.host, "start", lambda: None)
        monkeypatch.setattr(host, "list_inputs", lambda *_: self._listed)
        monkeypatch.setattr(host, "RETRY_LOST_S", 0)
        for module in (microphone, output):
            monkeypatch.setattr(module, "HOST", self.host)
        self.default = SimpleNamespace(device=(0, 0))
        self.microphone, self.output = microphone.Microphone(None, lambda: None), output.Output(48000)

    def restart(self):
        self._listed = [Device(name, index, 48000, 1, index == 0) for index, name in enumerate(self.inputs)]
        self._output = self.outputs[0]

    def query_devices(self, kind):
        return {"max_output_channels": 2}

    def check_output_settings(self, **_): ...

    def close(self, stream): ...

    def RawInputStream(self, device=None, **_):
        self.opened.append(self._output if device is None else self._listed[device].name)
        return SimpleNamespace(latency=0.01, start=lambda: None, active=True)

    OutputStream, PortAudioError = RawInputStream, OSError

    def newly_opened(self):
        self.opened.clear()
        self.host._service()
        return self.opened


@pytest.fixture(params=[windows, macos])
def desk(request, monkeypatch):
    desk = Desk(request.param, monkeypatch)
    assert desk.newly_opened() == ["Laptop", "Speakers"]
    return desk


def test_a_projector_that_becomes_the_default_output_is_followed(desk):
    desk.outputs.insert(0, "Projector")
    assert "Projector" in desk.newly_opened()
    assert desk.newly_opened() == []


def test_a_new_default_input_is_followed_and_told_but_not_during_a_take(desk):
    desk.microphone.is_held = True
    desk.inputs.insert(0, "Headset")
    assert desk.newly_opened() == []
    desk.microphone.is_held = False
    assert "Headset" in desk.newly_opened()
    assert desk.microphone.warning == 'The system has changed the input from "Laptop" to "Headset".'


def test_the_source_menu_closes_no_stream_unless_the_devices_have_changed(desk):
    desk.host.rescan()
    assert desk.newly_opened() == []
    desk.inputs.append("Yeti")
    desk.host.rescan()
    assert desk.newly_opened() == ["Laptop", "Speakers"]
    assert [device.name for device in desk.host.devices] == ["Laptop", "Yeti"]
