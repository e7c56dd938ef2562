"""The settings, `boot`, and the sources."""

import json
import os
import shutil
import sys
from pathlib import Path

import logd
import pytest
from dropbox import DAY_MS, STORE, configure, dropbox, own_root, plant, records, start
from harness import DEAD_MOUNT, NOBODY, PROJECT, brspec, in_own_mounts, write

CRASHES = {"tag": "CRASH", "file": "crashes/*.crash"}
USUAL_STORE = Path("root/var/lib/brspec/dropbox")


def bodies(tag, store=STORE):
    return [record.content.split(b"\n\n", 1)[1] for record in records(store) if record.tag == tag]


@pytest.mark.parametrize(
    "settings, message",
    [
        ("max_fils: 3", "1:1: error: unknown key 'max_fils'; did you mean 'max_files'?\nmax_fils"),
        ("quota: lots", "1:8: error: "),
        ("quota_percent: 101", "1:16: error: 'quota_percent' cannot be more than 100"),
        ("sources: [{tag: T}]", "1:11: error: a source needs a 'file' or a 'journal'"),
        ("sources: [{tag: T, file: []}]", "1:11: error: a source needs a 'file' or a 'journal'"),
        ("sources: {file: /x}", "1:10: error: a source needs a 'tag'"),
        ("sources: [/x]", "1:11: error: expected a mapping"),
        ("sources: [{tag: T, file: /x, head: 1, tail: 1}]", "1:39: error: give 'head' or 'tail'"),
        (f"sources: [{{tag: {'x' * 201}, file: /x}}]", "1:17: error: a tag cannot be longer"),
        ("sources: [{tag: T, file: /x, journal: A=b}]", "1:30: error: give 'file' or 'journal'"),
        ("sources: [{tag: T, journal: [A=b, --vacuum-size=1]}]", "1:35: error: expected FIELD=VALUE"),
        ("sources: [{tag: T, journal: A=b, headers: [Exe]}]", "1:44: error: expected Name=FIELD"),
        ("sources: [{tag: T, file: /x, unit_lines: 1}]", "1:30: error: 'unit_lines' needs 'journal'"),
        ("sources: [{tag: T, journal: A=b, tail: 1}]", "1:34: error: 'tail' needs 'file'"),
        ("sources: [", "error: "),
    ],
)
def test_bad_settings_are_errors_with_a_position(settings, message):
    write("dropbox.yaml", settings)
    errors = dropbox("add", "t", "--store", STORE, status=2).stderr
    assert errors.startswith("dropbox.yaml:") and message in errors
    assert not STORE.exists()


def test_settings_that_are_named_must_exist():
    result = brspec("dropbox", "trim", "--store", STORE, "--config", "absent.yaml", status=2)
    assert "cannot read absent.yaml: No such file" in result.stderr


def test_an_option_wins_over_the_settings():
    configure(max_age="1h")
    plant("t", 2 * DAY_MS)
    dropbox("trim", "--max-age", "3d")
    assert len(records()) == 1
    dropbox("trim")
    assert records() == []


def test_disabled_tags_are_not_recorded():
    configure(disabled=["*_wtf", "CRASH"], sources=[CRASHES])
    write("crashes/a.crash", "crash")
    result = dropbox("add", "app_wtf")
    assert result.stdout == "" and "disable the tag app_wtf" in result.stderr
    dropbox("boot")
    assert [record.tag for record in records()] == ["SYSTEM_BOOT"]


def test_boot_records_each_version_of_a_file_once():
    configure(sources=[CRASHES, CRASHES | {"head": 1}])
    crash = write("crashes/a\nb.crash", "first")
    write("crashes/empty.crash", "")
    write("crashes/other.log", "other")
    os.utime(crash, (1, 2))
    assert dropbox("boot").stdout.split() == [record.path.name for record in records()]
    assert crash.stat().st_atime == 1
    assert [record.tag for record in records()] == ["SYSTEM_BOOT", "CRASH"]
    headers = dict(line.split(": ", 1) for line in records()[1].content.decode().split("\n")[:4])
    assert list(headers) == ["Build", "Hardware", "Kernel", "Source"]
    assert headers["Kernel"] == Path("/proc/version").read_text().strip()

    # Not even once its record has aged away.
    for record in records():
        record.path.unlink()
    dropbox("boot")
    assert [record.tag for record in records()] == ["SYSTEM_RESTART"]

    write(crash, "again")
    os.utime(crash, (1, 2))
    dropbox("boot")
    assert bodies("CRASH") == [b"again"]


def test_boots_at_the_same_time_record_nothing_twice():
    configure(sources=[CRASHES])
    for number in range(3):
        write(f"crashes/{number}.crash", str(number))
    assert [boot.wait(60) for boot in [start("boot") for _ in range(6)]] == [0] * 6
    assert len(bodies("SYSTEM_BOOT")) == 1 and len(bodies("SYSTEM_RESTART")) == 5
    assert bodies("CRASH") == [b"0", b"1", b"2"]


