"""What a worker shares with the other roles: its own ring, empty of other users' output."""

import re
from pathlib import Path

import pytest
from harness import NOBODY, collect, start, wait_for, write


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


@pytest.mark.root
@pytest.mark.parametrize("first, second", [(None, None), (None, NOBODY), (NOBODY, None), (1, NOBODY)])
def test_a_ring_is_wiped_between_users(tmp, first, second):
    """With one user the old output is still there, which shows that this looks in the right place."""
    tmp.chmod(0o777)
    write("private", "for the first user only\n" * 1000)
    steps = [{"file": "private"}, {"shell": "echo $PPID >new; mv new worker; until [ -e go ]; do sleep 0.01; done", "timeout": 60}]
    run = start([{**step, **({"user": user} if user else {})} for step, user in zip(steps, (first, second))], "-j", "1")
    try:
        wait_for(Path("worker").exists)
        worker = Path("/proc", Path("worker").read_text().strip())
        [ring] = shared_ranges((worker / "maps").read_text())
        with open(worker / "mem", "rb", buffering=0) as memory:
            memory.seek(ring.start)
            content = memory.read(len(ring))
    finally:
        Path("go").touch()
        run.communicate()
    assert (b"for the first user only" in content) == (first == second)
