"""The processes of a run, seen from outside."""

import contextlib
import os
from pathlib import Path

from harness import start, wait_for

# A step that tells the pid of its worker, and waits for the test.
PAUSE = {"shell": "echo $PPID >new; mv new worker; until [ -e go ]; do sleep 0.01; done", "timeout": 60}


def paused_worker():
    wait_for(Path("worker").exists)
    return Path("/proc", Path("worker").read_text().strip())


@contextlib.contextmanager
def paused(steps, *args, **options):
    """Runs one step at a time, up to a PAUSE. Gives the run, and the folders in /proc of its
    archiver and of that step's worker."""
    os.chmod(".", 0o777)
    run = start(steps, "-j", "1", *args, **options)
    try:
        worker = paused_worker()
        oldest_child = Path(f"/proc/{run.pid}/task/{run.pid}/children").read_text().split()[0]
        yield run, Path("/proc", oldest_child), worker
    finally:
        Path("go").touch()
        run.communicate()
    assert run.returncode == 0


def read_memory(process, addresses):
    with open(process / "mem", "rb", buffering=0) as memory:
        memory.seek(addresses.start)
        return memory.read(len(addresses))
