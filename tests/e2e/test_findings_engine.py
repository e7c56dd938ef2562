"""`brspec diagnose`, on reports in the form of a device's."""

import json

import pytest
from findings import diagnose, java_process, java_thread, places, rule, said
from harness import brspec, write, write_spec
from reports import flat, main_entry, section, versioned


def log(text, *rules):
    return diagnose(flat(section("LOG", text)), *rules)


def test_evidence_is_the_first_lines_and_the_last():
    lines = [f"trouble {n}\r\n" if n % 10_000 == 0 else "all is well here\r\n" for n in range(1, 60_001)]
    (finding,) = log("".join(lines), rule(match=r"trouble (\d+)$", say="${1}, ${times}", advice="${count} lines"))["findings"]
    assert (finding["say"], finding["advice"], finding["count"], finding["level"]) == ("60000, 6 times", "6 lines", 6, "warning")
    assert places(finding) == [("log", None, line) for line in (10_000, 20_000, 30_000, 60_000)]
    assert finding["evidence"][0]["text"] == "trouble 10000"


def test_one_event_in_two_sources_counts_once():
    report = flat(section("DMESG", "trouble a\ntrouble b\n"), section("JOURNAL", "x\ntrouble a\ntrouble a\n"))
    keys = {"in_": ["dmesg", "journal"], "match": r"trouble (?<who>\w)", "by": "who", "say": "${who} ${times}"}
    result = diagnose(report, rule(**keys), rule(id="t2", min=3, **keys))
    assert said(result) == ["a twice", "b once"]
    assert places(result["findings"][0]) == [("journal", None, 2), ("journal", None, 3)]


def test_worst_first_and_off_is_silent():
    levels = ["note", "off", "error", "warning"]
    result = log("trouble\n", *(rule(id=f"t{n}", level=level, say=level) for n, level in enumerate(levels)))
    assert (said(result), result["not_checked"]) == (["error", "warning", "note"], [])


def test_silence_is_not_health():
    report = flat(section("GOOD", "size 5\n"), section("BAD", "trouble\n*** command 'cmd' failed: exit code 1\n"))
    result = diagnose(
        report,
        rule(id="t1", in_="absent"),
        rule(id="t2", in_="bad", match="other"),
        rule(id="t3", in_=["good", "bad"], match="other"),
        rule(id="t4", in_="bad"),
        rule(id="t5", in_="good", match=r"size (?<size>\d)", if_="size > most", with_={"most": {"in": "absent", "match": r"\d"}}),
    )
    assert [finding["id"] for finding in result["findings"]] == ["t4"]
    assert {item["id"]: item["reason"] for item in result["not_checked"]} == {
        "t1": "absent: not in the report", "t2": "bad: failed", "t5": "absent: not in the report"}


def test_values_and_gauges():
    report = flat(section("LOG", "/a.b 2048\n/c 512\n/d 1\n"), section("LIMITS", "/axb 9\n/a.b 2048\n/c 2048\n"))
    result = diagnose(report, rule(
        match=r"^(?<disk>\S+) (?<used>\d+)(?<unset>!)?", by="disk", if_="used / size > 0.9",
        with_={"size": {"in": "limits", "match": r"^${disk} (\d+)"}}, gauge={"label": "Disk ${disk}", "value": "used / size"},
        say="${disk}: ${used|kB} or ${size|B}${unset}, ${unset:-none}, $${x}"))
    assert said(result) == ["/a.b: 2.0 MiB or 2.0 KiB, none, ${x}"]
    assert result["gauges"] == [
        {"id": "t", "label": "Disk /a.b", "value": 1, "level": "warning"}, {"id": "t", "label": "Disk /c", "value": 0.25, "level": None}]


def test_a_value_comes_from_the_findings_own_place_first():
    report = flat(section("LOG", "cause one\n"), section("LOG", "trouble\ncause two\ncause three\n"))
    assert said(diagnose(report, rule(with_={"cause": {"match": r"cause (\w+)"}}, say="${cause}"))) == ["two"]


