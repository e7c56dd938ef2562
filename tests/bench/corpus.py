"""Input for the benchmark."""

import random
import struct
import zipfile
from pathlib import Path

MIB = 1 << 20


def made_up_text() -> bytes:
    """Logs, tables and dumps that deflate to about an eighth, as a real report does."""
    chance = random.Random(1)
    words = ["".join(chance.choices("etaoinshrdlucmfw", k=chance.randint(3, 11))) for _ in range(900)]
    lines: list[str] = []
    while len(lines) < 120_000:
        shapes = [
            " ".join(chance.choices(words + ["{0}", "{1:x}", "id={0}"] * 40, k=chance.randint(5, 14)))
            for _ in range(chance.randint(4, 60))
        ]
        prefix = chance.choice(["01-02 03:04:{2:06.3f}  1000   412   433 I ", "    ", "  "])
        for number in range(chance.randint(100, 2000)):
            shape = prefix + chance.choice(shapes)
            lines.append(shape.format(chance.randrange(5000), chance.getrandbits(24), number / 40))
    return "\n".join(lines).encode()


def text_of(path: Path) -> bytes:
    """A text file, or the main entry of a zipped report."""
    if not zipfile.is_zipfile(path):
        return path.read_bytes()
    with zipfile.ZipFile(path) as report:
        return report.read(report.read("main_entry.txt").decode().strip())


def write_bulk(folder: Path, text: bytes, large: int, small_files: int) -> int:
    """One large file and many of about 44 KB. Repeats lie too far apart for deflate to see."""
    folder.mkdir()
    with open(folder / "large.txt", "wb") as file:
        for offset in range(0, large, len(text)):
            file.write(text[: large - offset])
    size = 43 * MIB // 1000
    for number in range(small_files):
        start = number * size % (len(text) - size)
        (folder / f"small-{number}.txt").write_bytes(text[start : start + size])
    return large + small_files * size


def write_log_capture(path: Path, text: bytes, count: int) -> None:
    """As `logcat -B` writes it: one-line ASCII messages, a thousand a second."""
    lines = [line.strip()[:200] for line in text.splitlines()[:100_000]]
    messages = [line for line in lines if line.isascii() and line.decode().isprintable() and line]
    with open(path, "wb") as file:
        for number in range(count):
            payload = b"\4Tag%d\0%s\0" % (number % 97, messages[number % len(messages)])
            time = (1767323045 + number // 1000, number % 1000 * 10**6)
            file.write(struct.pack("<HHiIIIII", len(payload), 28, 400 + number % 9, 500, *time, 0, 1000) + payload)
