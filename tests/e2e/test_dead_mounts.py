"""Outside a step, a path is read once and by a child, so a mount may die at any moment."""

import os
import sys
from pathlib import Path

import pytest
from dropbox import configure, dropbox, records
from harness import DEAD_MOUNT, collect, in_own_mounts, write, write_spec

pytestmark = pytest.mark.root
LATER = [{"id": "later", "text": "x"}]


def dying_mount(content, opens=1):
    os.mkdir("dying")
    server = Path(__file__).with_name("stalling_fs.py")
    return ["env", f"ONCE={content}", f"OPENS={opens}", "unshare", "--mount", "--propagation", "private", sys.executable, server, "dying"]


def test_a_drop_in_is_read_once():
    report = collect(LATER, "--overlay-dir", "dying", prefix=dying_mount("sections: [{id: extra, text: x}]"), timeout=30)
    assert list(report.rows) == ["later", "extra"] and not report.manifest["warnings"]


def test_a_drop_in_extends_a_file_on_a_dead_mount():
    write_spec({"extends": "../top/dead/part.yaml"}, "etc/x.yaml")
    report = collect(LATER, "--overlay-dir", "etc", prefix=in_own_mounts(DEAD_MOUNT), timeout=30)
    [warning] = report.manifest["warnings"]
    assert "part.yaml: it does not answer" in warning and "MAY HOLD SECRETS" in warning


def test_a_source_dies_between_the_look_and_the_copy(tmp):
    configure(sources=[{"tag": "DYING", "file": "dying/a.yaml"}, {"tag": "CRASH", "file": "crash"}])
    write("crash", "crash")
    result = dropbox("boot", prefix=dying_mount("text"), status=1, timeout=30)
    assert f"{tmp}/dying/a.yaml does not answer" in result.stderr
    assert [record.tag for record in records()] == ["SYSTEM_BOOT", "CRASH"]
