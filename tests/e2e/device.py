"""A stand-in Android device: its own root folder, processes and network, and scripts for programs.

Like the real thing it has no /tmp, no /bin/sh and no user database. Needs root.
"""

import os
import shutil
from pathlib import Path

from harness import BRSPEC, brspec, write

SHELL = 2000
REPORTS = "data/user_de/0/com.android.shell/files/bugreports"

PROPERTIES = {
    "ro.product.name": "walrus",
    "ro.build.id": "UQ1A.240105",
    "ro.build.display.id": "walrus-userdebug 14 UQ1A.240105",
    "ro.build.fingerprint": "acme/walrus/walrus:14/UQ1A.240105/1:userdebug/dev-keys",
    "ro.build.type": "userdebug",
    "ro.build.version.sdk": "34",
    "ro.bootloader": "tusk-1.0",
    "gsm.version.baseband": "g5300",
    "gsm.operator.alpha": "Acme Mobile",
    "ro.boot.dynamic_partitions": "true",
    "persist.sys.boot.reason.history": "reboot,1\nshutdown,2",
}

# Each of these says how it was called, and by whom.
PROGRAMS = """atrace df dmabuf_dump gsid incident iotop ip ip6tables iptables librank logcat lpdump
    lsmod lsof netstat perfetto procrank ps screencap showmap ss storaged top uptime vdc wpa_cli"""
REPORT_CALL = """
    while read -r key value rest; do [ "$key" != Uid: ] || uid=$value; done </proc/self/status
    echo "${0##*/} $* as $uid"
"""

SCRIPTS = {
    "getprop": "exec cat /system/properties",
    "date": "echo +0530",
    "cmd": 'echo "$*" >>/data/local/tmp/cmd.log',
    "debuggerd": 'read -r name </proc/$2/comm; echo "----- pid $2 $1 $name -----"',
    "lshal": f"""
        [ "$1" != list ] || {{ echo android.hardware.power@1.0::IPower/default; exit; }}
        {REPORT_CALL}""",
    "dumpsys": f"""
        case $* in
        "-l --proto") printf 'Currently running services:\\n  window\\n  silent\\n' ;;
        "silent --proto") ;;
        "window --proto") printf '\\n\\0\\377proto' ;;
        "") echo "DUMP OF SERVICE alarm:"; cat /proc/self/status ;;
        *) {REPORT_CALL}
        esac""",
}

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
    root=$1; shift 2
    exec chroot "$root" /usr/bin/env PATH=/system/bin ANDROID_ROOT=/system /usr/bin/bash /init "$@"
"""

# The daemons are copies of sh, which on SIGQUIT append to the trace file as an old runtime does.
# The FIFO stays open, or a daemon that is slow to close it would answer for the next.
INIT = """
    exec 4<>/dev/ready
    start() {
        /usr/bin/env --default-signal /usr/bin/bash -c 'exec -a "$@"' - "$1" "/system/bin/$2" \\
            /system/daemon "$1" >/dev/null 2>&1 &
        read -r _ <&4
    }
    start zygote64 app_process64
    start system_server app_process64
    start com.acme.app app_process32
    start surfaceflinger surfaceflinger
    start vold vold
    exec 4<&-
    "$@"
"""
DAEMON = """
    trap 'echo "----- pid $$ stack of $1 -----" >>/data/anr/traces.txt' QUIT
    exec 3<>/dev/never
    echo >/dev/ready
    while :; do read -r _ <&3; done
"""


class Device:
    def __init__(self, folder, properties=()):
        self.root = Path(folder).absolute()
        for name in "usr", "proc", "sys", "dev/socket", "data/anr", "data/local/tmp":
            (self.root / name).mkdir(parents=True)
        for name in "lib", "lib64":
            (self.root / name).symlink_to(f"usr/{name}")
        for name in "dev/null", "dev/zero", "dev/urandom", "system/bin/brspec":
            self.write(name, "")
        for name in "dev/ready", "dev/never":
            os.mkfifo(self.root / name)
        (self.root / REPORTS).mkdir(parents=True)
        for name in "data/local/tmp", REPORTS:
            os.chown(self.root / name, SHELL, SHELL)

        self.write("init", INIT)
        self.write("system/daemon", DAEMON)
        values = {**PROPERTIES, **dict(properties)}
        self.properties = "".join(f"[{key}]: [{values[key]}]\n" for key in sorted(values))
        self.write("system/properties", self.properties)
        self.install_programs()

    def install_programs(self):
        folder = self.root / "system/bin"
        for name in "sh", "cat", "ls", "printenv", "sleep":
            (folder / name).symlink_to(os.path.realpath(shutil.which(name)))
        for name in "dumpstate", "bugreportz", "bugreport":
            (folder / name).symlink_to("brspec")
        for name in "app_process32", "app_process64", "surfaceflinger", "vold":
            shutil.copy(shutil.which("dash"), folder / name)
        for name, script in {**dict.fromkeys(PROGRAMS.split(), REPORT_CALL), **SCRIPTS}.items():
            self.program(name, script)

    def write(self, name, content, mode=0o644):
        return write(self.root / name, content, mode)

    def program(self, name, script):
        self.write(f"system/bin/{name}", f"#!/system/bin/sh\n{script}\n", 0o755)

    def path(self, path_on_device):
        return self.root / path_on_device.strip().lstrip("/")

    def run(self, *argv, uid=0, **options):
        """Boots, runs one command, and ends every process that is left."""
        namespaces = ["unshare", "--mount", "--net", "--pid", "--kill-child"]
        user = ["/usr/bin/setpriv", f"--reuid={uid}", f"--regid={uid}", "--clear-groups"]
        boot = [*namespaces, "sh", "-c", BOOT, "boot", self.root, BRSPEC, *(user if uid else [])]
        options.setdefault("env", {key: os.environ[key] for key in os.environ.keys() - {"TZ"}})
        return brspec(*argv[1:], prefix=boot, program=argv[0], **options)