def test_services_and_entries():
    dumps = "".join(f"{'-' * 79}\nDUMP OF SERVICE {name}:\ntrouble {name}\n" for name in ("wifi", "HIGH Battery", "window"))
    report = write("r.zip", versioned(main_entry(section("DUMPSYS", dumps)), ("FS/data/anr/x/1", "a\ntrouble anr"), ("other", "trouble")))
    keys = {"match": "trouble (.*)", "say": "${1}"}
    result = diagnose(report, *(rule(id=f"t{n}", in_=name, **keys) for n, name in enumerate(["battery", "FS/data/anr/*", "dumpsys", "audio"])))
    assert said(result) == ["HIGH Battery", "anr", "window"]
    assert [places(finding) for finding in result["findings"][:2]] == [[("dumpsys", None, 6)], [(None, "FS/data/anr/x/1", 2)]]
    assert [item["id"] for item in result["not_checked"]] == ["t3"]


def test_a_status_is_a_finding():
    hung = "*** command 'cmd' timed out after 10.000s (killing pid 1)\n"
    report = flat(section("FREE SPACE", hung), section("SLOW", hung), section("FINE", "x\n"))
    result = diagnose(report, rule(match=None, in_="*", status="timeout", except_="^slow$", by="id", say="${section} (${id}) hung"))
    assert said(result) == ["FREE SPACE (free-space) hung"]


def test_java_deadlocks():
    traces = "".join([
        java_process("chain", 1, java_thread("main", 1, 2), java_thread("a", 2, 3), java_thread("b", 3)),
        java_process("half", 2, java_thread("c", 3, 1)),
        java_process("acme", 3, java_thread("main", 1, 12), java_thread("x", 12, 13), java_thread("y", 13, 14), java_thread("z", 14, 12)),
        '----- pid 4 at 2012-01-01 00:00:00 -----\nCmd line: old\n"main" prio=5 tid=1 MONITOR\n  - waiting to lock <0x4> (a A) held by threadid=9 (T)\n',
        '"T" prio=5 tid=9 MONITOR\n  - waiting to lock <0x5> (a B) held by tid=1 (main)\n',
    ])
    result = log(traces, rule(match=None, builtin="java_deadlock", say="${process} ${pid}: ${threads}"))
    assert said(result) == ['acme 3: "x", "y", "z"', 'old 4: "main", "T"']
    assert all("waiting to lock" in item["text"] for item in result["findings"][0]["evidence"])


def test_many_values_are_summed_up():
    result = log("".join(f"trouble {n}\n" for n in [*range(5000), 7]), rule(match=r"trouble (\d+)", by="1", say="${1}"))
    assert said(result) == [*"7012345689", "At least 246 more findings of this kind are not listed"]


def test_a_rule_that_backtracks_for_ever_costs_only_itself():
    result = log(("a" * 60 + "!b\n") * 100_000 + "trouble\n", rule(id="t1", match=r"^(a|aa)+\1b"), rule(id="t2"))
    assert [finding["id"] for finding in result["findings"]] == ["t2"]
    assert result["not_checked"] == [{"id": "t1", "reason": "a pattern could not finish"}]


@pytest.mark.parametrize("count", [1, pytest.param(12, marks=pytest.mark.slow)])
def test_rules_that_are_slow_on_every_line_are_stopped(count):
    slow = [rule(id=f"t{n}", match=r"(\w)\w*\1!c|!!") for n in range(count)]
    result = log(("a" * 2000 + "!b\n") * 3000 + "trouble\n", *slow, rule())
    assert [finding["id"] for finding in result["findings"]] == ["t"]
    assert [item["reason"] for item in result["not_checked"]] == ["it ran out of time"] * count


