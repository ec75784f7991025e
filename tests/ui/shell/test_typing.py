"""Typing is never a shortcut, and a box for numbers keeps only what belongs to a number."""

import pytest
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QVBoxLayout, QWidget

from realtime_masp.ui.widgets.controls import NumberBox, TextBox, give_key
from realtime_masp.ui.widgets.keys import bind_key
from tests.ui.user import WAIT_MS, press


@pytest.fixture
def view(qtbot):
    view = QWidget()
    view.did = []
    view.number = NumberBox("A4", "A4", (300, 600), view.did.append, decimals=1, unit="Hz", key="A")
    view.text = TextBox("Name", "Name", example="Ann")
    view.text.returnPressed.connect(lambda: view.did.append(view.text.text()))
    give_key(view.text, "N", view.text)
    layout = QVBoxLayout(view)
    layout.addWidget(view.number)
    layout.addWidget(view.text)
    for key in ("C", "H", "Q", "Shift+S", "Z", "4", "Space", "Return", "Down", "Del", ","):
        bind_key(view, key, "", lambda key=key: view.did.append(key))
    qtbot.addWidget(view)
    with qtbot.waitExposed(view):
        view.show()
    view.activateWindow()
    qtbot.waitUntil(view.isActiveWindow, timeout=WAIT_MS)
    view.setFocus()
    return view


def test_a_name_is_typed_whole_and_runs_nothing(view):
    press(view, "N")
    QTest.keyClicks(view.text, "St Anna's church, 4")
    press(view, "Down", "Del", "Return")
    assert view.did == ["St Anna's church, 4"]


@pytest.mark.parametrize(("typed", "key"), [("442,5", "Q"), ("442.5 Hz", "Shift+S"), ("442.5", "Down")])
def test_a_number_counts_and_then_the_views_key_acts(view, typed, key):
    press(view, "A")
    QTest.keyClicks(view.number, typed)
    press(view, key, "4")
    assert view.did == [442.5, key, "4"]


def test_a_letter_of_the_unit_is_the_views_until_a_number_is_typed(view):
    press(view, "A", "H", "A", "Space")
    assert view.did == ["H", "Space"]
