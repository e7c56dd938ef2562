import os
import random
import re
import subprocess
import time

import logd
import pytest
from harness import HELPERS, brspec, collect, errors, write
from logd import event, record, text

PREFIX = "01-02 03:04:05.678  1000   123   124 "
UTC = dict(os.environ, TZ="UTC")


def logcat(*args, env=UTC, **options):
    return brspec("logcat", *args, env=env, **options)


def decode(records, *args, **options):
    return logcat("--capture", write("capture", b"".join(records)), *args, **options).stdout


def messages(output):
    return re.findall(r"^\d\d-\d\d .*?: (.*)$", output, re.M)


def random_bytes(rng, longest):
    # No byte that continues a UTF-8 sequence follows one that starts it: this liblog is older
    # than the releases that let valid UTF-8 through.
    odd = [bytes([byte]) for byte in range(1, 0xC0)] + [b"\xc3(", b"\xe2\x82 ", b"\xff"]
    words = [b"\n", b"\r\n", b"\\", b" ", b"a few plain words", b"x", b"%s"]
    count = rng.randrange(longest)
    return b"".join(rng.choice(odd if rng.random() < 0.3 else words) for _ in range(count))


def random_value(rng, depth=0):
    kind = rng.randrange(5 if depth < 4 else 4)
    if kind == 4:
        return [random_value(rng, depth + 1) for _ in range(rng.randrange(5))]
    if kind == 3:
        return random_bytes(rng, 6)
    if kind == 2:
        return rng.choice([0.0, float("inf"), rng.uniform(-1, 1) * 10 ** rng.randrange(-8, 30)])
    return rng.choice([-(2**63), 2**63 - 1, rng.randrange(-99, 99), rng.getrandbits(40) - 2**39])


def random_records(seed, count):
    rng = random.Random(seed)
    sec = 1774745000  # some minutes before Europe's clocks go forward
    for _ in range(count):
        sec += rng.choice([0, 0, 1, 7, -3])
        ids = {name: rng.randrange(10 ** rng.randrange(1, 10)) for name in ("pid", "tid", "uid")}
        fields = dict(ids, sec=sec, ms=rng.randrange(1000), buffer=rng.randrange(8))
        if fields["buffer"] in (logd.EVENTS, logd.STATS, logd.SECURITY):
            end = rng.choice([b"", b"\n"])
            yield event(rng.choice([42, rng.getrandbits(32)]), random_value(rng), end=end, **fields)
        else:
            tag = rng.choice([b"", b"a", b"Zygote", b"8 letter", b"back\\slash", b"Long" * 15])
            yield text(random_bytes(rng, 40), tag, rng.randrange(2, 8), **fields)


@pytest.mark.parametrize(
    "filters",
    [[], ["*:W"], ["*"], ["Zygote:e,a", "*:S"], ["a:S", "[42]:s", "a:5 *:info"]],
    ids=str,
)
def test_text_is_that_of_androids_own_formatter(filters):
    env = dict(os.environ, TZ="CET-1CEST,M3.5.0,M10.5.0/3")
    records = list(random_records(len(str(filters)), 1000 if filters else 5000))
    capture = write("capture", b"".join(records))
    expected = subprocess.check_output([HELPERS / "liblog_format", capture, *filters], env=env)
    assert expected.count(b"\n") > 100

    with logd.serve("logdr", records):
        live = logcat("-b", "all", "--socket", "logdr", *filters, env=env, text=False)
    assert live.stdout.split(b"\n") == expected.split(b"\n")
    mangled = write("mangled", capture.read_bytes().replace(b"\n", b"\r\n"))
    for path in capture, mangled:
        assert logcat("--capture", path, *filters, env=env, text=False).stdout == expected


@pytest.mark.parametrize(
    "packet, line",
    [
        (text("žluť 日本 🙂".encode()), "I hello   : žluť 日本 🙂"),
        (text(b"\xc0\xaf \xed\xa0\x80 \xf0\x9f"), r"I hello   : \xC0\xAF \xED\xA0\x80 \xF0\x9F"),
        (text(b"x", b"a\n--- b\xff"), r"I a\n--- b\xFF: x"),
        (text(b"x", b"T" * 200), "I " + "T" * 200 + ": x"),
        (text(b"x", priority=0), "? hello   : x"),
        (text(b"x", priority=200), "? hello   : x"),
        (text(b"x" * 4060), "I hello   : " + "x" * 4060),
        (record(b"\x04hello\0cut off"), "I hello   : cut off"),
        (record(b"\x04hello\0"), "I hello   : "),
        (event(7, b"a\0b"), r"I [7]     : a\x00b"),
        (event(7, [1] * 200), "I [7]     : [" + ",".join(["1"] * 200) + "]"),
        (record(b"\7\0\0\0", logd.EVENTS), "I [7]     : "),
    ],
    ids=range(12),
)
def test_where_liblog_is_no_guide(packet, line):
    assert decode([packet]).splitlines()[1:] == [PREFIX + line]


