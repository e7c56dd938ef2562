"""Drop points and `user`, with real uids."""

import os
import shutil
import stat
import subprocess

import pytest
from harness import HELPERS, NOBODY, Report, as_user, brspec, collect, plan, shell_prefix, start, wait_for, write

pytestmark = pytest.mark.root

STATUS = [{"id": "command", "command": "cat /proc/self/status"}, {"id": "read", "file": "/proc/self/status"}]


def fields(text):
    return {name: value.split() for name, _, value in (line.partition(":") for line in text.splitlines())}


def test_a_drop_holds_for_commands_and_reads(tmp):
    write("secret", "root only", 0o600)
    secret = [{"file": "secret"}, {"command": "cat secret"}, {"dir": ".", "glob": "secret"}]
    report = collect([{"id": "before", "file": "secret"}, {"drop_root": "nobody"}, *STATUS, *secret], extra_groups=[0, 4])
    for step in ("command", "read"):
        status = fields(report.body(step))
        assert status["Uid"] == status["Gid"] == [str(NOBODY)] * 4
        assert (status["Groups"], status["NoNewPrivs"]) == ([], ["1"])
        assert {int(status[f"Cap{name}"][0], 16) for name in "Inh Prm Eff Bnd Amb".split()} == {0}
    rows = list(report.rows.values())
    assert [(row["uid"], row["status"]) for row in (rows[0], *rows[-3:])] == [(0, "ok")] + [(NOBODY, "failed")] * 3
    assert report.text.count("root only") == 1


@pytest.mark.parametrize("prefix, passed_on", [([], True), ([HELPERS / "old_kernel", "ambient"], False)])
def test_groups_and_capabilities_are_just_those_named(tmp, prefix, passed_on):
    drop = {"user": 4321, "groups": ["daemon", 77], "keep_caps": ["CAP_SYSLOG"], "no_new_privs": False}
    report = collect([{"drop_root": drop}, *STATUS], prefix=prefix)
    for step, has_it in (("read", True), ("command", passed_on)):
        status = fields(report.body(step))
        assert (status["Uid"], status["Groups"], status["NoNewPrivs"]) == (["4321"] * 4, ["1", "77"], ["0"])
        assert int(status["CapEff"][0], 16) == int(status["CapPrm"][0], 16) == has_it << 34


@pytest.mark.parametrize("no_new_privs, uid", [(True, NOBODY), (False, 0)])
def test_set_uid_programs(tmp, no_new_privs, uid):
    if os.statvfs(".").f_flag & os.ST_NOSUID:
        pytest.skip("the temporary folder is mounted nosuid")
    os.chmod(shutil.copy("/usr/bin/id", "id"), 0o4755)
    drop = {"drop_root": {"user": "nobody", "no_new_privs": no_new_privs}}
    assert collect([drop, {"id": "id", "command": "./id -u"}]).body("id") == f"{uid}\n"


def test_a_changed_user_inherits_no_environment(tmp):
    report = collect(
        [
            {"id": "env", "command": "env", "user": "nobody"},
            {"id": "parent", "shell": "cat /proc/$PPID/environ", "user": "nobody"},
            {"id": "again", "command": "id -u"},
        ],
        env={**os.environ, "ADMIN_ONLY": "hidden", "TZ": "UTC"},
    )
    assert {line.split("=")[0] for line in report.body("env").split()} == {"PATH", "TZ", "HOME", "USER", "LC_ALL"}
    assert "hidden" not in report.text and report.status("parent") == "failed"
    assert report.body("again") == "0\n"


@pytest.mark.parametrize(
    "drop, prefix",
    [
        ("no-such-user", []),
        ({"user": "nobody", "groups": "no-such-group"}, []),
        ("${env.WHO}", []),
        ("nobody", ["setpriv", "--bounding-set", "-setuid,-setgid"]),
        pytest.param("nobody", ["unshare", "--map-root-user"], marks=pytest.mark.unsanitized),
    ],
)
def test_a_failed_drop_never_falls_back_to_root(tmp, drop, prefix):
    spec = {
        "on_finish": [{"command": "touch ran"}],
        "sections": [{"id": "before", "text": "x"}, {"drop_root": drop}, {"id": "after", "command": "touch ran"}],
    }
    options = {"prefix": prefix, "env": {**os.environ, "WHO": "root"}}
    report = collect(spec, **options)
    assert not (tmp / "ran").exists()
    assert (report.status("before"), report.status("after")) == ("ok", "skipped")
    assert report.status("drop-root") != "ok"
    assert "cannot drop root" in report.stderr and "cannot drop root" in report.manifest["warnings"][0]
    assert plan("spec.yaml", **options)["after"]["action"] == "skip"
    assert "cannot drop root" in brspec("run", "--dry-run", "spec.yaml", **options).stderr


def test_without_root(tmp):
    steps = [
        {"id": "root", "command": "id -u", "root": True},
        {"id": "other", "command": "id -u", "user": "daemon"},
        {"id": "self", "command": "id -u", "user": "nobody"},
        {"drop_root": "daemon"},
        {"id": "after", "command": "id -u"},
    ]
    report = collect(steps, **as_user())
    assert (report.rows["root"]["reason"], report.status("other")) == ("needs root", "skipped")
    assert report.body("self") == report.body("after") == f"{NOBODY}\n"
    assert "changes nothing" in report.rows["drop-root"]["reason"]


def test_hooks_run_as_the_last_drop_point(tmp):
    hooks = [{"shell": "echo plain $(id -u) $(head -c 2)"}, {"shell": "echo root $(id -u)", "root": True}]
    report = collect({"on_finish": hooks, "sections": [{"drop_root": "daemon"}, {"drop_root": "nobody"}]})
    assert f"plain {NOBODY} PK\nroot 0\n" in report.stderr


