"""The window plays the port that is chosen in its settings, and leaves no note hanging."""

import pytest

from realtime_masp.audio.midi import output
from realtime_masp.live.sources import SignalSource
from realtime_masp.settings.store import load_settings
from tests.rig import Server, needs_linux
from tests.synthesiser import Synthesiser
from tests.ui.sounds import Tone
from tests.ui.user import WAIT_MS, control


@pytest.fixture
def synth(tmp_path, monkeypatch):
    with Server("jack", tmp_path) as jack, Synthesiser(jack) as synthesiser:
        # Only the port's process is led to the server. PortAudio, in this one, would not survive its end.
        monkeypatch.setattr(output, "_START", f"import os; os.environ.update({jack.env!r}); {output._START}")
        yield synthesiser


@needs_linux
def test_notes_end_at_a_pause_a_change_of_source_and_a_change_of_port(qtbot, synth, open_window):
    def hears(*hz):
        qtbot.waitUntil(lambda: list(synth.sounding.values()) == pytest.approx(hz, rel=1e-3), timeout=WAIT_MS)

    window = open_window(signal=Tone(220))
    window.show_settings(True)
    context, port = window.context, control(window, "MIDI port")
    qtbot.waitUntil(lambda: port.findText("synth:in") > 0, timeout=WAIT_MS)
    port.activated.emit(port.findText("synth:in"))
    hears(220)
    assert (port.currentText(), load_settings().config.output.midi_port) == ("synth:in", "synth:in")

    for pause in (context.set_paused, context.session.set_paused):  # the latter as with a microphone, which goes on
        pause(True)
        hears()
        pause(False)
        hears(220)
    context.use(SignalSource(Tone(221), "Nearly the same"))
    hears(221)
    assert synth.keys == [57] * 4
    port.activated.emit(port.findText("None"))
    hears()
