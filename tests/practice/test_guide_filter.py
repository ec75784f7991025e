"""The guide comes back through a made-up room, and the sound goes through the filter as the worker would send it."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from realtime_masp.notes.finder import find_notes
from realtime_masp.practice.guide import Guide
from realtime_masp.practice.guide_filter import GuideFilter
from realtime_masp.practice.plan import Options, Plan
from realtime_masp.practice.reference import ReferenceNote
from tests.practice.songs import SCALE, TUNE, in_time, reference_of, sound_of
from tests.tones import assert_reads, note_hz, track

RATE, BLOCK, AHEAD = 16000, 320, 1600
CHORDS = [
    ReferenceNote(*note)
    for line in ([48, 45, 43, 47], [55, 52, 59, 50], [72, 76, 74, 71])
    for note in in_time(line, beat_s=1)
]
PLAN = Plan(reference_of(in_time(TUNE[:8])), Options(drone=True), SCALE)
CHOIR = Plan(replace(PLAN.reference, others=tuple(sorted(CHORDS))), Options(), SCALE)
COUNT = round((PLAN.end_s + 1) * RATE)
GUIDE_RMS = 0.02
ROOMS = [(0.02, 0.05), (0.1, 0.6), (0.3, 2.0)]  # seconds of delay, and of reverberation


@cache
def played(plan=PLAN):
    guide = Guide(plan, RATE)
    return np.concatenate([guide.read(BLOCK) for _ in range((COUNT + AHEAD) // BLOCK + 1)])


def echo(delay_s, reverberation_s, plan=PLAN):
    time_s, rng = np.arange(2 * RATE) / RATE, np.random.default_rng(1)
    response = np.pad(rng.normal(size=len(time_s)) * 1000 ** (-time_s / reverberation_s), (round(delay_s * RATE), 0))
    sound = np.fft.irfft(np.fft.rfft(played(plan), 2**19) * np.fft.rfft(response, 2**19))[:COUNT]
    return GUIDE_RMS * (sound / sound[5 * RATE : 8 * RATE].std() + rng.normal(0, 0.05, COUNT))


def singer(semitones, delay_s):
    sound = sound_of(
        [(target.start + delay_s, target.end + delay_s, target.pitch + semitones) for target in PLAN.targets]
    )
    return np.pad(sound, (0, COUNT - len(sound))) * GUIDE_RMS * 10 ** (10 / 20) / sound[5 * RATE :].std()


def filtered(heard, stall_s=0.0, plan=PLAN):
    """In the second note, the guide goes on for `stall_s` while the microphone gives nothing."""
    ring = Guide(PLAN, RATE).played
    guide_filter, blocks = GuideFilter(ring, lambda: AHEAD / RATE, PLAN.clicks_s), []
    ring.write(played(plan)[:AHEAD])
    for at in range(0, COUNT - BLOCK - round(stall_s * RATE), BLOCK):
        ring.write(played(plan)[ring.written :][: BLOCK + round(stall_s * RATE) * (at == 5 * RATE)])
        blocks.append(guide_filter(heard[at : at + BLOCK].astype(np.float32), RATE))
    return np.concatenate(blocks), guide_filter, at + BLOCK


@pytest.mark.parametrize("room", ROOMS)
def test_a_silent_singer_gets_no_notes_and_the_delay_is_found(room):
    assert len(find_notes(track(echo(*room), RATE), SCALE)) >= 3
    sound, guide_filter, count = filtered(echo(*room))
    assert find_notes(track(sound, RATE), SCALE) == []
    assert guide_filter.time_s + guide_filter.lag_s == pytest.approx(count / RATE - room[0], abs=0.02)


@pytest.mark.parametrize("semitones", [0, -12.4])
@pytest.mark.parametrize("room", ROOMS)
def test_a_singer_10_db_above_it_is_read_even_in_unison(room, semitones):
    sound, guide_filter, _ = filtered(echo(*room) + singer(semitones, room[0]))
    frames, late_s = track(sound, RATE), room[0] + guide_filter.lag_s
    for target in PLAN.targets:
        span = {"start_s": target.start + late_s + 0.06, "end_s": target.end + late_s - 0.06}
        assert_reads(frames, note_hz(target.pitch + semitones), within_cents=25, share=0.95, **span)


@pytest.mark.parametrize("is_lost", [True, False], ids=["lost", "late"])
def test_a_stall_of_the_microphone_does_not_let_the_guide_through(is_lost):
    heard = echo(*ROOMS[0])
    sound, *_ = filtered(np.delete(heard, slice(5 * RATE, round((5 + 0.8 * is_lost) * RATE))), stall_s=0.8)
    assert find_notes(track(sound, RATE), SCALE) == []


def test_a_breath_does_not_let_the_guide_through():
    time_s = np.arange(COUNT) / RATE
    breaths = np.random.default_rng(2).normal(0, GUIDE_RMS / 2, COUNT) * (time_s > 4) * (time_s % 1.3 < 0.5)
    assert find_notes(track(filtered(echo(*ROOMS[2]) + breaths)[0], RATE), SCALE) == []


def test_with_headphones_the_voice_is_left_as_it_is():
    voice = singer(0, 0) + np.random.default_rng(0).normal(0, 1e-3, COUNT)
    sound, _, count = filtered(voice)
    first = round(PLAN.targets[0].start * RATE)
    np.testing.assert_allclose(sound[first:], voice[first:count], atol=1e-7)


@pytest.mark.parametrize("room", ROOMS)
def test_none_of_the_other_parts_scores(room):
    sound, guide_filter, _ = filtered(echo(*room, CHOIR), plan=CHOIR)
    assert (find_notes(track(sound, RATE), SCALE), guide_filter.is_voice_masked) == ([], None)


@pytest.mark.parametrize(("softer_db", "is_masked"), [(0, False), (10, True)])
def test_a_singer_no_louder_than_the_loudspeakers_is_known_to_be_too_soft(softer_db, is_masked):
    heard = echo(*ROOMS[1], CHOIR) + singer(-12.4, ROOMS[1][0]) * 10 ** (-softer_db / 20)
    assert filtered(heard, plan=CHOIR)[1].is_voice_masked is is_masked


@pytest.mark.parametrize("room", ROOMS[:2])
def test_a_chord_that_begins_as_the_singer_stops_is_not_added_to_their_note(room):
    notes = [(each.start + room[0], each.start + room[0] + 0.5, each.pitch - 12.4) for each in CHOIR.targets[1::2]]
    voice = sound_of(notes)
    voice = np.pad(voice, (0, COUNT - len(voice))) * 3 * GUIDE_RMS / voice[voice != 0].std()
    sound, guide_filter, _ = filtered(echo(*room, CHOIR) + voice, plan=CHOIR)
    voiced_s = np.flatnonzero(track(sound, RATE).frequency > 0) / 100 - guide_filter.lag_s
    assert len(voiced_s) > 190
    assert all(any(start - 0.05 < time_s < end + 0.05 for start, end, _ in notes) for time_s in voiced_s)
