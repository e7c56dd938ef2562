"""--sysroot on the broken server: from a container in it, and then on its disk while it is off."""

import os
import subprocess

import pytest

import incidents
from harness import brspec, in_own_mounts
from product import PATIENT
from reading import GuestReport, fetch_report

# What a support image has: brspec, its libraries, and a name of its own.
SUPPORT_CONTAINER = f"""
    mkdir -p /tmp/support/etc /tmp/out
    cp --parents -L /usr/bin/brspec {PATIENT} $(ldd /usr/bin/brspec | grep -o '/[^ ]*') /tmp/support
    echo 'PRETTY_NAME="Support image"' >/tmp/support/etc/os-release
    podman run --rm --privileged --pid host --network none --hostname support-box --log-driver none \\
        -v /:/host:rslave -v /tmp/out:/out --rootfs /tmp/support \\
        /usr/bin/brspec run --sysroot /host -o /out/host.zip --only systemd,nginx,network,process* linux {PATIENT}
"""
LEAVE_A_TRACE_ON_DISK = [
    *("panic", "memory_max", "restart_loop", "nginx_typo", "pg_hba_reject", "redis_cannot_save"),
    *("apparmor_denial", "missing_disk", "not_executable", "ssh_key_refused", "tasks_max"),
]


@pytest.fixture(scope="module")
def from_container(guest, broken):
    guest.run(SUPPORT_CONTAINER)
    return fetch_report(guest, "/tmp/out/host.zip")


@pytest.fixture(scope="module")
def from_disk(guest, broken, secret_pattern, tmp_path_factory):
    """This machine is the rescue system."""
    if os.geteuid() != 0 or not os.access("/dev/loop-control", os.W_OK):
        pytest.skip("needs root and loop devices")
    folder = tmp_path_factory.mktemp("rescue")
    guest.run("journalctl --sync; sync -f /")
    guest.pull_the_plug()
    subprocess.run(["qemu-img", "convert", guest.disk("root"), folder / "disk"], check=True)
    try:
        prefix = in_own_mounts("mkdir target; mount -o loop disk target; mount -o remount,ro target")
        result = brspec("run", "--no-overlays", "--sysroot", "target", "-o", "dead.zip", prefix=prefix, cwd=folder)
    finally:
        (folder / "disk").unlink()
    return GuestReport(folder / "dead.zip", result.stderr)


@pytest.mark.parametrize("name", ["restart_loop", "nginx_typo", "deleted_file", "cable_out"])
def test_a_container_collects_its_host(from_container, name):
    assert incidents.missing(name, from_container.texts.values()) == []


def test_the_report_from_a_container_is_named_after_the_host(from_container, secret_pattern):
    header = from_container.text.partition("------")[0]
    assert "Sysroot: /host" in header and "marmot-db7" in header and "Debian GNU/Linux 12" in header
    assert "support-box" not in header and "Support image" not in header
    assert "FS/etc/nginx/conf.d/uploads.conf" in from_container.names
    assert from_container.lines_with(secret_pattern) == []


@pytest.mark.parametrize("name", LEAVE_A_TRACE_ON_DISK)
def test_the_dead_disk_holds_the_cause(from_disk, name):
    assert incidents.missing(name, from_disk.texts.values()) == []


def test_nothing_of_the_rescue_system_is_passed_off_as_the_target(from_disk, secret_pattern):
    header = from_disk.text.partition("------")[0]
    assert "Offline sysroot: " in header and "marmot-db7" in header
    assert {"kernel-log", "memory-info", "process-tree", "sockets"}.isdisjoint(from_disk.ids_with("ok"))
    assert [name for name in from_disk.names if name.startswith(("FS/proc", "FS/sys")) or "/target/" in name] == []
    assert from_disk.lines_with(secret_pattern) == []
