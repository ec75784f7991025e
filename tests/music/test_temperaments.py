import pytest

from realtime_masp.errors import UserError
from realtime_masp.music.temperaments import TEMPERAMENTS, find_temperament

# Cents above C of C# to B, as tables of historical temperaments give them.
PUBLISHED = {
    "equal": "100 200 300 400 500 600 700 800 900 1000 1100",
    "pythagorean": "113.7 203.9 294.1 407.8 498.0 611.7 702.0 815.6 905.9 996.1 1109.8",
    "just": "111.7 203.9 315.6 386.3 498.0 590.2 702.0 813.7 884.4 1017.6 1088.3",
    "quarter-comma-meantone": "76.0 193.2 310.3 386.3 503.4 579.5 696.6 772.6 889.7 1006.8 1082.9",
    "sixth-comma-meantone": "88.6 196.7 304.9 393.5 501.6 590.2 698.4 787.0 895.1 1003.3 1091.9",
    "werckmeister-iii": "90.2 192.2 294.1 390.2 498.0 588.3 696.1 792.2 888.3 996.1 1092.2",
    "kirnberger-iii": "90.2 193.2 294.1 386.3 498.0 590.2 696.6 792.2 889.7 996.1 1088.3",
    "vallotti": "94.1 196.1 298.0 392.2 502.0 592.2 698.0 796.1 894.1 1000.0 1090.2",
    "young": "90.2 196.1 294.1 392.2 498.0 588.3 698.0 792.2 894.1 996.1 1090.2",
}


@pytest.mark.parametrize("name", TEMPERAMENTS)
def test_a_temperament_has_its_published_cents(name):
    expected = [0, *map(float, PUBLISHED[name].split())]
    assert find_temperament(name).degrees_cents == pytest.approx(expected, abs=0.06)


@pytest.mark.parametrize("typed", ["Werckmeister III", "werckmeister_iii", " WERCKMEISTER3 ", "werckmeister"])
def test_a_name_may_be_typed_as_it_is_spoken(typed):
    assert find_temperament(typed) == TEMPERAMENTS["werckmeister-iii"]


@pytest.mark.parametrize("typed", ["19-edo", "19edo", "19 TET"])
def test_an_octave_can_be_divided_equally(typed):
    assert find_temperament(typed).degrees_cents == pytest.approx([step * 1200 / 19 for step in range(19)])


@pytest.mark.parametrize(
    ("typed", "advice"),
    [("valotti", "Did you mean vallotti"), ("zzz", "Choose equal"), ("0-edo", "1 to 1200"), ("5000-edo", "1 to 1200")],
)
def test_a_wrong_name_gets_a_fix(typed, advice):
    with pytest.raises(UserError, match=advice):
        find_temperament(typed)
