from types import SimpleNamespace

import numpy as np
import pytest

from realtime_masp.audio import output as output_module
from realtime_masp.audio.output import MAX_BACKLOG_S, Output
from tests.rig import column, read_rows

SINE = (0.5 * np.sin(2 * np.pi * 100 * np.arange(96000) / 48000 + 1)).astype(np.float32)
STEEPEST = 0.5 * 2 * np.pi * 100 / 44100


class Card:
    """Stands in for PortAudio, so that a test can starve the output exactly when it likes."""

    PortAudioError = ValueError
    default = SimpleNamespace(device=(0, 0))

    def __init__(self, rate, **options):
        self.rate, self.heard = rate, []
        self.output = Output(48000, **options)
        self.output.open(self, ())

    def query_devices(self, kind):
        return {"max_output_channels": 2, "default_samplerate": self.rate, "default_high_output_latency": 0.03}

    def check_output_settings(self, samplerate, **_):
        if samplerate != self.rate:
            raise ValueError

    def OutputStream(self, blocksize, callback, **_):
        self._size, self._callback = blocksize, callback
        return SimpleNamespace(latency=0.03, start=lambda: None)

    def run(self, blocks, source=None):
        for _ in range(blocks):
            if source is not None:
                self.output.write(next(source))
            self.heard.append(np.full((self._size, 2), np.nan, np.float32))
            self._callback(self.heard[-1], self._size, None, None)
        return np.concatenate(self.heard)[:, 1]


@pytest.fixture(autouse=True)
def no_host(monkeypatch):
    monkeypatch.setattr(output_module, "HOST", SimpleNamespace(attach=id, detach=lambda *_, **__: None))


@pytest.mark.parametrize(
    ("card_rate", "stop"), [(48000, Output.close), (44100, Output.close), (48000, Output.fade_out)]
)
def test_sound_starts_runs_dry_resumes_and_stops_without_a_click(card_rate, stop):
    card, source = Card(card_rate), iter(np.split(SINE, 200))
    card.run(60, source)
    card.run(40)
    card.run(60, source)
    stop(card.output)
    heard = card.run(10, source)
    assert np.abs(np.diff(heard)).max() < 1.3 * STEEPEST
    assert np.abs(heard[-card_rate // 4 :]).max() == pytest.approx(0.5, abs=0.01)
    assert not heard[-card_rate // 20 :].any()


def test_a_flood_of_sound_does_not_leave_the_speakers_lagging():
    card, source = Card(48000), iter(np.split(SINE, 200))
    card.run(20, source)
    for _ in range(70):
        card.output.write(next(source))
    heard = card.run(5, source)
    assert card.output.surplus_s < MAX_BACKLOG_S / 4
    assert np.abs(np.diff(heard)).max() < 1.3 * STEEPEST


def test_the_sound_still_to_be_heard_is_what_waits_plus_what_the_card_has_yet_to_play(monkeypatch):
    card, clock = Card(48000), SimpleNamespace(perf_counter=lambda: 5.0)
    monkeypatch.setattr(output_module, "time", clock)
    card.output.write(SINE[:9600])
    card.run(5)
    assert card.output.ahead_s == pytest.approx(0.2 - 0.05 + 0.03)
    clock.perf_counter = lambda: 5.02
    assert card.output.ahead_s == pytest.approx(0.2 - 0.05 + 0.01)


@pytest.mark.parametrize("is_lumpy", [False, True])
def test_a_sound_that_is_shorter_than_the_reserve_is_heard(is_lumpy):
    card = Card(48000, is_lumpy=is_lumpy)
    card.output.write(SINE[:3360])
    assert not card.run(3).any()
    card.output.play_out()
    assert np.abs(card.run(10)).max() == pytest.approx(0.5, abs=0.01)


def test_the_speaker_is_really_heard(program, virtual_mic, tmp_path):
    prelude = (
        "from realtime_masp.audio.speaker import Speaker; from realtime_masp.audio.synth import Synth\n"
        "Speaker().play(Synth([(330.0, 1.0)]))"
    )
    run = program("--terminal", "--csv", "out.csv", env=virtual_mic.env, prelude=prelude)
    run.wait_for(lambda: np.sum(np.abs(column(read_rows(tmp_path / "out.csv"), "frequency") - 330) < 0.2) > 30)
