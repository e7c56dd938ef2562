"""`make static`, for this machine and for arm64."""

import os
import platform
import subprocess

import logd
import pytest
from harness import PROJECT, Report, brspec, write, write_spec

pytestmark = pytest.mark.shipping


@pytest.mark.parametrize("arch", ["", "arm64"])
def test_one_small_file_writes_a_report(arch):
    # An outer make must not hand down its BUILD or its flags.
    env = {key: os.environ[key] for key in os.environ.keys() - {"MAKEFLAGS", "MAKELEVEL", "BUILD"}}
    made = subprocess.check_output(["make", "-s", "static", f"ARCH={arch}"], cwd=PROJECT, env=env)
    binary = PROJECT / made.decode().split()[-1]

    assert binary.stat().st_size < 3_000_000
    headers = subprocess.check_output(["readelf", "-hlSd", binary], text=True)
    assert not [word for word in ("INTERP", "NEEDED", ".symtab") if word in headers]
    if arch:
        assert binary == PROJECT / "build/arm64/brspec" and "AArch64" in headers

    emulator = ["qemu-aarch64-static"] if arch and platform.machine() != "aarch64" else []
    capture = write("capture", logd.text(b"a \xff b") + logd.event(1, [-(2**40), 0.5]))
    spec = {
        "redact": [{"pattern": r"hunter\d"}],
        "sections": [
            {"id": "log", "logcat": "all", "capture": str(capture)},
            {"id": "slow", "shell": "echo so far; sleep 60", "timeout": "2s"},
            {"drop_root": "nobody"},
            {"id": "secret", "command": "echo hunter2"},
            {"id": "memory", "file": "/proc/meminfo"},
        ],
    }
    result = brspec("run", write_spec(spec), prefix=emulator, program=binary)
    report = Report(result.stdout.strip())
    brspec("verify", report.path)

    assert report.body("log") == brspec("logcat", "--capture", capture).stdout
    assert report.status("slow") == "timeout" and report.body("slow").startswith("so far\n")
    assert report.body("secret") == "[REDACTED]\n"
    assert report.body("memory").startswith("MemTotal:")
    assert report.rows["memory"]["uid"] == (os.geteuid() or 65534)
