"""What a worker shares with the other roles: its own ring, empty of other users' output."""

import os
import re
import signal
from pathlib import Path

import pytest
from harness import NOBODY, collect, wait_for, write
from roles import PAUSE, paused, paused_worker, read_memory


def shared_ranges(maps):
    """Shared memory that is no file's."""
    found = re.findall(r"^(\w+)-(\w+) ...s .* (?:/dev/zero|/memfd:|\[anon_shmem)", maps, re.M)
    return [range(int(first, 16), int(end, 16)) for first, end in found]


def worker_sizes(other_steps):
    steps = [{"id": "maps", "file": "/proc/self/maps"}, *({"text": "x"} for _ in range(other_steps))]
    return [len(memory) for memory in shared_ranges(collect(steps, "-j", "4").body("maps"))]


def test_a_worker_maps_one_ring_and_no_ledger():
    """The ledger grows with the steps, so it cannot hide in the ring's mapping either."""
    [ring] = worker_sizes(0)
    assert worker_sizes(500) == [ring]


@pytest.mark.root
def test_a_hook_maps_nothing_shared():
    hook = {"shell": "cat /proc/$PPID/maps", "root": True}
    maps = collect({"on_start": [hook], "on_finish": [hook], "sections": [{"text": "x"}]}).stderr
    assert maps.count("[stack]") == 2 and shared_ranges(maps) == []


def ring_of(worker):
    [ring] = shared_ranges((worker / "maps").read_text())
    return read_memory(worker, ring)


@pytest.mark.root
@pytest.mark.parametrize("first, second", [(None, None), (None, NOBODY), (NOBODY, None), (1, NOBODY)])
def test_a_ring_is_wiped_between_users(tmp, first, second):
    """With one user the old output is still there, which shows that this looks in the right place."""
    write("private", "for the first user only\n" * 1000)
    steps = [{**step, **({"user": user} if user else {})} for step, user in zip([{"file": "private"}, PAUSE], (first, second))]
    with paused(steps) as (_, _, worker):
        assert (b"for the first user only" in ring_of(worker)) == (first == second)


@pytest.mark.root
def test_a_worker_that_was_killed_before_it_could_wipe_does_not_count():
    """It waits for the archiver to empty the ring, and the archiver is stopped."""
    write("private", "for root only\n" * 1000)
    first_pause = {**PAUSE, "shell": PAUSE["shell"].replace("-e go", "-e stopped")}
    steps = [first_pause, {"file": "private"}, {"drop_root": NOBODY}, {"title": "stuck", "text": "x", "timeout": "50ms", "grace": 0}, PAUSE]
    with open("log", "w") as log, paused(steps, "--progress", "lines", stderr=log) as (_, archiver, _):
        os.kill(int(archiver.name), signal.SIGSTOP)
        try:
            os.rename("worker", "stopped")
            wait_for(lambda: "stuck: timeout" in Path("log").read_text())
        finally:
            os.kill(int(archiver.name), signal.SIGCONT)
        assert b"for root only" not in ring_of(paused_worker())
