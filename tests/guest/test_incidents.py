"""One report of a server that has had all the incidents, and then 30,000 lines from a chatty service."""

import pytest

import incidents

# The rule that must fire, and what its sentence must name. The chatty service is only noise.
FINDINGS = {
    "panic": ("kernel-panic", "sysrq triggered crash"),
    "memory_max": ("cgroup-oom-kill", "indexer.service"),
    "restart_loop": ("unit-restarting", "billing.service"),
    "nginx_typo": ("nginx-bad-config", "client_max_body_sise"),
    "pg_hba_reject": ("postgresql-client-refused", "shop"),
    "segfault": ("program-crashed", "thumbnailer"),
    "deleted_file": ("disk-full-of-deleted-file", "spooler"),
    "raid_degraded": ("raid-degraded", "vdc"),
    "open_files": ("open-files-at-limit", "gateway"),
    "ntp_dropped": ("clock-not-synchronised", "chrony"),
    "inodes": ("inodes-full", "/srv/sessions"),
    "disk_full": ("disk-full", "/srv/uploads"),
    "read_only": ("filesystem-stopped", "dm-"),
    "port_taken": ("address-in-use", "exporter"),
    "redis_cannot_save": ("redis-cannot-save", "Permission denied"),
    "container_exits": ("container-failed", "migrate"),
    "half_installed": ("package-half-installed", "backup-agent"),
    "apparmor_denial": ("apparmor-denial", "/srv/quarterly.csv"),
    "frozen_disk": ("hung-task", "archiver"),
    "missing_disk": ("device-never-appeared", "backups"),
    "tasks_max": ("task-limit-reached", "crawler"),
    "not_executable": ("unit-cannot-start", "nightly-report"),
    "ssh_key_refused": ("sshd-key-refused", "authorized_keys"),
    "certificate_expired": ("certificate-expired", "shop.crt"),
    "cable_out": ("no-carrier", "lan1"),
    "snapshot_full": ("snapshot-invalid", "snapshot"),
}


@pytest.mark.parametrize("name", incidents.CAUSES)
def test_the_report_holds_the_cause(broken, name):
    assert incidents.missing(name, broken.texts.values()) == []


@pytest.mark.parametrize("name", [name for name in incidents.CAUSES if name != "chatty"])
def test_a_finding_names_the_incident(broken, name):
    rule, subject = FINDINGS[name]
    assert subject in "\n".join(found["say"] for found in broken.manifest["findings"] if found["id"] == rule)


def test_no_secret_is_in_the_report(broken, secret_pattern):
    assert broken.lines_with(secret_pattern) == []


def test_the_core_is_not_in_the_report(guest, broken):
    assert "core.thumbnailer" in guest.run("ls /var/lib/systemd/coredump").stdout
    assert [name for name in broken.names if "core.thumbnailer" in name] == []


def test_no_step_hangs(broken):
    assert broken.ids_with("timeout", "cancelled") == set()
