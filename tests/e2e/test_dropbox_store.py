"""add, list, cat and trim."""

import fcntl
import gzip
import json
import math
import os
import random
import resource
import stat
import subprocess
import time
from collections import Counter

import pytest
from dropbox import DAY_MS, STORE, add, block_size, configure, dropbox, now_ms
from dropbox import plant, records, start
from harness import brspec, wait_for, write


def noise(size, seed=0):
    return random.Random(seed).randbytes(size)


def listed(*args):
    return json.loads(dropbox("list", "--json", *args).stdout)


def test_a_record_is_private_and_reads_back():
    before = now_ms()
    name = add("app_crash", "boom\n", "--header", "Process=acme", "--header", "Subject=a=b\nc")
    (record,) = records()
    assert os.listdir(STORE) == [name] == [f"app_crash@{record.time_ms}.txt"]
    assert before <= record.time_ms <= now_ms()
    assert record.content == b"Process: acme\nSubject: a=b\\nc\n\nboom\n"
    assert [stat.S_IMODE(path.stat().st_mode) for path in (STORE, record.path)] == [0o700, 0o600]
    assert dropbox("cat", name, text=False).stdout == record.content
    assert listed() == [
        {"tag": "app_crash", "time_ms": record.time_ms, "file": name, "bytes": 36, "lost": False}
    ]


@pytest.mark.parametrize("flags, kind", [([], "txt"), (["--binary"], "dat")])
def test_a_block_or_more_is_gzipped(flags, kind):
    contents = [b"", gzip.compress(b"zipped"), noise(block_size() - 1), noise(block_size())]
    contents.append(noise(300_000))
    for content in contents:
        dropbox("add", *flags, "t", write("input", content))
    assert [record.suffix for record in records()] == [kind] * 3 + [f"{kind}.gz"] * 2
    assert [record.content for record in records()] == contents
    assert dropbox("cat", text=False).stdout == b"".join(contents)


def test_any_tag_stays_inside_the_store():
    tags = ["../up", "/etc/x", "a@1.txt", "..", ".", "two\nlines", "%41", "-f", "[é]", "\udcff"]
    tags += ["x.tmp", "x" * 200]
    for tag in tags:
        add(tag, "content")
    assert sorted(os.listdir()) == ["dropbox.yaml", "store"]
    assert [record.tag for record in records()] == tags
    assert [row["tag"] for row in listed()] == [tag.replace("\udcff", "\\xff") for tag in tags]
    assert len(dropbox("list").stdout.splitlines()) == len(tags)
    for tag in tags:
        assert dropbox("cat", "--", tag).stdout == "content"


@pytest.mark.parametrize(
    "args, status, message",
    [
        (["add"], 2, "no tag given"),
        (["add", ""], 2, "cannot be empty"),
        (["add", "/" * 67], 2, "longer than 200"),
        (["add", "t", "a", "b"], 2, "unexpected argument 'b'"),
        (["add", "t", "--header", "Process"], 2, "not KEY=VALUE"),
        (["add", "t", "--head", "1K", "--tail", "1K"], 2, "not both"),
        (["add", "t", "--head", "0"], 2, "more than 0"),
        (["add", "t", "--binary", "--header", "a=b"], 2, "not with --binary"),
        (["add", "t", "absent"], 1, "cannot read absent: No such file"),
        (["add", "t", "."], 1, "cannot read .: Is a directory"),
        (["add", "t", "--store", "dropbox.yaml"], 1, "dropbox.yaml: Not a directory"),
        (["trim", "--quota-percent", "101"], 2, "from 0 to 100"),
        (["trim", "tag"], 2, "unexpected argument 'tag'"),
        (["list", "--since", "soon"], 2, "not a duration"),
        (["watch", "--run", "linux"], 2, "needs -o DIR"),
        (["watch", "--keep", "2"], 2, "need --run"),
    ],
)
def test_bad_arguments_change_nothing(args, status, message):
    assert message in dropbox(*args, status=status).stderr
    assert os.listdir() == ["dropbox.yaml"]


@pytest.mark.parametrize("size", [9, 10, 11, 500_000])
def test_head_and_tail_mark_the_cut(size):
    content = noise(size).hex()[:size].encode()
    head = content[:10] + b"\n[[TRUNCATED]]\n" * (size > 10)
    tail = b"[[TRUNCATED]]\n" * (size > 10) + content[-10:]
    for option in ("--head", "--tail"):
        add("t", content, option, 10)
        dropbox("add", "t", write("input", content), option, 10)
    assert [record.content for record in records()] == [head, head, tail, tail]