def test_a_damaged_history_costs_only_a_repeat():
    configure(sources=[CRASHES])
    write("crashes/a.crash", "crash")
    dropbox("boot")
    write(STORE / ".history", '{"boot": ')
    assert ".history: damaged" in dropbox("boot").stderr
    assert dropbox("boot").stderr == "" and len(bodies("CRASH")) == 2


def test_a_source_keeps_its_first_256_kib_unless_told_otherwise():
    content = b"start" + bytes(300_000) + b"end"
    cuts = {"USUAL": {}, "HEAD": {"head": 5}, "TAIL": {"tail": 3}, "ALL": {"head": "1M"}}
    configure(sources=[{"tag": tag, "file": "big", **cut} for tag, cut in cuts.items()])
    write("big", content)
    dropbox("boot")
    assert bodies("USUAL") == [content[: 256 * 1024] + b"\n[[TRUNCATED]]\n"]
    assert bodies("HEAD") == [b"start\n[[TRUNCATED]]\n"]
    assert bodies("TAIL") == [b"[[TRUNCATED]]\nend"]
    assert bodies("ALL") == [content]


def test_a_file_in_proc_is_read_whole_and_once():
    configure(sources=[{"tag": "PROC", "file": "/proc/version", "tail": "1K"}])
    dropbox("boot"), dropbox("boot")
    assert bodies("PROC") == [Path("/proc/version").read_bytes()]


@pytest.mark.root
def test_what_another_user_plants_among_the_sources_is_not_opened():
    configure(sources=[CRASHES])
    write("crashes/real.crash", "real")
    os.mkfifo("crashes/fifo.crash")
    os.symlink(write("secret", "secret", 0o600), "crashes/link.crash")
    os.lchown("crashes/link.crash", NOBODY, NOBODY)
    errors = dropbox("boot").stderr
    assert "fifo.crash is not recorded: not a regular file" in errors
    assert "link.crash is not recorded: not following a link" in errors
    assert "not following" in dropbox("add", "CRASH", "crashes/link.crash", status=1).stderr
    assert bodies("CRASH") == [b"real"]


@pytest.mark.root
def test_the_default_sources_and_the_example_settings():
    sources = {
        "var/lib/acme/modem/crash-1.log": "ACME_MODEM_CRASH",
        "sys/fs/pstore/console-ramoops-0": "SYSTEM_LAST_KMSG",
        "var/lib/systemd/pstore/170000/001/dmesg.txt": "SYSTEM_LAST_KMSG",
        "cache/recovery/log": "SYSTEM_RECOVERY_LOG",
        "cache/recovery/last_kmsg": "SYSTEM_RECOVERY_KMSG",
        "dev/fscklogs/log": "SYSTEM_FSCK",
        "run/initramfs/fsck.log": "SYSTEM_FSCK",
        "data/dontpanic/apanic_console": "APANIC_CONSOLE",
        "data/dontpanic/apanic_threads": "APANIC_THREADS",
        "data/tombstones/tombstone_07": "SYSTEM_TOMBSTONE",
        "var/crash/_usr_bin_acme.0.crash": "SYSTEM_TOMBSTONE",
    }
    for path in [*sources, "data/tombstones/tombstone_07.pb", "sys/fs/pstore/pmsg-ramoops-0"]:
        write(f"root/{path}", path)
    write("root/etc/os-release", 'NAME=x\nPRETTY_NAME="Acme OS 3"\n')
    write("root/etc/brspec/dropbox.yaml", (PROJECT / "examples/dropbox/dropbox.yaml").read_text())
    for boot_id in ("one", "one", "two"):
        write("boot_id", boot_id)
        brspec("dropbox", "boot", "--reserve-percent=0", **own_root())

    found = records(USUAL_STORE)
    tags = ["SYSTEM_BOOT", *sources.values(), "SYSTEM_RESTART", "SYSTEM_BOOT"]
    assert [record.tag for record in found] == tags
    for record, path in zip(found[1:], sources):
        assert record.content.startswith(b"Build: Acme OS 3\n")
        assert f"Source: /{path}\n\n{path}".encode() in record.content


@pytest.mark.root
def test_one_panic_is_one_record_wherever_systemd_puts_it():
    def log(seconds):
        return "".join(f"<0>[{seconds}.{line:06}] a line of the panic\n" for line in range(900))

    def panics():
        brspec("dropbox", "boot", **own_root())
        return bodies("SYSTEM_LAST_KMSG", USUAL_STORE)

    write("root/sys/fs/pstore/dmesg-ramoops-0", log(1))
    assert panics() == [log(1).encode()]
    os.remove("root/sys/fs/pstore/dmesg-ramoops-0")
    for seconds in (1, 2):
        write("root/var/lib/systemd/pstore/dmesg-ramoops-0", log(seconds))
        write("root/var/lib/systemd/pstore/dmesg.txt", f"dmesg-ramoops-0:\n{log(seconds)}")
        assert len(panics()) == seconds
    assert panics()[1] == log(2).encode()

    write("boot_id", "the next boot\n")
    write("root/var/lib/systemd/pstore/dmesg-ramoops-0", log(2))
    assert len(panics()) == 3


