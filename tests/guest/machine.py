"""A running guest: a throwaway copy of the disks, with no network card and no vsock device.

All of its state is in one folder, so any process that knows the folder can drive it.
"""

import functools
import os
import platform
import shlex
import shutil
import signal
import subprocess
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

QEMU = "qemu-system-x86_64"
DISKS = ("root", "raid1", "raid2", "lvm")
BOOT_SECONDS = 900
# The megabyte at 128 MiB outlives a reset, so pstore finds a panic there on the next boot.
RAMOOPS = "memmap=1M$0x8000000 ramoops.mem_address=0x8000000 ramoops.mem_size=0x100000 ramoops.record_size=0x20000"
# Each of these saves time under emulation.
SHORTCUTS = "nokaslr norandmaps mitigations=off no_timer_check tsc=reliable cryptomgr.notests init_on_alloc=0 nowatchdog"
# A busy host must not make the boot fail.
PATIENCE = "systemd.default_timeout_start_sec=900 udev.event_timeout=900"
COMMAND_LINE = f"ro console=ttyS0 quiet panic=-1 {SHORTCUTS} {PATIENCE} {RAMOOPS}"
ACCELERATORS = {
    "kvm": "-accel kvm -cpu host -smp 2",
    "tcg": "-accel tcg -smp 2",
}


class GuestError(Exception):
    pass


@dataclass
class Result:
    status: int
    stdout: str
    stderr: str


@functools.cache
def kvm_works(kernel: Path) -> bool:
    """Nested KVM can open, and then crawl. Where it works, a kernel with no disk gives up in a second or two."""
    if platform.machine() != "x86_64" or not os.access("/dev/kvm", os.R_OK | os.W_OK):
        return False
    command = [QEMU, "-accel", "kvm", "-cpu", "host", "-m", "256", "-nodefaults", "-nographic", "-no-reboot"]
    command += ["-serial", "stdio", "-kernel", str(kernel), "-append", "console=ttyS0 quiet panic=-1"]
    try:
        done = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, timeout=6)
    except subprocess.TimeoutExpired:
        return False
    return b"Unable to mount root fs" in done.stdout


def accelerator(kernel: Path) -> list[str]:
    choice = os.environ.get("GUEST_ACCEL") or ("kvm" if kvm_works(kernel) else "tcg")
    if choice not in ACCELERATORS:
        raise GuestError(f"GUEST_ACCEL is {choice}, and must be one of: {', '.join(ACCELERATORS)}")
    return ACCELERATORS[choice].split()


