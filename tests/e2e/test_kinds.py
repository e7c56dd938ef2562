"""Each kind of step, and the keys that they share."""

import os
import re
import shutil
import subprocess
import sys
import time

import pytest
from harness import as_user, collect, wait_for, write


def test_command_words_are_taken_as_typed(tmp):
    report = collect(
        r"""
        vars: {two: "a b", star: "*", again: "${two}"}
        sections:
          - {id: list, command: [printf, "%s|", 010, no, "", 1.50]}
          - id: string
            command: printf %s, 'a  b' "c\"d" e\ f ${two} ${star} ${again} $${two} $HOME ${x:-p q}
        """
    )
    assert report.body("list") == "010|no||1.50|"
    assert report.body("string") == 'a  b,c"d,e f,a b,*,${two},${two},$HOME,p q,'


def test_script_gets_variables_in_its_environment(tmp):
    spec = [{"id": "s", "shell": 'echo "${v}" "$spec_dir" "$E"', "env": {"E": "${env.OUTER}!"}}]
    report = collect(spec, "-D", "v=$(touch pwned)", env={**os.environ, "OUTER": "o"})
    assert report.body("s") == f"$(touch pwned) {tmp} o!\n"
    assert not (tmp / "pwned").exists()


def test_a_failure_costs_only_its_own_section(tmp):
    write("not-executable", "x")
    report = collect(
        [
            {"id": "exit", "shell": "echo partial; exit 3"},
            {"id": "signal", "shell": "kill -SEGV $$"},
            {"id": "program", "command": "no-such-program x"},
            {"id": "mode", "command": "./not-executable"},
            {"id": "file", "title": "F", "file": "/no/such"},
            {"id": "folder", "dir": "/no/such"},
            {"id": "glob", "file": "*.none"},
            {"id": "last", "text": "here"},
        ]
    )
    statuses = [row["status"] for row in report.rows.values()]
    assert statuses == ["failed", "failed", "missing", "failed"] + ["missing"] * 3 + ["ok"]
    assert (report.rows["exit"]["exit_code"], report.rows["signal"]["signal"]) == (3, 11)
    assert report.body("exit") == "partial\n"
    assert "partial\n*** command 'echo partial; exit 3' failed: exit code 3\n" in report.text
    assert "failed: killed by signal 11\n" in report.text
    assert "*** Error dumping /no/such (F): No such file or directory\n" in report.text
    assert "exit code 3" in report.stderr


def test_stderr_and_entries(tmp):
    both = "printf 'out\\0\\377'; echo err >&2"
    report = collect(
        [
            {"id": "kept", "shell": "echo out; echo err >&2"},
            {"id": "dropped", "shell": "echo out; echo err >&2", "stderr": "drop"},
            {"id": "entry", "shell": both, "entry": "proto/a.bin"},
            {"id": "text", "text": "words", "entry": "title.txt"},
            {"id": "failed", "command": "false", "entry": "none.bin"},
        ]
    )
    assert (report.body("kept"), report.body("dropped")) == ("out\nerr\n", "out\n")
    assert (report.read("proto/a.bin"), report.body("entry")) == (b"out\0\xff", "err\n")
    assert report.rows["entry"]["entries"] == ["proto/a.bin"]
    assert report.read("title.txt") == b"words"
    assert "none.bin" not in report.names


def test_what_a_command_gets(tmp):
    extra = open(write("inherited", ""))
    report = collect(
        [
            {"id": "fds", "command": "ls /proc/self/fd"},
            {"id": "stdin", "command": "readlink /proc/self/fd/0"},
            {"id": "status", "command": "cat /proc/self/status"},
            {"id": "stat", "command": "cat /proc/self/stat /proc/self/oom_score_adj"},
            {"id": "env", "command": "env", "env": {"ADDED": "1"}},
        ],
        pass_fds=[extra.fileno()],
        env={**os.environ, "PATH": "/usr/bin:/bin", "KEPT": "yes", "LC_ALL": "de_DE"},
        prefix=["bash", "-c", 'trap "" INT PIPE USR1; exec "$@"', "bash"],
    )
    assert report.body("fds").split() == ["0", "1", "2", "3"]  # 3 is ls's own listing
    assert report.body("stdin") == "/dev/null\n"
    for mask in ("SigIgn", "SigBlk"):
        assert f"{mask}:\t0000000000000000" in report.body("status")
    *fields, oom_score = report.body("stat").split()
    assert (fields[6], int(fields[18])) == ("0", max(os.nice(0), 0))  # no terminal; nice
    assert int(oom_score) >= 0
    lines = set(report.body("env").splitlines())
    path = "PATH=/usr/bin:/bin:/usr/local/sbin:/usr/sbin:/sbin"
    assert {"KEPT=yes", "ADDED=1", "LC_ALL=C.UTF-8", path} <= lines


