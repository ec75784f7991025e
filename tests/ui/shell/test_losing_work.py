"""What the window says is saved is there, and a failure leaves nothing half done."""

import os
import shutil
import sys

import pytest

from realtime_masp.settings.folders import takes_folder
from realtime_masp.settings.store import load_settings
from realtime_masp.ui.app import close_session
from tests.ui.shell.studio import is_of_the_singer
from tests.ui.user import drop, notices, wait_for_note

OUD = {"instruments.oud": {"strings": ["C2", "F2"]}}
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="others refuse such names, or to remove an open file")


@on_linux
@pytest.mark.parametrize("can_be_restored", [True, False])
def test_a_take_whose_folder_is_emptied_is_saved_whole_or_said_to_be_lost(studio, can_be_restored):
    window = studio.start()
    studio.press("Ctrl+R")
    studio.sing(0.3)
    shutil.rmtree(takes_folder(), ignore_errors=True)
    if not can_be_restored:
        takes_folder().symlink_to("unplugged")
    take = studio.stop()
    assert ("Saved" in notices(window), "is lost" in notices(window)) == (can_be_restored, not can_be_restored)
    assert is_of_the_singer(take) if can_be_restored else not take.exists()


def test_after_a_take_has_failed_to_start_the_microphone_is_heard_as_before(studio, qtbot):
    takes_folder().parent.mkdir(parents=True, exist_ok=True)
    takes_folder().write_text("in the way")
    window = studio.start()
    studio.press("Ctrl+R")
    assert (studio.session.is_recording, window.top_bar.record.isChecked()) == (False, False)
    assert "cannot be written" in notices(window)
    wait_for_note(qtbot, window, "F2")


@pytest.mark.parametrize("is_quit_at_once", [False, True])
def test_a_tuning_saved_on_a_full_disk_is_written_once_there_is_room(open_window, qtbot, is_quit_at_once):
    def full(_):
        raise OSError(28, "No space left on device")

    window = open_window()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(os, "fsync", full)
        assert window.context.change(OUD)
    assert "no space left" in notices(window)
    if is_quit_at_once:
        close_session(window.context)
    else:
        qtbot.waitUntil(lambda: not notices(window), timeout=30_000)
    assert "oud" in load_settings().config.instruments


@on_linux
def test_a_file_whose_name_is_not_utf_8_can_be_dropped(studio, qtbot, tmp_path):
    path = shutil.copy(studio.song, tmp_path / os.fsdecode(b"Fran\xe7ais.wav"))
    window = studio.start()
    drop(window, path)
    wait_for_note(qtbot, window, "E4")
