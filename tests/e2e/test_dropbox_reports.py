"""`watch --run`, and the examples that wire it into systemd."""

import http.server
import io
import os
import re
import shlex
import signal
import socket
import subprocess
import threading
from pathlib import Path

import pytest
from dropbox import add, configure, dropbox, records, watching
from harness import BRSPEC, NOBODY, PROJECT, Report, brspec, survivors, wait_for, write, write_spec

EXAMPLES = PROJECT / "examples/dropbox"
CAUSE = [{"title": "CAUSE", "text": "${tag}"}, {"title": "RECORD", "file": "${record}"}]
HELD = [{"title": "HELD", "shell": "touch began; cat gate", "timeout": "1m"}, *CAUSE]


def reporting(steps, *args):
    return watching("--run", write_spec(steps), "-o", "reports", *args)


def zips():
    return set(Path("reports").resolve().glob("*.zip"))


def crash(watcher, content="crash"):
    """Adds a record, and returns its report."""
    count = len(watcher.reports)
    add("crash", content)
    return wait_for(lambda: watcher.reports[count:])[0]


def test_a_storm_of_crashes_gives_one_report():
    tag = "$(touch x) ${tag} -D*"
    with reporting(CAUSE) as watcher:
        add(tag, "the first")
        for _ in range(20):
            add("crash", "another")
        (path,) = wait_for(lambda: watcher.reports)
        add("crash", "one more")
        assert len(watcher.settle()) == 22
    assert zips() == {path} and watcher.reports == [path]
    assert Report(path).body("cause").strip() == tag
    assert Report(path).body("record").strip() == "the first"


def test_only_its_own_reports_are_pruned_also_after_a_restart():
    os.mkdir("reports")
    by_hand = brspec("run", write_spec([{"text": "mine"}], "own.yaml"), "-o", "reports").stdout
    others = {Path(by_hand.strip()).resolve(), write("reports/bugreport-a-b-2001.zip", "old")}
    for attempt in range(2):
        with reporting(CAUSE, "--cooldown", 0, "--keep", 2) as watcher:
            made = [crash(watcher, f"{attempt} {number}") for number in range(3)]
        assert zips() == others | set(made[-2:])
        assert [Report(path).body("record").split()[1] for path in made[-2:]] == ["1", "2"]


@pytest.mark.root
def test_another_users_list_of_reports_is_not_obeyed():
    precious = write("reports/precious.zip", "")
    os.chown(write("reports/.brspec-watch", "precious.zip\n"), NOBODY, NOBODY)
    with reporting(CAUSE, "--keep", 1) as watcher:
        report = crash(watcher)
        assert zips() == {precious, report}
        assert "old reports stay" in watcher.errors


def test_a_record_after_the_cooldown_waits_for_the_running_report():
    os.mkfifo("gate")
    with reporting(HELD, "--cooldown", 0) as watcher:
        names = [add(tag, "") for tag in ("first", "second", "third")]
        wait_for(lambda: watcher.names == names)
        for count in (1, 2):
            Path("gate").write_text("open")
            wait_for(lambda: len(watcher.reports) == count)
    assert [Report(path).body("cause").strip() for path in watcher.reports] == ["first", "second"]


def test_ctrl_c_leaves_the_running_report_valid():
    os.mkfifo("gate")
    with watching("--run", write_spec(HELD), "-o", "reports", start_new_session=True) as watcher:
        add("crash", "")
        wait_for(Path("began").exists)
        os.killpg(watcher.process.pid, signal.SIGINT)
        watcher.process.wait(60)
    (path,) = watcher.reports
    assert Report(path).manifest["complete"] is False


def test_a_run_that_fails_is_named_and_the_watch_goes_on():
    with reporting(CAUSE, "--cooldown", 0) as watcher:
        write_spec("sections: [")
        add("crash", "")
        wait_for(lambda: "no report: brspec run ended with status 2" in watcher.errors)
        write_spec(CAUSE)
        os.rmdir("reports")
        assert crash(watcher).exists()


def test_a_bad_spec_or_folder_is_refused_at_the_start():
    typo = write_spec([{"text": "${tga}"}])
    assert "tga" in dropbox("watch", "--run", typo, "-o", "reports", status=2).stderr
    result = dropbox("watch", "--run", write_spec(CAUSE), "-o", "spec.yaml", status=1)
    assert "cannot write reports in spec.yaml: Not a directory" in result.stderr


UPLOAD = ("--cooldown", 0, "--upload", 'cat >"server/$report"')


def test_an_upload_that_failed_is_tried_again():
    with reporting(CAUSE, *UPLOAD) as watcher:
        path = crash(watcher)
        wait_for(lambda: f"cannot upload {path.name}: the command ended with status 2" in watcher.errors)
        os.mkdir("server")
        wait_for(lambda: f"uploaded {path.name}" in watcher.errors)
    assert Path("server", path.name).read_bytes() == path.read_bytes()


def test_only_the_reports_that_wait_are_uploaded_after_a_restart():
    os.mkdir("server")
    with reporting(CAUSE, *UPLOAD) as watcher:
        crash(watcher)
        wait_for(lambda: "uploaded" in watcher.errors)
        os.rename("server", "old server")
        waiting = crash(watcher)
    os.mkdir("server")
    with reporting(CAUSE, *UPLOAD) as watcher:
        wait_for(lambda: "uploaded" in watcher.errors)
        newest = crash(watcher)
        wait_for(lambda: f"uploaded {newest.name}" in watcher.errors)
    assert set(os.listdir("server")) == {waiting.name, newest.name}


