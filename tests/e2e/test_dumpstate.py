"""The service, its clients, and Debian's real adb."""

import configparser
import contextlib
import io
import os
import re
import select
import shlex
import socket
import subprocess
import sys
import threading
import zipfile
from pathlib import Path

import pytest
from device import REPORTS, SHELL, Device
from harness import BRSPEC, PROJECT, Report, brspec, in_own_mounts, wait_for, write, write_spec

ADB_DEVICE = Path(__file__).with_name("adb-device")


@pytest.fixture(autouse=True)
def small_spec(tmp, monkeypatch):
    steps = [{"id": f"step-{n}", "title": f"STEP {n}", "command": f"echo {n}"} for n in range(4)]
    monkeypatch.setenv("BRSPEC_SPEC", str(write_spec(steps)))
    monkeypatch.setenv("BRSPEC_OUTPUT_DIR", str(tmp / "reports"))


@contextlib.contextmanager
def running(*argv, **options):
    with subprocess.Popen(argv, stdin=subprocess.DEVNULL, **options) as child:
        try:
            yield child
            child.wait(60)
        finally:
            child.kill()


def service(*args, **options):
    return running(BRSPEC, "dumpstate", "--socket", "socket", *args, **options)


@contextlib.contextmanager
def scripted_service(*pieces, then_hang=False):
    with socket.socket(socket.AF_UNIX) as server:
        server.bind("socket")
        server.listen()

        def answer():
            with server.accept()[0] as client, contextlib.suppress(ConnectionError):
                for piece in pieces:
                    client.sendall(piece)
                if then_hang:
                    client.recv(1)

        thread = threading.Thread(target=answer, daemon=True)
        thread.start()
        yield
        thread.join(30)


def connect(path="socket"):
    client = socket.socket(socket.AF_UNIX)
    client.settimeout(60)
    wait_for(lambda: client.connect_ex(path) == 0)
    return client


def report_of(lines):
    """Checks a whole conversation against what adb needs."""
    begin, *progress, last = lines.splitlines()
    matches = [re.fullmatch(r"PROGRESS:(\d+)/(\d+)", line) for line in progress]
    fractions = [(int(match[1]), int(match[2])) for match in matches]
    assert fractions == sorted(fractions) and fractions[-1][0] == fractions[-1][1] > 0
    assert begin.startswith("BEGIN:/") and last == "OK:" + begin[len("BEGIN:") :]
    return last[len("OK:") :]


def is_whole(path):
    report = Report(path)
    return report.manifest["complete"] and report.body("step-3") == "3\n"


def adb(*args, wrapper='exec ./links/bugreportz "$@"'):
    Path("links").mkdir(exist_ok=True)
    Path("links/bugreportz").symlink_to(BRSPEC)
    write("bin/bugreportz", f"#!/bin/sh\n{wrapper}\n", 0o755)
    argv = [sys.executable, ADB_DEVICE, "bin", "bugreport", *args]
    env = dict(os.environ, HOME=os.getcwd(), TERM="xterm")
    # adb shows progress only on a terminal.
    screen, terminal = os.openpty()
    shown = b""
    with running(*argv, env=env, stdout=terminal, stderr=terminal) as child:
        os.close(terminal)
        with contextlib.suppress(OSError):
            while select.select([screen], [], [], 60)[0]:
                shown += os.read(screen, 4096)
    os.close(screen)
    return subprocess.CompletedProcess(argv, child.returncode, shown.decode())


def test_adb_pulls_a_report_from_a_board_without_a_service():
    Path("pulled").mkdir()
    result = adb("pulled")
    assert result.returncode == 0, result.stdout
    assert re.search(r"\[ *\d+%\] generating bugreport-", result.stdout)
    (pulled,) = Path("pulled").iterdir()
    assert is_whole(pulled) and (Path("reports") / pulled.name).exists()


def test_adb_pulls_a_report_from_the_service():
    with service("-S", "-d", "-z") as server:
        result = adb("out.zip", wrapper='exec ./links/bugreportz --socket socket "$@"')
    assert (result.returncode, server.returncode) == (0, 0), result.stdout
    assert is_whole("out.zip")


