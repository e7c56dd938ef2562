"""`signal` with `collect` and `preserve`."""

import contextlib
import os
import signal
import subprocess
from pathlib import Path

import pytest
from harness import BRSPEC, Report, collect, wait_for, write, write_spec


@contextlib.contextmanager
def dumper(on_signal, **keys):
    """Starts a process that runs `on_signal`, and yields a spec that signals it alone."""
    name = f"dumper-of-{Path.cwd().name}"
    script = f"trap '{on_signal}' USR1; echo; exec 4<>fifo; while :; do read -r _ <&4; done"
    os.mkfifo("fifo")
    with subprocess.Popen(["sh", "-c", script, name], stdout=subprocess.PIPE) as child:
        try:
            child.stdout.readline()
            action = {"signal": "USR1", "collect": "out/traces", "preserve": True, "heading": False}
            loop = {"cmdline": f"sh -c * {name}", "each_timeout": "30s", **action, **keys}
            yield [{"id": "dump", "for_each_pid": loop, "timeout": "1m"}]
        finally:
            child.kill()


def state(path):
    info = path.stat()
    return path.read_bytes(), info.st_mode, info.st_mtime_ns, os.listdir(path.parent)


@pytest.mark.parametrize(
    "writer",
    [
        "echo new >>out/traces",
        "echo new >out/traces",
        "echo new >out/next; mv out/next out/traces",
    ],
)
def test_the_new_part_is_collected_and_the_file_put_back(writer):
    traces = write("out/traces", "old and longer\n", 0o640)
    os.utime(traces, ns=(1, 10**18))
    before = state(traces)
    with dumper(writer) as spec:
        report = collect(spec)
    assert (report.status("dump"), report.body("dump")) == ("ok", "new\n")
    assert state(traces) == before


def test_a_file_that_was_not_there_is_removed():
    Path("out").mkdir()
    with dumper("echo new >>out/traces") as spec:
        assert collect(spec).body("dump") == "new\n"
    assert os.listdir("out") == []


def test_a_link_put_in_its_place_is_not_written_through():
    traces, other = write("out/traces", "old\n"), write("other", "not ours\n")
    with dumper("ln -s ../other out/next; mv out/next out/traces") as spec:
        collect(spec)
    assert (traces.read_text(), traces.is_symlink()) == ("old\n", False)
    assert other.read_text() == "not ours\n"


def test_a_process_that_does_not_answer():
    traces = write("out/traces", "old\n")
    with dumper(":", each_timeout="200ms") as spec:
        assert collect(spec).status("dump") == "timeout"
    assert traces.read_text() == "old\n"


def test_the_file_is_put_back_when_the_run_is_stopped():
    traces = write("out/traces", "old\n")
    with dumper("exec 3>>out/traces; echo half >&3") as spec:
        with subprocess.Popen([BRSPEC, "run", write_spec(spec)], stdout=subprocess.PIPE) as run:
            wait_for(lambda: "half" in traces.read_text())
            run.send_signal(signal.SIGTERM)
            path = run.communicate(timeout=60)[0].decode().strip()
    assert Report(path).status("dump") == "cancelled" and traces.read_text() == "old\n"
