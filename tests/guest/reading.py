"""Collects in the guest, and reads the result without brspec."""

import gzip
import tempfile
from functools import cached_property
from pathlib import Path

from harness import Report
from product import PATIENT


class GuestReport(Report):
    @cached_property
    def texts(self):
        """Every entry by name, unzipped, and the names themselves."""
        texts = {"the names": "\n".join(self.names)}
        for name in self.names:
            data = self.read(name)
            texts[name] = (gzip.decompress(data) if name.endswith(".gz") else data).decode(errors="replace")
        return texts

    def lines_with(self, pattern):
        """What matches a compiled pattern, with the entry and the text around it."""
        return [
            f"{name}: {text[max(match.start() - 60, 0) : match.end() + 20]!r}"
            for name, text in self.texts.items()
            for match in pattern.finditer(text)
        ]

    def findings(self, *levels):
        return [found for found in self.manifest["findings"] if found["level"] in levels]

    def ids_with(self, *statuses):
        return {step for step, row in self.rows.items() if row["status"] in statuses}


def fetch_report(guest, path, stderr=""):
    return GuestReport(guest.get(path, Path(tempfile.mkdtemp(dir=guest.folder), Path(path).name)), stderr)


def collect(guest, options="", prefix="", specs=f"linux {PATIENT}"):
    result = guest.run(f"{prefix} brspec run -o /var/tmp {options} {specs}")
    return fetch_report(guest, result.stdout.strip(), result.stderr)


def wait_until(guest, condition):
    """For a shell condition, for two minutes of the guest's time."""
    guest.run(f"for _ in {{1..240}}; do {condition} && exit; sleep 0.5; done; exit 1")