def test_adb_shows_why_there_is_no_report():
    write_spec([{"command": "true", "timout": "1s"}])
    result = adb("out.zip")
    assert result.returncode != 0 and not Path("out.zip").exists()
    assert re.search(r"device failed to take a zipped bugreport: .*'timout'", result.stdout)


def test_version():
    result = brspec("bugreportz", "-v")
    assert (result.stdout, result.stderr) == ("", "1.2\n")


@pytest.fixture(params=["by itself", "from the service"])
def client(request):
    def run(*args, mode, **options):
        if request.param == "by itself":
            return brspec(*args, **options)
        with service(mode):
            return brspec(*args, "--socket", "socket", **options)

    return run


def test_progress(client):
    assert is_whole(report_of(client("bugreportz", "-p", mode="-S").stdout))


def test_without_p_only_the_last_line(client):
    assert is_whole(re.fullmatch(r"OK:(/.*)\n", client("bugreportz", mode="-S").stdout)[1])


def test_the_zip_as_a_stream(client):
    assert is_whole(write("out.zip", client("bugreportz", "-s", mode="-s", text=False).stdout))
    assert not Path("reports").exists()


def test_flat_text(client):
    text = client("bugreport", mode="-s").stdout
    assert text.startswith("=" * 56 + "\n== dumpstate: ") and "== dumpstate: done" in text
    assert "------ STEP 3 (echo 3) ------\n3\n" in text


def test_an_unusable_folder_ends_in_one_fail_line(client, monkeypatch):
    monkeypatch.setenv("BRSPEC_OUTPUT_DIR", str(write("a\nOK:file", "mine")))
    output = client("bugreportz", "-p", mode="-S", status=1).stdout
    assert re.fullmatch(r"FAIL:cannot write to /.*/a\\nOK:file: Not a directory\n", output)
    assert Path("a\nOK:file").read_text() == "mine"


def test_a_failure_after_begin_ends_in_fail(client):
    write_spec([{"consent": "May I?"}, {"command": "true"}])
    lines = client("bugreportz", "-p", mode="-S", status=None).stdout.splitlines()
    assert lines[0].startswith("BEGIN:") and re.match("FAIL:.*consent", lines[-1], re.I)


@pytest.mark.parametrize("args", [["bugreport"], ["bugreportz", "-s"]])
def test_a_stream_that_fails_says_why_and_holds_nothing(client, args):
    write_spec("sections: [{fiel: x}]")
    result = client(*args, mode="-s", status=None)
    assert result.returncode != 0 and result.stdout == "" and "'fiel'" in result.stderr


@pytest.mark.parametrize(
    "pieces, expected",
    [
        ([b"BEG", b"IN:/a\nPROGRESS:1/", b"2\nOK:/a"], "BEGIN:/a\nPROGRESS:1/2\nOK:/a\n"),
        ([b"BEGIN:/a\n"], "BEGIN:/a\nFAIL:the dumpstate service ended without a report\n"),
        ([b"FAIL:no room\nOK:/a\n"], "FAIL:no room\n"),
        ([b"PK\3\4" + bytes(10**5)], "FAIL:the dumpstate service sent no protocol line; was it"),
    ],
)
def test_what_another_service_sends(pieces, expected):
    with scripted_service(*pieces):
        result = brspec("bugreportz", "-p", "--socket", "socket", status=int("FAIL" in expected))
    assert result.stdout.startswith(expected)


def test_a_silent_or_absent_service():
    args = "bugreportz", "--socket", "socket", "--timeout", "300ms"
    assert brspec(*args, status=1).stdout.startswith("FAIL:cannot connect to the dumpstate service")
    with scripted_service(b"BEGIN:/a\n", then_hang=True):
        assert brspec(*args, status=1).stdout == "FAIL:the dumpstate service was silent for 300ms\n"


def test_an_old_services_flat_text_passes_through():
    flat = "== dumpstate: 2015\n" + "x" * 10**5
    with scripted_service(flat.encode()):
        assert brspec("bugreport", "--socket", "socket").stdout == flat


