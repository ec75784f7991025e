import numpy as np
import pytest

from realtime_masp.practice.score_follower import ScoreFollower
from tests.practice.songs import SCALE, TUNE, in_time, pitch_track, reference_of

TARGETS = reference_of(in_time(TUNE * 2, start_s=1)).targets(SCALE)


def places_s(sung):
    """Where the follower is in the middle of each sung note."""
    follower, pitch, found = ScoreFollower(TARGETS, 50), pitch_track(sung), []
    for start, end, _ in sung:
        follower.add(pitch[follower.heard : (now := round(50 * (start + end)))])
        found.append(follower.place_at(now) / 100)
    return np.array(found), follower


@pytest.mark.parametrize("beat_s", [0.42, 0.5, 0.67, 0.8])
@pytest.mark.parametrize("semitones", [0, -12.5])
def test_it_is_at_the_note_that_is_sung_at_any_tempo_and_in_any_octave(beat_s, semitones):
    found, _ = places_s(in_time([key + semitones for key in TUNE * 2], beat_s=beat_s, start_s=1))
    np.testing.assert_allclose(found, [(each.start + each.end) / 2 for each in TARGETS], atol=0.25)


def test_it_waits_for_a_singer_who_stops_to_think_and_knows_when_they_were_where():
    sung = in_time([*TUNE, *[None] * 8, *TUNE], start_s=1)
    found, follower = places_s(sung)
    np.testing.assert_allclose(found[13:], [(each.start + each.end) / 2 for each in TARGETS[13:]], atol=0.25)
    frames = follower.frames_at([20, 100 * TARGETS[2].start, 100 * TARGETS[20].start])
    np.testing.assert_allclose(frames, [20, 100 * sung[2][0], 100 * sung[20][0]], atol=10)


def test_a_silence_after_the_last_note_that_was_sung_reaches_no_further_target():
    follower = ScoreFollower(TARGETS, 50)
    follower.add(np.pad(pitch_track(in_time(TUNE[:7], beat_s=0.4, start_s=1)), (0, 1000), constant_values=np.nan)[50:])
    assert TARGETS[6].start < follower.sung_to / 100 < TARGETS[7].start
