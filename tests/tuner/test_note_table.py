import shutil
from pathlib import Path

import pytest

from realtime_masp.settings.folders import config_folder
from tests.rig import read_rows
from tests.tuner.bench import Bench, detuned, held, silence, vibrato


def player(instrument="flute"):
    return Bench(keeps_work=True, tuning={"instrument": instrument})


def listed(bench):
    return [(row.target.name, round(row.mean_cents), row.times) for row in bench.model.table.rows()]


def play_and_leave(bench, cents):
    bench.play(held(detuned(440, cents), 0.6), silence(0.2))
    bench.model.interrupt()


@pytest.mark.parametrize("hz", [146.83, 329.63, 659.26])
@pytest.mark.parametrize("extent_cents", [60, 90])
def test_a_note_with_a_wide_vibrato_is_counted_once(hz, extent_cents):
    bench = Bench()
    bench.play(vibrato(hz, 6, extent_cents), silence(0.4))
    [row] = bench.model.table.rows()
    assert (row.target.hz, row.times) == (pytest.approx(hz, abs=0.01), 1)


def test_the_table_gives_each_notes_mean_error_and_spread():
    bench = Bench()
    for sound in (held(detuned(440, 4)), vibrato(detuned(329.628, -10), 6, 40), held(detuned(440, 10))):
        bench.play(sound, silence(0.4))
    a, e = bench.model.table.rows()
    assert (a.target.name, a.times, e.target.name, e.times) == ("A4", 2, "E4", 1)
    assert (a.mean_cents, a.spread_cents) == pytest.approx((7, 3), abs=0.3)
    assert (e.mean_cents, e.spread_cents) == pytest.approx((-10, 0), abs=1)


def test_each_instrument_and_tuning_keeps_its_own_table_between_starts():
    play_and_leave(player(), 8)
    bench = player("oboe")
    assert listed(bench) == []
    play_and_leave(bench, -4)
    bench.change({"tuning.instrument": "flute", "tuning.a4_hz": 442})
    assert listed(bench) == []
    bench.change({"tuning.a4_hz": 440})
    assert listed(bench) == [("A4", 8, 1)]
    bench.model.table.clear()
    assert (listed(player()), listed(player("oboe"))) == ([], [("A4", -4, 1)])


def test_two_windows_add_to_one_table():
    first, second = player(), player()
    play_and_leave(first, 4)
    play_and_leave(second, 12)
    assert listed(player()) == [("A4", 8, 2)]


def test_a_table_of_version_1_opens_and_is_saved_as_csv(tmp_path):
    config_folder().mkdir(parents=True)
    shutil.copy(Path(__file__).with_name("data") / "notes-played-version-1.json", config_folder() / "notes-played.json")
    bench = player("bassoon")
    bench.change({"tuning.names": "helmholtz"})
    bench.model.table.write_csv(tmp_path / "notes.csv")
    assert [list(row.values()) for row in read_rows(tmp_path / "notes.csv")] == [
        ["a", "220.00", "6.0", "3.0", "2", "4.0"],
        ["B,", "61.74", "-10.0", "0.0", "1", "1.5"],
    ]
