"""The `dropbox` kind of step."""

import gzip
import lzma
import os
import random
import zlib
from pathlib import Path

import pytest
from dropbox import DAY_MS, STORE, add, own_root, plant, records
from harness import NOBODY, Report, brspec, collect, write, write_spec

FILLER = "".join(f"line {n} {random.Random(n).random()}\n" for n in range(3000))
RULES = [{"pattern": r"password=\w+"}]


def report_of(step=None, **spec):
    step = {"title": "D", "dropbox": "*", "store": str(STORE), **(step or {})}
    return collect({"sections": [step], **spec})


def entries(report):
    return {Path(name).name: report.read(name) for name in report.names if name.startswith("FS/")}


def all_text(report):
    """Every entry, with each layer of compression taken off."""

    def unpack(data):
        if data.startswith(b"\x1f\x8b"):
            return unpack(zlib.decompressobj(wbits=31).decompress(data))
        return unpack(lzma.decompress(data)) if data.startswith(b"\xfd7zXZ") else data

    return b"\n".join(unpack(report.read(name)) for name in report.names)


def snapshot():
    return {path: path.lstat().st_ctime_ns for path in [STORE, *STORE.iterdir()]}


def test_records_are_copied_as_they_are_and_the_store_is_not_changed():
    add("small", "text"), add("large", FILLER), add("a/b\n", b"\0\1", "--binary")
    plant("aged", 9 * DAY_MS), plant("future", -DAY_MS)
    stored = {record.path.name: record.path.read_bytes() for record in records()}
    lost = plant("noisy", 0, b"", "lost")
    write(STORE / "drop1.tmp", "stale"), write(STORE / ".history", "{}")
    os.mkfifo(STORE / "fifo@1.txt")
    (STORE / "link@1.txt").symlink_to(write("secret", "secret"))
    before = snapshot()

    report = report_of()
    assert snapshot() == before
    assert entries(report) == stored
    assert f"FS{STORE.resolve()}/{min(stored)}" in report.names
    assert all(name in report.body("d") for name in stored)
    assert f"lost  {lost.name}" in report.body("d")
    assert report.status("d") == "ok" and "dropped 1 " in report.rows["d"]["reason"]


def test_inline_unzips_text_and_leaves_data_in_entries():
    first, second, data = add("a", "short"), add("b", FILLER), add("c", b"\0\1", "--binary")
    report = report_of({"inline": True})
    assert f"------ D (store/{first}: " in report.text
    assert f"short\n------ D (store/{second}: " in report.text and FILLER in report.text
    assert entries(report) == {data: b"\0\1"}


@pytest.mark.parametrize(
    "keys, expected",
    [
        ({"dropbox": ["app_*", "BOOT"]}, "0123"),
        ({"dropbox": "app_*", "exclude": "*_wtf"}, "13"),
        ({"max_age": "90m"}, "234"),
        ({"dropbox": "app_*", "newest": 2}, "23"),
        ({"dropbox": "nothing"}, ""),
    ],
)
def test_selection(keys, expected):
    for number, tag in enumerate(["BOOT", "app_crash", "app_wtf", "app_crash", "other"]):
        plant(tag, (4 - number) * 2_400_000, str(number).encode())
    plant("app_crash", 0, b"", "lost")
    report = report_of(keys)
    assert b"".join(sorted(entries(report).values())).decode() == expected
    assert report.status("d") == "ok"


@pytest.mark.parametrize("inline", [False, True])
def test_redaction_reaches_every_record(inline):
    def secret(kind):
        return f"{kind} password=hunter2\n{FILLER}".encode()

    add("t", "plain password=hunter2\n")
    add("t", secret("zipped"))
    add("t", secret("data"), "--binary")
    add("t", gzip.compress(secret("twice")), "--binary")
    add("t", lzma.compress(secret("xz")))
    plant("t", 0, gzip.compress(secret("damaged"))[:-9000], "txt.gz")
    text = all_text(report_of({"inline": inline}, redact=RULES))
    assert b"hunter2" not in text
    for kind in (b"plain", b"zipped", b"data", b"twice", b"damaged"):
        assert kind + b" [REDACTED]\n" in text


@pytest.mark.parametrize("inline", [False, True])
def test_a_damaged_record_is_named_and_the_others_are_collected(inline):
    plant("t", 3000, b"before\n")
    bad = plant("t", 2000, gzip.compress(FILLER.encode())[:-100], "txt.gz")
    plant("t", 1000, b"after\n")
    report = report_of({"inline": inline})
    assert f"*** store/{bad.name}: damaged" in report.text
    assert report.status("d") == "failed" and report.rows["d"]["reason"].startswith("1 of 3 failed")
    assert all(text in all_text(report) for text in (b"before\n", b"line 2000 ", b"after\n"))


def test_max_bytes_counts_each_record_unzipped():
    add("t", "x" * 5_000_000), add("t", "the next")
    report = report_of({"inline": True, "max_bytes": "1K"})
    assert "x" * 1024 in report.text and "x" * 1025 not in report.text
    assert "the next" in report.text and report.rows["d"]["truncated"]


@pytest.mark.parametrize("inline", [False, True])
def test_denied_records_are_not_read(inline):
    add("private", "hidden words"), add("public", "open words")
    text = all_text(report_of({"inline": inline}, deny=["private@*"]))
    assert b"hidden words" not in text and b"open words" in text


def test_a_store_that_does_not_exist_is_missing():
    assert report_of().status("d") == "missing" and not STORE.exists()


@pytest.mark.root
def test_another_user_cannot_read_the_store():
    add("t", "secret")
    report = report_of({"user": str(NOBODY)})
    assert report.status("d") == "failed" and "store (D): Permission denied" in report.text


@pytest.mark.root
@pytest.mark.parametrize("settings", ["", "store: /elsewhere"])
def test_the_default_store_is_that_of_the_commands(settings):
    write("root/etc/brspec/dropbox.yaml", settings)
    write_spec([{"title": "D", "dropbox": "*", "inline": True}], "root/spec.yaml")
    brspec("dropbox", "add", "t", "--reserve-percent=0", input="a crash", **own_root())
    assert Path("root/elsewhere").exists() == bool(settings)
    brspec("run", "/spec.yaml", "-o", "/report.zip", **own_root())
    assert "a crash" in Report("root/report.zip").body("d")


def test_records_in_one_entry_are_unzipped_and_redacted():
    plant("t", 3000, b"first\n")
    plant("t", 2000, gzip.compress(b"second password=hunter2\n"), "txt.gz")
    plant("t", 1000, gzip.compress(b"third password=hunter2\n"), "dat.gz")
    report = report_of({"entry": "all"}, redact=RULES)
    assert report.read("all") == b"first\nsecond [REDACTED]\n" and entries(report) == {}
    assert ".dat.gz: left out: it is compressed" in report.rows["d"]["reason"]