def test_files(tmp):
    for name in ("a.log", "b.log", "odd[1].log", "sub/deep/c.log"):
        os.utime(write(name, f"{name}\n"), (1e9, 1e9))
    report = collect(
        {
            "vars": {"odd": "odd[1].log"},
            "sections": [
                {"id": "one", "title": "ONE", "file": "a.log"},
                {"id": "glob", "title": "G", "file": "[ab].log"},
                {"id": "first", "file": ["none", "b.log", "a.log"], "first": True},
                {"id": "literal", "file": "${odd}"},
                {"id": "copy", "file": "**/c.log", "inline": False},
                {"id": "proc", "title": "P", "file": "/proc/version", "shown_as": "kernel"},
            ],
        },
        env={**os.environ, "TZ": "UTC"},
    )
    assert "------ ONE (a.log: 2001-09-09 01:46:40) ------\na.log\n" in report.text
    assert report.body("glob") == "a.log\n------ G (b.log: 2001-09-09 01:46:40) ------\nb.log\n"
    assert (report.body("first"), report.body("literal")) == ("b.log\n", "odd[1].log\n")
    assert report.rows["copy"]["entries"] == [f"FS{tmp}/sub/deep/c.log"]
    assert report.zip.getinfo(f"FS{tmp}/sub/deep/c.log").date_time == (2001, 9, 9, 1, 46, 40)
    assert "------ P (kernel) ------\nLinux" in report.text


@pytest.mark.parametrize(
    "keys, expected",
    [
        ({}, "a.log b.txt old.log sub/c.log sub/skip/d.log"),
        ({"glob": "*.log", "exclude": ["skip", "old*"]}, "a.log sub/c.log"),
        ({"glob": "sub/*.log"}, "sub/c.log"),
        ({"glob": "sub/**/*.log"}, "sub/c.log sub/skip/d.log"),
        ({"recursive": False}, "a.log b.txt old.log"),
        ({"newest": 2}, "a.log b.txt"),
        ({"max_age": "1d", "glob": "*.log"}, "a.log sub/c.log sub/skip/d.log"),
        ({"max_files": 2}, "a.log b.txt"),
    ],
)
def test_dir_selects(tmp, keys, expected):
    ages = {"a.log": 1, "b.txt": 2, "sub/c.log": 3, "sub/skip/d.log": 4, "old.log": 100}
    for name, hours in ages.items():
        os.utime(write(f"d/{name}", name), (time.time() - 3600 * hours,) * 2)
    row = collect([{"id": "d", "dir": "d", **keys}]).rows["d"]
    assert sorted(row["entries"]) == [f"FS{tmp}/d/{name}" for name in expected.split()]
    assert (row["status"], row["truncated"]) == ("ok", bool({"max_files", "newest", "max_age"} & set(keys)))


def test_max_bytes(tmp):
    write("text", "".join(f"{n:09}\n" for n in range(100)))
    write("binary", bytes(range(256)) * 10)
    report = collect(
        {
            "defaults": {"max_bytes": 20},
            "sections": [
                {"id": "tail", "file": "text"},
                {"id": "head", "file": "text", "keep": "head"},
                {"id": "binary", "file": "binary", "inline": False},
                {"id": "stream", "command": "yes"},
                {"id": "exact", "command": "head -c 20 text"},
            ],
        }
    )
    assert report.body("tail") == "000000098\n000000099\n"
    assert report.body("head") == report.body("exact") == "000000000\n000000001\n"
    assert report.body("stream") == "y\n" * 10
    assert report.rows["binary"]["entries"] == []
    assert [row["truncated"] for row in report.rows.values()] == [True] * 4 + [False]
    assert report.text.count("max_bytes") == 4


@pytest.fixture
def sleepers(tmp):
    """Two processes of a name that nothing else on the machine has."""
    name = f"nap{os.getpid()}"
    shutil.copy("/bin/sleep", name)
    children = [subprocess.Popen([f"./{name}", seconds]) for seconds in ("600", "601")]
    yield name, sorted(child.pid for child in children), children[1].pid
    for child in children:
        child.kill()
        child.wait()


