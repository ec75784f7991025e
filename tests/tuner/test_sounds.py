import numpy as np
import pytest

from realtime_masp.audio.synth import Synth
from realtime_masp.settings.config import Config
from realtime_masp.tuner.sounds import Mix, Pulse, drone_partials, tick
from tests.rig import column, read_rows
from tests.tones import RATE, cents
from tests.tuner.bench import Bench, detuned, held, pluck, silence


def fft_peak_hz(samples, rate):
    """By a plain FFT, which shares nothing with the tracker."""
    size = 8 * len(samples)
    spectrum = np.log(abs(np.fft.rfft(samples * np.blackman(len(samples)), size)) + 1e-30)
    peak = spectrum.argmax()
    below, top, above = spectrum[peak - 1 : peak + 2]
    return (peak + (below - above) / (2 * (below - 2 * top + above))) * rate / size


def sounded(hz, config):
    synth = Synth(drone_partials(hz, config))
    return synth.read(2 * synth.rate)[synth.rate // 2 :], synth.rate


@pytest.mark.parametrize("timbre", ["sine", "reed"])
@pytest.mark.parametrize("hz", [27.5, 82.407, 442.5, 4186.01])
def test_the_reference_tone_reads_zero_cents_by_an_independent_fft(hz, timbre):
    heard_hz = fft_peak_hz(*sounded(hz, Config(tuner={"drone_timbre": timbre})))
    assert cents(heard_hz, hz) == pytest.approx(0, abs=0.01)


def test_on_a_fast_sound_card_the_drone_is_made_as_much_slower():
    assert fft_peak_hz(*sounded(440, Config(tuning={"clock_ppm": 200}))) * 1.0002 == pytest.approx(440, abs=0.001)


@pytest.mark.parametrize("timbre", ["sine", "reed"])
@pytest.mark.parametrize("level_db", [-60, -20])
def test_the_drone_has_the_level_that_was_set(timbre, level_db):
    samples, _ = sounded(220, Config(tuner={"drone_timbre": timbre, "drone_db": level_db}))
    assert 20 * np.log10(samples.std()) == pytest.approx(level_db, abs=0.1)


def test_starting_and_changing_the_note_level_or_sound_makes_no_click():
    synth, blocks = Synth(), []
    for hz, tuner in ((110, {}), (146.8, {}), (147.5, {"drone_db": -40}), (147.5, {"drone_timbre": "sine"})):
        blocks.append(synth.read(4801))
        synth.set_partials(drone_partials(hz, Config(tuner=tuner)))
    samples = np.concatenate([*blocks, synth.read(4801)]).astype(float)
    # A click is a corner in the waveform. The steady tone's own curvature is the yardstick.
    steady, _ = sounded(147.5, Config())
    assert abs(np.diff(samples, 2)).max() < 1.5 * abs(np.diff(steady, 2)).max()


def mixed(seconds, *, bpm=None, cue=None):
    """Read in blocks, as the loudspeaker does."""
    mix = Mix()
    mix.metronome.pulse = bpm and Pulse(tick(), 60 / bpm)
    mix.set_cue(cue, 30)
    return np.concatenate([mix.read(RATE // 40) for _ in range(round(40 * seconds))])


def test_the_metronome_does_not_drift():
    loud = np.flatnonzero(abs(mixed(30, bpm=137)) > 0.29)
    ticks = loud[np.diff(loud, prepend=-RATE) > RATE / 10]
    assert ticks - ticks[0] == pytest.approx(np.arange(69) * 60 / 137 * RATE, abs=1)


SOUNDS = [{"bpm": 200}, {"cue": "flat"}, {"cue": "sharp"}, {"cue": "in tune"}]


@pytest.mark.parametrize("sound", SOUNDS, ids=str)
def test_the_metronome_and_the_cues_are_not_read_as_notes(sound):
    bench = Bench()
    assert not any(bench.play(mixed(2, **sound)))
    assert (bench.model.ensemble, bench.model.table.rows()) == (None, [])


@pytest.mark.parametrize("sound", SOUNDS, ids=str)
@pytest.mark.parametrize(("instrument", "hz", "make"), [("flute", 880, held), ("guitar", 110, pluck)])
def test_the_metronome_and_the_cues_leave_a_soft_notes_reading_alone(sound, instrument, hz, make):
    note = np.concatenate([silence(0.2), 0.2 * make(detuned(hz, -7), 1.8)])
    readings = Bench(tuning={"instrument": instrument}).play(note + mixed(2, **sound))[20:]
    assert {(each.verdict, each.is_held, each.doubt_cents) for each in readings} == {("flat", False, 0)}
    assert [each.cents for each in readings] == pytest.approx([-7] * len(readings), abs=0.3)


def test_a_click_does_not_pass_for_a_new_stroke_of_a_high_note_or_of_a_strum():
    note = Bench(tuning={"instrument": "violin"})
    note.play(0.2 * held(1318.5, 2) + mixed(2, bpm=120))
    assert np.isfinite(list(note.model.history_cents)[-150:]).all()
    strum = Bench(tuning={"instrument": "guitar"})
    strum.play(silence(0.2), 0.1 * sum(map(pluck, (82.41, 110, 146.83, 196))) + mixed(1.5, bpm=120))
    assert [part.verdict for part in strum.model.ensemble.parts[:4]] == ["in tune"] * 4


def test_a_soft_note_held_through_the_metronomes_clicks_is_one_note_in_the_table():
    bench = Bench(tuning={"instrument": "flute"})
    bench.play(0.1 * held(440, 2) + mixed(2, bpm=120), silence(0.3))
    assert [(row.target.name, row.times) for row in bench.model.table.rows()] == [("A4", 1)]


@pytest.mark.parametrize(("verdict", "way"), [("flat", 1), ("sharp", -1)])
def test_the_cue_moves_the_way_to_tune(verdict, way):
    spectra = abs(np.fft.rfft(mixed(0.2, cue=verdict)[: round(0.16 * RATE)].reshape(4, -1))) ** 2
    assert (way * np.diff(spectra @ np.arange(spectra.shape[1]) / spectra.sum(axis=1)) > 0).all()


PRESS_D = """
from PyQt6.QtCore import QTimer
from realtime_masp.ui.tuner.view import TunerView
entered = TunerView.entered
TunerView.entered = lambda view: (entered(view), QTimer.singleShot(0, view.toolbar.drone.click))
"""


def test_the_drone_leaves_the_sound_card_at_the_locked_note(program, virtual_mic, tmp_path):
    (tmp_path / "mine.toml").write_text('[tuning]\na4_hz = 415\n[tuner]\nlock = "A3"\n')
    env = virtual_mic.env | {"QT_QPA_PLATFORM": "offscreen"}
    running = program("--view", "tuner", "--config", "mine.toml", "--csv", "heard.csv", env=env, prelude=PRESS_D)

    def heard_hz():
        return [hz for hz in column(read_rows(tmp_path / "heard.csv"), "frequency") if hz]

    running.wait_for(lambda: len(heard_hz()) > 50)
    assert cents(np.median(heard_hz()), 207.5) == pytest.approx(0, abs=0.2)
