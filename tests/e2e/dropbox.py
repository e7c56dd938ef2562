"""What the DropBox tests share: a store, a reader of it that is not brspec's, and a watcher."""

import contextlib
import gzip
import json
import os
import re
import signal
import subprocess
import time
from pathlib import Path
from typing import NamedTuple
from urllib.parse import unquote

from harness import BRSPEC, brspec, wait_for, write

STORE = Path("store")
DAY_MS = 86_400_000
RECORD_NAME = re.compile(r"([^@]+)@(\d+)\.(txt|txt\.gz|dat|dat\.gz|lost)")


class Record(NamedTuple):
    time_ms: int
    tag: str
    suffix: str
    path: Path

    @property
    def content(self):
        stored = self.path.read_bytes()
        return gzip.decompress(stored) if self.suffix.endswith(".gz") else stored


def records(store=STORE):
    found = filter(None, map(RECORD_NAME.fullmatch, os.listdir(store)))
    return sorted(
        Record(int(name[2]), unquote(name[1], errors="surrogateescape"), name[3], store / name[0])
        for name in found
    )


def now_ms():
    return time.time_ns() // 1_000_000


def block_size():
    return os.statvfs(".").f_frsize


def plant(tag, age_ms, content=b"planted\n", suffix="txt"):
    """Puts a record into the store as another writer would have."""
    return write(STORE / f"{tag}@{now_ms() - age_ms}.{suffix}", content, 0o600)


def configure(**settings):
    """Settings that leave out this machine's own crash files, and how full its disk is."""
    usual = {"store": str(STORE), "default_sources": False, "reserve_percent": 0}
    return write("dropbox.yaml", json.dumps(usual | settings))


def arguments(command, *args):
    if not os.path.exists("dropbox.yaml"):
        configure()
    return ["dropbox", command, "--config", "dropbox.yaml", *map(str, args)]


def dropbox(command, *args, **options):
    return brspec(*arguments(command, *args), **options)


def add(tag, content, *args, **options):
    """Returns the name that `add` printed."""
    content = content.encode() if isinstance(content, str) else content
    result = dropbox("add", *args, "--", tag, input=content, text=False, **options)
    return result.stdout.decode().rstrip("\n")


def start(command, *args, **options):
    return subprocess.Popen([BRSPEC, *arguments(command, *args)], **options)


class Watcher:
    def __init__(self, process):
        self.process = process

    @property
    def names(self):
        return [line.split()[-1] for line in Path("watch.out").read_text().splitlines()]

    @property
    def errors(self):
        return Path("watch.err").read_text()

    @property
    def reports(self):
        return [Path(path) for path in re.findall(r"^brspec: wrote (.*)$", self.errors, re.M)]

    def settle(self):
        """Returns the names printed so far, once all that came before has been handled."""
        mark = add("MARK", "")
        wait_for(lambda: mark in self.names)
        return [name for name in self.names if not name.startswith("MARK@")]


@contextlib.contextmanager
def watching(*args, command=None, status=0, **options):
    command = command or [BRSPEC, *arguments("watch", *args)]
    with open("watch.out", "w") as out, open("watch.err", "w") as err:
        process = subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=out, stderr=err, **options
        )
    watcher = Watcher(process)
    try:
        wait_for(lambda: "brspec: watching" in watcher.errors or process.poll() is not None)
        assert process.poll() is None, watcher.errors
        yield watcher
        process.send_signal(signal.SIGTERM)
        assert process.wait(60) == status, watcher.errors
    finally:
        process.kill()
        process.wait()


def own_root():
    """Options for brspec() that run it with ./root as its root, to see it use its usual paths."""
    for folder in ("usr", "proc", "dev"):
        Path("root", folder).mkdir(parents=True, exist_ok=True)
    for name in ("bin", "lib", "lib64"):
        if not Path("root", name).is_symlink():
            Path("root", name).symlink_to(f"usr/{name}")
    script = """
        touch root/brspec root/dev/null
        mount --bind "$0" root/brspec
        for path in /usr /proc /dev/null; do mount --rbind $path root$path; done
        [ ! -e boot_id ] || mount --bind boot_id root/proc/sys/kernel/random/boot_id
        exec chroot root /brspec "$@"
    """
    return {"prefix": ["unshare", "--mount", "sh", "-ec", script]}
