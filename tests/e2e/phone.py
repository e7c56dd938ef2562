"""A stand-in device that has been in use: it has logs, crashes and traces to collect."""

import re
import time

import logd
from device import PROCESSES, Device
from harness import Report, brspec

FILES = {
    "system/etc/event-log-tags": "30014 am_proc_start (User|1|5),(Name|3)\n",
    "system/tracing": "",
    "data/misc/net/rt_tables": "255 local\n254 main\n",
    "data/misc/profiles/cur/0/primary.prof": "profile\n",
    "data/misc/apexdata/com.android.uwb/log/uwb.log": "ranging\n",
    "dev/binderfs/binder_logs/state": "binder state:\n",
    "linkerconfig/ld.config.txt": "dir.system = /system/bin/\n",
    "sys/bus/platform/drivers/trusty/trusty/trusty_version": "Project: walrus\n",
    "sys/fs/cgroup/uid_10123/pid_77/cgroup.freeze": "1\n",
    "sys/fs/pstore/console-ramoops-0": "Kernel panic\n",
    "vendor/etc/vintf/manifest.xml": "<manifest/>\n",
}
ROOT_FILES = {
    "data/anr/anr_2026-01-01": "the last ANR\n",
    "data/tombstones/tombstone_00": "signal 11\n",
    "data/tombstones/other": "no tombstone\n",
    "data/system/dropbox/system_app_crash@1767323045000.txt": "Process: com.acme.app\n",
    "data/system/dropbox/system_app_wtf@1767323046000.txt": "noise\n",
}


def make_device(release=14, uid=0, hung="", processes=PROCESSES, absent="", **properties):
    device = Device("device", properties, release, hung, processes, absent)
    for name, content in FILES.items():
        device.write(name, content)
    for name, content in ROOT_FILES.items():
        device.write(name, content, 0o600)
    if uid:  # SELinux denies it to the shell, but not to a dumpstate that has become that user.
        device.path("/data/misc/net/rt_tables").chmod(0o600)
    return device


def answer(request):
    if "start=" in request:
        return [logd.text(b"meanwhile", sec=int(time.time()))]
    return {
        "dumpAndClose lids=0,3,4": [logd.text(b"started com.acme.app")],
        "dumpAndClose lids=1": [logd.text(b"no signal", buffer=logd.RADIO)],
        "dumpAndClose lids=2": [logd.event(30014, [0, b"com.acme.app"])],
        "dumpAndClose lids=7": [logd.text(b"Booting Linux", buffer=logd.KERNEL)],
    }.get(request, [])


def take_report(device, *args, vibrate=False, **options):
    reader = device.path("/dev/socket/logdr")
    with logd.serve(reader, answer):
        reader.chmod(0o666)
        result = device.run("brspec", "run", *args, "-D", f"vibrate={int(vibrate)}", **options)
    reader.unlink()
    report = Report(device.path(result.stdout), result.stderr)
    brspec("verify", report.path)
    return report


def headings(report):
    return re.findall(r"^------ (?![\d.]+s was the)(.*) ------$", report.text, re.M)


def stacks_in(report, step="vm-traces-just-now"):
    return re.findall(r"^(\w+) stack of (\S+)", report.body(step), re.M)
