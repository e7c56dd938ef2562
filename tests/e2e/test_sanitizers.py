"""The check that every test gets under a sanitizer."""

import subprocess

from harness import write
from sanitizers import findings

LOST_THREAD = "==8598==Unable to get registers from thread 8588.\n"


def test_a_process_killed_in_its_leak_check_is_no_finding():
    write("logs/report.1", LOST_THREAD)
    write("logs/report.2", "")
    assert findings("logs") == []


def test_a_real_leak_is_a_finding_even_after_that_line():
    write("leak.c", '#include <string.h>\nint main(void) { return !strdup("lost"); }\n')
    subprocess.run(["gcc", "-fsanitize=address", "-fno-builtin", "leak.c"], check=True)
    logs = write("logs/report.1", "").parent
    subprocess.run(["./a.out"], env={"ASAN_OPTIONS": f"log_path={logs}/report"})
    [leak] = findings(logs)
    assert "detected memory leaks" in leak
    write("logs/report.1", LOST_THREAD + leak)
    assert len(findings(logs)) == 2