def test_for_each_pid_filters(tmp, sleepers):
    name, pids, second = sleepers
    with open(f"/proc/{second}/oom_score_adj", "w") as score:
        score.write("1000")
    filters = {
        "name": ({"name": name[:-1] + "?", "exe": f"{tmp}/*"}, pids),
        "cmdline": ({"cmdline": f"*{name} 601"}, [second]),
        "not-cmdline": ({"name": name, "not_cmdline": "* 601"}, set(pids) - {second}),
        "not-name": ({"name": name, "not_name": "nap*"}, []),
        "uid": ({"name": name, "uid": os.geteuid()}, pids),
        "other-uid": ({"name": name, "uid": 54321}, []),
        "cached": ({"name": name, "oom_score_adj": {"min": 1000}}, [second]),
        "not-cached": ({"name": name, "oom_score_adj": {"min": -1000, "max": 999}}, set(pids) - {second}),
        "namespace": ({"name": name, "unique_ns": "mnt"}, pids[:1]),
    }
    action = {"command": "echo ${pid} ${name} ${exe}", "heading": False}
    report = collect([{"id": k, "for_each_pid": {**action, **v[0]}} for k, v in filters.items()])
    for key, (_, expected) in filters.items():
        assert report.body(key) == "".join(f"{pid} {name} {tmp}/{name}\n" for pid in expected), key


def test_for_each_pid_reads_files(tmp, sleepers):
    name, pids, _ = sleepers
    comm = {"file": "/proc/${pid}/comm", "name": name}
    report = collect(
        [
            {"id": "inline", "title": "T", "for_each_pid": comm},
            {"id": "copies", "for_each_pid": {**comm, "inline": False, "each_timeout": 20}},
            {"id": "entries", "for_each_pid": {**comm, "entry": "p/${pid}.txt"}},
            {"id": "absent", "for_each_pid": {**comm, "file": "/proc/${pid}/none"}},
        ]
    )
    sections = [f"------ T {pid} ({name}) (/proc/{pid}/comm) ------\n{name}\n" for pid in pids]
    assert report.body("inline") == "".join(sections)
    assert report.rows["copies"]["entries"] == [f"FS/proc/{pid}/comm" for pid in pids]
    assert report.read(f"p/{pids[0]}.txt") == f"{name}\n".encode()
    assert [row["status"] for row in report.rows.values()] == ["ok", "ok", "ok", "missing"]


def test_for_each_tid_and_signal(tmp):
    script = """
        import signal, threading, time
        signal.signal(signal.SIGQUIT, lambda *_: open("traces", "w").write("stacks\\n"))
        threading.Thread(target=time.sleep, args=(600,), daemon=True).start()
        open("ready", "w").close()
        time.sleep(600)
    """
    child = subprocess.Popen([sys.executable, write("app.py", script)])
    try:
        wait_for((tmp / "ready").exists)
        match = {"cmdline": f"*{tmp}/app.py", "heading": False}
        report = collect(
            [
                {"id": "threads", "for_each_tid": {"shell": "echo $pid $tid", **match}},
                {"id": "dump", "for_each_pid": {"signal": "QUIT", "collect": "traces", **match}},
            ]
        )
        tids = sorted(map(int, os.listdir(f"/proc/{child.pid}/task")))
    finally:
        child.kill()
        child.wait()
    assert len(tids) == 2
    assert report.body("threads") == "".join(f"{child.pid} {tid}\n" for tid in tids)
    assert report.body("dump") == "stacks\n"


