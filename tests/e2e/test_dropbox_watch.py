"""`watch`, without reports."""

import os
import shutil
import signal
from pathlib import Path

import pytest
from dropbox import (DAY_MS, STORE, add, arguments, block_size, configure, own_root, plant, records,
                     watching)
from harness import BRSPEC, DEAD_MOUNT, in_own_mounts, wait_for, write


def crashes():
    return [record.content.split(b"\n\n", 1)[1] for record in records() if record.tag == "CRASH"]


def test_each_new_record_of_the_tags_is_printed_once():
    plant("app_crash", 1000)
    with watching("app_*", "MARK") as watcher:
        expected = [add("app_crash", "1"), plant("app_anr", 0).name, add("app_\n", "2")]
        add("other", "3")
        add("app_crash", "1", "--once")
        write(STORE / "app_notes", "stray")
        assert watcher.settle() == expected


def test_renumbering_and_trimming_are_not_news_but_a_record_too_big_to_keep_is():
    plant("t", -DAY_MS)
    with watching() as watcher:
        future = plant("t", -2 * DAY_MS)
        wait_for(lambda: future.name in watcher.names)
        quota = ["--quota", block_size()]
        expected = [add("t", "new", *quota), add("t", os.urandom(9000), *quota, status=1)]
        assert [record.suffix for record in records()] == ["lost", "lost", "txt", "lost"]
        assert watcher.settle() == [future.name, *expected]


def test_it_trims_and_records_what_was_there_before_it():
    configure(sources={"tag": "CRASH", "file": "crashes/*"})
    plant("aged", 4 * DAY_MS)
    write("crashes/a", "earlier")
    with watching() as watcher:
        (record,) = records()
        assert watcher.settle() == [record.path.name]
    with watching() as watcher:
        assert watcher.settle() == [] and crashes() == [b"earlier"]


@pytest.mark.slow
def test_it_trims_once_a_minute():
    with watching():
        aged = plant("aged", 4 * DAY_MS)
        wait_for(lambda: not aged.exists(), seconds=90)


def test_a_source_is_recorded_once_it_is_closed():
    configure(sources={"tag": "CRASH", "file": "crashes/*.crash"})
    os.mkdir("crashes")
    with open("crashes/slow.crash", "w", buffering=1) as slow, watching() as watcher:
        slow.write("first half\n")
        # Only a sweep of all the sources finds a hard link, so that one has passed the open file.
        os.link(write("linked", "linked"), "crashes/z.crash")
        wait_for(crashes)
        slow.write("second half\n")
        slow.close()
        write("crashes/ignored.log", "ignored")
        write("elsewhere", "moved").rename("crashes/moved.crash")
        wait_for(lambda: b"moved" in crashes())
        assert crashes() == [b"linked", b"first half\nsecond half\n", b"moved"]
        assert len(watcher.settle()) == 3


def test_a_file_that_is_named_only_when_it_is_whole_is_recorded():
    configure(sources={"tag": "CRASH", "file": "tombstones/tombstone_*"})
    os.mkdir("tombstones")
    with watching():
        folder = os.open("tombstones", os.O_DIRECTORY)
        with open(os.open("tombstones", os.O_TMPFILE | os.O_WRONLY), "wb", buffering=0) as file:
            file.write(b"open")
            os.link(f"/proc/self/fd/{file.fileno()}", "tombstone_00", dst_dir_fd=folder)
            os.link(write("linked", "linked"), "tombstones/tombstone_01")
            wait_for(crashes)
        os.close(folder)
        wait_for(lambda: crashes() == [b"linked", b"open"])


@pytest.mark.parametrize("pattern", ["var/a/b/core", "var/*/b/c*", "var/**/core", "var/**ore", "v**/core"])
def test_folders_may_appear_and_be_replaced_later(pattern):
    configure(sources={"tag": "CRASH", "file": pattern})
    with watching():
        write("var/a/b/core", "1")
        wait_for(crashes)
        shutil.rmtree("var/a")
        write("var/a/b/core", "2")
        wait_for(lambda: crashes() == [b"1", b"2"])


def test_a_fifo_among_the_sources_is_named_once_and_stops_nothing():
    configure(sources={"tag": "CRASH", "file": "crashes/*"})
    os.mkdir("crashes")
    os.mkfifo("crashes/fifo")
    with watching() as watcher:
        os.link(write("real", "real"), "crashes/real")
        wait_for(crashes)
        assert watcher.errors.count("fifo is not recorded: not a regular file") == 1


def test_no_record_is_missed_when_the_kernels_queue_overflows():
    queue = int(Path("/proc/sys/fs/inotify/max_queued_events").read_text())
    if queue > 100_000:
        pytest.skip("this machine's inotify queue is too long to fill")
    with watching() as watcher:
        watcher.process.send_signal(signal.SIGSTOP)
        expected = [add("t", "before")]
        for number in range(queue + 1):
            os.close(os.open(f"store/stray{number % 2}", os.O_CREAT | os.O_WRONLY))
        expected.append(add("t", "after"))
        watcher.process.send_signal(signal.SIGCONT)
        assert watcher.settle() == expected


def test_it_ends_when_its_store_is_taken_away():
    with watching(status=1) as watcher:
        STORE.rename("moved")
        write("moved/stray", "")
        watcher.process.wait(30)
        assert "was moved or removed" in watcher.errors


@pytest.mark.root
def test_androids_own_store_is_watched_but_not_changed():
    write("root/system/bin/getprop", "#!/bin/sh\n", 0o755)
    write("root/data/tombstones/tombstone_00", "Android records this itself")
    store = write("root/data/system/dropbox/aged@1.txt", "").parent
    with watching(command=[*own_root()["prefix"], BRSPEC, "dropbox", "watch"]) as watcher:
        write(store / "drop7.tmp", "anr").rename(store / "data_app_anr@2.txt")
        assert wait_for(lambda: watcher.names) == ["data_app_anr@2.txt"]
    assert sorted(os.listdir(store)) == ["aged@1.txt", "data_app_anr@2.txt"]


@pytest.mark.root
def test_a_source_on_a_dead_mount_does_not_stop_the_watch():
    configure(sources=[{"tag": "DEAD", "file": "top/dead/*"}, {"tag": "CRASH", "file": "later/*"}])
    with watching(command=[*in_own_mounts(DEAD_MOUNT), BRSPEC, *arguments("watch")]) as watcher:
        write("later/one", "crash")
        wait_for(lambda: crashes() == [b"crash"])
    assert watcher.errors.count("top/dead/ does not answer") == 1
