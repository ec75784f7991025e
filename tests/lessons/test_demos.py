import numpy as np
import pytest
import soundfile

from realtime_masp.audio.synth import MAX_RMS, RATE, Synth
from realtime_masp.errors import UserError
from realtime_masp.lessons.demos import DEFAULT_DEMO, DEMOS, melody_note, shepard_tone
from realtime_masp.lessons.wav import write_wav
from tests.lessons.listening import click_db, hear
from tests.tones import assert_reads, between, cents, note_hz, track

STEADY = {f"{name}: {each.caption}": each for name, demo in DEMOS.items() for each in demo.passages if each.heard_hz}


@pytest.mark.parametrize("name", DEMOS)
def test_a_lesson_is_free_of_clicks_and_at_a_safe_level_also_where_it_repeats(name):
    demo = DEMOS[name]
    samples = Synth(demo.score, seconds=demo.seconds + 0.5).read(60 * RATE)
    highest_hz = max(hz for time_s in np.arange(0, demo.seconds, 0.1) for hz, level in demo.score(time_s) if level)
    assert click_db(samples, above_hz=highest_hz + 3000) < -70
    assert 0.02 < samples.std() <= MAX_RMS


def test_a_demo_ends_unless_it_loops():
    demo = DEMOS["inharmonic"]
    assert len(demo.signal(loop=False).read(7 * RATE)) == demo.seconds * RATE
    assert demo.signal(loop=True).read(7 * RATE)[-RATE // 2 :].std() > 0.02


@pytest.mark.parametrize("passage", STEADY.values(), ids=STEADY)
def test_the_tracker_hears_what_the_lesson_says(passage):
    _, frames, _ = hear(passage.score(0))
    errors = np.abs(cents(frames.frequency[:, None], np.array(passage.heard_hz))).min(axis=1)
    assert np.mean(errors < 30) > 0.95


def test_the_pitch_holds_while_the_fundamental_goes():
    frames = track(DEMOS[DEFAULT_DEMO].signal(loop=False).read(8 * RATE))
    assert_reads(frames, 220, within_cents=3, end_s=7.8)
    assert frames.fundamental_db[between(frames, 0.2, 1.9)].min() > -3
    assert frames.fundamental_db[between(frames, 2.2, 7.8)].max() < -30


def test_the_melody_rises_while_every_partial_falls():
    partials_hz = np.array([melody_note(degree) for degree in range(1, 6)])[:, :, 0]
    assert np.all(np.diff(partials_hz, axis=0) < 0)
    frames = track(DEMOS["melody"].signal(loop=False).read(4 * RATE))
    for index, note in enumerate((57, 59, 61, 62, 64)):
        assert_reads(frames, note_hz(note), within_cents=10, start_s=0.7 * index + 0.2, end_s=0.7 * index + 0.55)


def test_the_shepard_tone_is_the_same_sound_an_octave_on():
    assert np.allclose(sorted(shepard_tone(0.3)), sorted(shepard_tone(1.3)))


@pytest.mark.parametrize("step", range(12))
def test_the_shepard_tone_is_read_as_its_note_in_some_octave(step):
    _, frames, _ = hear(shepard_tone(step / 12))
    assert np.mean(np.abs((cents(frames.frequency, note_hz(69 + step)) + 600) % 1200 - 600) < 10) > 0.95


@pytest.mark.parametrize("name", ["sweep-sine", "sweep-sawtooth"])
def test_h_rises_as_the_sweep_passes_the_fourth_fifth_and_octave(name):
    frames = track(DEMOS[name].signal(loop=False).read(14 * RATE))

    def near(semitones):
        return np.median(frames.harmonicity[between(frames, semitones + 0.95, semitones + 1.05)])

    assert near(12) > near(7) > near(5) > max(near(6.4), near(7.5), near(11.2))


def test_a_saved_lesson_holds_the_sound_that_is_played(tmp_path):
    demo = DEMOS["inharmonic"]
    write_wav(tmp_path / "leçon 3.wav", demo.score, demo.seconds)
    samples, rate = soundfile.read(tmp_path / "leçon 3.wav")
    assert rate == RATE
    assert np.allclose(samples, demo.signal(loop=False).read(7 * RATE), atol=1e-4)


def test_a_lesson_that_cannot_be_saved_says_where(tmp_path):
    (tmp_path / "no-such-folder").write_text("a file is in its way")
    with pytest.raises(UserError, match="no-such-folder"):
        write_wav(tmp_path / "no-such-folder" / "a.wav", DEMOS["melody"].score, 0.1)
