import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest
from sanitizers import findings

pytest.register_assert_rewrite("harness")

SANITIZED = bool(os.environ.get("BRSPEC_SANITIZED"))


def pytest_configure():
    """Under nohup or a shell's `&`, every child would inherit these as ignored."""
    for number in (signal.SIGHUP, signal.SIGINT, signal.SIGQUIT):
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, signal.SIG_DFL)


def pytest_runtest_setup(item):
    if item.get_closest_marker("root") and os.geteuid() != 0:
        pytest.skip("needs root")
    if item.get_closest_marker("loop") and not os.access("/dev/loop-control", os.W_OK):
        pytest.skip("needs loop devices")
    if item.get_closest_marker("unsanitized") and SANITIZED:
        pytest.skip("a sanitizer cannot run here")


@pytest.fixture(autouse=True)
def sanitizer_reports(monkeypatch):
    """A worker has no standard error, so the sanitizers write to files that any user can make."""
    if not SANITIZED:
        yield
        return
    with tempfile.TemporaryDirectory(prefix="brspec-sanitizer-") as folder:
        os.chmod(folder, 0o1777)
        for name in ("ASAN_OPTIONS", "UBSAN_OPTIONS", "TSAN_OPTIONS"):
            monkeypatch.setenv(name, f"log_path={folder}/report:print_stacktrace=1")
        yield
        reports = findings(folder)
    assert not reports, reports[0]


@pytest.fixture(autouse=True)
def tmp(monkeypatch):
    """The current folder for one test. Unlike pytest's own, other users can enter it."""
    folder = Path(tempfile.mkdtemp(prefix="brspec-test-")).resolve()
    folder.chmod(0o755)
    monkeypatch.chdir(folder)
    old_mask = os.umask(0o022)
    yield folder
    os.umask(old_mask)
    shutil.rmtree(folder, ignore_errors=True)
