"""Seeded random specs of steps that misbehave. FAULT_RUNS sets how many."""

import os
import random

import pytest
from harness import HELPERS, brspec, collect, survivors

RUNS = int(os.environ.get("FAULT_RUNS", 8))
ENDS, HANGS = {"timeout": 60}, {"timeout": "150ms"}

# A script, its keys, and what its row must say.
FAULTS = [
    ("true", ENDS, {"status": "ok", "exit_code": 0}),
    ("exit 7", ENDS, {"status": "failed", "exit_code": 7}),
    ("kill -SEGV $$", ENDS, {"status": "failed", "signal": 11}),
    ("kill -KILL 0", ENDS, {"status": "failed", "signal": 9}),
    ("no-such-program 2>&-", ENDS, {"status": "missing"}),
    ("setsid sleep 600 &", ENDS, {"status": "ok"}),
    ("for i in 1 2 3 4 5 6; do (setsid sleep 600 & sleep 600 &) & done", ENDS, {"status": "ok"}),
    ("yes", {**ENDS, "max_bytes": 700_000}, {"status": "ok", "truncated": True, "bytes": 700_000}),
    ("trap '' TERM PIPE; yes | cat", {**ENDS, "max_bytes": 999}, {"status": "ok", "truncated": True}),
    ("head -c 600000 /dev/urandom", ENDS, {"status": "ok", "truncated": False}),
    ("sleep 600", HANGS, {"status": "timeout"}),
    ("trap '' TERM HUP INT; sleep 600 & sleep 600", HANGS, {"status": "timeout"}),
    ("kill -STOP $$", HANGS, {"status": "timeout"}),
    ("yes", {**HANGS, "max_bytes": "1000G", "timeout": "50ms"}, {"status": "timeout"}),
    ("trap '' TERM; while :; do setsid sleep 600 & sleep 0.005; done", HANGS, {"status": "timeout"}),
]
KILLS_WORKER = ("setsid sleep 600 & kill -KILL $PPID; sleep 600", ENDS, {"status": "failed"})


@pytest.mark.threads
@pytest.mark.parametrize("seed", range(RUNS))
def test_random_faults(tmp, seed):
    chance = random.Random(seed)
    old_kernel = chance.random() < 0.25
    faults = chance.choices([*FAULTS, KILLS_WORKER], k=chance.randint(3, 9))
    steps = [
        {"id": f"s{n}", "shell": f"echo step {n}; {script}", "grace": "50ms", **keys}
        for n, (script, keys, _) in enumerate(faults)
    ]
    for step in steps:
        if chance.random() < 0.2:
            step["entry"] = step["id"]
    sections = list(steps)
    sections.insert(chance.randrange(len(steps)), chance.choice([{"barrier": True}, {"drop_root": "nobody"}]))
    spec = {"parallel": chance.random() < 0.8, "sections": sections, "redact": [{"pattern": "secret"}] * chance.randint(0, 1)}
    prefix = [HELPERS / "old_kernel", "pidfd,close_range,O_TMPFILE,subreaper"] * old_kernel

    # No step that ends by itself is waited for as long as this, and each hang is over in a second.
    report = collect(spec, "-j", chance.choice([1, 2, 8]), "-o", "r.zip", prefix=prefix, timeout=45)
    assert len(report.rows) == len(sections) and report.manifest["complete"]
    for n, (step, (_, _, expected)) in enumerate(zip(steps, faults)):
        row = report.rows[step["id"]]
        assert {key: row[key] for key in expected} == expected, row
        output = report.read(step["id"]) if row["entries"] else report.raw_body(step["id"])
        first_line = b"step %d\n" % n
        # On a loaded machine a short timeout can come before the shell's first word.
        assert output.startswith(first_line) or (row["bytes"] == 0 and faults[n][2] in ({"status": "timeout"}, KILLS_WORKER[2])), row
    brspec("verify", "r.zip")
    assert not survivors() and sorted(os.listdir()) == ["r.zip", "spec.yaml"]
