"""The built-in Android specs, whole, on a stand-in device."""

import re
import socket
import struct
import time

import logd
import pytest
from device import REPORTS, SHELL, Device
from harness import PROJECT, Report, brspec

pytestmark = pytest.mark.root

LOGCAT = "-v threadtime -v printable -v uid -d *:v"
FILES = {
    "system/etc/event-log-tags": "30014 am_proc_start (User|1|5),(Name|3)\n",
    "data/misc/net/rt_tables": "255 local\n1003 wlan0\n",
    "data/misc/profiles/cur/0/primary.prof": "profile\n",
    "data/misc/perfetto-traces/bugreport/systrace.pftrace": "trace\n",
    "dev/binderfs/binder_logs/state": "binder state:\n",
    "sys/fs/pstore/console-ramoops-0": "Kernel panic\n",
}
ROOT_FILES = {
    "data/anr/anr_2026-01-01": "the last ANR\n",
    "data/tombstones/tombstone_00": "signal 11\n",
    "data/tombstones/other": "no tombstone\n",
    "data/system/dropbox/system_app_crash@1767323045000.txt": "Process: com.acme.app\n",
    "data/system/dropbox/system_app_wtf@1767323046000.txt": "noise\n",
}


def make_device(**properties):
    device = Device("device", properties)
    for name, content in FILES.items():
        device.write(name, content)
    for name, content in ROOT_FILES.items():
        device.write(name, content, 0o600)
    return device


def answer(request):
    if "start=" in request:
        return [logd.text(b"meanwhile", sec=int(time.time()))]
    return {
        "dumpAndClose lids=0,3,4": [logd.text(b"started com.acme.app")],
        "dumpAndClose lids=1": [logd.text(b"no signal", buffer=logd.RADIO)],
        "dumpAndClose lids=2": [logd.event(30014, [0, b"com.acme.app"])],
    }.get(request, [])


def take_report(device, *args, **options):
    reader = device.path("/dev/socket/logdr")
    with logd.serve(reader, answer):
        reader.chmod(0o666)
        result = device.run("brspec", "run", *args, **options)
    reader.unlink()
    report = Report(device.path(result.stdout), result.stderr)
    brspec("verify", report.path)
    return report


def headings(report):
    return re.findall(r"^------ (?![\d.]+s was the)(.*) ------$", report.text, re.M)


def test_the_full_report_as_root():
    device = make_device()
    report = take_report(device, "-D", "screenshot=yes")

    assert report.path.parent == device.path(REPORTS)
    assert re.fullmatch(r"bugreport-walrus-UQ1A\.240105(-\d+){6}\.zip", report.path.name)
    assert (report.path.stat().st_uid, report.path.stat().st_mode & 0o777) == (SHELL, 0o600)
    assert report.manifest["warnings"] == [] and report.manifest["started"].endswith("+05:30")
    assert (
        "\n\nBuild: walrus-userdebug 14 UQ1A.240105\n"
        "Build fingerprint: 'acme/walrus/walrus:14/UQ1A.240105/1:userdebug/dev-keys'\n"
        "Bootloader: tusk-1.0\nRadio: g5300\nNetwork: Acme Mobile\nAndroid SDK version: 34\n"
    ) in report.text
    # Android's init opens these to the shell; this machine's kernel may not.
    failed = {step for step in report.rows if report.status(step) in ("failed", "timeout")}
    assert failed <= {"vmalloc-info", "slab-info", "pagetypeinfo", "kernel-log"}

    assert headings(report)[:3] == [
        "DUMPSYS CRITICAL (/system/bin/dumpsys)",
        f"SYSTEM LOG (logcat {LOGCAT})",
        f"EVENT LOG (logcat -b events {LOGCAT})",
    ]
    assert set(headings(report)) >= {
        f"LAST LOGCAT (logcat -L -b all {LOGCAT})",
        "IPTABLES NAT (iptables -t nat -L -nvx)",
        "DEVICE-MAPPER (gsid dump-device-mapper)",
        "MEMORY INFO (/proc/meminfo)",
        "CPU INFO (top -b -n 1 -H -s 6 -o pid,tid,user,pr,ni,%cpu,s,virt,res,pcy,cmd,name)",
        "KERNEL LOG (dmesg)",
        "BLOCKED PROCESS WAIT-CHANNELS",
        "PROCESS TIMES (pid cmd user system iowait+percentage)",
        "ROUTE TABLE IPv4 (ip -4 route show table 255)",
        "ROUTE TABLE IPv6 (ip -6 route show table 1003)",
        "SYSTEM PROPERTIES (getprop)",
        "DUMPSYS (/system/bin/dumpsys)",
        "CHECKIN BATTERYSTATS (/system/bin/dumpsys -T 30000 batterystats -c)",
        "APP ACTIVITIES (/system/bin/dumpsys -T 60000 activity -v all)",
    }
    assert report.body("system-log") == (
        "--------- beginning of main\n"
        "01-02 08:34:05.678  1000   123   124 I hello   : started com.acme.app\n"
    )
    assert report.body("event-log").endswith(" I am_proc_start: [0,com.acme.app]\n")
    assert report.text.index("DUMP OF SERVICE alarm:") < report.text.index(": meanwhile\n")
    assert report.body("system-properties") == device.properties
    assert report.body("last-kmsg") == "Kernel panic\n"
    assert report.body("binder-state") == "binder state:\n"

    stacks = re.findall(r"^----- pid \d+ (.*) -----$", report.body("vm-traces-just-now"), re.M)
    assert stacks == ["-j app_process64", "-j app_process32", "-b surfaceflinger"]
    assert "the last ANR\n" in report.body("vm-traces-at-last-anr")

    files = {name[3:] for name in report.names if name.startswith("FS/data/")}
    assert files == {name for name in {**FILES, **ROOT_FILES} if name.startswith("data/")} - {
        "data/misc/net/rt_tables",
        "data/tombstones/other",
        "data/system/dropbox/system_app_wtf@1767323046000.txt",
    }
    assert [name for name in report.names if "mountinfo" in name] == ["FS/proc/1/mountinfo"]
    assert report.read("proto/window.proto") == b"\n\0\xffproto"
    assert report.read("proto/incident_report.proto") == b"incident -u as 2000\n"
    assert report.read("screenshot.png") == b"screencap -p as 0\n"
    (hal,) = (name for name in report.names if name.startswith("lshal-debug/"))
    assert report.read(hal).startswith(b"lshal debug -E android.hardware.power@1.0::IPower/default")

    assert report.body("iptables") == "iptables -L -nvx as 0\n"
    status = dict(line.split(":", 1) for line in report.body("dumpsys").splitlines())
    assert status["Uid"].split() == status["Gid"].split() == ["2000"] * 4
    assert status["Groups"].split() == "1002 1007 1009 1015 1027 1028 3003 3006 3009 3010".split()
    assert int(status["CapEff"], 16) & ~(1 << 34) == 0 and int(status["NoNewPrivs"]) == 0

    pulses = device.path("/data/local/tmp/cmd.log").read_text().splitlines()
    assert pulses == [f"vibrator_manager synced -f oneshot {ms}" for ms in (150, 75, 75, 75)]