def test_endless_and_huge_inputs_end():
    with open("sparse", "wb") as sparse:
        sparse.seek(1 << 40)
        sparse.write(b"the end")
    dropbox("add", "t", "sparse", "--tail", 7)
    dropbox("add", "t", "/dev/zero", "--head", 1)
    dropbox("add", "t", "/dev/urandom", "--quota", "64K", status=1)
    expected = [b"[[TRUNCATED]]\nthe end", b"\0\n[[TRUNCATED]]\n", b""]
    assert [record.content for record in records()] == expected


def test_a_fifo_is_read_but_not_waited_for():
    os.mkfifo("fifo")
    assert "nothing writes to this FIFO" in dropbox("add", "t", "fifo", status=1).stderr
    with open("fifo", "r+b", buffering=0) as fifo:
        fifo.write(b"first ")
        adder = start("add", "t", "fifo")
        wait_for(lambda: list(STORE.glob("*.tmp")))
        fifo.write(b"second")
    assert adder.wait(30) == 0
    assert [record.content for record in records()] == [b"first second"]


@pytest.mark.parametrize("size", [10, 100_000])
def test_once_skips_only_the_same_content_of_the_same_tag(size):
    content = noise(size)
    plant("t", 4 * DAY_MS, content)
    first = add("t", content, "--once")
    assert os.listdir(STORE) == [first] and records()[0].time_ms > now_ms() - DAY_MS
    others = [("t", content + b"x"), ("t", content[:-1]), ("t", content[:-1] + b"x")]
    for tag, other in [*others, ("u", content)]:
        add(tag, other, "--once")
    assert add("t", content, "--once") == first
    assert len(os.listdir(STORE)) == 5


def test_list_and_cat_select_by_tag_and_age():
    plant("app_anr", 7_200_000, b"1")
    plant("BOOT", 2000, b"2")
    plant("app_crash", 1000, b"3")
    lost = plant("app_crash", 0, b"", "lost")
    assert dropbox("cat", "app_*").stdout == "13"
    assert dropbox("cat", "BOOT", "app_anr").stdout == "12"
    recent = dropbox("cat", "--since", "1h")
    assert recent.stdout == "23" and lost.name in recent.stderr
    assert [row["lost"] for row in listed("app_*", "--since", "1h")] == [False, True]


def test_reading_a_store_that_does_not_exist_does_not_make_it():
    assert listed() == []
    assert "there is no store at typo" in dropbox("cat", "--store", "typo").stderr
    assert os.listdir() == ["dropbox.yaml"]


WHOLE = gzip.compress(noise(50_000).hex().encode())


@pytest.mark.parametrize(
    "damaged",
    [WHOLE[:30_000], WHOLE[:-1], WHOLE[:-8] + bytes(8), WHOLE[:1], b"", b"not gzip"],
    ids=["half", "short trailer", "wrong sum", "one byte", "empty", "plain"],
)
def test_a_damaged_record_is_named_and_the_others_are_read(damaged):
    plant("t", 3000, b"before\n")
    bad = plant("t", 2000, damaged, "txt.gz")
    plant("t", 1000, b"after\n")
    result = dropbox("cat", status=1)
    assert f"{bad.name}: damaged" in result.stderr
    assert result.stdout.startswith("before\n") and result.stdout.endswith("after\n")
    assert gzip.decompress(WHOLE).decode().startswith(result.stdout[7:-6])


def test_stray_files_are_left_alone_and_stale_ones_removed():
    secret = write("secret", "secret")
    for name in ("README", "a@b.txt", "a@1.log", "folder@1.txt/inside", "folder.tmp/inside"):
        write(STORE / name, "stray")
    os.mkfifo(STORE / "fifo@1.txt")
    os.mkfifo(STORE / "fifo.tmp")
    (STORE / f"link@{now_ms()}.txt").symlink_to(secret)
    strays = set(os.listdir(STORE))
    write(STORE / "drop12.tmp", "half a record")
    name = add("t", "content", "--max-files", 1)
    assert set(os.listdir(STORE)) == strays | {name}
    assert dropbox("cat").stdout == "content"


def test_a_slow_writer_holds_up_nobody_and_keeps_its_file():
    slow = start("add", "slow", stdin=subprocess.PIPE)
    wait_for(lambda: list(STORE.glob("*.tmp")))
    add("quick", "1")
    dropbox("trim")
    slow.communicate(b"2", timeout=30)
    assert [(r.tag, r.content) for r in records()] == [("quick", b"1"), ("slow", b"2")]


