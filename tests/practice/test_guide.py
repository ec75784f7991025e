"""What is heard of a plan with other parts or an accompaniment."""

from dataclasses import replace

import numpy as np
import pytest
import soundfile

from realtime_masp.errors import UserError
from realtime_masp.practice.guide import Guide
from realtime_masp.practice.plan import Options, Plan
from realtime_masp.practice.reference import Bar, ReferenceNote, Sound
from tests.practice.songs import SCALE, in_time, reference_of, sound_of
from tests.tones import assert_reads, note_hz, track

RATE = 16000
# The alto enters in the second of three bars, and rests in the last.
HYMN = replace(
    reference_of(in_time([64, 65, 64, 62], start_s=2)),
    others=(ReferenceNote(0, 4, 49), ReferenceNote(0, 4, 70), ReferenceNote(4, 6, 48)),
    bars=(Bar("1", 0, 2), Bar("2", 2, 4), Bar("3", 4, 6)),
    beat_s=0.5,
)


def heard(plan, seconds=None, guide=None):
    guide = guide or Guide(plan, RATE)
    return np.concatenate([guide.read(1000) for _ in range(round(RATE * (seconds or plan.end_s) / 1000))])


def level_db(sound, key, time_s):
    stretch = sound[round(time_s * RATE) :][: RATE // 4] * np.hanning(RATE // 4)
    return 20 * np.log10(abs(stretch @ np.exp(2j * np.pi * note_hz(key) * np.arange(len(stretch)) / RATE)) + 1e-9)


@pytest.mark.parametrize(("balance", "has_own", "has_others"), [(0, True, False), (0.5, True, True), (1, False, True)])
def test_the_balance_goes_from_ones_own_line_to_none_of_it_and_leaves_the_starting_note(balance, has_own, has_others):
    plan = Plan(HYMN, Options(key=2, balance=balance), SCALE)
    sound, entry_s = heard(plan), plan.targets[0].start + 0.1
    loud_db = level_db(sound, 66, 0.5)
    assert loud_db > 30
    levels_db = [level_db(sound, key + 2, entry_s) for key in (64, 49, 70)]
    assert [level > loud_db - 6 for level in levels_db] == [has_own, has_others, has_others]
    assert all(level > loud_db - 6 or level < loud_db - 40 for level in levels_db)


def test_the_others_are_heard_before_ones_entry_but_not_with_no_guide():
    plan, alone = Plan(HYMN, Options(), SCALE), Plan(HYMN, Options(mode="alone"), SCALE)
    assert plan.targets[0].start - alone.targets[0].start == pytest.approx(2)
    assert level_db(heard(plan), 49, plan.targets[0].start - 1) > 30
    assert not heard(alone)[round(alone.targets[0].start * RATE) :].any()


def test_a_loop_of_bars_has_their_rests_and_only_their_notes():
    plan = Plan(HYMN, Options(bars=(1, 2), speed=0.5), SCALE)
    first, second, *_ = plan.turns
    assert [target.midi for target in plan.targets[:5]] == [64, 65, 64, 62, 64]
    assert {target.bar for target in plan.targets} == {"2"}
    assert second.at_s - first.at_s >= 8
    assert level_db(heard(plan, second.at_s), 48, first.at_s + 7) > 30


def test_a_loop_of_bars_in_which_one_rests_is_refused():
    with pytest.raises(UserError, match="rests from bar 3 to bar 3"):
        Plan(HYMN, Options(bars=(2, 2)), SCALE)


@pytest.mark.parametrize(("key", "speed"), [(0, 1), (-3, 0.8), (12, 0.5)])
def test_the_other_side_of_a_learning_track_is_played_in_the_key_and_at_the_speed(tmp_path, key, speed):
    own, others = in_time([64, 65, 64], beat_s=0.6), in_time([48, 55, 52], beat_s=0.6)
    soundfile.write(path := tmp_path / "alto.wav", np.column_stack([sound_of(own), sound_of(others)]), RATE)
    reference = replace(reference_of(own), accompaniment=Sound(path, 2, -20))
    plan = Plan(reference, Options(key=key, speed=speed, balance=1), SCALE)
    frames = track(heard(plan), RATE)
    for target, (*_, pitch) in zip(plan.targets, others, strict=True):
        assert_reads(
            frames, note_hz(pitch + key), within_cents=10, start_s=target.start + 0.15, end_s=target.end - 0.15
        )
