"""examples/fleet/, against real sshds in a network and an /etc of the test's own."""

import os
import re
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from harness import BUILD, PROJECT, Report, brspec, wait_for, write, write_spec

pytestmark = [pytest.mark.shipping, pytest.mark.root]

HOSTS = {"alpha": 2201, "beta": 2202, "gamma": 2203, "delta": 2204}
PANIC = "Kernel panic - not syncing: {{ no template }}"
USER = "fleet-operator"
PRIVATE_MACHINE = f"""
    ip link set lo up
    mount -t tmpfs tmpfs /run
    mkdir /run/sshd /run/upper /run/work
    mount -t overlay overlay -o lowerdir=/etc,upperdir=/run/upper,workdir=/run/work /etc
    useradd --no-log-init --password '*' --create-home --home-dir "$PWD/home" {USER}
    printf 'Defaults !fqdn\\n{USER} ALL=(ALL) NOPASSWD: ALL\\n' >/etc/sudoers
    echo ready
    exec cat
"""


class Fleet:
    def __init__(self, folder):
        self.folder = folder
        self.servers = {}
        self.holder = subprocess.Popen(
            ["unshare", "--net", "--mount", "sh", "-ec", PRIVATE_MACHINE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
        )
        assert self.holder.stdout.readline() == b"ready\n"
        self.inside = ["nsenter", f"--target={self.holder.pid}", "--net", "--mount"]
        # A process namespace ends with its first process, and so do the connections in it.
        self.inside += ["unshare", "--pid", "--kill-child", "--mount-proc"]

    def start(self, host):
        """Each host has its own name, its own folder and, for stand-ins, its own start of PATH."""
        home = self.folder / host
        (home / "tmp").mkdir(parents=True)
        (home / "tmp").chmod(0o1777)
        config = write(
            home / "sshd_config",
            f"""
            ListenAddress 127.0.0.1:{HOSTS[host]}
            HostKey {self.folder}/key
            AuthorizedKeysFile {self.folder}/key.pub
            StrictModes no
            PidFile none
            Subsystem sftp internal-sftp
            SetEnv PATH={home}/bin:/usr/bin:/bin
            """,
        )
        log = write(home / "log", "")
        script = f"hostname {host} && exec /usr/sbin/sshd -D -f {config} -E {log}"
        self.servers[host] = subprocess.Popen([*self.inside, "--uts", "sh", "-c", script])
        wait_for(lambda: "Server listening" in log.read_text())

    def stop(self, host):
        server = self.servers.pop(host)
        server.kill()
        server.wait()

    def close(self):
        for host in list(self.servers):
            self.stop(host)
        self.holder.communicate()

    def collect(self, steps, reports, deadline):
        settings = [f"brspec_spec={write_spec({'parallel': True, 'sections': steps})}"]
        settings += [f"brspec_reports={self.folder}/{reports}", f"brspec_deadline={deadline}"]
        settings += [f"brspec_binaries={self.folder}/binaries"]
        command = ["ansible-playbook", "-i", f"{self.folder}/hosts", "-e", " ".join(settings)]
        example = PROJECT / "examples/fleet"
        return subprocess.run(
            [*self.inside, *command, example / "collect.yml"],
            env={
                "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
                "LC_ALL": "C.UTF-8",
                "HOME": self.folder,
                "ANSIBLE_CONFIG": example / "ansible.cfg",
            },
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=300,
        )


@pytest.fixture
def fleet(tmp):
    subprocess.run(["ssh-keygen", "-q", "-t", "ed25519", "-N", "", "-f", "key"], check=True)
    write(
        "known",
        "".join(f"[127.0.0.1]:{port} {Path('key.pub').read_text()}" for port in HOSTS.values()),
    )
    write(
        "hosts",
        "".join(
            f"{host} ansible_host=127.0.0.1 ansible_port={port} "
            f"brspec_remote_dir={tmp}/{host}/tmp\n"
            for host, port in HOSTS.items()
        )
        + f"[all:vars]\nansible_user={USER}\nansible_ssh_private_key_file={tmp}/key\n"
        + f"ansible_ssh_common_args=-F /dev/null -o UserKnownHostsFile={tmp}/known\n"
        + "ansible_python_interpreter=/usr/bin/python3\n",
    )
    native = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    write(f"binaries/{native}/brspec", (BUILD / native / "brspec").read_bytes(), 0o755)
    fleet = Fleet(tmp)
    try:
        for host in HOSTS:
            fleet.start(host)
        yield fleet
    finally:
        fleet.close()


def fetched(reports):
    return {path.parent.name: Report(path) for path in Path(reports).glob("*/bugreport-*.zip")}


def left_behind():
    return list(Path().glob("*/tmp/*"))


def test_the_example_spec_is_valid():
    brspec("check", PROJECT / "examples/fleet/fleet.yaml")


def test_a_fleet_and_then_its_failures(fleet, tmp):
    os.mkdir("arrived")
    meet = f"cd {tmp}/arrived; touch $(hostname); until [ $(ls | wc -l) = 4 ]; do sleep 0.1; done"
    who = {"id": "who", "shell": "hostname; id -u"}
    steps = [
        who,
        {"id": "meet", "shell": meet},
        {"id": "hang", "command": "sleep 600", "timeout": "10m"},
        {"id": "pstore", "shell": f"case $(hostname) in beta | delta) echo '{PANIC}'; esac"},
    ]
    result = fleet.collect(steps, "first", deadline=8)
    assert result.returncode == 0, result.stdout
    assert fetched("first").keys() == HOSTS.keys()
    for host, report in fetched("first").items():
        assert report.path.stat().st_mode & 0o777 == 0o600
        assert report.body("who") == f"{host}\n0\n"
        assert (report.status("meet"), report.status("hang")) == ("ok", "cancelled")
    assert Path("first/failed.txt").read_text() == ""
    findings = Path("first/findings.txt").read_text().splitlines()
    assert findings[0] == "error: kernel-panic, in 2 of 4 reports" and findings[0] in result.stdout
    assert [line.strip().split("/")[0] for line in findings[1:3]] == ["beta", "delta"]
    assert findings[1].endswith("kernel panic: {{ no template }}")
    assert os.stat("first").st_mode & 0o777 == 0o700
    assert left_behind() == []

    # alpha is gone. beta claims the other architecture, whose binary is a stand-in that fails.
    # delta goes down while it collects.
    fleet.stop("alpha")
    machine, other = (
        ("x86_64", "amd64") if os.uname().machine == "aarch64" else ("aarch64", "arm64")
    )
    write("beta/bin/uname", f"#!/bin/sh\necho {machine}\n", 0o755)
    write(
        f"binaries/{other}/brspec", "#!/bin/sh\necho 'the {{ other }} binary' >&2; exit 1\n", 0o755
    )
    stall = {"shell": f"[ $(hostname) != delta ] || {{ touch {tmp}/stalled; sleep 600; }}"}
    with ThreadPoolExecutor() as pool:
        running = pool.submit(fleet.collect, [who, stall], "second", deadline=60)
        wait_for(lambda: os.path.exists("stalled") or running.done(), seconds=120)
        fleet.stop("delta")
    result = running.result()
    assert result.returncode == 2, result.stdout
    assert fetched("second").keys() == {"gamma"}
    assert Path("second/findings.txt").read_text().startswith("0 errors, 0 warnings")
    alpha, beta, delta = Path("second/failed.txt").read_text().splitlines()
    # Ansible's words depend on whether ssh ends before or after it is sent the task.
    lost = "(Failed to connect|Data could not be sent|Shared connection) to .*"
    assert re.fullmatch(f"alpha: {lost}", alpha)
    assert beta == "beta: the {{ other }} binary"
    [folder] = left_behind()
    assert re.fullmatch(f"delta: {lost}; {tmp / folder} is still on the host", delta)