@pytest.mark.parametrize("count, flags, kept", [(100, [], 100), (20, ["--once"], 2)])
def test_concurrent_adds(count, flags, kept):
    contents = [noise(200 * (number % kept) + 1, number % kept) for number in range(count)]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    adders = [start("add", f"t{number % 2}", *flags, **pipes) for number in range(count)]
    for adder, content in zip(adders, contents):
        adder.stdin.write(content)
    for adder in adders:
        adder.stdin.close()
    names = [adder.stdout.read().decode().strip() for adder in adders]
    assert [adder.wait(60) for adder in adders] == [0] * count
    stored = {record.path.name: record.content for record in records()}
    assert [stored[name] for name in names] == contents
    assert len({record.time_ms for record in records()}) == len(os.listdir(STORE)) == kept


def test_sigkill_at_random_moments_leaves_only_whole_records():
    content, rng = noise(400_000), random.Random(1)
    write("input", content)
    began = time.monotonic()
    dropbox("add", "t", "input")
    usual = time.monotonic() - began
    for _ in range(40):
        adder = start("add", "t", "input", "--quota", "1M", stdout=subprocess.DEVNULL)
        time.sleep(rng.uniform(0, 1.2 * usual))
        adder.kill()
        adder.wait()
        for record in records():
            assert record.content == (b"" if record.suffix == "lost" else content)
    add("t", "the next")
    assert len({record.time_ms for record in records()}) == len(os.listdir(STORE))


@pytest.mark.parametrize(
    "call, nth", [("fsync", 1), ("/^rename", 1), ("unlinkat", 1), ("fsync", 2)]
)
def test_sigkill_at_each_step_of_an_add_is_mended_by_the_next(call, nth):
    quota = ["--quota", block_size()]
    old = plant("t", 1000, b"old")
    strace = ["strace", "-o", "trace", f"--inject={call}:signal=KILL:when={nth}"]
    add("t", "new", *quota, prefix=strace, status=-9)
    dropbox("trim", *quota)
    published = (call, nth) in [("unlinkat", 1), ("fsync", 2)]
    expected = [("lost", b""), ("txt", b"new")] if published else [("txt", b"old")]
    assert [(record.suffix, record.content) for record in records()] == expected
    assert len(os.listdir(STORE)) == len(expected) and records()[0].path.stem == old.stem


def test_times_rise_after_the_clock_steps_back():
    plant("near", -9000)
    add("new", "")
    near, new = records()
    assert (near.tag, new.time_ms) == ("near", near.time_ms + 1)


def test_records_far_in_the_future_are_renumbered_in_their_order():
    plant("past", 1000, b"0")
    plant("b", -DAY_MS, b"1")
    plant("a", -2 * DAY_MS, b"", "lost")
    plant("b", -3 * DAY_MS, gzip.compress(b"2"), "dat.gz")
    add("new", "3")
    assert [(record.tag, record.content) for record in records()] == [
        ("past", b"0"), ("b", b"1"), ("a", b""), ("b", b"2"), ("new", b"3")
    ]
    assert len({record.time_ms for record in records()}) == 5
    assert records()[-1].time_ms <= now_ms() + 4


def test_the_usual_limits_are_three_days_and_a_thousand_files():
    plant("aged", 3 * DAY_MS + 60_000)
    plant("aged", 3 * DAY_MS + 50_000, b"", "lost")
    rare = plant("rare", 3 * DAY_MS - 600_000)
    noisy = [write(STORE / f"noisy@{now_ms() - DAY_MS + n}.lost", b"") for n in range(1001)]
    name = add("noisy", "")
    assert set(os.listdir(STORE)) == {name} | {path.name for path in [rare, *noisy[3:]]}


def test_a_record_over_the_quota_is_lost_alone():
    add("t", "kept")
    result = dropbox("add", "t", write("big", noise(5 * 2**20)), status=1)
    assert "alone exceeds the quota of " in result.stderr and "5.0 MiB" in result.stderr
    assert [(r.suffix, r.content) for r in records()] == [("txt", b"kept"), ("lost", b"")]
    assert result.stdout.strip() == records()[1].path.name
    assert add("t", bytes(6 * 2**20)).endswith(".txt.gz")


def test_a_record_over_its_share_is_reported_lost():
    plant("a", 2000), plant("b", 1000)
    big = write("big", noise(2 * block_size()))
    result = dropbox("add", "c", big, "--quota", 4 * block_size(), status=1)
    assert "exceeds its tag's share" in result.stderr and result.stdout.endswith(".lost\n")
    assert [record.suffix for record in records()] == ["txt", "txt", "lost"]