@pytest.mark.parametrize(
    "header, buffer, uid",
    [(0, "main", 65534), (24, "radio", 65534), (28, "radio", 1000), (40, "radio", 1000)],
)
def test_every_header_size(header, buffer, uid):
    line = f"01-02 03:04:05.678 {uid:5}   123   124 I hello   : hi\n"
    output = decode([text(b"hi", header=header, buffer=logd.RADIO)] * 2)
    assert output == f"--------- beginning of {buffer}\n{line}{line}"


def test_the_oldest_header_takes_its_buffer_from_the_request():
    assert messages(decode([event(1, [5], header=0)], "-b", "events")) == ["[5]"]


def test_event_names():
    tags = write("tags", "# 1 no\n42  answer (a|3)\r\n\n7\tseven(x|1) # note\nbad line\n9\n")
    output = decode([event(number, 1) for number in (42, 7, 1, 9)], "--event-tags", tags)
    assert re.findall(r" I (\S+)", output) == ["answer", "seven", "[1]", "[9]"]


@pytest.mark.parametrize("mangled", [False, True])
@pytest.mark.parametrize("before", [0, 2300, 2380, 2383, 5000])
@pytest.mark.parametrize("after", [0, 3])
def test_a_capture_whose_only_line_end_is_crlf(mangled, before, after):
    filler = text(b"twenty-odd letters.")
    capture = filler * before + text(b"a\r\nb") + filler * after
    assert capture.count(b"\n") == 1
    output = decode([capture.replace(b"\n", b"\r\n") if mangled else capture])
    plain = ["twenty-odd letters."]
    assert messages(output) == plain * before + ["a\\r", "b"] + plain * after
    assert "***" not in output


def test_crlf_is_mended_wherever_the_reads_are_cut():
    records = [text(b"\r\r\n" * 1000 + b"x" * extra) for extra in range(200)]
    assert decode([b"".join(records).replace(b"\n", b"\r\n")]) == decode(records)


def test_selection_from_a_capture():
    now = int(time.time())
    records = [text(b"%d" % i, buffer=i % 2, sec=now - 3600 * (99 - i)) for i in range(100)]
    assert messages(decode(records, "-t", "3")) == ["97", "98", "99"]
    assert messages(decode(records, "-t", "2", "-b", "main")) == ["96", "98"]
    assert messages(decode(records, "--since", "90m")) == ["98", "99"]
    assert len(messages(decode(records, "-t", "1000"))) == 100


def test_capture_from_standard_input():
    assert b"hello   : hi\n" in logcat("--capture", "-", input=text(b"hi"), text=False).stdout


def test_damaged_captures_keep_what_came_before():
    output = decode([text(b"one"), text(b"two")[:30]])
    assert output.endswith("one\n*** short log record: the capture ends 30 bytes into it\n")

    write("capture", text(b"one") + b"\xff" * 40)
    result = logcat("--capture", "capture", "-t", "5", status=1)
    assert messages(result.stdout) == ["one"]
    assert "capture: record 2 has a malformed header" in result.stderr


@pytest.mark.parametrize(
    "args, expected",
    [
        ([], r"lids=0,3,4"),
        (["-b", "all"], r"lids=0,1,2,3,4,5,6,7"),
        (["-b", "events,radio", "-b", "kernel", "-t", "9"], r"lids=1,2,7 tail=9"),
        (["--since", "1h"], r"lids=0,3,4 start=\d{10}\.\d{9}"),
    ],
)
def test_the_request(args, expected):
    with logd.serve("logdr", []) as requests:
        assert logcat("--socket", "logdr", *args).stdout == ""
    assert re.fullmatch("dumpAndClose " + expected, requests[0])