@pytest.fixture
def android():
    """A root with stand-ins for getprop and logd."""
    getprop = """\
        #!/bin/sh
        echo '[ro.boot.bootreason]: [kernel_panic]'
        echo '[ro.build.fingerprint]: [acme/phone:14/1:user/release-keys]'
        echo '[ro.product.board]: [rocket]'
    """
    write("root/system/bin/getprop", getprop, 0o755)
    os.makedirs("root/dev/socket")
    return own_root()


@pytest.mark.root
def test_androids_own_store_is_only_read(android):
    record = plant("system_app_anr", 9 * DAY_MS)
    write(STORE / "drop1.tmp", "")
    os.makedirs("root/data/system")
    system = Path(shutil.move(STORE, "root/data/system/dropbox"))
    os.symlink("data/system/dropbox", "root/alias")
    assert brspec("dropbox", "cat", **android).stdout == "planted\n"
    for args in (["add", "t"], ["trim"], ["boot"], ["trim", "--store", "/alias"]):
        assert "only reads" in brspec("dropbox", *args, status=1, **android).stderr
    assert sorted(os.listdir(system)) == ["drop1.tmp", record.name]


@pytest.mark.root
def test_on_android_a_record_has_the_build_the_boot_reason_and_the_log(android):
    write("root/sys/fs/pstore/console-ramoops", "panic")
    write("root/tombstone", "signal 11\n")
    write("root/etc/brspec/dropbox.yaml", "sources: {tag: T, file: /tombstone, logcat: 100}")
    with logd.serve("root/dev/socket/logdr", [logd.text(b"last words")]) as requests:
        brspec("dropbox", "boot", "--store=/store", "--reserve-percent=0", **android)
    assert "tail=100" in requests[0]
    store = Path("root/store")
    assert records(store)[0].content.startswith(
        b"Build: acme/phone:14/1:user/release-keys\nHardware: rocket\n"
    )
    footer = b"panic\n\nBoot info:\nLast boot reason: kernel_panic\n"
    assert bodies("SYSTEM_LAST_KMSG", store) == [footer]
    (tombstone,) = bodies("T", store)
    assert tombstone.startswith(b"signal 11\n\n[[LOGCAT]]\n") and b": last words\n" in tombstone


@pytest.mark.root
def test_log_lines_do_not_defeat_once_and_their_absence_costs_no_record(android):
    command = ["dropbox", "add", "t", "--store=/store", "--reserve-percent=0", "--once"]
    command += ["--logcat=5"]
    first = brspec(*command, input="crash\n", **android)
    assert "lacks its log lines" in first.stderr
    with logd.serve("root/dev/socket/logdr", [logd.text(b"other lines")]):
        assert brspec(*command, input="crash\n", **android).stdout == first.stdout
    (record,) = records(Path("root/store"))
    assert record.content.startswith(b"crash\n\n[[LOGCAT]]\n*** ")


def remembered():
    return sorted(key.rpartition("%2F")[2] for key in json.loads((STORE / ".history").read_text()))


def test_files_that_are_gone_are_forgotten():
    configure(sources=[CRASHES])
    old = write("crashes/old.crash", "old")
    write("crashes/stays.crash", "stays")
    dropbox("boot")
    old.unlink()
    write("crashes/new.crash", "new")
    dropbox("boot")
    assert remembered() == ["boot", "new.crash", "stays.crash"]


@pytest.mark.root
@pytest.mark.parametrize("still_a_source", [True, False])
def test_a_dead_mount_costs_only_its_own_source(tmp, still_a_source):
    dead = {"tag": "DEAD", "file": "top/dead/*.crash"}
    configure(sources=[dead])
    write("top/dead/old.crash", "old")
    dropbox("boot")
    configure(sources=[dead, CRASHES] if still_a_source else [CRASHES])
    write("crashes/new.crash", "new")
    errors = dropbox("boot", prefix=in_own_mounts(DEAD_MOUNT)).stderr
    assert (f"{tmp}/top/dead/ does not answer, so DEAD is not recorded" in errors) == still_a_source
    assert bodies("CRASH") == [b"new"] and remembered() == ["boot", "new.crash", "old.crash"]


@pytest.mark.root
def test_a_source_whose_reader_cannot_be_killed(tmp):
    os.mkdir("stalls")
    configure(sources=[{"tag": "STUCK", "file": "stalls/log"}, CRASHES])
    write("crashes/a.crash", "crash")
    server = Path(__file__).with_name("stalling_fs.py")
    prefix = ["unshare", "--mount", "--propagation", "private", sys.executable, server, "stalls"]
    assert f"{tmp}/stalls/log does not answer" in dropbox("boot", prefix=prefix).stderr
    assert bodies("CRASH") == [b"crash"]