def test_the_roles(tmp):
    """The monitor keeps root and gets priority; the archiver has neither."""
    os.mkfifo("gate")
    os.mkdir("private", 0o700)
    steps = [{"drop_root": "nobody"}, {"id": "wait", "command": "cat gate"}]
    run = start(steps, "-o", "private/r.zip")
    with open("gate", "w"):

        def children():
            statuses = []
            for pid in filter(str.isdigit, os.listdir("/proc")):
                try:
                    statuses.append(fields(open(f"/proc/{pid}/status").read()))
                except OSError:
                    pass
            ours = [status for status in statuses if status["PPid"] == [str(run.pid)]]
            return all(status["Uid"][0] != "0" for status in ours) and ours

        archiver, worker = sorted(wait_for(children), key=lambda status: status["Uid"])
        assert (archiver["Uid"], worker["Uid"]) == (["65533"] * 4, [str(NOBODY)] * 4)
        assert int(archiver["CapPrm"][0], 16) == 0
        assert os.getpriority(os.PRIO_PROCESS, run.pid) == -20
        assert fields(open(f"/proc/{run.pid}/status").read())["Threads"] == ["1"]
        own_capabilities = int(fields(open("/proc/self/status").read())["CapEff"][0], 16)
        if own_capabilities >> 24 & 1:  # CAP_SYS_RESOURCE
            assert open(f"/proc/{run.pid}/oom_score_adj").read() == "-1000\n"
    assert run.wait() == 0 and Report("private/r.zip").status("wait") == "ok"


def test_a_report_made_through_sudo_is_the_users_alone(tmp):
    info = collect(STATUS, env={**os.environ, "SUDO_UID": "4321", "SUDO_GID": "4322"}).path.stat()
    assert (info.st_uid, info.st_gid, stat.S_IMODE(info.st_mode)) == (4321, 4322, 0o600)


def test_links_that_another_user_planted(tmp):
    write("private/secret", "root only", 0o600)
    os.chown(write("shared/own", "their own"), NOBODY, NOBODY)
    links = {"planted": "../private/secret", "folder": "../private", "fine": "own", "chain": "roots"}
    for name, target in links.items():
        os.symlink(target, f"shared/{name}")
        os.lchown(f"shared/{name}", NOBODY, NOBODY)
    os.symlink("../private/secret", "shared/roots")
    refused = [{"file": f"shared/{path}"} for path in ("planted", "folder/secret", "folder/*", "chain", "p*")]
    refused += [{"dir": "shared/folder"}, {"for_each_line": {"from": {"file": "shared/planted"}, "command": "echo ${line}"}}]
    report = collect([*refused, {"id": "fine", "file": "shared/fine"}], "-o", "r.zip")
    assert [row["status"] for row in report.rows.values()] == ["failed"] * len(refused) + ["ok"]
    assert "root only" not in report.text and not any("secret" in name for name in report.names)
    assert collect([{"id": "roots", "file": "shared/roots"}]).body("roots") == "root only"

    brspec("run", "spec.yaml", "-o", "shared/planted", status=1)
    assert (tmp / "private/secret").read_text() == "root only"


def test_no_race_between_the_check_and_the_open(tmp):
    write("secret", "root only", 0o600)
    os.mkdir("shared")
    os.chown("shared", NOBODY, NOBODY)
    swap = "import os\nwhile True:\n open('t','w').write('fine'); os.rename('t','f'); os.symlink('../secret','l'); os.rename('l','f')"
    swapper = subprocess.Popen(["/usr/bin/python3", "-c", swap], cwd="shared", user=NOBODY)
    try:
        wait_for(lambda: os.path.lexists("shared/f"))
        lines = {"from": {"command": "seq 20000"}, "file": "shared/f", "heading": False}
        report = collect([{"for_each_line": lines}])
    finally:
        swapper.kill()
        swapper.wait()
    assert "fine" in report.text and "root only" not in report.text


def test_what_a_user_may_not_see_is_not_called_absent(tmp):
    write("closed/file", "x")
    os.chmod("closed", 0o700)
    steps = [
        {"id": "when", "text": "x", "when": {"exists": "closed/file"}},
        {"id": "exe", "for_each_pid": {"exe": "*python*", "command": "true"}},
        {"id": "ns", "for_each_pid": {"unique_ns": "mnt", "command": "true"}},
    ]
    rows = collect([{"drop_root": "nobody"}, *steps]).rows
    assert rows["when"]["reason"] == "when: closed/file cannot be seen: Permission denied"
    assert "may not look at" in rows["exe"]["reason"] and "may not look at" in rows["ns"]["reason"]


def test_roots_keyring_is_left_behind(tmp):
    if subprocess.run(["keyctl", "session", "-", "true"], capture_output=True).returncode != 0:
        pytest.skip("this kernel or container has no keyrings")
    read = {"shell": "keyctl print $KEY", "env": {"KEY": "${env.KEY}"}}
    prefix = shell_prefix("export KEY=$(keyctl add user test sesame @s)", "keyctl", "session", "-")
    report = collect([{**read, "id": "root"}, {**read, "id": "user", "user": "nobody"}, {"drop_root": "nobody"}, {**read, "id": "dropped"}], prefix=prefix)
    assert report.body("root") == "sesame\n" and report.text.count("sesame") == 1
    assert "Permission denied" in report.body("user") and "Permission denied" in report.body("dropped")


def test_a_step_with_a_user_is_as_confined_as_one_after_a_drop():
    status = fields(collect([{**STATUS[0], "user": "nobody"}], extra_groups=[0]).body("command"))
    assert (status["Groups"], status["NoNewPrivs"], int(status["CapBnd"][0], 16)) == ([], ["1"], 0)
