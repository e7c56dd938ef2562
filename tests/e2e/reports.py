"""Reports as Android devices write them, made here line by line."""

import io
import zipfile

from harness import write

RULE = "=" * 56
MAIN = "bugreport-acme-AB1-2020-01-02-03-04-05.txt"


def banner(text):
    return f"{RULE}\n== {text}\n{RULE}\n"


def footer(title, seconds=0.25):
    return f"------ {seconds:.3f}s was the duration of '{title}' ------\n"


def section(title, body, source="cmd", seconds=0.25):
    return f"------ {title} ({source}) ------\n{body}{footer(title, seconds)}"


HEADER = banner("dumpstate: 2020-01-02 03:04:05") + (
    "\nBuild: AB1\n"
    "Build fingerprint: 'acme/phone/phone:9/AB1/1:user/release-keys'\n"
    'Bootconfig: boot.a = "1"\nboot.b = "2"\n'
    "Uptime: up 3 days\n\n"
)
DONE = banner("dumpstate: done (id 1)")


def main_entry(*parts):
    return (HEADER + "".join(parts) + DONE).encode(errors="surrogateescape")


def zipped(entries, method=zipfile.ZIP_DEFLATED):
    """`entries` is a list of (name, content)."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in entries:
            archive.writestr(name, content)
    return data.getvalue()


def versioned(main, *others, version="2.0", **options):
    entries = [("version.txt", version), (MAIN, main), ("main_entry.txt", MAIN), *others]
    return zipped(entries, **options)


def flat(*parts):
    return write("report.txt", main_entry(*parts))
