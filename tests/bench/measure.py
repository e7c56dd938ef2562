"""Contestants take turns on the same input, and every output is checked before its time counts."""

import json
import os
import statistics
import subprocess
import time
import zipfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

Word = str | Path
ENVIRONMENT = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin", "LC_ALL": "C.UTF-8", "TZ": "UTC"}


@dataclass
class Contestant:
    command: Sequence[Word]
    output: Path  # removed before each turn
    check: Callable[[Path], bool]


@dataclass
class Result:
    what: str
    measured: str
    ratio: float
    target: float | None = None
    lower_is_better: bool = False
    unit: str = "x"

    def verdict(self) -> str:
        if self.target is None:
            return ""
        met = self.ratio <= self.target if self.lower_is_better else self.ratio >= self.target
        return f"{'≤' if self.lower_is_better else '≥'} {self.target:g}{self.unit}: {'met' if met else '**missed**'}"

    def row(self) -> str:
        return f"| {self.what} | {self.measured} | {self.ratio:.2f}{self.unit} | {self.verdict()} |"


@dataclass
class Bench:
    brspec: Path
    helpers: Path
    folder: Path
    text: bytes
    runs: int

    def spec(self, name: str, content: dict[str, Any]) -> Path:
        path = self.folder / f"{name}.yaml"
        path.write_text(json.dumps(content))
        return path

    def collector(self, spec: Path, check: Callable[[Path], bool]) -> Contestant:
        output = spec.with_suffix(".zip")
        return Contestant([self.brspec, "run", "-q", spec, "-o", output], output, check)

    def run(self, command: Sequence[Word]) -> float:
        with open(self.folder / "log", "wb") as log:
            started = time.perf_counter()
            status = subprocess.call(
                command, cwd=self.folder, env=ENVIRONMENT, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
            seconds = time.perf_counter() - started
        if status != 0:
            raise SystemExit(f"{command} failed:\n{(self.folder / 'log').read_text()}")
        return seconds

    def turn(self, contestant: Contestant) -> float:
        subprocess.run(["rm", "-rf", contestant.output], check=True)
        os.sync()  # or one contestant would pay for another's writes
        seconds = self.run(contestant.command)
        if not contestant.check(contestant.output):
            raise SystemExit(f"{contestant.command}: the output is not complete")
        return seconds

    def race(self, *contestants: Contestant, runs: int = 0) -> list[float]:
        """The median seconds of each, after one round to warm the caches."""
        rounds = [[self.turn(each) for each in contestants] for _ in range(max(runs, self.runs) + 1)]
        return [statistics.median(times) for times in zip(*rounds[1:])]

    def peak_mib(self, contestant: Contestant) -> float:
        """Of the largest process: wait4() reports the maximum over all that were reaped."""
        figure = self.folder / "peak"
        timed = Contestant(["time", "-f", "%M", "-o", figure, *contestant.command], contestant.output, contestant.check)
        peaks = []
        for _ in range(self.runs):
            self.turn(timed)
            peaks.append(int(figure.read_text()) / 1024)
        return statistics.median(peaks)


def shell(script: str) -> list[Word]:
    return ["sh", "-ec", script]


def seconds(*times: float) -> str:
    return " against ".join(f"{each:.3f} s" for each in times)


def rows_of(report: Path) -> list[dict[str, Any]]:
    with zipfile.ZipFile(report) as archive:
        rows: list[dict[str, Any]] = json.loads(archive.read("brspec_manifest.json"))["sections"]
    return rows


def all_ok(count: int) -> Callable[[Path], bool]:
    def check(report: Path) -> bool:
        return len([row for row in rows_of(report) if row["status"] == "ok" and not row["truncated"]]) == count

    return check


def only_entry(archive: Path) -> bytes:
    """Of a peer's zip, or the main entry of a report."""
    with zipfile.ZipFile(archive) as opened:
        names = opened.namelist()
        return opened.read(names[1] if names[0] == "version.txt" else names[0])
