import math

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.dsp.frames import Frames
from realtime_masp.live.analyser import Analyser
from realtime_masp.settings.config import Config
from tests.tones import cents, sawtooth, tone

steps = st.lists(st.tuples(st.sampled_from(["feed", "skip", "configure"]), st.integers(0, 3000)), max_size=6)


@settings(max_examples=25)
@given(st.sampled_from([8000, 11025, 22050, 48000]), steps)
def test_a_note_keeps_its_time_after_any_gaps_and_changes_of_settings(rate, steps):
    analyser, rows = Analyser(rate, Config()), []
    for action, count in steps:
        if action == "configure":
            analyser.configure(Config(analysis={"b": count / 3000}))
        else:
            rows.append(analyser.skip(count) if action == "skip" else analyser.feed(np.zeros(count, np.float32)))
    rows.append(analyser.feed(np.zeros(rate // 10, np.float32)))
    onset = analyser.position / rate * 100
    rows += [analyser.feed(tone([(1000, 1)], 0.1, rate=rate).astype(np.float32)), analyser.finish()]
    frames = Frames(np.concatenate(rows))
    assert len(frames) == math.ceil(analyser.position * 100 / rate)
    power = frames.spectrum.max(axis=1)
    assert abs(np.argmax(power > power.max() / 4) - onset) <= 1.1


def held_note(change):
    analyser, blocks = Analyser(48000, Config()), np.split(tone(sawtooth(110), 1.2).astype(np.float32), 120)
    rows = [analyser.feed(block) for block in blocks[:80]]
    first = analyser.tracker
    analyser.configure(Config().with_values(change))
    rows += [analyser.feed(block) for block in blocks[80:]]
    return Frames(np.concatenate(rows)[30:]), analyser.tracker is first


def test_a_held_note_does_not_flicker_when_b_changes():
    frames, same_tracker = held_note({"analysis.b": 0.3})
    assert not same_tracker
    assert np.all(np.abs(cents(frames.frequency, 110)) < 1)


def test_a_change_of_colours_or_names_leaves_the_tracker_alone():
    assert held_note({"display.theme": "light", "tuning.names": "german"})[1]