def test_a_zip_that_is_cut_short_is_a_failure():
    whole = io.BytesIO()
    with zipfile.ZipFile(whole, "w") as archive:
        archive.writestr("bugreport.txt", "text\n")
    with scripted_service(whole.getvalue()[:-5]):
        result = brspec("bugreportz", "-s", "--socket", "socket", status=1)
    assert "ended in the middle of the report" in result.stderr


def test_a_client_that_goes_away_ends_the_run():
    write_spec([{"shell": "echo $$ >pid.new; mv pid.new pid; exec sleep 600", "timeout": "10m"}])
    with service("-S") as server, connect():
        wait_for(Path("pid").exists)
    assert server.returncode == 141 and not Path("reports").exists()
    assert not Path("/proc", Path("pid").read_text().strip()).exists()


def test_a_client_that_does_not_read_holds_nothing_up():
    write_spec([{"text": "x"}] * 1500)
    with service("-S") as server, connect() as client:
        client.sendall(b"-o /elsewhere\n")
        client.shutdown(socket.SHUT_WR)
        assert server.wait(60) == 0
        received = b""
        with contextlib.suppress(ConnectionResetError):
            while piece := client.recv(65536):
                received += piece
    assert Path(received.decode().splitlines()[-1][len("OK:") :]).parent.name == "reports"


def test_the_socket_is_private_replaces_only_a_dead_one_and_goes():
    with socket.socket(socket.AF_UNIX) as dead:
        dead.bind("socket")
    with service("-S"):
        wait_for(lambda: any(p.stat().st_mode & 0o777 == 0o660 for p in Path().glob("socket")))
        assert "already in use" in brspec("dumpstate", "--socket", "socket", status=1).stderr
        assert brspec("bugreportz", "--socket", "socket").stdout.startswith("OK:")
    assert not Path("socket").exists()
    brspec("dumpstate", "--socket", write("file", "mine"), status=1)
    assert Path("file").read_text() == "mine"


@pytest.mark.parametrize("accept", [[], ["--accept"]])
def test_systemds_socket(tmp, accept):
    unit = configparser.ConfigParser()
    unit.read(PROJECT / "examples/systemd/brspec-dumpstate.service")
    arguments = shlex.split(unit["Service"]["ExecStart"])[1:]
    activate = ["systemd-socket-activate", *accept, "-l", tmp / "socket", "-E", "BRSPEC_SPEC"]
    with running(*activate, BRSPEC, *arguments) as manager:
        assert "(echo 3) ------\n3\n" in brspec("bugreport", "--socket", "socket").stdout
        if accept:
            manager.terminate()


def test_the_example_units_are_valid():
    for unit in (PROJECT / "examples/systemd").glob("brspec-dumpstate*"):
        write(unit.name, unit.read_text().replace("/usr/bin/brspec", str(BRSPEC)))
    units = sorted(Path.cwd().glob("brspec-dumpstate*"))
    result = subprocess.run(["systemd-analyze", "verify", *units], capture_output=True, text=True)
    assert len(units) == 4 and result.returncode == 0 and "brspec" not in result.stderr


def test_dumpstate_without_a_client():
    path = brspec("dumpstate", "-V", "1.0", "-o", "made/here").stdout.strip()
    assert Path(path).parent == Path("made/here").absolute()
    assert Report(path).read("version.txt") == b"1.0"

    header = brspec("dumpstate", "-v").stdout
    assert "\nKernel: " in header and "STEP" not in header


@pytest.mark.parametrize(
    "args, status, message",
    [
        (["dumpstate", "-S"], 1, "no socket: init or systemd must pass one"),
        (["dumpstate", "-S", "-s"], 2, "not both"),
        (["dumpstate", "-V", "3"], 2, "'3' is not one of"),
        (["bugreportz", "-p", "-s"], 2, "not both"),
        (["bugreport", "out.zip"], 2, "unexpected argument 'out.zip'"),
    ],
)
def test_errors(args, status, message):
    assert message in brspec(*args, status=status).stderr


