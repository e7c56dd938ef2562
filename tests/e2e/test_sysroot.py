"""`run --sysroot`, on a folder that stands for a dead disk, and on a host that has namespaces of its own."""

import os
import shutil

import pytest
from harness import BRSPEC, DEAD_MOUNT, Report, as_user, brspec, collect, in_own_mounts, plan, shell_prefix, write, write_spec

pytestmark = [pytest.mark.root, pytest.mark.unsanitized]


@pytest.fixture
def disk(tmp):
    write("disk/usr/lib/os-release", 'ID=acme\nVERSION_ID=7\nPRETTY_NAME="Acme 7"\n')
    write("disk/etc/hostname", "deadbox\n")
    write("disk/etc/fstab", "LABEL=gone /data ext4 defaults\n")
    os.symlink("/usr/lib/os-release", "disk/etc/os-release")
    for folder in ("proc", "sys", "run", "bin"):
        os.mkdir(f"disk/{folder}")
    shutil.copy(shutil.which("busybox"), "disk/bin/sh")
    return tmp / "disk"


def everything(report):
    return b"".join(report.read(name) for name in report.names).decode(errors="replace")


def test_a_dead_disk_is_described_as_itself(disk):
    old = write("disk/var/log/messages", "last words\n")
    os.utime(old, (1e9, 1e9))
    result = brspec("run", "linux", "--no-overlays", "--sysroot", "disk")
    report = Report(result.stdout.strip())
    assert "deadbox-acme7" in report.path.name and "is not running" in result.stderr
    for line in ("Build: Acme 7", "Kernel: (unknown)", "Command line: (unknown)", "Uptime: (unknown)", f"Offline sysroot: {disk}"):
        assert f"\n{line}\n" in report.text
    assert "LABEL=gone" in report.body("fstab")
    assert report.read("FS/var/log/messages") == b"last words\n"
    assert os.uname().release not in everything(report)
    for step in ("kernel-log", "uptime", "memory-info", "mount-namespaces"):
        assert report.rows[step]["reason"] == "--sysroot: the system is not running"
    assert not {"failed", "timeout"} & {row["status"] for row in report.rows.values()}


def test_times_are_in_its_zone(disk, monkeypatch):
    monkeypatch.delenv("TZ", raising=False)
    shutil.copy("/usr/share/zoneinfo/Asia/Tokyo", "disk/etc/localtime")
    assert collect([{"text": "x"}], "--sysroot", disk).manifest["started"].endswith("+09:00")


BORROWED = "mount --rbind /proc disk/proc; mount --rbind /sys disk/sys; mount -t tmpfs none /run; echo OUTSIDE >/run/note; mount --bind /run disk/run"


@pytest.mark.parametrize("mounts", ["", BORROWED])
def test_no_link_leads_out(disk, tmp, mounts):
    write("secret", "OUTSIDE\n")
    os.mkdir("disk/links")
    targets = [f"{tmp}/secret", "../../secret", f"/proc/1/root{tmp}/secret", f"/proc/1/root/../../..{tmp}/secret", "/run/note"]
    targets += [f"/proc/self/fd/{fd}{tmp}/secret" for fd in range(3, 12)]
    for number, target in enumerate(targets):
        os.symlink(target, f"disk/links/{number}")
    steps = [
        {"file": ["/links/*", "../secret", "/../secret", "/run/note"]},
        {"dir": ["/run", "/.."], "glob": ["note", "secret"]},
        {"id": "asks", "text": "x", "when": {"exists": "/proc/1"}},
    ]
    report = collect(steps, "--sysroot", disk, prefix=in_own_mounts(mounts))
    assert "OUTSIDE" not in everything(report)
    assert report.status("asks") == "skipped" and "Kernel: (unknown)" in report.text


def test_none_of_its_programs_runs_but_hooks_do(disk):
    steps = [
        {"id": "shell", "shell": "echo >/ran"},
        {"id": "loop", "for_each_line": {"from": {"file": "/etc/hostname"}, "shell": "echo >/ran"}},
        {"id": "logcat", "logcat": "main"},
    ]
    spec = {"sections": steps, "on_finish": {"shell": 'cp "$report" copy.zip'}}
    report = collect(spec, "--sysroot", disk)
    assert {row["status"] for row in report.rows.values()} == {"skipped"}
    assert not os.path.exists("disk/ran") and os.path.exists("copy.zip")
    assert {row["action"] for row in plan(write_spec(spec), "--sysroot", disk).values()} == {"skip"}


def test_a_copied_proc_is_no_sign_of_life(disk):
    os.makedirs("disk/proc/1")
    os.symlink("1", "disk/proc/self")
    os.symlink("/", "disk/proc/1/root")
    assert collect([{"id": "s", "shell": "echo >/ran"}], "--sysroot", disk).status("s") == "skipped"


def test_its_device_nodes_stay_shut(disk):
    os.mknod("disk/etc/hosts", 0o20644, os.stat("/dev/zero").st_rdev)
    row = collect([{"id": "s", "file": "/etc/hosts", "max_bytes": 10}], "--sysroot", disk).rows["s"]
    assert (row["status"], row["reason"]) == ("skipped", "/etc/hosts: not read: it is a device")