def test_the_full_report_as_shell():
    report = take_report(make_device(), "-D", "vibrate=no", uid=SHELL)
    assert "started com.acme.app" in report.body("system-log")
    assert report.body("detailed-socket-state") == "ss -eionptu as 2000\n"
    assert report.body("checkin-package") == "dumpsys -T 30000 package --checkin as 2000\n"
    for step in "iptables", "tombstones", "vm-traces-just-now":
        assert report.status(step) == "skipped" and "root" in report.rows[step]["reason"]
    assert not [name for name in report.names if name[3:] in ROOT_FILES]
    assert "screenshot.png" not in report.names


@pytest.mark.parametrize("build_type", ["user", ""])
def test_a_user_build_leaves_out_what_is_private(build_type):
    report = take_report(make_device(**{"ro.build.type": build_type}), "-D", "vibrate=no")
    assert "FS/data/tombstones/tombstone_00" in report.names
    assert not [name for name in report.names if "dropbox" in name or "profiles" in name]
    assert not re.search("lsof|procrank|librank|showmap", report.text)


def test_three_failed_stack_dumps_in_a_row_end_them():
    device = make_device()
    device.program("debuggerd", 'echo "try $2"; exit 1')
    device.write("init", device.path("init").read_text().replace("vold vold", "a app_process32"))
    report = take_report(device, "--only", "vm-traces-just-now", "-D", "vibrate=no")
    assert len(re.findall(r"^try \d+$", report.text, re.M)) == 3
    assert report.status("vm-traces-just-now") == "failed"


def test_an_old_release_gets_sigquit_and_keeps_its_last_anr():
    old = {"ro.build.version.sdk": "23", "dalvik.vm.stack-trace-file": "/data/anr/traces.txt"}
    device = make_device(**old)
    traces = device.write("data/anr/traces.txt", "an old ANR\n", 0o666)
    device.write("sys/kernel/debug/tracing/tracing_on", "1\n")
    before = traces.stat()
    report = take_report(device, "-D", "vibrate=no")

    stacks = report.body("vm-traces-by-signal")
    assert re.findall(r"stack of (\S+)", stacks) == ["system_server", "com.acme.app"]
    assert "an old ANR" not in stacks and report.body("last-anr-trace-file") == "an old ANR\n"
    assert "-b surfaceflinger" in report.body("native-traces")
    assert (traces.read_text(), traces.stat().st_mtime_ns) == ("an old ANR\n", before.st_mtime_ns)
    assert sorted(path.name for path in traces.parent.iterdir()) == ["anr_2026-01-01", "traces.txt"]

    assert report.read("systrace.txt") == b"atrace --async_dump as 0\n"
    assert "CHECKIN MEMINFO (dumpsys meminfo --checkin)" in headings(report)
    assert "VOLD DUMP (vdc dump)" in headings(report) and "dumpsys -T" not in report.text