def test_for_each_line(tmp):
    write("lines", "# comment\r\n1 a/b\r\n\r\n2 $(touch pwned)\r\n3 c")
    lines = {"from": {"file": "lines"}, "match": r"^(\d) (.*)", "heading": False}
    numbers = {"from": {"command": "seq 5"}, "heading": False}
    report = collect(
        [
            {"id": "script", "for_each_line": {**lines, "shell": 'echo "$2|$line"'}},
            {"id": "entry", "for_each_line": {**lines, "command": "echo ${1}", "entry": "e/${2}"}},
            {"id": "items", "for_each_line": {**numbers, "command": "echo ${line}", "max_items": 2}},
            {"id": "fails", "for_each_line": {**numbers, "command": "false", "max_failures": 3}},
            {
                "id": "slow",
                "for_each_line": {
                    **numbers,
                    "shell": '[ $line != 2 ] || sleep 600; echo "got $line"',
                    "each_timeout": "1s",
                },
            },
        ]
    )
    assert report.body("script") == "a/b|1 a/b\n$(touch pwned)|2 $(touch pwned)\nc|3 c\n"
    assert not (tmp / "pwned").exists()
    assert report.read("e/a_b") == b"1\n"
    assert (report.body("items"), report.rows["items"]["truncated"]) == ("1\n2\n", True)
    assert report.text.count("*** command 'false' failed") == 3
    assert re.findall(r"^got (\d)", report.body("slow"), re.M) == ["1", "3", "4", "5"]
    assert (report.status("fails"), report.status("slow")) == ("failed", "timeout")


def test_process_and_block_tables(tmp):
    report = collect([{"builtin": name} for name in ("wait_channels", "process_times", "block_stats")])
    assert re.search(rf"^{os.getpid()} +\S+ +\S+$", report.body("blocked-process-wait-channels"), re.M)
    assert re.search(rf"^{os.getpid()} +\S+( +\d+\.\d\d){{3}}", report.body("process-times"), re.M)
    assert "------ PROCESS TIMES (pid cmd user system iowait+percentage) ------" in report.text
    assert report.body("dump-block-stat").startswith("device ")


@pytest.mark.root
def test_dmesg(tmp):
    report = collect([{"builtin": "dmesg"}, {"id": "records", "file": "/dev/kmsg", "max_bytes": 1000}])
    assert (report.status("records"), report.rows["records"]["bytes"]) == ("ok", 1000)
    assert re.search(r"^------ KERNEL LOG \(dmesg\) ------\n<\d+>", report.text, re.M)


@pytest.mark.parametrize(
    "test, holds",
    [
        ({"exists": "/proc/ver*"}, True),
        ({"exists": ["/proc", "/none"]}, False),
        ({"program": "sh", "os": "linux"}, True),
        ({"program": "no-such-program"}, False),
        ({"os": "android"}, False),
        ({"var": {"mode": ["full", "deep"]}}, True),
        ({"var": {"mode": "quick"}, "exists": "/"}, False),
        ({"prop": {"ro.debuggable": "1"}}, False),
    ],
)
def test_conditions(tmp, test, holds):
    steps = [{"id": key, "title": key.upper(), "text": "x", key: test} for key in ("when", "unless")]
    report = collect(steps, "-D", "mode=deep")
    ran, skipped = ("when", "unless") if holds else ("unless", "when")
    assert (report.status(ran), report.status(skipped)) == ("ok", "skipped")
    assert skipped.upper() not in report.text and report.rows[skipped]["reason"]


def test_required_step_sets_the_status(tmp):
    spec = [{"id": "a", "command": "false", "required": True}, {"id": "b", "text": "b"}]
    assert collect(spec, status=3).status("b") == "ok"
    assert collect(spec, "--only", "b").status("a") == "skipped"


def test_linux_spec_describes_this_machine(tmp):
    for options in ({}, as_user()):
        report = collect("extends: linux", "--no-overlays", **options)
        rows = [row for row in report.rows.values() if row["kind"] != "banner"]
        assert sum(row["status"] == "ok" for row in rows) >= 50
        assert "------ MEMORY INFO (/proc/meminfo) ------\nMemTotal:" in report.text
        assert str(os.getpid()) in report.body("processes-and-threads")


@pytest.mark.unsanitized
def test_linux_spec_changes_nothing_and_connects_nowhere(tmp):
    calls = "connect,mkdir,mkdirat,unlink,unlinkat,rename,renameat,renameat2,openat,finit_module"
    os.mkdir("home")
    collect("extends: linux", "--no-overlays", "-o", "r.zip", env={**os.environ, "HOME": f"{tmp}/home"},
            prefix=["strace", "-f", "-qq", "-z", "-e", "signal=none", "-e", f"trace={calls}", "-o", "calls"])
    lines = (tmp / "calls").read_text(errors="replace").splitlines()
    assert len(lines) > 500
    harmless = r'openat\(.*(O_RDONLY|O_TMPFILE|"/dev/null"|oom_score_adj)|connect\(.*AF_UNIX'
    assert [line for line in lines if not re.search(harmless, line)] == []
