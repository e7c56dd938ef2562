"""The incidents of incidents.sh, and what a report must hold for an engineer to see each cause.

The patterns name no section and no file of the report, so they judge another collector's as well.
"""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from machine import Guest

PLANTED_SECRET = re.compile(r"Vq7\w*")

CAUSES: dict[str, dict[str, str]] = {
    "panic": {"the panic": r"Kernel panic - not syncing: sysrq triggered crash"},
    "memory_max": {
        "the kill": r"Memory cgroup out of memory: Killed process \d+ \(tail\)",
        "the limit": r"MemoryMax=(24M|25165824)",
    },
    "restart_loop": {
        "the unit": r"billing\.service.*(auto-restart|restart counter)",
        "its last lines": r"prodution\.conf: No such file",
        "the drop-in": r"^Environment=BILLING_CONFIG=/etc/billing/prodution\.conf",
    },
    "nginx_typo": {
        "the message": r'unknown directive "client_max_body_sise"',
        "the line": r"client_max_body_sise 64m;",
    },
    "pg_hba_reject": {
        "the message": r"pg_hba\.conf rejects connection for host",
        "the line": r"host all shop 127\.0\.0\.1/32 reject",
    },
    "segfault": {
        "the command line": r"thumbnailer --size 640 holiday\.png",
        "the backtrace": r"#\d+ +0x[0-9a-f]+ execute_command",
    },
    "deleted_file": {
        "the process": r"spooler infinity",
        "the file and its size": r"outgoing\.tmp.*\b(25165824|24(\.0)? ?M)|\b(25165824|24(\.0)? ?M).*outgoing\.tmp",
    },
    "raid_degraded": {"the array and the member": r"md0 : active.*vdc\[1\]\(F\)|faulty +/dev/vdc"},
    "open_files": {
        "the error": r"cannot take a connection: Too many open files",
        "the limit": r"LimitNOFILE=137|Max open files +137",
        "the count": r"\b137\b.*\b137\b.*gateway|gateway.*\b137\b.*\b137\b|\b136 -> /dev/null|gateway.* 136r ",
    },
    "ntp_dropped": {
        "the clock's state": r"synchronized: no|Not synchronised",
        "the source": r"^\^\? +(ntp1|10\.83\.41\.1)",
        "the rule": r"udp dport 123 counter packets \d+ bytes \d+ drop",
    },
    "inodes": {
        "the file system": r"\b512 +512 +0 +100% /srv/sessions",
        "the folder": r"/srv/sessions/php-sessions",
    },
    "disk_full": {
        "the file system": r"(9[89]|100)% /srv/uploads",
        "the folder": r"/srv/uploads/exports",
    },
    "read_only": {
        "the error": r"EXT4-fs error.*bad block bitmap",
        "the mount": r"/srv/ledger .*\bro\b",
    },
    "port_taken": {
        "the error": r"bind: Address already in use",
        "who has the port": r":9187 .*httpd",
    },
    "redis_cannot_save": {"the message": r"Failed opening the temp RDB file.*/var/lib/redis.*Permission denied"},
    "container_exits": {
        "its status": r"Exited \(78\)",
        "its last lines": r"schema 41 is newer than this program",
    },
    "half_installed": {"the package": r"^iF +backup-agent|half.configured.*backup-agent|backup-agent.*half.configured"},
    "apparmor_denial": {
        "the denial": r'apparmor="DENIED".*name="/srv/quarterly\.csv"',
        "the profile": r"/srv/monthly-\*\.csv r,",
    },
    "frozen_disk": {
        "the task": r"task archiver:\d+ blocked for more than",
        "its stack": r"percpu_rwsem_wait",
    },
    "missing_disk": {
        "the message": r"Timed out waiting for device.*backups",
        "the line": r"^LABEL=backups-2019 /mnt/backups",
    },
    "tasks_max": {
        "the error": r"fork rejected by pids controller in /system\.slice/crawler|crawler: fork: retry",
        "the limit": r"TasksMax=13\b|\(limit: 13\)",
    },
    "not_executable": {"the message": r"nightly-report.*Permission denied"},
    "ssh_key_refused": {"the message": r"bad ownership or modes for file /home/vkowalczyk/\.ssh/authorized_keys"},
    "certificate_expired": {"its last day": r"Mar +4 05:06:07 2021|2021-03-04"},
    "cable_out": {"the link": r"lan1.*NO-CARRIER"},
    "snapshot_full": {
        "the message": r"Invalidating snapshot",
        "the volume": r"before--upgrade: .*Invalid|before-upgrade +data +swi-I",
    },
    "chatty": {"its last line": r"poll 30000"},
}


def stage(guest: Guest, names: Sequence[str] = ()) -> None:
    """The panic comes first, as the reboot would undo the rest, and the chatty service last, to bury them."""
    names = names or list(CAUSES)
    if "panic" in names:
        guest.restart_by("journalctl --sync; sync; echo c >/proc/sysrq-trigger")
    guest.put(Path(__file__).with_suffix(".sh"), "/run/incidents")
    guest.run(f"bash /run/incidents {' '.join(name for name in names if name not in ('panic', 'chatty'))}", timeout=1200)
    if "chatty" in names:
        guest.run("bash /run/incidents chatty", timeout=1200)


def stage_once(guest: Guest) -> None:
    if guest.run("test -e /run/incidents", check=False).status:
        stage(guest)


def missing(name: str, texts: Iterable[str]) -> list[str]:
    """The parts of an incident's cause that are in none of the texts."""
    wanted = CAUSES[name]
    for text in texts:
        wanted = {part: pattern for part, pattern in wanted.items() if not re.search(pattern, text, re.MULTILINE)}
    return list(wanted)
