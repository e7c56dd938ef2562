"""What the DropBox units recorded of the incidents."""

import json
import re

import pytest

from reading import collect, wait_until


@pytest.fixture
def records(guest, broken):
    def read(tag):
        wait_until(guest, f"brspec dropbox list {tag} | grep -q .")
        listed = json.loads(guest.run(f"brspec dropbox list --json {tag}").stdout)
        return [guest.run(f"brspec dropbox cat {record['file']}").stdout for record in listed]

    return read


def test_each_boot_is_recorded(records):
    assert len(records("SYSTEM_BOOT")) == 2


def test_one_panic_is_one_record(records):
    (record,) = records("SYSTEM_LAST_KMSG")
    assert "Kernel panic - not syncing: sysrq triggered crash" in record


def test_a_core_dump_is_recorded_with_its_backtrace(records):
    (record,) = records("SYSTEM_TOMBSTONE")
    assert "thumbnailer --size 640 holiday.png" in record and "execute_command" in record
    assert "IN_MEMORY" not in record


def test_a_restart_loop_is_recorded_with_its_last_lines(records):
    first = records("SYSTEM_UNIT_RESTART")[0]
    assert "Process: billing.service\n" in first and "prodution.conf: No such file" in first


def test_the_journalctl_of_the_watch_told_it_of_them(guest, broken):
    """Or they would be recorded too, but only by the look that comes once a minute."""
    counters = guest.run("cat /proc/$(pgrep -x journalctl -P $(systemctl show -P MainPID brspec-dropbox-watch))/io")
    assert int(re.search(r"wchar: (\d+)", counters.stdout)[1]) > 0


def test_no_secret_leaves_with_the_records(guest, broken, secret_pattern):
    report = collect(guest, "--only dropbox")
    assert report.rows["dropbox"]["entries"] and report.lines_with(secret_pattern) == []
