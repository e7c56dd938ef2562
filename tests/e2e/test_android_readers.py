"""What Perfetto, ChkBugReport, MVT, Battery Historian and Winscope need of a report.

Each assertion stands for something that its reader was seen to lose or to throw on.
"""

import re
from datetime import datetime, timedelta

import pytest
from phone import headings, make_device, take_report

pytestmark = pytest.mark.root

LOG_TITLES = "SYSTEM LOG", "EVENT LOG", "RADIO LOG"
LOG_LINE = re.compile(r"\d\d-\d\d \d\d:\d\d:\d\d\.\d{3} +\d+ +\d+ +\d+ [VDIWEF] .*: .*|-{6,9} .*")


def sections(report):
    """As the readers see them: a section lasts until the next heading, whatever closes it."""
    parts = re.split(r"^------ (?![\d.]+s was the)(.*) ------\n", report.text, flags=re.M)
    return list(zip(parts[1::2], parts[2::2]))


def titles(report):
    return [heading.split(" (")[0] for heading in headings(report)]


def time_zone_before_the_logs(report):
    for heading, body in sections(report):
        assert not heading.startswith(LOG_TITLES), "Perfetto shows no log without the time zone"
        clock = re.search(r"^DUMP OF SERVICE alarm:\n(?:.*\n)*?  nowRTC=(\d+)=(.{23}) nowELAPSED=", body, re.M)
        if heading.startswith("DUMPSYS") and clock:
            utc = datetime(1970, 1, 1) + timedelta(milliseconds=int(clock[1]))
            return datetime.fromisoformat(clock[2]) - utc


def check_perfetto(report):
    assert time_zone_before_the_logs(report) == timedelta(hours=5, minutes=30)
    logs = [body for heading, body in sections(report) if heading.startswith(LOG_TITLES)]
    assert logs and [line for body in logs for line in body.splitlines() if not LOG_LINE.fullmatch(line)] == []


def test_the_full_report():
    report = take_report(make_device())
    check_perfetto(report)

    # ChkBugReport keeps the last section of a title. Perfetto and Historian go by how it starts,
    # and to Historian a second one is an error.
    for title in *LOG_TITLES, "KERNEL LOG", "VM TRACES JUST NOW", "SYSTEM PROPERTIES", "CHECKIN BATTERYSTATS":
        assert [each for each in titles(report) if each.startswith(title)] == [title]
    logs = {heading.split(" (")[0]: body for heading, body in sections(report) if heading.startswith(LOG_TITLES)}
    assert logs["SYSTEM LOG"].count(": meanwhile\n") == 1
    assert re.match(r"=+\n== dumpstate: \d{4}-\d\d-\d\d \d\d:\d\d:\d\d\n=+\n", report.text)

    # MVT and Historian find a service by this line, and its end by the rule before the next.
    assert re.search(r"^-{79}\nDUMP OF SERVICE package:\n(.*\n)+?-{79}\n", report.body("dumpsys"), re.M)
    assert "\n[ro.build.version.sdk]: [34]\n" in dict(sections(report))["SYSTEM PROPERTIES (getprop)"]

    # Winscope, which wants the state from before the report disturbed it.
    for service in "window", "SurfaceFlinger", "input_method":
        assert report.read(f"proto/{service}_CRITICAL.proto").endswith(b"--dump-priority CRITICAL --proto")
    critical = report.rows["dumpsys-critical-proto"]
    assert critical["start"] + critical["duration"] <= report.rows["vm-traces-just-now"]["start"]


def test_chkbugreport_shows_the_stacks_of_cached_apps():
    report = take_report(make_device(9, processes=["idle /system/bin/app_process64 cached-but-awake"]), "--only", "stacks")
    shown = [body for heading, body in sections(report) if heading.split(" (")[0] in ("VM TRACES JUST NOW", "VM TRACES")]
    assert "".join(shown).count("\n----- pid ") == 1


@pytest.mark.parametrize("spec", ["android-limited", "android-wifi", "android-telephony"])
def test_perfetto_shows_the_log_of_a_small_report(spec):
    report = take_report(make_device(**{"ro.build.type": "user"}), spec)
    check_perfetto(report)
    assert "com.acme.app" not in report.body("dumpsys-alarm-clock")


def test_perfetto_shows_the_log_when_the_alarm_service_hangs():
    report = take_report(make_device(hung="alarm"), "android-limited")
    check_perfetto(report)
    assert report.status("dumpsys-alarm-clock") == "failed"