def test_a_report_that_is_refused_holds_back_no_other_and_its_removal_is_named():
    picky = 'read -r first <first || echo "$report" >first; [ "${first:-$report}" != "$report" ]'
    with reporting(CAUSE, "--cooldown", 0, "--keep", 2, "--upload", picky) as watcher:
        refused = crash(watcher)
        wait_for(lambda: "cannot upload" in watcher.errors)
        second = crash(watcher)
        wait_for(lambda: f"uploaded {second.name}" in watcher.errors)
        crash(watcher)
    assert f"{refused.name} was removed before it could be uploaded" in watcher.errors


def test_an_upload_ends_with_the_watch():
    with reporting(CAUSE, "--upload", "sleep 600 & touch began; wait") as watcher:
        crash(watcher)
        wait_for(Path("began").exists)
    wait_for(lambda: not survivors())


def test_a_link_in_place_of_a_report_is_not_uploaded():
    with reporting(CAUSE, *UPLOAD) as watcher:
        path = crash(watcher)
    path.unlink()
    path.symlink_to(write("private", "private"))
    os.mkdir("server")
    with reporting(CAUSE, *UPLOAD) as watcher:
        wait_for(lambda: f"cannot upload {path.name}" in watcher.errors)
    assert os.listdir("server") == []


def unit_text(name):
    return (EXAMPLES / name).read_text().replace("/usr/bin/brspec", str(BRSPEC))


def unit_command(name, replacements):
    """The words of a unit's ExecStart, using this test's settings."""
    configure()
    line = re.search(r"^ExecStart=(.*)$", unit_text(name).replace("\\\n", " "), re.M)[1]
    line = re.sub(r" dropbox \w+", r"\g<0> --config dropbox.yaml", line).replace("$$", "$")
    words = shlex.split(line)
    for old, new in replacements.items():
        words = [word.replace(old, str(new)) for word in words]
    return words


def test_systemd_accepts_the_units():
    units = [write(path.name, unit_text(path.name)) for path in EXAMPLES.glob("*.service")]
    assert len(units) == 3
    result = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert result.returncode == 0 and "brspec" not in result.stderr, result.stderr


def test_the_boot_unit():
    subprocess.run(unit_command("brspec-dropbox-boot.service", {}), check=True)
    assert [record.tag for record in records()] == ["SYSTEM_BOOT"]


def test_the_failure_unit_records_the_tail_of_the_journal():
    journalctl = write("bin/journalctl", '#!/bin/sh\nseq 20000; printf "%s\\n" "$@"\n', 0o755)
    name = r"acme\x2dmodem@1.service"
    env = dict(os.environ, MONITOR_SERVICE_RESULT="core-dump", MONITOR_EXIT_STATUS="SEGV")
    env["PATH"] = f"{journalctl.parent}:{env['PATH']}"
    command = unit_command("brspec-dropbox-failure@.service", {"%i": name})
    subprocess.run(command, env=env, check=True)
    (record,) = records()
    text = record.content.decode()
    assert record.tag == "SYSTEM_UNIT_FAILURE"
    assert text.startswith(f"Process: {name}\nSubject: core-dump SEGV\n\n[[TRUNCATED]]\n")
    assert f"\n--unit={name}\n" in text


@pytest.fixture
def server():
    """Takes uploads on loopback, and keeps them by path."""

    class Handler(http.server.BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_PUT(self):
            body = io.BytesIO()
            while size := int(self.rfile.readline(), 16):
                body.write(self.rfile.read(size + 2)[:size])
            self.rfile.readline()
            self.server.uploads[self.path] = body.getvalue()
            self.send_response(201)
            self.send_header("Content-Length", "0")
            self.end_headers()

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as listener:
        listener.uploads = {}
        threading.Thread(target=listener.serve_forever, args=[0.05], daemon=True).start()
        yield listener
        listener.shutdown()


@pytest.mark.root
def test_the_watch_unit_uploads_a_report(server):
    # A small base with a drop point stands in for `linux`, which has tests of its own.
    brspec("check", EXAMPLES / "crash-report.yaml")
    write_spec([{"dropbox": "*", "store": "store"}, {"drop_root": "nobody"}], "base.yaml")
    spec = (EXAMPLES / "crash-report.yaml").read_text()
    write("crash-report.yaml", spec.replace("extends: linux", "extends: ./base.yaml"))
    command = unit_command(
        "brspec-dropbox-watch.service",
        {
            "/etc/brspec": ".",
            "/var/lib/brspec/reports": "reports",
        },
    )
    env = {key: value for key, value in os.environ.items() if not key.lower().endswith("_proxy")}
    env["UPLOAD_URL"] = f"http://127.0.0.1:{server.server_port}/upload/"
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as manager:
        manager.bind("notify")
        manager.settimeout(30)
        env["NOTIFY_SOCKET"] = os.path.abspath("notify")
        with watching(command=command, env=env) as watcher:
            assert manager.recv(100) == b"READY=1"
            name = add("SYSTEM_UNIT_FAILURE", "acme failed")
            (path,) = wait_for(lambda: watcher.reports)
            wait_for(lambda: "uploaded" in watcher.errors)
    assert server.uploads == {f"/upload/{path.name}": path.read_bytes()}, watcher.errors
    assert name in Report(path).body("cause-of-this-report")
    assert Report(path).read(f"FS{Path.cwd()}/store/{name}") == b"acme failed"
