"""Live stack traces, which come through tombstoned's intercept socket."""

import pytest
from device import PROCESSES
from harness import Report
from phone import make_device, stacks_in, take_report

pytestmark = pytest.mark.root

APP = "/system/bin/app_process64"
CACHED = [f"cached{n} {APP} cached" for n in range(3)]
USUAL = [("native", "camera-hal"), ("native", "surfaceflinger"), ("java", "system_server"), ("java", "com.acme.app")]
QUICK = "sections: [{id: a, for_each_pid: {exe: '*/app_process*', stacks: true, java: '*', each_timeout: 200ms, %s}}]"


def run_quick(device, keys="heading: false"):
    device.write("quick.yaml", QUICK % keys)
    return Report(device.path(device.run("brspec", "run", "/quick.yaml").stdout))


def test_android_9_gives_java_stacks_and_those_of_cached_apps():
    device = make_device(9, processes=[*PROCESSES, f"idle {APP} cached-but-awake"])
    report = take_report(device, "--only", "stacks")
    assert stacks_in(report) == USUAL and report.status("vm-traces-just-now") == "ok"
    assert stacks_in(report, "stacks-of-cached-apps") == [("java", "idle")]
    assert not list(device.path("/data/anr").glob("trace_*"))


def test_frozen_apps_are_named_and_left_alone():
    report = take_report(make_device(13, processes=[*CACHED, *PROCESSES, "vold /system/bin/vold"]), "--only", "stacks")
    assert stacks_in(report) == USUAL and report.status("vm-traces-just-now") == "ok"
    assert len(report.body("cached-apps-without-stacks").splitlines()) == 3
    assert stacks_in(report, "stacks-of-vold-and-keystore") == [("native", "vold")]


def test_a_stuck_runtime_still_gives_native_stacks():
    report = run_quick(make_device(processes=[f"stuck {APP} no-java"]))
    assert stacks_in(report, "a") == [("native", "stuck")] and report.status("a") == "timeout"
    assert "no Java stacks: it did not answer in time" in report.rows["a"]["reason"]


def test_silent_processes_end_the_loop():
    report = run_quick(make_device(processes=[f"p{n} {APP} stuck" for n in range(3)]), "max_failures: 2")
    assert report.status("a") == "timeout" and report.text.count("no native stacks") == 2


def test_a_process_that_the_signal_would_kill_is_spared_and_the_loop_goes_on():
    device = make_device(processes=[f"young {APP} no-handlers", f"old {APP}"])
    report = run_quick(device, "max_failures: 1, entry: 'stacks/${pid}'")
    assert report.status("a") == "failed" and "it does not handle signal 35" in report.text
    assert [b"java stack of old" in report.read(name) for name in report.rows["a"]["entries"]] == [True]


def test_without_tombstoned_the_section_says_so():
    device = make_device()
    device.path("/system/tombstoned.py").unlink()
    report = run_quick(device)
    assert report.status("a") == "failed" and "cannot connect to /dev/socket/tombstoned_intercept" in report.text
