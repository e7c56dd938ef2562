"""Findings in `run`: the manifest, the summary, and their agreement with `diagnose`."""

import gzip
import json
import os

import pytest
from findings import diagnose, own, places, rule, said
from harness import brspec, collect, write


@pytest.mark.threads
def test_run_and_diagnose_agree():
    filler = "".join(f"line {n} is fine\n" for n in range(60_000))
    write("big", f"trouble 1\n{filler}trouble 2\n{filler}trouble 3\n")
    write("dump", f"DUMP OF SERVICE wifi:\nheat 1\nDUMP OF SERVICE battery:\n{filler}heat 2\nDUMP OF SERVICE x:\n{filler}heat 3\n")
    write("d/a", "fine\n")
    write("d/b", "fine\ntrouble 4")
    write("limits/a", "most 9")
    steps = [
        {"id": "log", "file": "big"}, {"id": "dumpsys", "file": "dump"}, {"id": "files", "dir": "d"},
        {"id": "loop", "for_each_line": {"from": {"shell": "echo 5; echo 6"}, "command": "printf 'a\\ntrouble %s' ${line}"}},
        {"id": "hangs", "command": "sleep 9", "timeout": "50ms"}, {"id": "absent", "file": "absent"},
        {"id": "limit", "text": "most 8"}, {"id": "limit-file", "dir": "limits"},
        {"id": "unwanted", "text": "trouble 7", "when": {"exists": "absent"}},
    ]
    rules = [rule(id=f"t{n}", in_=name, match=r"^trouble (\d)", say="${1}") for n, name in enumerate(["log", "files", "loop", "absent", "unwanted"])]
    rules += [
        rule(id="t5", in_="battery", match=r"^heat (?<heat>\d)", say="${heat}", gauge={"label": "Heat", "value": "heat / 4"}),
        rule(id="t6", in_="*", match=None, status="timeout", say="${id}"),
        rule(id="t7", if_="a < b", say="${a} ${b}", with_={name: {"in": where, "match": r"most (\d)"} for name, where in [("a", "limit"), ("b", "limit-file")]}),
    ]
    report = collect({"sections": steps, "findings": rules, "extends": "secrets"})
    stored = own(report.manifest)
    assert said(stored) == ["3", "4", "6", "2", "hangs", "8 9"]
    assert [item["id"] for item in stored["not_checked"]] == ["t3", "t4"]
    assert stored == diagnose(report.path, *rules)
    for item in (item for finding in stored["findings"][:4] for item in finding["evidence"]):
        text = report.read(item["entry"]).decode() if item["entry"] else report.body(item["section"])
        assert text.splitlines()[item["line"] - 1] == item["text"]


def test_the_summary_starts_with_errors_and_warnings():
    rules = [rule(id=f"t{n}", level=level, match="trouble (.*)", say=f"{level}-text ${{1}}") for n, level in enumerate(["note", "warning", "error"])]
    report = collect({"sections": [{"id": "log", "text": "trouble \x1b[2J"}], "findings": rules})
    assert report.stderr.index("error-text \\x1b[2J") < report.stderr.index("warning-text") < report.stderr.index("1 ok")
    assert "note-text" not in report.stderr and "\x1b" not in report.stderr


def test_the_summary_is_short_and_does_not_take_silence_for_health():
    rules = [rule(id=f"t{n}") for n in range(45)] + [rule(id="t50", match="other"), rule(id="t51", in_="absent")]
    summary = collect({"sections": [{"id": "log", "text": "trouble"}], "findings": rules}).stderr
    assert summary.startswith("warning: Trouble\n" * 40 + "and 5 more\n0 errors, 45 warnings. Rules: 1 clear, 1 not checked.")


def test_rules_see_only_redacted_text():
    write("packed.gz", gzip.compress(b"trouble hunter2\n"))
    steps = [{"id": "log", "text": "trouble hunter2"}, {"id": "raw", "text": "trouble hunter2", "redact": False}, {"id": "packed", "file": "packed.gz"}]
    rules = [rule(id=f"t{n}", in_=step["id"], match="trouble (.*)", say="${1}") for n, step in enumerate(steps)]
    report = collect({"sections": steps, "findings": rules, "redact": [{"pattern": "hunter2"}]})
    assert said(report.manifest) == ["[REDACTED]"] * 2
    assert "hunter2" not in json.dumps(report.manifest) + report.stderr
    assert report.manifest["not_checked"] == [{"id": "t1", "reason": "raw: not redacted"}]


def test_a_rule_that_runs_long_does_not_cost_the_report():
    write("log", ("a" * 60 + "!b\n") * 100_000)
    report = collect({"sections": [{"id": "log", "file": "log"}], "findings": [rule(match=r"^(a|aa)+\1b")]})
    assert report.status("log") == "ok" and report.rows["log"]["bytes"] == 6_300_000
    assert report.manifest["not_checked"] == [{"id": "t", "reason": "a pattern could not finish"}]


def test_max_size_keeps_the_finding_and_the_limit():
    write("log", "trouble first\n" + "".join(os.urandom(30).hex() + "\n" for _ in range(40_000)) + "trouble last\n")
    report = collect({"sections": [{"id": "log", "file": "log"}], "findings": [rule()]}, "--max-size", "400K")
    first, last = places(report.manifest["findings"][0])
    assert report.path.stat().st_size <= 400 * 1024
    assert first[2] is None and report.body("log").splitlines()[last[2] - 1] == "trouble last"
    assert diagnose(report.path, rule())["findings"][0]["count"] == 2


def test_max_size_cuts_the_end_of_a_commands_output():
    write("log", "trouble first\n" + "".join(os.urandom(30).hex() + "\n" for _ in range(5000)) + "trouble last\n")
    report = collect({"sections": [{"id": "log", "command": "cat log"}], "findings": [rule()]}, "--max-size", "40K")
    assert places(report.manifest["findings"][0]) == [("log", None, 1), ("log", None, None)]


def test_findings_give_way_to_a_report_that_would_not_fit():
    rules = [rule(id=f"t{n}", say=os.urandom(400).hex()) for n in range(20)]
    report = collect({"sections": [{"id": "log", "text": "trouble"}], "findings": rules}, "--max-size", "4K")
    assert report.body("log").strip() == "trouble" and "findings" not in report.manifest


def test_a_rules_own_words_are_redacted():
    rules = [rule(id="t-hunter2", in_="log-hunter2", say="At hunter2", advice="Ask hunter2"), rule(in_="absent-hunter2")]
    report = collect({"sections": [{"id": "log-hunter2", "text": "trouble"}], "findings": rules, "redact": [{"pattern": "hunter2"}]})
    assert said(report.manifest) == ["At [REDACTED]"] and "hunter2" not in json.dumps(report.manifest)


def test_diagnose_adds_the_stored_findings_of_other_rules():
    rules = [rule(id="t1", say="Stored"), rule(id="t2", say="Old"), rule(id="t3"), rule(id="t4", in_="absent")]
    report = collect({"sections": [{"id": "log", "text": "trouble"}], "findings": rules})
    result = diagnose(report.path, rule(id="t2", level="note", say="New"), rule(id="t3", level="off"))
    assert said(result) == ["Stored", "New"] and [item["id"] for item in result["not_checked"]] == ["t4"]
    assert places(result["findings"][0]) == [("log", None, 1)]
    brspec("diagnose", "--fail-on", "warning", report.path, status=5)
