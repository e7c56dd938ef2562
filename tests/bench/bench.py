"""Measures brspec beside its peers, and prints the figures of docs/performance.md."""

import argparse
import os
import tempfile
from pathlib import Path

from corpus import made_up_text, text_of
from measure import Bench
from workloads import WORKLOADS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--build", type=Path, default=Path("build"))
    parser.add_argument("--corpus", type=Path, help="a report, zipped or flat; default: made-up text")
    parser.add_argument("--runs", type=int, default=5, help="the fewest turns of each contestant")
    parser.add_argument("workloads", nargs="*", help=f"default: {', '.join(WORKLOADS)}")
    arguments = parser.parse_args()
    if unknown := set(arguments.workloads) - set(WORKLOADS):
        parser.error(f"unknown workload {unknown.pop()}")

    build = arguments.build.resolve()
    text = text_of(arguments.corpus) if arguments.corpus else made_up_text()
    if len(text) < 100_000:
        parser.error("the corpus must hold at least 100 KB of text")
    if os.geteuid() != 0:
        print("sos needs root, and is left out.\n")
    print("| workload: peer | medians | result | target |\n| --- | --- | --- | --- |")
    for name in arguments.workloads or WORKLOADS:
        with tempfile.TemporaryDirectory(prefix="brspec-bench-") as folder:
            bench = Bench(build / "brspec", build / "tests/helpers", Path(folder), text, arguments.runs)
            for result in WORKLOADS[name](bench):
                print(result.row(), flush=True)


if __name__ == "__main__":
    main()
