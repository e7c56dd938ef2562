"""A stand-in Android device of a chosen release, with its own root folder, processes and network.

The shell and the basic tools are the real mksh, toybox and iproute2. The other programs are scripts
that refuse what that release's program refuses. Like the real thing, the device has no /tmp, no
/bin/sh and no user database. Needs root.
"""

import os
import shutil
from pathlib import Path

from harness import BRSPEC, brspec, write

SHELL = 2000
REPORTS = "data/user_de/0/com.android.shell/files/bugreports"
STAND_INS = Path(__file__).with_name("android")
SDK_OF = {6: 23, 7: 25, 9: 28, 10: 29, 11: 30, 12: 31, 13: 33, 14: 34, 15: 35}

PROPERTIES = {
    "ro.product.name": "walrus",
    "ro.build.id": "UQ1A.240105",
    "ro.build.display.id": "walrus-userdebug 14 UQ1A.240105",
    "ro.build.fingerprint": "acme/walrus/walrus:14/UQ1A.240105/1:userdebug/dev-keys",
    "ro.build.type": "userdebug",
    "ro.bootloader": "tusk-1.0",
    "gsm.version.baseband": "g5300",
    "gsm.operator.alpha": "Acme Mobile",
    "ro.boot.dynamic_partitions": "true",
    "persist.sys.boot.reason.history": "reboot,1\nshutdown,2",
}

TOYS = "cat df grep ls lsmod modinfo netstat printenv printf ps readlink sleep top uptime"

# Programs that only say how they were called: the releases that have each, and what it takes.
ALWAYS = range(6, 16)
SIMPLE = {
    "system/bin/atrace": (ALWAYS, "--async_dump"),
    "system/bin/bugreport_procdump": (range(14, 16), "''"),
    "system/bin/dmabuf_dump": (range(12, 16), "'' | -b"),
    "system/bin/gsid": (range(11, 16), "dump-device-mapper"),
    "system/bin/incident": (range(9, 16), "-u"),
    "system/bin/iotop": (ALWAYS, "'-n 1 -m 100'"),
    "system/bin/ip6tables": (ALWAYS, "'-L -nvx' | '-t mangle -L -nvx' | '-t raw -L -nvx'"),
    "system/bin/iptables": (ALWAYS, "'-L -nvx' | '-t '*' -L -nvx'"),
    "system/bin/librank": (ALWAYS, "''"),
    "system/bin/logcat": (ALWAYS, "'-b all -S' | '-L -b all '*"),
    "system/bin/lpdump": (range(11, 16), "--all"),
    "system/bin/lsof": (ALWAYS, "''"),
    "system/bin/printflags": (range(14, 16), "''"),
    "system/bin/procrank": (ALWAYS, "''"),
    "system/bin/screencap": (ALWAYS, "-p"),
    "system/bin/showmap": (ALWAYS, "[0-9]*"),
    "system/bin/storaged": (range(9, 16), "'-u -p'"),
    "system/bin/vdc": (range(6, 9), "dump | 'asec list'"),
    "system/bin/wpa_cli": (range(6, 8), "*list_networks"),
    "product/bin/dmabuf_dump": (range(10, 12), "''"),
    "apex/com.android.sdkext/bin/derive_sdk": (range(14, 16), "--dump"),
}
FIRST_OF_ALL = {"incident": "since 30; enter_own_domain", "derive_sdk": "enter_own_domain"}

# Name, program and perhaps a state: `cached` (and frozen), `cached-but-awake`, `stuck`, `no-java`
# (only the runtime is stuck) or `no-handlers` (either signal would kill it).
PROCESSES = [
    "zygote64 /system/bin/app_process64",
    "camera-hal /vendor/bin/hw/android.hardware.camera.provider@2.4-service",
    "keymint-hal /vendor/bin/hw/android.hardware.security.keymint-service",
    "surfaceflinger /system/bin/surfaceflinger",
    "installd /system/bin/installd",
    "system_server /system/bin/app_process64",
    "com.acme.app /system/bin/app_process32",
]

# Runs outside the new root, in new namespaces. $1 is that root, and $2 is brspec. A sanitizer's
# reports go to the folder where the tests look for them.
BOOT = """
    set -e
    mount -o bind,ro /usr "$1/usr"
    mount -o bind,ro "$2" "$1/system/bin/brspec"
    mount -t proc proc "$1/proc"
    for node in null zero urandom; do mount --bind /dev/$node "$1/dev/$node"; done
    case ${ASAN_OPTIONS-} in log_path=*)
        reports=${ASAN_OPTIONS#log_path=}; reports=${reports%/*}
        mkdir -p "$1$reports"; mount --bind "$reports" "$1$reports"
    esac
    ip link set lo up
    root=$1; shift 2
    exec chroot "$root" /usr/bin/env PATH=/system/bin ANDROID_ROOT=/system /usr/bin/bash /init "$@"
"""


