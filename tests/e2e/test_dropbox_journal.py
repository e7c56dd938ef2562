"""Sources that are entries of the journal, with a real journald in namespaces of its own."""

import subprocess
from pathlib import Path

import pytest
from dropbox import arguments, configure, dropbox, records, watching
from harness import BRSPEC, wait_for, write

pytestmark = pytest.mark.root

ALARMS = {"tag": "ALARM", "journal": ["KIND=alarm", "KIND=fire"], "headers": ["Room=ROOM", "Absent=NONE"]}


class Journal:
    def __init__(self, pid):
        self.prefix = ["nsenter", f"--target={pid}", "--mount", f"--wd={Path.cwd()}"]

    def log(self, **fields):
        entry = "".join(f"{name}={value}\n" for name, value in fields.items())
        subprocess.run([*self.prefix, "logger", "--journald"], input=entry.encode("latin-1"), check=True)
        last = [*self.prefix, "journalctl", "-n1", "--all", "-ocat"]
        wait_for(lambda: fields["MESSAGE"].encode("latin-1") in subprocess.check_output(last))

    def boot(self):
        assert dropbox("boot", prefix=self.prefix).stderr == ""
        return [record.content for record in records() if record.tag == "ALARM"]


@pytest.fixture
def journal():
    write("machine-id", "0123456789abcdef0123456789abcdef\n")
    script = r"""
        for folder in /run /var/log /etc/systemd; do mount -t tmpfs none $folder; done
        mount --bind machine-id /etc/machine-id
        printf '[Journal]\nReadKMsg=no\nAudit=no\nForwardToWall=no\n' >/etc/systemd/journald.conf
        exec /lib/systemd/systemd-journald
    """
    with subprocess.Popen(["unshare", "--mount", "--net", "sh", "-ec", script]) as journald:
        try:
            root = Path(f"/proc/{journald.pid}/root")
            wait_for((root / "run/log/journal/0123456789abcdef0123456789abcdef/system.journal").exists)
            yield Journal(journald.pid)
        finally:
            journald.kill()


def test_each_matching_entry_is_recorded_once(journal):
    configure(sources=[ALARMS])
    assert journal.boot() == []
    journal.log(MESSAGE="smoke", KIND="alarm", ROOM="cellar", PRIVATE="not wanted")
    journal.log(MESSAGE="lunch", KIND="bell")
    (first,) = journal.boot()
    assert b"\nSource: journal\nTime: 2" in first and first.endswith(b"\nRoom: cellar\n\nsmoke\n")

    journal.log(MESSAGE="caf\xe9 " + "long " * 2000 + "end", KIND="fire")
    assert journal.boot()[1].endswith(b"\n\ncaf\xe9 " + b"long " * 2000 + b"end\n")
    assert len(journal.boot()) == 2


def test_a_storm_leaves_the_newest_twenty(journal):
    configure(sources=[ALARMS])
    for number in range(22):
        journal.log(MESSAGE=f"number {number}", KIND="alarm")
    assert [int(record.split()[-1]) for record in journal.boot()] == list(range(2, 22))


def test_an_entry_past_the_age_limit_is_left_out(journal):
    configure(sources=[ALARMS], max_age="1ms", disabled=["SYSTEM_*"])
    journal.log(MESSAGE="old", KIND="alarm")
    assert journal.boot() == []


def test_the_watch_sees_a_new_entry_at_once(journal):
    configure(sources=[ALARMS])
    with watching(command=[*journal.prefix, BRSPEC, *arguments("watch")]) as watcher:
        for count in (1, 2):
            journal.log(MESSAGE=f"number {count}", KIND="alarm")
            wait_for(lambda: len(watcher.names) == count)
    assert "warning" not in watcher.errors


def test_unit_lines_end_at_the_entry_and_keep_their_order(journal):
    configure(sources=[ALARMS | {"unit_lines": 3}])
    # journalctl takes root's word for which unit an entry is about.
    for message in ("too old", "first", "second"):
        journal.log(MESSAGE=message, OBJECT_SYSTEMD_UNIT="acme.service")
    journal.log(MESSAGE="of another", OBJECT_SYSTEMD_UNIT="other.service")
    journal.log(MESSAGE="smoke", KIND="alarm", UNIT="acme.service", OBJECT_SYSTEMD_UNIT="acme.service")
    journal.log(MESSAGE="too late", OBJECT_SYSTEMD_UNIT="acme.service")
    (record,) = journal.boot()
    lines = record.partition(b"\n\nsmoke\n\n")[2].splitlines()
    assert [line.partition(b": ")[2] for line in lines] == [b"first", b"second", b"smoke"]