def test_a_service_that_timed_out_is_not_checked():
    dump = "DUMP OF SERVICE battery:\n\n*** SERVICE 'battery' DUMP TIMEOUT (10000ms) EXPIRED ***\n\nDUMP OF SERVICE wifi:\nfine\n"
    result = diagnose(flat(section("DUMPSYS", dump)), rule(in_="battery"), rule(id="t2", in_="wifi"))
    assert result["not_checked"] == [{"id": "t", "reason": "battery: timeout"}]


@pytest.mark.parametrize("pattern, line", [
    ("long words?x", "long wordx"), ("long word|ab", "ab"), ("(?:long word)?ab", "ab"), ("(?!long word)ab", "ab"), ("(?i)LONG WORD", "long word"),
    ("(?x)long word", "longword"), (r"long\x20word", "long word"), ("long wo{0}rd", "long wrd"), ("long+ word", "longgg word"),
    ("[]long word]", "g"), (r"\Qlong(\E|x", "x"), ("a(*ACCEPT)long word", "a"),
])
def test_the_search_for_fixed_text_misses_no_match(pattern, line):
    assert said(log(f"{line}\n", rule(match=pattern))) == ["Trouble"]


def test_a_million_lines_are_counted():
    (finding,) = log("trouble\n" * 1_000_000, rule())["findings"]
    assert (finding["count"], len(finding["evidence"])) == (1_000_000, 4)


def test_too_many_lines_to_keep_is_not_clear():
    result = log("size 1\n" * 100_000 + "size 9\nmost 5\n", rule(match=r"size (?<a>\d)", if_="a > b", with_={"b": {"match": r"most (\d)"}}))
    assert result["not_checked"] == [{"id": "t", "reason": "too many lines match"}]


def test_a_long_line_is_searched_at_its_start():
    result = log("trouble " + "x" * 600_000 + "trouble\nnext trouble\n", rule(), rule(id="t2", match="x$"))
    (finding,) = result["findings"]
    assert places(finding) == [("log", None, 1), ("log", None, 2)] and finding["evidence"][0]["text"].endswith("xx...")


def test_collected_text_stays_text():
    spec = write_spec({"findings": [rule(match="trouble (.*)", say="${1}")]})
    shown = brspec("diagnose", "--spec", spec, flat(section("LOG", " trouble \x1b[2J${count}\udcff\0 \t    wide\n"))).stdout
    assert "warning: \\x1b[2J${count}\\xff" in shown and "\x1b" not in shown and "  log:1: trouble \\x1b[2J${count}\\xff  wide\n" in shown


@pytest.mark.parametrize("level, status", [("error", 0), ("warning", 5), ("note", 5)])
def test_fail_on(level, status):
    brspec("diagnose", "--fail-on", level, "--spec", write_spec({"findings": [rule()]}), flat(section("LOG", "trouble\n")), status=status)


def test_several_reports_are_grouped_and_a_bad_one_stops_nothing():
    spec = write_spec({"findings": [rule(match="trouble (.)", say="At ${1}")], "sections": [{"override": "a-step-of-its-base"}]})
    names = [write(f"{n}.txt", main_entry(section("LOG", text))).name for n, text in enumerate(["trouble a\n", "fine\n", "trouble b\n"])]
    assert "warning: t, in 2 of 3 reports\n  0.txt: At a\n  2.txt: At b\n" in brspec("diagnose", "--spec", spec, *names).stdout

    result = brspec("diagnose", "--json", "--fail-on=note", "--spec", spec, "absent.zip", names[0], status=1)
    bad, good = json.loads(result.stdout)["reports"]
    assert "absent.zip" in result.stderr and "No such file" in bad["error"] and said(good) == ["At a"]


def test_a_bad_spec_is_a_usage_error():
    result = brspec("diagnose", "--spec", write_spec({"findings": [rule(match="(")]}), flat(section("LOG", "")), status=2)
    assert "invalid regular expression" in result.stderr
