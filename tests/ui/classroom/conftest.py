from tests.ui.shell.conftest import studio  # noqa: F401