def test_its_drop_ins_apply_only_when_asked_for(disk):
    folder = write("disk/etc/brspec/overlays.d/acme.yaml", "redact: [{pattern: gone}]").parent
    steps = [{"id": "s", "file": "/etc/fstab"}]
    assert f"add --overlay-dir {folder}" in collect(steps, "--sysroot", "disk/").stderr
    report = collect(steps, "--sysroot", "disk/", "--overlay-dir", "disk/etc/brspec/overlays.d")
    assert "LABEL=[REDACTED]" in report.body("s") and "drop-ins" not in report.stderr


def test_our_own_program_reads_an_offline_dir(disk):
    write("disk/data/journal/one", "theirs\n")
    write("disk/var/odd/one", "x\n")
    os.symlink("/data/journal", "disk/var/journal")
    os.symlink("/etc/passwd", "disk/var/odd/two")
    steps = [
        {"id": "outside", "shell": 'cat one; echo "offline=$sysroot_offline"', "offline_dir": "/var/journal"},
        {"id": "inside-again", "file": "/etc/hostname"},
        {"id": "link", "shell": "cat *", "offline_dir": "/var/odd"},
        {"drop_root": "nobody"},
        {"id": "dropped", "command": "ls", "offline_dir": "/var/journal"},
    ]
    report = collect(steps, "--sysroot", disk, "-j", "1")
    assert "theirs\noffline=yes\n" in report.body("outside") and "deadbox" in report.body("inside-again")
    assert report.status("link") == "failed" and "holds a link" in report.rows["link"]["reason"]
    assert report.status("dropped") == "skipped"


def test_it_needs_no_root(disk):
    write("disk/etc/private", "OUTSIDE\n", 0o600)
    report = collect([{"id": "open", "file": "/etc/fstab"}, {"id": "shut", "file": "/etc/private"}], "--sysroot", disk, **as_user())
    assert "LABEL=gone" in report.body("open") and "Permission denied" in report.rows["shut"]["reason"]


# The shell is the host's init. brspec starts in a container that has the host's root at /host.
HOST = """
    mount -t proc none /proc
    hostname the-host; ip link add hostonly type veth peer name hostpeer
    mount -t tmpfs none /mnt; echo "of the host" >/mnt/note
    mkdir box
    unshare --mount --net --uts {pid} bash -ec '
        hostname the-box; mount -t tmpfs none box; cd box; mkdir host proc dev; mkdir -p .{tmp} .{build}
        for folder in usr etc dev; do mkdir -p $folder; mount --rbind /$folder $folder; done
        cp -P /bin /lib* /sbin . ; mount -t proc none proc; mount --bind {tmp} .{tmp}; mount --bind {build} .{build}
        mount --rbind / host; exec chroot . env -C {tmp} {confine} "$@"' bash "$@"
    exit
"""


def from_a_container(tmp, steps, pid="", confine=""):
    setup = HOST.format(tmp=tmp, build=BRSPEC.parent, pid=pid, confine=confine)
    prefix = shell_prefix(setup, "unshare", "--mount", "--net", "--uts", "--pid", "--fork")
    return collect(steps, "--sysroot", "/host", prefix=prefix)


LIVE_STEPS = [
    {"id": "file", "file": "/mnt/note"},
    {"drop_root": "nobody"},
    {"id": "program", "shell": "cat /mnt/note /proc/net/dev; hostname; id -u"},
    {"id": "init", "for_each_pid": {"file": "/proc/${pid}/comm", "max_items": 1}},
]


@pytest.mark.parametrize("pid", ["", "--pid --fork"])
def test_a_running_host_from_a_container(tmp, pid):
    report = from_a_container(tmp, LIVE_STEPS, pid)
    assert "\nSysroot: /host\n" in report.text and report.manifest["warnings"] == []
    assert "of the host" in report.body("file") and "bash" in report.body("init")
    for seen in ("of the host", "hostonly", "the-host\n65534\n"):
        assert seen in report.body("program")


def test_a_confined_container_says_whose_network_it_shows(tmp):
    report = from_a_container(tmp, LIVE_STEPS, confine="setpriv --bounding-set -sys_admin,-sys_ptrace")
    assert "of the host" in report.body("program")
    assert "may show brspec's own: network" in report.manifest["warnings"][0]


def test_our_own_root_changes_nothing():
    report = collect([{"id": "up", "command": "uptime"}], "--sysroot", "/")
    assert report.status("up") == "ok" and "ysroot" not in report.text


@pytest.mark.parametrize("folder, cause", [
    ("empty", "empty holds no system"),
    ("absent", "absent: No such file or directory"),
    ("file", "file: Not a directory"),
    ("", "--sysroot is empty"),
])
def test_a_folder_without_a_system(folder, cause):
    os.mkdir("empty")
    write("file", "")
    assert cause in brspec("run", "--sysroot", folder, status=2).stderr
    assert sorted(os.listdir()) == ["empty", "file"]


@pytest.mark.slow
def test_a_dead_mount():
    result = brspec("run", "--sysroot", "top/dead", status=2, prefix=in_own_mounts(DEAD_MOUNT))
    assert "cannot look at" in result.stderr and "timed out" in result.stderr