# init's part, by the example's .rc: on ctl.start, bind the socket and start the service as root.
ANDROID_INIT = """
    import os, re, socket, subprocess, sys, time
    client = subprocess.Popen(sys.argv[1:], user=2000, group=2000, extra_groups=[])
    name = open("/dev/ctl.start").read().strip()
    command = re.search(rf"^service {name} (.*)", open("/dumpstate.rc").read(), re.M)[1]
    server = socket.socket(socket.AF_UNIX)
    server.bind("/dev/socket/dumpstate")
    time.sleep(0.3)  # The client must not give up on a socket that is not yet its own.
    os.chown("/dev/socket/dumpstate", 2000, 1007)
    env = dict(os.environ, ANDROID_SOCKET_dumpstate=str(server.fileno()))
    subprocess.run(command.split(), env=env, pass_fds=[server.fileno()], check=True)
    sys.exit(client.wait())
"""


@pytest.fixture
def device(monkeypatch):
    monkeypatch.delenv("BRSPEC_SPEC")
    monkeypatch.delenv("BRSPEC_OUTPUT_DIR")
    return Device("device")


def run_under_init(device, *argv):
    device.write("dumpstate.rc", (PROJECT / "examples/android/dumpstate.rc").read_text())
    device.write("init.py", ANDROID_INIT)
    device.program("setprop", 'echo "$2" >"/dev/$1"')
    os.mkfifo(device.path("/dev/ctl.start"))
    device.path("/dev/ctl.start").chmod(0o666)
    return device.run("/usr/bin/python3", "-I", "/init.py", *argv).stdout


@pytest.mark.root
def test_on_android_the_shell_gets_roots_report_from_init(device):
    report = Report(device.path(report_of(run_under_init(device, "bugreportz", "-p"))))
    assert report.path.parent == device.path(REPORTS) and report.path.stat().st_uid == SHELL
    assert report.body("iptables") == "iptables -L -nvx as 0\n"
    assert "ANDROID_SOCKET" not in report.body("printenv")


@pytest.mark.root
def test_on_android_bugreport_prints_the_main_entry(device):
    assert "------\niptables -L -nvx as 0\n" in run_under_init(device, "bugreport")


@pytest.mark.root
def test_on_android_without_the_service_the_shell_collects(device):
    device.program("setprop", "exit 1")
    report = Report(device.path(report_of(device.run("bugreportz", "-p", uid=SHELL).stdout)))
    assert (report.status("iptables"), report.status("uptime")) == ("skipped", "ok")


@pytest.mark.root
def test_dumpstates_switches(device):
    path = device.run("dumpstate", "-q", "-p", "-B").stdout.strip()
    assert "screenshot.png" in Report(device.path(path)).names
    started, finished = device.path("/data/local/tmp/cmd.log").read_text().splitlines()
    action = "--receiver-permission android.permission.DUMP -a com.android.internal.intent.action."
    assert started.endswith(action + "BUGREPORT_STARTED")
    assert f"{action}BUGREPORT_FINISHED --es android.intent.extra.BUGREPORT {path}" in finished

    limited = Report(device.path(device.run("dumpstate", "-q", "-L").stdout))
    assert limited.manifest["specs"][-1] == "android-limited"


@pytest.mark.root
def test_the_dry_run_property(device):
    device.write("system/properties", device.properties + "[dumpstate.dry_run]: [true]\n")
    report = Report(device.path(device.run("dumpstate").stdout))
    assert {row["status"] for row in report.rows.values()} == {"skipped"}
    assert not device.path("/data/local/tmp/cmd.log").exists()


@pytest.mark.root
def test_started_in_the_root_folder_with_a_spec_of_its_own(tmp, monkeypatch):
    monkeypatch.delenv("BRSPEC_OUTPUT_DIR")
    os.mkdir("var-tmp")
    prefix = in_own_mounts("mount --bind var-tmp /var/tmp; cd /")
    path = brspec("bugreportz", prefix=prefix).stdout.strip()
    assert path.startswith("OK:/var/tmp/") and Report(tmp / "var-tmp" / Path(path).name).body("step-3") == "3\n"


@pytest.mark.root
def test_the_broadcast_of_a_streamed_report_names_no_path(device):
    device.run("sh", "-c", "brspec run android-limited -D broadcast=yes -D vibrate=no -o - >/data/local/tmp/r.zip")
    assert device.path("/data/local/tmp/cmd.log").read_text().endswith("BUGREPORT_FINISHED\n")
