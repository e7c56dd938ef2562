"""What each process can reach, seen from outside, and what the spools take."""

import gzip
import os
import random
import subprocess
import zipfile
from pathlib import Path

import pytest
from dropbox import STORE, plant
from harness import BRSPEC, Report, brspec, in_own_mounts, start, wait_for, write, write_spec
from roles import PAUSE, paused
from terminal import Terminal

ARCHIVER_UID = "65533"


def status_of(pid):
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return {name: value.split() for name, value in (line.split(":", 1) for line in lines)}


def confined_child(parent):
    """The pid of the child that runs as nobody's account and under a filter of its own."""
    own_filters = int(status_of(parent)["Seccomp_filters"][0])
    for pid in Path(f"/proc/{parent}/task/{parent}/children").read_text().split():
        status = status_of(pid)
        if status["Uid"][0] == ARCHIVER_UID and int(status["Seccomp_filters"][0]) > own_filters:
            assert int(status["CapPrm"][0], 16) == 0 and status["NoNewPrivs"] == ["1"]
            return pid
    return None


@pytest.mark.root
@pytest.mark.unsanitized
def test_the_archiver_is_confined_and_cannot_write_the_ledger():
    os.mkfifo("go")
    run = start([{"shell": "read word <go", "timeout": "60s"}], "-o", "r.zip", "-j1")
    archiver = wait_for(lambda: confined_child(run.pid))
    mappings = [line.split() for line in Path(f"/proc/{archiver}/maps").read_text().splitlines()]
    assert sorted(fields[1] for fields in mappings if "/dev/zero" in fields) == ["r--s", "rw-s"]
    Path("go").write_text("\n")
    assert run.wait() == 0


@pytest.mark.root
@pytest.mark.unsanitized
def test_a_dropbox_record_is_not_inflated_as_root():
    text = b"line\n" * 1_000_000
    plant("big", 0, gzip.compress(text), "txt.gz")
    reader = subprocess.Popen([BRSPEC, "dropbox", "cat", "--store", STORE], stdout=subprocess.PIPE)
    wait_for(lambda: confined_child(reader.pid))
    assert text in reader.communicate()[0] and reader.returncode == 0


@pytest.mark.root
def test_a_confined_archiver_keeps_the_machines_time_zone():
    os.utime(write("old", "text\n"), (10**9, 10**9))
    spec = write_spec([{"file": "old", "entry": "old"}, {"id": "inline", "file": "old"}])
    setup = "mount --bind /usr/share/zoneinfo/Asia/Tokyo /etc/localtime; unset TZ"
    brspec("run", spec, "-o", "r.zip", prefix=in_own_mounts(setup))
    assert zipfile.ZipFile("r.zip").getinfo("old").date_time == (2001, 9, 9, 10, 46, 40)
    assert "(old: 2001-09-09 10:46:40)" in Report("r.zip").text


@pytest.mark.root
@pytest.mark.threads
@pytest.mark.parametrize("limit, disk", [(1, 1.1), (6, 11)])
def test_max_size_bounds_the_disk_that_a_run_takes(limit, disk):
    noise = random.Random(1).randbytes(6 << 20).hex()
    lines = "".join(noise[at : at + 100] + "\n" for at in range(0, len(noise), 100))
    write("log", f"oldest\n{lines}newest\n")
    for number in range(400):
        write(f"many/{number}", noise[number * 30_000 : (number + 1) * 30_000])
    steps = [{"id": "tail", "file": "log"}, {"id": "head", "command": "cat log", "entry": "head", "timeout": 60}]
    steps += [{"id": "many", "dir": "many"}, {"id": "small", "text": "whole"}]
    write_spec({"parallel": True, "sections": steps})
    script = f'mkdir out; mount -t tmpfs -o size={int(disk * 1024)}k none out; "$@" -o out/r.zip; cp out/r.zip .; exit'
    brspec("run", "spec.yaml", "--max-size", f"{limit}M", prefix=in_own_mounts(script))

    report = Report("r.zip")
    assert 0.9 * (limit << 20) < report.path.stat().st_size <= limit << 20
    tail, head = report.body("tail"), report.read("head").decode()
    assert f"{lines}newest\n".endswith(tail) and f"oldest\n{lines}".startswith(head)
    assert min(len(tail), len(head)) > (limit << 20) // 3 and report.body("small").strip() == "whole"
    for name, kept in (("tail", tail), ("head", head)):
        assert report.rows[name]["cut_bytes"] + len(kept) == report.rows[name]["bytes"]


def open_files(process):
    """All but standard error, by what they are."""
    links = [os.readlink(link) for link in (process / "fd").iterdir() if link.name != "2"]
    return ["nameless file" if link.endswith("(deleted)") else link.partition(":[")[0] for link in links]


@pytest.mark.root
@pytest.mark.unsanitized
def test_no_role_keeps_the_monitors_descriptors(tmp):
    with open(write("inherited", "x")) as inherited, paused([PAUSE], pass_fds=[inherited.fileno()]) as (_, archiver, worker):
        wait_for(lambda: status_of(archiver.name)["Uid"][0] == ARCHIVER_UID)
        assert sorted(open_files(archiver)) == ["/dev/null"] * 2 + ["anon_inode"] + ["nameless file"] * 3 + ["socket"]
        assert [name for name in open_files(worker) if name not in ("/dev/null", "anon_inode", "pipe", "/proc")] == ["socket"]


def test_a_worker_has_no_terminal():
    assert Terminal([{"id": "stat", "file": "/proc/self/stat"}], "-o", "r.zip").finish() == 0
    pid, _, _, _, _, session, terminal = Report("r.zip").body("stat").split()[:7]
    assert (session, terminal) == (pid, "0")


@pytest.mark.root
@pytest.mark.unsanitized
def test_an_archiver_that_has_no_other_uid_to_become_gives_up_its_capabilities():
    with paused([PAUSE], prefix=["unshare", "--map-root-user"]) as (run, archiver, _):
        assert int(status_of(run.pid)["CapPrm"][0], 16) != 0
        wait_for(lambda: int(status_of(archiver.name)["CapPrm"][0], 16) == 0, seconds=10)