def test_a_vendors_drop_in():
    device = make_device()
    example = PROJECT / "examples/android/50-acme.yaml"
    device.write("vendor/etc/brspec/50-acme.yaml", example.read_text())
    device.write("vendor/bin/acme-modem", "#!/system/bin/sh\necho registered\n", 0o755)
    device.write("data/vendor/modem/0.log", "attach\n", 0o600)
    report = take_report(device, "-D", "vibrate=no")
    board = report.text[report.text.index("== Board\n") : report.text.index("== Android Framework")]
    assert "------ ACME MODEM (/vendor/bin/acme-modem dump) ------\nregistered\n" in board
    assert report.read("FS/data/vendor/modem/0.log") == b"attach\n"


def ran(report):
    rows = report.rows.values()
    return [row["id"] for row in rows if row["status"] != "skipped" and row["kind"] != "banner"]


def test_the_limited_report():
    report = take_report(make_device(), "android-limited", "-D", "vibrate=no")
    assert "started com.acme.app" in report.body("system-log")
    assert report.body("dumpsys-network-service-limited") == "dumpsys -T 10000 wifi -a as 2000\n"
    assert [name for name in report.names if name.startswith("FS/")] == [
        "FS/data/anr/anr_2026-01-01",
        "FS/data/system/dropbox/system_app_crash@1767323045000.txt",
    ]


def test_the_wifi_report():
    report = take_report(make_device(), "android-wifi", "-D", "vibrate=no")
    assert "-UQ1A.240105-wifi-" in report.path.name
    assert {"system-log", "iptables", "ip-rules", "connectivity", "wifi"} < set(ran(report))
    assert "memory-info" not in report.rows


@pytest.mark.parametrize("build_type", ["user", "userdebug"])
def test_the_telephony_report_names_apps_only_on_debug_builds(build_type):
    device = make_device(**{"ro.build.type": build_type})
    report = take_report(device, "android-telephony", "-D", "vibrate=no")
    assert "no signal" in report.body("radio-log")
    assert ("com.acme.app" in report.text) == (build_type != "user")

    reviewed = r"""radio-log|first-look|drop-root|ip6?tables.*|network(-dev-info|-interfaces)?
        |ipv[46]-(addresses|route-tables)|ip-rules.*|rt-tables|network-diagnostics|connectivity|vcn
        |netpolicy|subscriptions|telephony-services"""
    others = [step for step in ran(report) if not re.fullmatch(reviewed, step, re.X)]
    assert (others == []) == (build_type == "user"), others


def test_begin_end_and_warnings_go_to_logd():
    device = make_device()
    device.write("spec.yaml", "sections: [{drop_root: nosuchuser}, {text: hi}]")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as writer:
        writer.bind(str(device.path("/dev/socket/logdw")))
        writer.setblocking(False)
        device.run("brspec", "run", "/spec.yaml")
        packets = [writer.recv(8192) for _ in range(3)]

    for packet in packets:
        buffer, _, seconds, _ = struct.unpack_from("<BHII", packet)
        assert buffer == logd.MAIN and abs(seconds - time.time()) < 120
        assert packet[12:19] == b"brspec\0" and packet.index(b"\0", 19) == len(packet) - 1
    assert sorted(packet[11] for packet in packets) == [4, 4, 5]
    assert [packet[11] for packet in packets if b"nosuchuser" in packet] == [5]


def test_a_logd_that_takes_nothing_does_not_block():
    device = make_device()
    device.write("spec.yaml", "sections: [{text: hi}]")
    address = str(device.path("/dev/socket/logdw"))
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as writer:
        writer.bind(address)
        with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as filler:
            with pytest.raises(BlockingIOError):
                while True:
                    filler.sendto(b"x", socket.MSG_DONTWAIT, address)
            result = device.run("brspec", "run", "/spec.yaml")
    assert Report(device.path(result.stdout)).manifest["complete"]


def test_logcat_finds_the_devices_socket_names_and_time_zone():
    device = make_device()
    with logd.serve(device.path("/dev/socket/logdr"), answer):
        output = device.run("brspec", "logcat", "-b", "events").stdout
    assert "\n01-02 08:34:05.678  1000   123   124 I am_proc_start: [0,com.acme.app]\n" in output


def test_the_limited_report_takes_an_unknown_build_for_a_user_build():
    report = take_report(make_device(**{"ro.build.type": ""}), "android-limited", "-D", "vibrate=no")
    assert report.status("dropbox-files") == "skipped"


@pytest.mark.parametrize("sdk", ["25", "34"])
def test_the_last_log_waits_for_the_frameworks_dumps(sdk):
    device = make_device(**{"ro.build.version.sdk": sdk})
    device.program("dumpsys", 'case "$*" in *activity*|*--checkin*) sleep 0.3;; esac')
    rows = take_report(device, "-D", "vibrate=no").rows
    ends = [row["start"] + row["duration"] for step, row in rows.items() if step.startswith(("app-", "checkin-"))]
    assert rows["system-log-since-start"]["start"] >= max(ends) - 1e-5
