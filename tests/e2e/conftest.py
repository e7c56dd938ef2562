import os
import shutil
import tempfile
from pathlib import Path

import pytest

pytest.register_assert_rewrite("harness")


def pytest_runtest_setup(item):
    if item.get_closest_marker("root") and os.geteuid() != 0:
        pytest.skip("needs root")


@pytest.fixture
def tmp(monkeypatch):
    """The current folder for one test. Unlike pytest's own, other users can enter it."""
    folder = Path(tempfile.mkdtemp(prefix="brspec-test-")).resolve()
    folder.chmod(0o755)
    monkeypatch.chdir(folder)
    old_mask = os.umask(0o022)
    yield folder
    os.umask(old_mask)
    shutil.rmtree(folder, ignore_errors=True)