@pytest.mark.parametrize("seed", range(3))
def test_noisy_tags_cannot_push_out_a_rare_one(seed):
    rng, block = random.Random(seed), block_size()
    configure(quota=24 * block, max_files=18)
    rare = [add("rare", f"rare {number}") for number in range(3)]
    for number in range(40):
        add(rng.choice("aab"), noise(rng.randrange(4 * block), number))
        found = records()
        assert sum(math.ceil(r.path.stat().st_size / block) for r in found) <= 24
        assert len(found) == min(number + 4, 18)
    assert [record.path.name for record in found[:3]] == rare
    assert Counter(record.suffix for record in found)["lost"] > 0
    for tag in "ab":
        kept = [record.suffix != "lost" for record in found if record.tag == tag]
        assert kept == sorted(kept)


def on_small_disk(script, options="size=4m"):
    """Runs a script with a 4 MiB tmpfs at ./disk, and copies the store out of it."""
    os.mkdir("disk")
    whole = f"""
        mount -t tmpfs -o {options} none disk
        add() {{ "$0" dropbox add --config /dev/null --store disk/store "$@"; }}
        {script}
        cp -a disk/store .
    """
    return brspec(prefix=["unshare", "--mount", "sh", "-ec", whole])


@pytest.mark.root
def test_the_quota_is_a_tenth_of_what_is_free_beyond_the_reserve():
    write("fits", noise(300 * 1024))
    write("too-big", noise(400 * 1024))
    result = on_small_disk("add t fits --quota-floor 4K; add u too-big --quota-floor 4K || echo status $?")
    assert "status 1" in result.stdout and "all that the disk's free space allows" in result.stderr
    assert [(r.tag, r.suffix) for r in records()] == [("t", "txt.gz"), ("u", "lost")]


@pytest.mark.root
@pytest.mark.parametrize(
    "option, suffixes",
    [
        ("", ["txt.gz", "txt.gz"]),
        ("--quota-floor 0", ["lost", "lost"]),
        ("--quota 64K", ["lost", "txt.gz"]),
    ],
)
def test_a_nearly_full_disk_keeps_what_fits_in_the_floor(option, suffixes):
    write("large", noise(100 * 1024))
    write("small", noise(10 * 1024))
    on_small_disk(f"add panic large; fallocate -l 3700K disk/filler; add t small {option} || true")
    assert [record.suffix for record in records()] == suffixes


@pytest.mark.root
def test_a_full_disk_keeps_the_old_records_and_the_store_recovers():
    write("input", "content")
    result = on_small_disk(
        """
        add before input
        cat /dev/zero >disk/filler || add during input || echo status $?
        rm disk/filler
        add after input
        """
    )
    assert "status 1" in result.stdout and "No space left on device" in result.stderr
    assert "the during record is lost" in result.stderr
    expected = [("before", "txt"), ("during", "lost"), ("after", "txt")]
    assert [(record.tag, record.suffix) for record in records()] == expected
    assert len(os.listdir(STORE)) == 3


@pytest.mark.root
def test_aged_records_make_way_on_a_disk_without_inodes():
    fill = 'for n in 1 2 3 4 5 6 7 8 9; do touch "disk/store/aged@$n.txt" || true; done'
    result = on_small_disk(f"mkdir disk/store; {fill}; add t", "size=4m,nr_inodes=6")
    assert "No space left on device" in result.stderr
    assert [record.tag for record in records()] == ["t"]


@pytest.mark.slow
def test_a_lock_that_is_never_released_stops_no_reader_and_no_writer_for_good():
    add("t", "content")
    folder = os.open(STORE, os.O_DIRECTORY)
    fcntl.flock(folder, fcntl.LOCK_EX)
    assert dropbox("cat").stdout == "content"
    assert "does not let go" in dropbox("add", "t", status=1).stderr
    os.close(folder)


@pytest.mark.parametrize("size", [2000, 8000, 200_000])
def test_a_write_that_fails_midway_leaves_a_marker(size):
    add("t", "kept")
    result = dropbox(
        "add", "t", write("input", noise(size)), status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)),
    )
    assert "the t record is lost" in result.stderr and "File too large" in result.stderr
    assert [(r.suffix, r.content) for r in records()] == [("txt", b"kept"), ("lost", b"")]
    assert len(os.listdir(STORE)) == 2
