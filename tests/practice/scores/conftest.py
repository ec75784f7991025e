import pytest

from realtime_masp.practice.opening import check_reference


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """Opens bytes or a text as a reference. The name tells nothing of the format."""
    path = tmp_path_factory.mktemp("scores") / "song"

    def read(content, part=None, **options):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return check_reference(path, part, **options)

    read.folder = path.parent
    return read
