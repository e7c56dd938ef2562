"""A secret in any field, under any cut, join, block boundary or stop, is nowhere in the report; and
each piece of text passes the rules once. $BRSPEC_SEEDS=100 tries more seeds."""

import gzip
import io
import os
import random
import re
import subprocess
import sys
import tarfile
import zipfile
import zlib
from pathlib import Path

import pytest
from dropbox import STORE, plant
from harness import brspec, collect, in_own_mounts, write, write_spec

BLOCK = 512 * 1024
LETTERS = "jkqvwx"
SHORTEST_LEAK = 6
# The last rule is not idempotent: "oncez." becomes "oncezy." and then "oncezyy.".
RULES = [{"pattern": r"pin=\K\w+"}, {"pattern": r"KEY[a-z]{16}"}, {"pattern": "oncez", "replace": "oncezy"}]
NOT_ONCE = re.compile(rb"oncez[.-]|oncezyy")


class Scene:
    """A spec, its files and its options, with a secret of its own in each place."""

    def __init__(self, seed):
        self.chance = random.Random(seed)
        self.secrets, self.variables, self.steps, self.options, self.children = {}, {}, [], [], []
        self.place = None

    def secret(self):
        secret = "".join(self.chance.choices(LETTERS, k=16))
        self.secrets[secret] = self.place
        return secret

    def leak(self):
        return f"oncez.{self.chance.choice(['pin=', 'KEY'])}{self.secret()}"

    def filler(self, size, separator="\n"):
        return (f"some words{separator}" * (size // 11 + 1))[-size:] if size else ""

    def text_with_cut(self):
        """Returns the text, and a place in or beside its secret."""
        separator = self.chance.choice(["\n", " ", "\r\n"])
        head = self.filler(self.chance.choice([0, 100, 5000, 70_000]), separator)
        leak = self.leak()
        tail = separator + self.filler(self.chance.choice([0, 100, 70_000]), separator)
        return head + leak + tail, len(head) + self.chance.randint(1, len(leak))

    def file(self, content, name=None):
        content = content if isinstance(content, bytes) else content.encode()
        return str(write(name or f"files/{self.chance.getrandbits(40)}", content))

    def anywhere(self):
        return self.chance.choice([{}, {"entry": f"entry-{len(self.steps)}"}])

    def add(self, *steps):
        self.steps += steps

    def add_file(self, content, **keys):
        path = self.file(content)
        self.add({"file": path, **keys, **self.chance.choice([{}, {"inline": False}])})
        if "keep" not in keys:
            self.add({"command": ["cat", path], **keys, "entry": f"piped-{len(self.steps)}"})

    def plant_titles(self):
        self.add({"title": self.leak(), "text": "x"}, {"banner": self.leak()}, {"text": self.leak()})
        self.add({"title": "T", "shown_as": self.leak(), "command": "false"})
        self.add({"title": self.leak(), "text": "x", "redact": False})
        self.add({"title": self.leak(), "text": "x", "when": {"exists": self.leak()}})
        self.add({"text": "x", "user": self.leak(), "tags": "t"})

    def plant_variables(self):
        self.variables["whole"] = self.leak()
        self.options += ["-D", f"half={self.secret()}"]
        self.add({"title": "pin=${half}", "command": "false ${whole} pin=${half}"})
        self.add({"file": "absent/pin=${half}"}, {"text": "${whole}", "entry": "KEY${half}"})

    def plant_commands(self):
        self.add({"command": ["echo", self.leak()]}, {"command": [self.leak()]}, {"command": ["false", self.leak()]})
        self.add({"shell": f"echo {self.leak()} >&2; exit 1", **self.anywhere()})
        self.add({"shell": f"true {self.filler(self.chance.randint(20, 400), ' ')} {self.leak()}\nexit 1"})
        self.add({"command": ["sh", "-c", "sleep 600", self.filler(self.chance.randint(0, 400), " "), self.leak()], "timeout": "200ms"})
        self.add({"command": "env", "env": {"X": self.leak()}})

    def plant_paths(self):
        self.file("x", f"named/{self.leak()}/{self.leak()}")
        os.symlink(self.leak(), f"named/{self.leak()}")
        os.mkfifo(f"named/{self.leak()}")
        self.add({"dir": "named"}, {"dir": "named", "inline": True}, {"file": "named/*/*"})
        self.add({"file": "absent/" + "d/" * self.chance.randint(0, 200) + self.leak()})
        self.add({"text": "x", "entry": "e" * self.chance.randint(0, 260) + "." + self.leak()})

    def plant_loop_lines(self):
        lines = {"file": self.file("".join(f"item oncez.pin={self.secret()} end\n" for _ in range(2)))}
        for loop in (
            {"command": "echo ${line}", "entry": "items/${line}"},
            {"match": r"pin=(\w{8})(\w+)", "command": "false ${2} ${1}", "title": "${1} and ${2}"},
            {"match": r"=(\w+) (end)", "file": "absent/${2}/${1}"},
            {"match": r"=(\w+)", "command": "${1}"},
            {"match": r"=\w(\w+)", "command": "true", "entry": "groups/${1}"},
            {"match": r"=(\w+)", "command": "sh -c 'sleep 600' ${1}", "each_timeout": "100ms"},
        ):
            self.add({"title": "LOOP", "for_each_line": {"from": lines, **loop}})

    def plant_process_names(self):
        mark = f"mark{self.chance.getrandbits(40)}"
        script = "import sys; open('/proc/self/comm', 'w').write(sys.argv[1]); print(flush=True); input()"
        words = [sys.executable, "-S", "-c", script, f"pin={self.secret()}", self.leak(), mark]
        child = subprocess.Popen(words, env={"X": self.leak()}, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.children.append(child)
        child.stdout.readline()
        ours = {"cmdline": f"*input() *{mark}"}
        self.add({"for_each_pid": {**ours, "file": ["/proc/${pid}/cmdline", "/proc/${pid}/environ"], "inline": False}})
        self.add({"for_each_tid": {**ours, "command": "false ${name}", "entry": "threads/${name}"}})
        self.add({"builtin": "wait_channels"}, {"builtin": "process_times"})

    def plant_options(self):
        for option in ("--title", "--description", "--name"):
            self.options += [option, self.leak()]
        self.file(f"{self.leak()}: 1", f"drop-ins/{self.leak()}.yaml")
        self.options += ["--overlay-dir", "drop-ins"]

    def plant_size_limits(self):
        for keep in ("head", "tail"):
            text, cut = self.text_with_cut()
            self.add_file(text, keep=keep, max_bytes=cut if keep == "head" else len(text) - cut)
        text, cut = self.text_with_cut()
        self.add_file(text, max_bytes=cut)
        self.add({"shell": f"cat {self.file(text)} >&2", "max_bytes": cut, **self.anywhere()})
        self.add({"for_each_line": {"from": {"file": self.file(text[max(cut - 40, 0) : cut + 40])}, "command": "false ${line}"}, "max_bytes": 40})

    def plant_stops(self):
        for ending in ("sleep 600", "kill -KILL $$", "exec 2>&-; sh -c 'kill -KILL $$'"):
            text, cut = self.text_with_cut()
            write_part = f"head -c {cut} {self.file(text)}"
            for place in ({}, {"entry": f"stopped-{len(self.steps)}"}):
                self.add({"shell": f"{write_part} {self.chance.choice(['', '', '>&2'])}; {ending}", "timeout": "300ms", **place})
            self.add({"for_each_line": {"from": {"shell": f"{write_part} | tail -c 60; {ending}"}, "command": "false ${line}"}, "timeout": "300ms"})

    def plant_joins(self):
        text, cut = self.text_with_cut()
        path = self.file(text)
        self.add({"shell": f"head -c {cut} {path}; sleep 0.05; tail -c +{cut + 1} {path}", **self.anywhere()})
        parts = [self.file(self.chance.choice([b"no newline", self.chance.randbytes(9000)])), self.file(self.leak()), self.file(" " + self.leak())]
        self.add({"for_each_line": {"from": {"command": ["printf", "%s\\n", *parts]}, "file": "${line}", "heading": False}, **self.anywhere()})

    def plant_block_boundaries(self):
        separator = self.chance.choice(["\n", " "])
        size = self.chance.choice([BLOCK // 8, BLOCK // 4, BLOCK, BLOCK])
        around = "".join(self.leak() + separator for _ in range(30))
        self.add_file(self.filler(size - self.chance.randint(300, 500), separator) + around + self.filler(1000))

    def plant_dropbox_records(self):
        for kept in ("head", "tail", "all"):
            text, cut = self.text_with_cut()
            body = {"head": text[:cut] + "\n[[TRUNCATED]]\n", "tail": "[[TRUNCATED]]\n" + text[cut:], "all": text}[kept]
            record = f"Source: {self.leak()}\n\n{body}".encode()
            plant(kept, 1000, *self.chance.choice([(record, "txt"), (gzip.compress(record), "txt.gz")]))
        plant(self.leak(), 1000, self.leak().encode(), "dat")
        self.add({"dropbox": "*", "store": str(STORE)}, {"dropbox": "*", "store": str(STORE), "inline": True})

    def plant_mixed_files(self):
        text, cut = self.text_with_cut()
        junk = self.chance.choice([bytes(5000), self.chance.randbytes(5000)])
        self.add_file(junk + b"\n" + text.encode())
        self.add_file(self.filler(20_000).encode() + junk + b"\n" + self.leak().encode())

    def plant_gzip(self):
        text, _ = self.text_with_cut()
        packed = gzip.compress(text.encode(), self.chance.choice([0, 6]))
        self.add_file(packed)
        self.add_file(packed[: self.chance.randint(len(packed) // 2, len(packed))])
        self.add_file(packed + self.leak().encode())
        text, cut = self.text_with_cut()
        self.add_file(gzip.compress(text[:cut].encode()) + gzip.compress(text[cut:].encode()))
        self.add_file(gzip.compress(text.encode()), max_bytes=max(cut, 400))
        named = io.BytesIO()
        with gzip.GzipFile(self.leak(), "wb", fileobj=named) as member:
            member.write(b"text\n")
        self.add_file(named.getvalue())

    def plant_tar(self):
        packed = io.BytesIO()
        with tarfile.open(fileobj=packed, mode=self.chance.choice(["w", "w:gz"])) as tar:
            for name, content in ((self.leak(), b"x"), ("log", self.text_with_cut()[0].encode())):
                member = tarfile.TarInfo(name)
                member.size = len(content)
                tar.addfile(member, io.BytesIO(content))
        self.add_file(packed.getvalue())

    def run(self):
        for name in sorted(vars(Scene)):
            if name.startswith("plant_"):
                self.place = name
                getattr(self, name)()
        self.chance.shuffle(self.steps)
        self.options += self.chance.choice([[], [], ["--format", "text"], ["--max-size", "40K"], ["--deadline", "250ms"], ["-j", "2"]])
        spec = write_spec({"parallel": True, "vars": self.variables, "redact": RULES, "sections": self.steps})
        try:
            return Path(brspec("run", spec, *self.options).stdout.rstrip("\n"))
        finally:
            for child in self.children:
                child.communicate(b"\n")


def unpacked(content):
    """What a stranger can get out of it, however damaged it is."""
    yield content
    while content.startswith(b"\x1f\x8b"):
        inflater = zlib.decompressobj(31)
        yield inflater.decompress(content)
        content = inflater.unused_data


def pieces_of(path):
    yield "the report's name", os.fsencode(path.name)
    if not zipfile.is_zipfile(path):
        yield "the text", path.read_bytes()
        return
    with zipfile.ZipFile(path) as report:
        for name in report.namelist():
            yield "an entry's name", name.encode()
            yield from ((name, piece) for piece in unpacked(report.read(name)))


def around(piece, match):
    return piece[max(match.start() - 70, 0) : match.end() + 30]


@pytest.mark.threads
@pytest.mark.parametrize("seed", range(int(os.environ.get("BRSPEC_SEEDS", 8))))
def test_a_planted_secret_is_nowhere(seed):
    scene = Scene(seed)
    pieces = list(pieces_of(scene.run()))
    faults = []
    for where, piece in pieces:
        for match in re.finditer(f"[{LETTERS}]{{{SHORTEST_LEAK},}}".encode(), piece):
            places = {place for secret, place in scene.secrets.items() if secret[:SHORTEST_LEAK].encode() in match[0] or match[0].decode() in secret}
            faults += [f"a leak from {place} in {where}: {around(piece, match)}" for place in places]
        faults += [f"not redacted once in {where}: {around(piece, match)}" for match in NOT_ONCE.finditer(piece)]
    assert not faults, "\n".join(faults)
    assert any(b"oncezy.pin=[REDACTED]" in piece or b"oncezy.[REDACTED]" in piece for _, piece in pieces)


@pytest.mark.root
def test_the_headers_fields_are_redacted():
    for name, text in {"cmdline": "quiet pin=8675309 ro", "version": "Linux pin=8675309", "os-release": 'PRETTY_NAME="pin=8675309"\nID=KEYabcdefghijklmnop'}.items():
        write(name, text + "\n")
    mounts = "mount --bind cmdline /proc/cmdline; mount --bind version /proc/version; mount --bind os-release /etc/os-release"
    report = collect({"redact": RULES}, prefix=in_own_mounts(mounts))
    for line in ("Command line: quiet pin=[REDACTED] ro", "Kernel: Linux pin=[REDACTED]", "Build: pin=[REDACTED]"):
        assert f"\n{line}\n" in report.text
    assert not [where for where, piece in pieces_of(report.path) if b"8675309" in piece or b"abcdefghijklmnop" in piece]


@pytest.mark.parametrize("ending", ["sleep 600", "sh -c 'kill -KILL $$'"])
def test_an_entry_that_stops_in_a_secret(ending):
    script = f"printf 'so far KE%sabcdefgh' Y; {ending}"
    loop = {"from": {"command": "echo one"}, "shell": script}
    steps = [{"shell": script, "entry": "own"}, {"for_each_line": loop, "entry": "shared"}, {"for_each_line": {**loop, "entry": "item"}}]
    report = collect({"redact": RULES, "parallel": True, "defaults": {"timeout": "2s"}, "sections": steps})
    assert [report.read(name).strip() for name in ("own", "shared", "item")] == [b"so far"] * 3
