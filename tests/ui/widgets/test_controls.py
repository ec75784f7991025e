import pytest
from PyQt6.QtCore import QLocale, Qt
from PyQt6.QtGui import QTextDocumentFragment

from realtime_masp.settings.store import load_settings, saved_settings_path
from realtime_masp.ui.widgets.bound import setting_number
from realtime_masp.ui.widgets.controls import Button, label

MARKUP = "<b>A & B</b> <img src=x>"


@pytest.fixture(params=["de_DE", "en_US", "ar_EG"])
def locale(request):
    before = QLocale()
    QLocale.setDefault(QLocale(request.param))
    yield
    QLocale.setDefault(before)


def type_into(qtbot, box, text):
    box.selectAll()
    qtbot.keyClicks(box, text)
    qtbot.keyClick(box, Qt.Key.Key_Return)


@pytest.mark.parametrize("typed", ["442,5", "442.5"])
def test_a_decimal_comma_or_point_can_be_typed_in_any_locale(qtbot, context, locale, typed):
    box = setting_number(context, "tuning.a4_hz", "A4", decimals=2, unit="Hz")
    type_into(qtbot, box, typed)
    assert context.config.tuning.a4_hz == load_settings().config.tuning.a4_hz == 442.5
    assert "a4_hz = 442.5" in saved_settings_path().read_text()


def test_a_refused_value_is_explained_and_the_box_goes_back(qtbot, make_context):
    context = make_context({"analysis.max_hz": 500})
    box = setting_number(context, "analysis.min_hz", "Lowest pitch")
    with qtbot.waitSignal(context.notified) as told:
        type_into(qtbot, box, "600")
    assert "must be below" in told.args[0]
    assert box.value() == context.config.analysis.min_hz == 26


def test_markup_in_a_name_stays_text(qapp):
    button = Button(MARKUP, MARKUP, print)
    assert QTextDocumentFragment.fromHtml(button.toolTip()).toPlainText() == MARKUP
    assert button.shortcut().isEmpty()
    assert label(MARKUP).textFormat() == Qt.TextFormat.PlainText
