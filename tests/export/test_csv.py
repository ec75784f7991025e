import csv

import numpy as np

from realtime_masp.dsp.frames import CONFIDENCE, FREQUENCY, HARMONICITY, LEVEL, Frames
from realtime_masp.export.csv import csv_header, csv_lines
from realtime_masp.live.history import blank_rows
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config


def lines(hz, **tuning):
    rows = blank_rows(0, 2, 0)
    rows[1, [FREQUENCY, CONFIDENCE, HARMONICITY, LEVEL]] = hz, 0.9, 0.25, -20
    return csv_lines(Frames(rows), 360_000, Scale.from_config(Config(tuning=tuning))).splitlines()


def test_the_columns_are_the_documented_ones_and_no_pitch_is_zero_hertz():
    assert csv_header(0) == "time,frequency,confidence,note,cents,harmonicity,level_db\n"
    assert lines(440 * 2 ** (10 / 1200)) == [
        "3600.00,0,0.000,,,,-140.0",
        "3600.01,442.5489,0.900,A4,10.00,0.2500,-20.0",
    ]


def test_a_hair_flat_is_not_minus_zero():
    assert ",A4,0.00," in lines(np.nextafter(440, 0))[1]


def test_a_comma_in_a_note_name_stays_in_its_cell():
    assert next(csv.reader(lines(32.703, names="helmholtz")[1:]))[3] == "C,"
