"""A section that is ok and not cut is whole: each limit says what it left out."""

import os
import time
from pathlib import Path

import pytest
from harness import as_user, collect, errors, in_own_mounts, plan, write, write_spec


def lines_of(report, step):
    return [line for line in report.body(step).splitlines() if not line.startswith(("------", "***"))]


@pytest.mark.parametrize("command, kept, reason", [
    ("seq 3", ["1", "2", "3"], None),
    ("seq 4", ["2", "3", "4"], "only the last 3 of 4 or more lines are kept"),
    ("seq 200000", ["199998", "199999", "200000"], "only the last 3 of 200000 or more lines are kept"),
    ("printf 'a\\nb\\nc\\nd'", ["b", "c", "d"], "only the last 3 of 4 or more lines are kept"),
    ("echo warning >&2; seq 3", ["warning", "1", "2", "3"], None),
    ("head -c 500000 /dev/zero | tr '\\0' x; echo; seq 3", ["1", "2", "3"], "of 4 or more lines"),
    ("head -c 500000 /dev/zero | tr '\\0' x; echo; echo end", ["x" * 95, "end"], "only the last 100 B are kept"),
])
def test_max_lines(command, kept, reason):
    report = collect([{"id": "s", "shell": command, "shown_as": "", "max_lines": 3, "max_bytes": 100}])
    row = report.rows["s"]
    assert lines_of(report, "s") == kept
    assert (row["status"], row["truncated"]) == ("ok", reason is not None)
    assert reason is None or reason in row["reason"]


def test_the_last_lines_survive_a_timeout():
    report = collect([{"id": "s", "shell": "seq 9; exec sleep 60", "shown_as": "", "max_lines": 2, "timeout": "500ms"}])
    assert report.status("s") == "timeout" and lines_of(report, "s") == ["8", "9"]


def test_a_loop_names_the_item_and_counts_the_lines():
    loop = {"from": {"command": "seq 5"}, "command": "seq ${line}", "max_lines": 2, "max_items": 3, "heading": False}
    report = collect([{"id": "s", "for_each_line": loop}])
    assert lines_of(report, "s") == ["1", "1", "2", "2", "3"]
    assert "*** 3: truncated at max_lines" in report.text and "2 of 5 lines are left out" in report.text


def test_newest_and_max_age_count_what_they_leave_out(tmp):
    for name, hours in {"a": 1, "b": 2, "c": 3, "wanted": 4, "old": 50}.items():
        os.utime(write(f"d/{name}", name), (time.time() - 3600 * hours,) * 2)
    report = collect([{"id": "d", "dir": "d", "newest": 2, "max_age": "1d", "prefer": "want*"}])
    assert report.rows["d"]["entries"] == [f"FS{tmp}/d/wanted", f"FS{tmp}/d/a"] and report.rows["d"]["truncated"]
    assert "left out by newest: 2 of 4 files" in report.text
    assert "left out by max_age: 1 of the files, older than 1d" in report.text


def test_optional_is_silent_only_about_absence():
    write("here/a", "text\n")
    write("shut/a", "text\n").parent.chmod(0o700)
    steps = [
        {"id": "file", "file": ["absent", "here/a"], "optional": True},
        {"id": "dir", "dir": ["absent", "here"], "optional": True},
        {"id": "none", "file": ["absent", "absent/*"], "optional": True},
        {"id": "no-store", "dropbox": "*", "store": "absent", "optional": True},
        {"id": "no-line", "for_each_line": {"from": {"command": "true"}, "command": "true"}, "optional": True},
        {"id": "bad-source", "for_each_line": {"from": {"command": "false"}, "command": "true"}, "optional": True},
        {"id": "shut", "file": "shut/*", "optional": True},
    ]
    report = collect(steps, **as_user())
    shut = "failed" if os.geteuid() == 0 else "ok"
    assert [row["status"] for row in report.rows.values()] == ["ok", "ok", "skipped", "skipped", "skipped", "failed", shut]
    assert "***" not in report.body("file") + report.body("dir")
    assert report.rows["none"]["offset"] is None and report.rows["no-line"]["offset"] is None
    assert plan(write_spec(steps))["none"]["action"] == "skip"


