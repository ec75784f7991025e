import csv

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from realtime_masp.practice.speech import Speech

BAND = (165, 220)
REST = np.full(80, np.nan)
# A sentence that is half on 110 Hz and half an octave higher; a cough; and one that has not ended.
HZ = np.concatenate([REST, np.repeat([110.0, 220.0], 50), REST, np.full(10, 400.0), REST, np.full(100, 200.0)])


def spoken(*pieces):
    speech = Speech()
    for piece in pieces:
        speech.add(piece)
    return speech


def test_a_sentence_has_its_mean_in_hz_and_its_deviation_in_semitones():
    figures = spoken(HZ).last_sentence(BAND)
    assert (figures.mean_hz, figures.sd_semitones, figures.share_in_band) == pytest.approx((165, 6, 0.5))
    assert (figures.low_hz, figures.high_hz) == (110, 220)


def test_the_csv_has_each_sentence_and_them_all_but_no_cough():
    rows = list(csv.DictReader(spoken(HZ).as_csv(BAND).splitlines()))
    assert [(row["sentence"], row["start"], row["end"]) for row in rows] == [
        ("1", "0.80", "1.80"),
        ("2", "3.50", "4.50"),
        ("all", "0.80", "4.50"),
    ]
    assert [float(rows[2][key]) for key in ("voiced_s", "mean_hz", "share_in_band")] == [2, 182.5, 0.75]


@settings(max_examples=25, derandomize=True)
@given(st.lists(st.integers(0, len(HZ)), max_size=8))
def test_live_frames_give_the_figures_of_the_whole_recording(cuts):
    assert spoken(*np.split(HZ, sorted(cuts))).as_csv(BAND) == spoken(HZ).as_csv(BAND)
