import pytest

from realtime_masp.audio.host import HOST
from tests.rig import PATIENCE_S
from tests.ui.shell.studio import Studio


@pytest.fixture
def studio(qtbot, virtual_mic, compiled, tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(tmp_path)
        for name, value in (virtual_mic.env | {"HOME": str(tmp_path)}).items():
            patch.setenv(name, value)
        HOST.rescan()
        HOST.wait_for_devices(PATIENCE_S)
        studio = Studio(qtbot, virtual_mic, tmp_path)
        yield studio
        studio.quit()
        HOST.close_all(PATIENCE_S)
    HOST.rescan()  # back to the sound server of the other tests
    HOST.wait_for_devices(PATIENCE_S)
