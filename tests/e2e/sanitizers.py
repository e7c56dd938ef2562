"""Reads what the sanitizers wrote."""

import re
from pathlib import Path

# The leak check at exit works from a second process. When a SIGKILL ends the first meanwhile, that
# one leaves this line, or a log that it only opened.
KILLED_IN_LEAK_CHECK = re.compile(r"(==\d+==Unable to get registers from thread \d+\.\n)*")


def findings(folder):
    logs = (path.read_text(errors="replace") for path in sorted(Path(folder).iterdir()))
    return [log for log in logs if not KILLED_IN_LEAK_CHECK.fullmatch(log)]