@pytest.mark.parametrize(
    "packet, note",
    [
        (b"", "short log record: 0 of 20 bytes"),
        (text(b"hi")[:-1], "short log record: 37 of 38 bytes"),
        (text(b"x" * 6000), "oversize log record of 6036 bytes"),
        (text(b"hi") + b"more", "its header does not fit its 42 bytes"),
        (text(b"hi", header=8), "its header does not fit"),
        (record(b""), "from pid 123 in main: its tag has no end"),
        (record(b"\x04no end"), "its tag has no end"),
        (record(b"\1\0", logd.EVENTS), "too short for an event"),
        (record(b"\1\0\0\0\x09", logd.EVENTS), "only the start of its value"),
        (record(b"\1\0\0\0\2\xff\xff\xff\xffab", logd.EVENTS), "only the start of its value"),
        (record(b"\1\0\0\0" + b"\3\1" * 2500, logd.EVENTS), "only the start of its value"),
        (event(1, 5, end=b"junk"), "only the start of its value"),
    ],
    ids=range(12),
)
def test_a_bad_record_costs_only_itself(packet, note):
    with logd.serve("logdr", [text(b"before"), packet, text(b"after")]):
        lines = logcat("--socket", "logdr").stdout.splitlines()
    assert lines[1].endswith(": before") and lines[-1].endswith(": after")
    assert lines[-2].startswith("*** ") and note in lines[-2]


def test_a_silent_logd_costs_a_timeout():
    with logd.serve("logdr", [text(b"last words")], then_hang=True):
        result = logcat("--socket", "logdr", "--timeout", "1s", status=1)
    assert messages(result.stdout) == ["last words"]
    assert "logdr: logd was silent for 1s" in result.stderr


def with_logcat(script):
    folder = write("bin/logcat", f"#!/bin/sh\n{script}\n", 0o755).parent
    return dict(os.environ, PATH=f"{folder}:{os.environ['PATH']}")


def test_without_the_socket_logcat_is_run():
    result = logcat("--socket", "none", "-b", "radio", "-t5", "a:W", env=with_logcat('echo "$@"'))
    assert result.stdout == "-b radio -v threadtime -v printable -v uid -d a:W -t 5\n"


@pytest.mark.parametrize(
    "ending, cause",
    [("exit 3", "exit code 3"), ("kill -9 $$", "signal 9"), ("exec sleep 60", "timed out")],
)
def test_a_logcat_that_fails(ending, cause):
    env = with_logcat(f"echo so far; {ending}")
    result = logcat("--socket", "none", "--timeout", "1s", env=env, status=1)
    assert result.stdout == "so far\n" and cause in result.stderr


@pytest.mark.parametrize(
    "args, status, message",
    [
        (["--socket", "none"], 1, "nor connect to none: No such file"),
        (["--socket", "x" * 200], 1, "File name too long"),
        (["--capture", "none"], 1, "cannot open none: No such file"),
        (["--capture", "."], 1, "cannot read .: Is a directory"),
        (["--capture", "/dev/null", "--event-tags", "none"], 1, "cannot open none"),
        (["--capture", "a", "--socket", "b"], 2, "not both"),
        (["-b", "main,"], 2, "'main,' is not one of main, radio"),
        (["-t", "0"], 2, "not a number from 1"),
        (["tag:x"], 2, "'tag:x' is not a filter"),
        ([":W"], 2, "is not a filter"),
        (["--", "-c"], 2, "is not a filter"),
    ],
)
def test_errors(args, status, message):
    assert message in logcat(*args, status=status, env={"PATH": "/nonexistent"}).stderr


def test_a_full_disk_is_an_error():
    with open("/dev/full", "w") as full:
        result = logcat("--capture", write("capture", text(b"hi")), stdout=full, status=1)
    assert "cannot write the log: No space left" in result.stderr


def section(*args, env=UTC, **keys):
    report = collect([{"id": "log", "title": "LOG", "logcat": "main", **keys}], *args, env=env)
    return report, report.status("log"), report.body("log")


def test_the_section_holds_what_the_command_prints():
    records = list(random_records(7, 2000))
    tags = write("tags", "42 answer\n")
    with logd.serve("logdr", records) as requests:
        keys = {"filter": ["a:S", "*:D"], "tail": 5000, "event_tags": str(tags)}
        report, status, body = section(logcat="all", socket="logdr", **keys)
    assert requests == ["dumpAndClose lids=0,1,2,3,4,5,6,7 tail=5000"]
    assert (status, body) == ("ok", decode(records, "--event-tags", tags, "a:S", "*:D"))
    shown = "logcat -b all -v threadtime -v printable -v uid -d a:S *:D -t 5000"
    assert f"\n------ LOG ({shown}) ------\n" in report.text