class Device:
    """`hung` names the services that never answer dumpsys, and `absent` those that have died."""

    def __init__(self, folder, properties=(), release=14, hung="", processes=PROCESSES, absent=""):
        self.root = Path(folder).absolute()
        self.release = release
        self.make_folders()
        values = {**PROPERTIES, "ro.build.version.sdk": SDK_OF[release], **dict(properties)}
        if release < 10:
            del values["ro.boot.dynamic_partitions"]
        self.properties = "".join(f"[{key}]: [{values[key]}]\n" for key in sorted(values))
        self.write("system/properties", self.properties)
        self.write("system/state", f"SDK={SDK_OF[release]} HUNG='{hung}' ABSENT='{absent}'\n")
        self.install_programs()
        self.install_processes(processes)

    def make_folders(self):
        own = "data/local/tmp", "data/misc/wmtrace", "data/misc/perfetto-traces/bugreport", REPORTS
        for name in "usr", "proc", "sys", "dev/socket", "data/anr", *own:
            (self.root / name).mkdir(parents=True)
        for name in own:
            os.chown(self.root / name, SHELL, SHELL)
        for name in "lib", "lib64":
            (self.root / name).symlink_to(f"usr/{name}")
        for name in "dev/null", "dev/zero", "dev/urandom", "system/bin/brspec":
            self.write(name, "")
        for name in "dev/ready", "dev/never", "dev/stacks":
            os.mkfifo(self.root / name)
        self.write("data/local/tmp/refused.log", "", 0o666)

    def install_programs(self):
        links = {**dict.fromkeys(TOYS.split(), "toybox"), "sh": "mksh", "ip": "ip", "ss": "ss"}
        for name, program in links.items():
            (self.root / "system/bin" / name).symlink_to(os.path.realpath(shutil.which(program)))
        for name in "dumpstate", "bugreportz", "bugreport":
            (self.root / "system/bin" / name).symlink_to("brspec")

        self.copy("common.sh", "system")
        for name in "cmd", "debuggerd", "dumpsys", "lshal", "perfetto":
            self.copy(name, "system/bin")
        self.program("getprop", "exec cat /system/properties")
        self.program("date", 'TZ=IST-5:30 exec /usr/bin/toybox date "$@"')
        for path, (releases, arguments) in SIMPLE.items():
            first = FIRST_OF_ALL.get(Path(path).name, "")
            if self.release in releases:
                self.program(f"/{path}", f"{first}\ncase $* in {arguments}) say_call ;; *) refuse ;; esac")

    def install_processes(self, processes):
        """Each is a copy of dash under Android's name for it."""
        self.copy("init", "")
        self.copy("daemon", "system")
        if self.release >= 9:
            self.copy("tombstoned.py", "system")
        self.write("system/processes", "".join(f"{line}\n" for line in processes))
        for program in {line.split()[1] for line in processes}:
            self.write(program[1:], Path(shutil.which("dash")).read_bytes(), 0o755)

    def copy(self, stand_in, folder):
        self.write(Path(folder, stand_in), (STAND_INS / stand_in).read_bytes(), 0o755)

    def write(self, name, content, mode=0o644):
        return write(self.root / name, content, mode)

    def program(self, name, script):
        path = os.path.join("/system/bin", name)
        self.path(path).unlink(missing_ok=True)
        self.write(path[1:], f"#!/system/bin/sh\n. /system/common.sh\n{script}\n", 0o755)

    def path(self, path_on_device):
        return self.root / path_on_device.strip().lstrip("/")

    def lines_of(self, log):
        path = self.path(f"/data/local/tmp/{log}")
        return path.read_text().splitlines() if path.exists() else []

    def run(self, *argv, uid=0, **options):
        """Boots, runs one command, and ends every process that is left."""
        namespaces = ["unshare", "--mount", "--net", "--pid", "--kill-child"]
        user = ["/usr/bin/setpriv", f"--reuid={uid}", f"--regid={uid}", "--clear-groups"]
        boot = [*namespaces, "sh", "-c", BOOT, "boot", self.root, BRSPEC, *(user if uid else [])]
        options.setdefault("env", {key: os.environ[key] for key in os.environ.keys() - {"TZ"}})
        return brspec(*argv[1:], prefix=boot, program=argv[0], **options)
