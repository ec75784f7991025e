from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.errors import UserError
from realtime_masp.music.scale import Scale
from realtime_masp.practice.exercises import EXERCISES, exercise, find_exercise
from realtime_masp.practice.guide import Guide
from realtime_masp.practice.opening import open_reference
from realtime_masp.practice.plan import KEYS, SPEEDS, Options, Plan, at_time
from realtime_masp.settings.config import Config
from realtime_masp.settings.practice import Practice
from tests.practice.songs import SCALE, TUNE, in_time, reference_of, save_sound
from tests.tones import assert_reads, note_hz, track


@settings(max_examples=60)
@given(
    st.sampled_from(list(EXERCISES)),
    st.builds(
        Options,
        st.sampled_from(KEYS),
        st.sampled_from(SPEEDS),
        st.sampled_from([None, 0]),
        st.sampled_from(["along", "repeat", "alone"]),
        st.booleans(),
    ),
)
def test_any_plan_counts_in_and_then_has_one_note_at_a_time(name, options):
    reference = exercise(name, Practice())
    plan, first = Plan(reference, options, SCALE), reference.notes[0]
    notes = sorted(plan.targets + plan.examples)
    assert plan.clicks_s[-1] < notes[0].start < notes[-1].end < plan.end_s
    assert all(note.end <= following.start + 1e-9 for note, following in pairwise(notes))
    assert plan.targets[0].end - plan.targets[0].start == pytest.approx((first.end - first.start) / options.speed)
    assert at_time(plan.tune, 0.5) == plan.targets[0].pitch == pytest.approx(first.pitch + options.key)
    assert np.isfinite(at_time(plan.tune, plan.targets[0].start + 0.1)) == (options.mode == "along")
    assert np.isfinite(at_time(plan.drone, plan.targets[0].start + 0.1)) == options.drone
    assert len(plan.examples) == len(plan.targets) * (options.mode == "repeat")


@pytest.mark.parametrize("name", EXERCISES)
@pytest.mark.parametrize(("lowest", "highest"), [(40, 57), (62, 84)])
def test_exercises_lie_in_the_singers_range(name, lowest, highest):
    reference = exercise(name, Practice(lowest_note=lowest, highest_note=highest))
    assert all(lowest <= note.pitch <= highest for note in reference.notes)
    assert find_exercise(reference.name) == name


def test_an_unknown_exercise_lists_the_known_ones():
    with pytest.raises(UserError, match="held-notes, five-notes"):
        find_exercise("yodel")


def test_targets_and_guide_follow_the_temperament_and_a4():
    scale = Scale.from_config(Config(tuning={"a4_hz": 415, "temperament": "just", "tonic": "A"}))
    plan = Plan(reference_of([(0, 1, 69), (1, 2, 73)]), Options(), scale)
    np.testing.assert_allclose([note_hz(target.pitch) for target in plan.targets], [415, 415 * 5 / 4])
    third, heard = plan.targets[1], track(np.concatenate(guide_blocks(plan)), 16000)
    assert_reads(heard, 415 * 5 / 4, within_cents=1, start_s=third.start + 0.2, end_s=third.end - 0.1)


def guide_blocks(plan):
    guide = Guide(plan, 16000)
    return [guide.read(160) for _ in range(round(100 * plan.end_s))]


@pytest.mark.parametrize(("key", "heard"), [(0, 60.15), (2, 62)])
def test_a_recording_is_played_as_it_is_or_else_its_notes_are(tmp_path, key, heard):
    path = save_sound(tmp_path / "teacher.wav", in_time([each + 0.15 for each in TUNE[:4]], start_s=1))
    plan = Plan(open_reference(path, Config()), Options(key=key), SCALE)
    assert [target.midi - key for target in plan.targets] == list(TUNE[:4])
    first, frames = plan.targets[0], track(np.concatenate(guide_blocks(plan)), 16000)
    assert_reads(frames, note_hz(heard), within_cents=2, start_s=first.start + 0.15, end_s=first.end - 0.1)


@settings(max_examples=40, derandomize=True)
@given(st.sampled_from(["five-notes", "siren"]), st.sampled_from(["along", "repeat", "alone"]), st.floats(0, 1))
def test_after_a_pause_the_rest_of_a_plan_has_a_count_in_and_every_note_that_was_not_finished(name, mode, share):
    plan = Plan(exercise(name, Practice()), Options(mode=mode, drone=True), SCALE)
    time_s = share * (plan.targets[-1].end - 0.01)
    rest, left = plan.rest_from(time_s), [target for target in plan.targets if target.end > time_s]
    assert rest.clicks_s[-1] < min(rest.targets + rest.examples).start < rest.clicks_s[-1] + 1.2
    np.testing.assert_allclose(
        [(each.start - rest.end_s, each.pitch) for each in rest.targets],
        [(each.start - plan.end_s, each.pitch) for each in left],
    )
    assert at_time(rest.drone, rest.targets[0].start + 0.1) == at_time(plan.drone, left[0].start + 0.1)
    assert plan.rest_from(plan.end_s) is None
