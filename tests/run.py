"""Runs the unit suites and the end-to-end tests of one build, and prints their sum.

usage: run.py BUILD_DIR [--no-unit | --guest] [PYTEST_ARG...]
"""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from xml.etree import ElementTree

TESTS = Path(__file__).resolve().parent


def run_unit_suite(program: Path, scratch: Path) -> Counter[str]:
    log = scratch / f"{program.name}.tap"
    status = subprocess.call([program], env=dict(os.environ, CK_TAP_LOG_FILE_NAME=str(log)))
    lines = log.read_text(errors="replace").splitlines() if log.exists() else []
    failed = sum(line.startswith("not ok") for line in lines)
    passed = sum(line.startswith("ok") for line in lines)
    return Counter(passed=passed, failed=max(failed, status != 0))


def run_pytest(folder: str, build: Path, scratch: Path, arguments: list[str]) -> Counter[str]:
    log = scratch / f"{folder}.xml"
    status = subprocess.call(
        [sys.executable, "-B", "-m", "pytest", f"--junitxml={log}", *arguments],
        cwd=TESTS / folder,
        env=dict(os.environ, BRSPEC_BUILD=str(build)),
    )
    counts: Counter[str] = Counter()
    for case in ElementTree.parse(log).iter("testcase") if log.exists() else []:
        marks = {child.tag for child in case}
        if marks & {"failure", "error"}:
            counts["failed"] += 1
        else:
            counts["skipped" if "skipped" in marks else "passed"] += 1
    counts["failed"] = max(counts["failed"], status != 0)
    return counts


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    arguments = [argument for argument in sys.argv[2:] if argument not in ("--no-unit", "--guest")]
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        if "--guest" in sys.argv:
            counts += run_pytest("guest", build, Path(scratch), arguments)
        else:
            if "--no-unit" not in sys.argv:
                for source in sorted(TESTS.glob("unit/test_*.c")):
                    counts += run_unit_suite(build / "tests/unit" / source.stem, Path(scratch))
            # Most tests wait for a timeout or a child, so more of them fit than there are cores.
            workers = str(min(2 * (os.cpu_count() or 1), 8))
            counts += run_pytest("e2e", build, Path(scratch), ["-n", workers, *arguments])
    skipped = f", {counts['skipped']} skipped" if counts["skipped"] else ""
    print(f"{counts['passed']} passed, {counts['failed']} failed{skipped}")
    return 1 if counts["failed"] else 0


if __name__ == "__main__":
    sys.exit(main())
