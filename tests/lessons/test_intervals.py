"""The paper's Tables I and II."""

import re
from pathlib import Path

import pytest

from realtime_masp import chord_harmonicity
from realtime_masp.dsp.spectrum.consonance import Model
from realtime_masp.lessons.agreement import rank_correlation
from realtime_masp.lessons.intervals import INTERVALS, TRIADS, describe_chord, frequencies_hz, ranked, timbre
from realtime_masp.lessons.timbres import WAVEFORMS


@pytest.mark.parametrize("interval", INTERVALS, ids=lambda chord: chord.name)
def test_table_one_is_reproduced(interval):
    assert chord_harmonicity(frequencies_hz(interval.semitones)) == pytest.approx(interval.published, abs=0.003)


@pytest.mark.parametrize("waveform", WAVEFORMS)
def test_a_timbre_keeps_the_order_of_table_one_and_a_fifth_beats_every_second_and_seventh(waveform):
    h = {chord: rating.harmonicity for chord, rating in ranked(INTERVALS, Model(timbre=timbre(waveform))).items()}
    assert rank_correlation(list(h.values()), [chord.published for chord in h]) > 0.8
    [fifth] = [value for chord, value in h.items() if chord.name == "Fifth"]
    assert all(value < fifth for chord, value in h.items() if "second" in chord.name or "seventh" in chord.name)


def test_the_first_four_triads_rank_as_in_table_two():
    assert [chord.semitones for chord in ranked(TRIADS, Model())][:4] == [(5, 9), (4, 7), (4, 10), (3, 8)]


def test_the_manual_gives_the_values_that_the_program_computes():
    page = (Path(__file__).parents[2] / "docs" / "method.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (.+?) \| ([\d /]+) \| (0\.\d{3}) \| (0\.\d{3}) \|$", page, re.MULTILINE)
    computed = ranked(INTERVALS + TRIADS, Model()).items()
    assert set(rows) == {(each.name, each.spelling, f"{each.published:.3f}", f"{h:.3f}") for each, (h, _) in computed}


def test_a_chord_is_named_in_any_order_and_otherwise_measured():
    assert describe_chord((7, 4)) == ("Major", "440 + 659.3 + 554.4 Hz")
    assert describe_chord((6.5,))[0] == "6.5 semitones"
