"""The report's folder: opened by a child, and taken away again by a run that publishes nothing."""

import os
from pathlib import Path

import pytest
from harness import Report, brspec, shell_prefix, start, wait_for, write_spec

QUESTION = [{"consent": "q"}, {"text": "x"}]


def into(folder, steps, **more):
    return {"report": {"dir": folder}, "sections": steps, **more}


def wait_step(name):
    return {"id": name, "shell": f"touch {name}-started; until [ -e {name}-go ]; do sleep 0.01; done", "timeout": 60}


@pytest.mark.parametrize("folder", ["old/a/b", "old/a/b/", "old/a/../b", "old/a/../empty"])
def test_a_refused_consent_leaves_no_folder(folder):
    os.makedirs("old/empty")
    brspec("run", write_spec(into(folder, QUESTION)), "--consent", "no", status=4)
    assert os.listdir("old") == ["empty"]


def test_a_failure_leaves_no_folder():
    brspec("run", write_spec(into("a/" + "b" * 300, [{"text": "x"}])), status=1)
    brspec("run", write_spec(into("a/b", [{"text": "x"}])), status=1, prefix=shell_prefix("ulimit -f 0"))
    assert not os.path.exists("a")


def test_a_folder_that_a_hook_has_used_stays():
    spec = into("a/b", QUESTION, on_start=[{"command": "touch a/note"}])
    assert "cannot remove" not in brspec("run", write_spec(spec), "--consent", "no", status=4).stderr
    assert os.listdir("a") == ["note"]


def test_a_folder_that_another_run_uses_stays():
    refused = start(into("out", QUESTION, on_start=[{"shell": wait_step("first")["shell"], "timeout": 60}]), "--consent", "no")
    wait_for(Path("first-started").exists)
    other = start(into("out", [wait_step("second")]))
    wait_for(Path("second-started").exists)
    Path("first-go").touch()
    refused.communicate()
    Path("second-go").touch()
    path, _ = other.communicate()
    assert (refused.returncode, other.returncode) == (4, 0)
    assert Report(path.decode().strip()).status("second") == "ok"


def test_an_output_by_way_of_a_descriptor():
    os.mkdir("out")
    spec = write_spec([{"id": "a", "text": "x"}])
    brspec("run", spec, "-o", "/dev/fd/7/r.zip", prefix=shell_prefix("exec 7<out"))
    brspec("run", spec, "-o", "/dev/fd/3", prefix=shell_prefix("exec 3>stream.zip"))
    assert Report("out/r.zip").body("a") == Report("stream.zip").body("a") == "x"
    assert "cannot write /dev/fd/3" in brspec("run", spec, "-o", "/dev/fd/3", status=1).stderr