@pytest.mark.parametrize("since, age", [("start", 0), ("1h", 3600)])
def test_the_sections_since(since, age):
    before = time.time()
    with logd.serve("logdr", []) as requests:
        section(socket="logdr", since=since)
    assert before <= float(requests[0].split("start=")[1]) + age <= time.time()


def two_readings(early=(), late=(), first_keys={}, second_keys={}, args=(), **spec):
    steps = [
        {"id": "late", "logcat": "main", "socket": "logdr", "since": "start", "also_in": "early", **second_keys},
        {"id": "early", "logcat": "main", "socket": "logdr", **first_keys},
    ]
    with logd.serve("logdr", lambda request: map(text, late if "start=" in request else early)):
        report = collect({"parallel": True, "sections": steps, **spec}, *args, env=UTC)
    brspec("verify", report.path)
    return report


def test_also_in_adds_the_lines_to_the_other_section():
    early, late = ([f"{word} {i}" for i in range(30_000)] for word in ("early", "late"))
    report = two_readings(map(str.encode, early), map(str.encode, late))
    assert messages(report.body("early")) == early + late and messages(report.body("late")) == late
    assert report.rows["late"]["start"] >= report.rows["early"]["start"] + report.rows["early"]["duration"] - 1e-5


def test_also_in_starts_a_line_of_its_own():
    steps = [{"id": "early", "shell": "printf half"}, {"logcat": "main", "capture": str(write("c", text(b"x"))), "also_in": "early"}]
    assert collect(steps, env=UTC).body("early").startswith("half\n--------- beginning of main\n")


def test_also_in_redacts_once_and_rules_see_the_lines():
    rule = {"id": "seen", "level": "note", "in": "early", "match": "pin", "say": "seen"}
    report = two_readings([b"a"], [b"pin 12"], redact=[{"pattern": r"\d\d$", "replace": "<00"}], findings=[rule])
    assert messages(report.body("early")) == ["a", "pin <00"] and report.rows["early"]["redactions"] == 1
    assert [(each["count"], each["evidence"][0]["line"]) for each in report.manifest["findings"]] == [(1, 4)]


def test_also_in_puts_no_unredacted_line_into_a_redacted_section():
    report = two_readings([b"a"], [b"pin 12"], second_keys={"redact": False}, redact=[{"pattern": "12$"}])
    assert messages(report.body("early")) == ["a"] and messages(report.body("late")) == ["pin 12"]


def test_also_in_under_max_size_keeps_the_newest_lines():
    noise = [os.urandom(40).hex().encode() for _ in range(60_000)]
    report = two_readings(noise[:30_000], noise[30_000:], args=["--max-size", "200K"])
    assert report.path.stat().st_size <= 200 * 1024 and report.rows["early"]["truncated"]
    assert messages(report.body("early"))[-1] == noise[-1].decode()


def test_also_in_a_section_that_is_not_there():
    report = two_readings([b"a"], [b"b"], args=["--skip", "early"])
    assert messages(report.text) == ["b"]
    assert "unknown id 'erly'" in errors([{"id": "early", "text": "x"}, {"logcat": "main", "also_in": "erly"}])


def test_a_silent_logd_costs_the_section_its_timeout():
    with logd.serve("logdr", [text(b"last words")], then_hang=True):
        _, status, body = section(socket="logdr", timeout="1s")
    assert status == "timeout" and messages(body) == ["last words"]


def test_the_section_falls_back_to_logcat():
    path = with_logcat('echo "$@"')["PATH"]
    _, status, body = section(socket="none", env={"PATH": path})
    assert (status, body) == ("ok", "-b main -v threadtime -v printable -v uid -d *:v\n")

    report, status, _ = section(socket="none", env={"PATH": "/nonexistent"})
    assert status == "missing" and "cannot connect to none" in report.rows["log"]["reason"]


def test_a_capture_in_a_section():
    write("capture", text(b"hi") * 1000)
    report, status, body = section(capture="capture", max_bytes=1000)
    assert status == "ok" and report.rows["log"]["truncated"] and len(body) < 1200
    assert section(capture="capture", entry="log.txt")[0].read("log.txt").count(b": hi\n") == 1000
    assert section(capture="none")[1] == "missing"
    assert section(capture=str(write("text", "no capture at all, just some text")))[1] == "failed"

    _, status, body = section(write("deny.yaml", "deny: capture"), capture="capture")
    assert status == "skipped" and not messages(body)