class Guest:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.absolute()
        self.share = self.folder / "share"
        self.jobs = self.share / ".jobs"

    def disk(self, name: str) -> Path:
        return self.folder / f"{name}.qcow2"

    def create(self, image: Path) -> None:
        """Makes disks that record only their differences from those of `image`."""
        self.jobs.mkdir(parents=True)
        for name in DISKS:
            below = ["-F", "qcow2", "-b", str(image / f"{name}.qcow2")]
            subprocess.run(["qemu-img", "create", "-q", "-f", "qcow2", *below, self.disk(name)], check=True)
        for name in ("vmlinux", "initrd.img"):
            (self.folder / name).symlink_to((image / name).resolve())
        os.mkfifo(self.folder / "agent.in")
        (self.folder / "agent.out").symlink_to("/dev/null")

    def boot(self, memory_mib: int = 1536, append: str = "") -> None:
        (self.jobs / "ready").unlink(missing_ok=True)
        command = [QEMU, *accelerator((self.folder / "vmlinux").resolve()), "-m", str(memory_mib)]
        command += ["-nodefaults", "-nic", "none", "-display", "none", "-device", "virtio-rng-pci"]
        command += ["-kernel", "vmlinux", "-initrd", "initrd.img", "-append", f"{COMMAND_LINE} {append}"]
        command += ["-serial", "file:console.log", "-serial", "pipe:agent"]
        command += ["-virtfs", "local,path=share,mount_tag=share,security_model=none,multidevs=remap"]
        for name in DISKS:
            command += ["-drive", f"file={name}.qcow2,if=none,id={name},cache=unsafe"]
            command += ["-device", f"virtio-blk-pci,drive={name},serial=QM7731{name.upper()}"]
        with open(self.folder / "qemu.log", "wb") as log:
            qemu = subprocess.Popen(command, cwd=self.folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
        (self.folder / "qemu.pid").write_text(str(qemu.pid))
        self.wait_until_booted()

    def agent_is_ready(self) -> bool:
        console = self.folder / "console.log"
        if console.exists() and b"You are in emergency mode" in console.read_bytes():
            raise GuestError(f"the boot failed\n{console.read_text(errors='replace')}")
        return (self.jobs / "ready").exists()

    def wait_until_booted(self) -> None:
        self.wait_for(self.agent_is_ready, BOOT_SECONDS, "the boot")
        self.run("systemctl is-system-running --wait", check=False, timeout=BOOT_SECONDS)

    def pid(self) -> int | None:
        """qemu's, while it runs. The working folder tells it from a later process with the same number."""
        try:
            pid = int((self.folder / "qemu.pid").read_text())
            return pid if Path(f"/proc/{pid}/cwd").samefile(self.folder) else None
        except OSError:
            return None

    def wait_for(self, condition: Callable[[], object], seconds: float, what: str) -> None:
        deadline = time.monotonic() + seconds
        while not condition():
            if time.monotonic() > deadline or not (self.pid() or condition()):
                logs = "".join(log.read_text(errors="replace")[-2000:] for log in sorted(self.folder.glob("*.log")))
                raise GuestError(f"{'gave up' if self.pid() else 'qemu ended'} while waiting for {what}\n{logs}")
            time.sleep(0.03)

    def start(self, script: str) -> Path:
        """Starts a bash script as root, and returns at once."""
        if not self.pid():
            raise GuestError(f"no guest is running in {self.folder}")
        job = Path(tempfile.mkdtemp(dir=self.jobs))
        (job / "script").write_text(script)
        (self.folder / "agent.in").write_text(f"{job.name}\n")
        return job

    def finish(self, job: Path, timeout: float = 600) -> Result:
        status = job / "status"
        self.wait_for(lambda: status.exists() and status.stat().st_size, timeout, (job / "script").read_text()[:200])
        stdout, stderr = ((job / name).read_text(errors="replace") for name in ("stdout", "stderr"))
        result = Result(int(status.read_text()), stdout, stderr)
        shutil.rmtree(job)
        return result

    def run(self, script: str, check: bool = True, timeout: float = 600) -> Result:
        """With `check`, the first command that fails ends the script and raises GuestError."""
        result = self.finish(self.start(f"set -e\n{script}" if check else script), timeout)
        if check and result.status:
            raise GuestError(f"exit {result.status} of:\n{script}\n{result.stdout}{result.stderr}")
        return result

    def put(self, source: Path, target: str) -> None:
        """Copies a file or folder to that very path in the guest, in place of what is there."""
        with tempfile.TemporaryDirectory(dir=self.share) as transit:
            subprocess.run(["cp", "-RL", source, f"{transit}/item"], check=True)
            to = shlex.quote(target)
            self.run(f'mkdir -p "$(dirname {to})"; cp -RT --remove-destination /share/{Path(transit).name}/item {to}')

    def get(self, source: str, target: Path) -> Path:
        with tempfile.TemporaryDirectory(dir=self.share) as transit:
            self.run(f"cp -RL {shlex.quote(source)} /share/{Path(transit).name}/item")
            return Path(shutil.move(f"{transit}/item", target))

    def restart_by(self, script: str) -> None:
        """Runs a script that ends in a reboot or a panic, and waits for the next boot."""
        (self.jobs / "ready").unlink()
        self.start(script)
        self.wait_until_booted()

    def power_off(self) -> None:
        self.start("systemctl poweroff")
        self.wait_for(lambda: not self.pid(), BOOT_SECONDS, "the shutdown")

    def destroy(self) -> None:
        """Leaves only the console's log."""
        self.pull_the_plug()
        for name in DISKS:
            self.disk(name).unlink()

    def pull_the_plug(self) -> None:
        if pid := self.pid():
            os.kill(pid, signal.SIGTERM)
            self.wait_for(lambda: not self.pid(), 60, "qemu to end")
