import pytest

from realtime_masp.errors import UserError
from realtime_masp.music.instruments import all_instruments, chosen_instrument, in_tune_cents, pitch_range_hz
from realtime_masp.music.scale import Scale
from realtime_masp.settings.config import Config
from realtime_masp.settings.store import load_settings
from tests.music.scales import read


def strings_hz(config):
    scale = Scale.from_config(config)
    return [scale.find(note).hz for note in chosen_instrument(config).strings]


def playing(instrument, **tuning):
    return Config(tuning={"instrument": instrument, **tuning})


def test_a_guitar_has_its_six_strings():
    assert strings_hz(playing("guitar")) == pytest.approx([82.41, 110, 146.83, 196, 246.94, 329.63], abs=0.01)


@pytest.mark.parametrize(
    ("instrument", "ratios_to_a4"),
    [
        ("violin", [4 / 9, 2 / 3, 1, 3 / 2]),
        ("viola", [8 / 27, 4 / 9, 2 / 3, 1]),
        ("cello", [4 / 27, 2 / 9, 1 / 3, 1 / 2]),
        ("double-bass", [3 / 32, 1 / 8, 1 / 6, 2 / 9]),
    ],
)
def test_the_violin_family_is_tuned_in_pure_fifths_from_a(instrument, ratios_to_a4):
    assert strings_hz(playing(instrument, a4_hz=442)) == pytest.approx([442 * ratio for ratio in ratios_to_a4])


def test_a_violins_pure_e_is_in_tune_wherever_notes_are_named():
    assert read(660, instrument="violin") == ("E5", pytest.approx(0, abs=1e-6))


def test_a_historical_temperament_tempers_the_open_strings_too():
    assert read(660, instrument="violin", temperament="quarter-comma-meantone")[1] == pytest.approx(5.38, abs=0.01)


@pytest.mark.parametrize("name", [name for name, each in all_instruments(Config()).items() if each.strings])
@pytest.mark.parametrize("a4_hz", [415, 440])
def test_a_range_takes_in_every_string_but_not_the_octave_below(name, a4_hz):
    config = playing(name, a4_hz=a4_hz)
    low_hz, high_hz = pitch_range_hz(config)
    assert min(strings_hz(config)) / 2 < low_hz < min(strings_hz(config)) * 0.9
    assert high_hz > max(strings_hz(config)) * 4


def test_without_an_instrument_the_whole_range_is_used():
    assert pitch_range_hz(Config()) == (Config().analysis.min_hz, Config().analysis.max_hz)


def test_a_pianos_range_has_room_for_its_stretched_ends():
    low_hz, high_hz = pitch_range_hz(playing("piano"))
    assert low_hz < 27.5 * 0.97
    assert high_hz > 4186 * 1.05


def test_an_instrument_outside_the_analysis_range_is_refused():
    with pytest.raises(UserError, match="Widen that range"):
        pitch_range_hz(Config(tuning={"instrument": "violin"}, analysis={"max_hz": 100}))


def test_users_add_instruments_in_their_config(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('[tuning]\ninstrument = "irish bouzouki"\n[instruments."Irish bouzouki"]\nstrings = ["g2", "D3"]\n')
    assert strings_hz(load_settings(path).config) == pytest.approx([98, 146.83], abs=0.01)


@pytest.mark.parametrize(("fields", "advice"), [({"strings": ["H2"]}, "like E2"), ({"lowest": "C2"}, "needs strings")])
def test_a_wrong_instrument_of_the_users_gets_a_fix(fields, advice):
    with pytest.raises(ValueError, match=advice):
        Config(instruments={"mine": fields})


def test_a_misspelt_instrument_gets_a_suggestion():
    with pytest.raises(UserError, match="Did you mean 'ukulele'"):
        Scale.from_config(playing("ukelele"))


@pytest.mark.parametrize("name", ["guitar", "violin", "double-bass"])
@pytest.mark.parametrize("shift", [-12, -1, 2, 7])
def test_a_shift_moves_every_string_and_the_range_alike(name, shift):
    plain, shifted = playing(name), playing(name, shift=shift)
    assert strings_hz(shifted) == pytest.approx([hz * 2 ** (shift / 12) for hz in strings_hz(plain)])
    assert pitch_range_hz(shifted)[0] == pytest.approx(max(26, pitch_range_hz(plain)[0] * 2 ** (shift / 12)))


def test_a_shift_leaves_an_instrument_without_strings_alone():
    assert pitch_range_hz(playing("flute", shift=5)) == pitch_range_hz(playing("flute"))


@pytest.mark.parametrize(
    ("instrument", "hz"),
    [
        ("trumpet", 466.16),
        ("clarinet-in-a", 440),
        ("horn", 349.23),
        ("alto-saxophone", 311.13),
        ("tenor-saxophone", 233.08),
        ("baritone-saxophone", 155.56),
        ("piccolo", 1046.5),
        ("flute", 523.25),
    ],
)
def test_a_wind_instruments_notes_are_named_as_it_reads_them(instrument, hz):
    assert read(hz, instrument=instrument)[0] == "C5"


def test_a_transposition_that_is_set_replaces_the_instruments():
    assert read(466.16, instrument="trumpet", transpose=2)[0] == read(440, instrument="trumpet", transpose=3)[0] == "C5"


def test_a_voice_has_a_singers_band():
    assert [in_tune_cents(playing(name)) for name in ("voice", "guitar")] == [10, 2]