def test_a_link_in_place_of_a_log_is_named():
    write("d/a.log", "text\n")
    for name in ("b.log", "unwanted"):
        os.symlink("a.log", f"d/{name}")
    assert collect([{"id": "d", "dir": "d", "glob": "*.log"}]).rows["d"]["reason"] == "links that were not followed: 1"


def test_compact():
    write("d/a", "1\n")
    write("d/sub/b", "x 2\n\ny 3")
    steps = [
        {"id": "file", "file": ["d/a", "d/sub/*"], "compact": True},
        {"id": "dir", "dir": "d", "compact": True},
        {"id": "entry", "dir": "d", "compact": True, "entry": "values.txt"},
        {"id": "cut", "dir": "d", "compact": True, "max_bytes": 8},
        {"id": "for-root", "file": ["/proc/sys/kernel/ostype", "/proc/sys/vm/drop_caches", "/proc/slabinfo"], "compact": True},
    ]
    report = collect(steps, **as_user())
    assert lines_of(report, "file") == ["d/a:1", "d/sub/b:x 2", "d/sub/b:y 3"]
    assert lines_of(report, "dir") == report.read("values.txt").decode().splitlines() == ["a:1", "sub/b:x 2", "sub/b:y 3"]
    assert lines_of(report, "for-root") == ["/proc/sys/kernel/ostype:Linux"]
    assert [row["truncated"] for row in report.rows.values()] == [False, False, False, True, True]
    assert report.rows["for-root"]["reason"] == "/proc/slabinfo: Permission denied"


# A real automount point with no daemon behind it: whoever sets it off waits until they are killed.
AUTOMOUNT = """
    mkdir -p {0}; [ -p requests ] || mkfifo requests; exec 8<>requests
    mount -i -t autofs -o fd=8,pgrp=1,minproto=5,maxproto=5,direct none {0}
"""
needs_autofs = pytest.mark.skipif("autofs" not in Path("/proc/filesystems").read_text(), reason="needs autofs")


@pytest.mark.root
@needs_autofs
def test_automount_false_sets_off_no_mount():
    write("top/a.log", "text\n")
    steps = [
        {"id": "walk", "dir": "top", "newest": 5},
        {"id": "glob", "file": "top/*/x"},
        {"id": "named", "file": "top/auto/x"},
        {"id": "test", "text": "x", "when": {"exists": "top/auto/x"}},
        {"id": "allowed", "file": "top/auto/x", "automount": True, "timeout": "300ms"},
    ]
    spec = {"defaults": {"automount": False}, "parallel": True, "sections": steps}
    report = collect(spec, prefix=in_own_mounts(AUTOMOUNT.format("top/auto")))
    assert [row["status"] for row in report.rows.values()] == ["ok", "skipped", "skipped", "skipped", "timeout"]
    for step in ("walk", "glob", "named", "test"):
        assert "automount point" in report.rows[step]["reason"]


def test_a_new_command_does_not_inherit_the_limit_of_the_old():
    steps = [{"id": "s", "command": "seq 3", "max_lines": 2}, {"override": "s", "command": "seq 4"}]
    assert lines_of(collect(steps), "s") == ["1", "2", "3", "4"]


@pytest.mark.parametrize("step, message", [
    ({"dir": "x", "prefer": "a"}, "'prefer' goes with 'newest'"),
    ({"for_each_pid": {"file": "x", "max_lines": 1}}, "'max_lines' goes with 'command' or 'shell'"),
    ({"for_each_line": {"from": {"file": "x"}, "command": "x"}, "offline_dir": "/x"}, "reads no 'file'"),
])
def test_mistakes(step, message):
    assert message in errors([step])
