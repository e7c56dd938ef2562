"""The built-in tables of processes agree with ps, and outlast a process that does not answer."""

import contextlib
import os
import re
import socket
import subprocess
import sys

import pytest
from harness import HELPERS, as_user, collect, in_own_mounts, wait_for, write

TABLES = "cpu_usage process_tree threads blocked_stacks open_files deleted_files process_limits".split()


@contextlib.contextmanager
def running(*command, **options):
    with subprocess.Popen([str(word) for word in command], stdin=subprocess.PIPE, stdout=subprocess.PIPE, **options) as child:
        try:
            yield child
        finally:
            child.kill()


def tables(*names, deny=(), **options):
    steps = [{"id": name, "builtin": name} for name in names]
    return collect({"parallel": True, "deny": list(deny), "sections": steps}, **options)


def rows_with(report, table, column, value):
    return [words for words in map(str.split, report.body(table).splitlines()) if words[column : column + 1] == [str(value)]]


def ps(*arguments):
    return [line.split() for line in subprocess.run(["ps", "h", *map(str, arguments)], text=True, capture_output=True).stdout.splitlines()]


def test_threads_and_the_tree_agree_with_ps():
    with running("nice", "-n", 3, HELPERS / "crowd", 1, 4, 0, "with two\nlines") as parent:
        parent.stdout.read()
        member = int(ps("--ppid", parent.pid, "-o", "pid")[0][0])
        wait_for(lambda: {row[0][0] for row in ps("-L", "-p", f"{member},{parent.pid}", "-o", "stat")} == {"S"})
        report = tables("threads", "process_tree")
        columns = "user:12,pid,tid,ppid,stat,pri,ni,psr,vsz,rss,time,wchan:24,comm"
        expected = ps("-L", "-p", member, "-o", columns)

    def without_rss(rows):  # ps takes it from another file, which the kernel rounds otherwise
        return [row[:9] + row[10:] for row in rows]

    assert len(expected) == 4 and without_rss(rows_with(report, "threads", 1, member)) == without_rss(expected)
    upper, lower = re.findall(rf"^\S+ +(?:{parent.pid}|{member}) .*?:\d\d( +)\S+/crowd 1 4 0 with two\\nlines$", report.body("process_tree"), re.M)
    assert len(lower) == len(upper) + 2
    assert re.search(rf"^\S+ +{parent.pid} .*\n\S+ +{member} +{parent.pid} SN", report.body("process_tree"), re.M)


@pytest.mark.parametrize("script", ["exec 4<. 200<.", "exec 3<. 4<. 6<. 7<. 9<.", "exec 9<&0 0<&-"])
def test_no_open_file_is_lost_at_a_gap_in_the_numbers(script):
    with running("bash", "-c", f"{script}; echo; kill -STOP $$") as child:
        child.stdout.readline()
        files = tables("open_files").body("open_files").split(f"/proc/{child.pid}/fd: bash\n")[1].split("\n\n")[0]
        assert re.findall(r"(\d+) -> ", files) == sorted(os.listdir(f"/proc/{child.pid}/fd"), key=int)
        child.kill()


def test_open_and_deleted_files_and_limits(tmp):
    write("big file", "x" * 70_000)
    write("small", "x")
    script = "ulimit -Sn 9; exec 5<small 6>>'big file' 7<>kept; rm small 'big file'; echo; exec cat"
    with running("bash", "-c", script) as child:
        child.stdout.readline()
        wait_for(lambda: open(f"/proc/{child.pid}/stat").read().split()[1:3] == ["(cat)", "S"])
        report = tables("open_files", "deleted_files", "process_limits")
        score = open(f"/proc/{child.pid}/oom_score_adj").read().strip()
    files = report.body("open_files").split(f"/proc/{child.pid}/fd: cat\n")[1].split("\n\n")[0].splitlines()
    assert files[3:] == [f"r- 5 -> {tmp}/small (deleted)", f"-w 6 -> {tmp}/big file (deleted)", f"rw 7 -> {tmp}/kept"]
    assert rows_with(report, "deleted_files", 1, child.pid) == [
        ["70000", str(child.pid), "6", "cat", f"{tmp}/big", "file", "(deleted)"],
        ["1", str(child.pid), "5", "cat", f"{tmp}/small", "(deleted)"],
    ]
    (row,) = rows_with(report, "process_limits", 0, child.pid)
    assert row[1:4] + row[6:8] == ["6", "9", "1", score, "cat"]
    listed = [line.split()[0] for line in report.body("process_limits").splitlines()]
    assert listed.index(str(child.pid)) < listed.index(str(os.getpid()))


def test_cpu_usage_names_the_thread_that_spins():
    script = """if True:
        import threading
        def spin():
            print(threading.get_native_id(), flush=True)
            while True: pass
        threading.Thread(target=spin).start()
    """
    with running("nice", "-n", -20 if os.geteuid() == 0 else 0, sys.executable, "-c", script) as child:
        tid = int(child.stdout.readline())
        # A loaded machine may give it no CPU in one short look.
        for _ in range(20):
            report = tables("cpu_usage")
            if spinning := [row for row in rows_with(report, "cpu_usage", 1, tid) if float(row[9]) > 0]:
                break
    assert spinning[0][0] == str(child.pid) and float(rows_with(report, "cpu_usage", 1, child.pid)[1][9]) == 0
    shares = re.search(r"^%Cpu\(s\):(.*)$", report.body("cpu_usage"), re.M)[1]
    assert sum(map(float, re.findall(r"[\d.]+", shares))) == pytest.approx(100, abs=0.5)


@pytest.mark.root
def test_the_stack_of_a_blocked_thread():
    os.mkfifo("fifo")
    script = "import os; os.posix_spawn('/bin/true', ['true'], {}, file_actions=[(os.POSIX_SPAWN_OPEN, 9, 'fifo', 0, 0)])"
    with running(sys.executable, "-c", script) as child:
        try:
            wait_for(lambda: ps("--ppid", child.pid, "-o", "state") == [["S"]])
            report = tables("blocked_stacks")
            stack = open(f"/proc/{child.pid}/stack").read()
        finally:
            os.close(os.open("fifo", os.O_RDWR))
    assert re.search(rf"^/proc/{child.pid}/task/{child.pid}: Name:\t\S+\n{re.escape(stack)}", report.body("blocked_stacks"), re.M)
    assert f"/proc/{os.getpid()}/task/{os.getpid()}:" not in report.body("blocked_stacks")


@pytest.mark.root
def test_a_process_that_does_not_answer_costs_only_its_own_lines():
    os.mkfifo("silent")
    with running("cat", "-") as mute, running("cat", "-") as deaf, running("cat", "-", "-") as sound:
        setup = f"mount --bind silent /proc/{mute.pid}/cmdline; mount --bind silent /proc/{deaf.pid}/stat"
        report = tables("process_tree", "threads", prefix=in_own_mounts(setup))
    tree = report.body("process_tree")
    assert f"*** /proc/{mute.pid}/cmdline: left out: it does not answer\n" in tree
    assert f"*** /proc/{deaf.pid}: left out: it does not answer\n" in tree
    assert [[row[8:] for row in rows_with(report, "process_tree", 1, each.pid)] for each in (mute, deaf, sound)] == [[["[cat]"]], [], [["cat", "-", "-"]]]
    assert [len(rows_with(report, "threads", 1, each.pid)) for each in (mute, deaf, sound)] == [1, 0, 1]
    assert all(row["status"] == "ok" and row["truncated"] for row in report.rows.values())


@pytest.mark.root
@pytest.mark.parametrize("places", [[], [40, 48], [48, 49, 299]])
def test_a_crowd_is_read_by_two_children_and_stays_in_order(places):
    """Eight places apart, a hang meets each of the two."""
    os.mkfifo("silent")
    with running(HELPERS / "crowd", 300, 1, 3, write("held", "")) as crowd:
        assert len(crowd.stdout.read()) == 300
        members = sorted(int(row[0]) for row in ps("--ppid", crowd.pid, "-o", "pid"))
        deaf = [members[place] for place in places]
        setup = "".join(f"mount --bind silent /proc/{pid}/stat\n" for pid in deaf)
        # Not the body: where the pids have wrapped around, a note can be the section's last line.
        files = tables("open_files", prefix=in_own_mounts(setup)).text
    listed = [int(pid) for pid in re.findall(r"^/proc/(\d+)/fd: ", files, re.M)]
    assert listed == sorted(set(listed)) and set(members) - set(listed) == set(deaf)
    assert files.count(f"{os.getcwd()}/held\n") == 3 * (300 - len(deaf))
    assert [int(pid) for pid in re.findall(r"^\*\*\* /proc/(\d+): left out", files, re.M)] == deaf


def test_deny_binds_the_tables(tmp):
    write("a-private-name", "x")
    with open("a-private-name") as held, running("cat", "-", "a-private-word", pass_fds=[held.fileno()]) as child:
        os.remove("a-private-name")
        plain = tables(*TABLES)
        denied = tables(*TABLES, deny=[f"/proc/{child.pid}/cmdline", "/proc/*/fd"])
    assert "a-private-word" in plain.text and "a-private-name" in plain.body("deleted_files")
    assert "a-private-" not in denied.text


@pytest.mark.root
def test_without_root_it_says_whose_files_it_could_not_see():
    report = collect([{"id": name, "builtin": name} for name in ("open_files", "deleted_files")], **as_user())
    for row in report.rows.values():
        assert row["truncated"] and re.fullmatch(r"/proc: left out: \d+ processes that this user may not look at", row["reason"])
    assert re.search(rf"^/proc/{os.getpid()}/fd: .*\n\(not allowed\)$", report.body("open_files"), re.M)


@pytest.mark.unsanitized
def test_a_table_that_needs_another_shares_its_pass(tmp):
    write("marker", "x")
    chain = ["threads", "wait_channels", "blocked_stacks", "open_files", "deleted_files"]
    trace = ["strace", "-f", "-y", "-s", "200", "-e", "readlinkat,openat", "-o", "calls"]
    with open("marker") as held, running("cat", pass_fds=[held.fileno()]) as child:
        held.close()
        os.remove("marker")
        wait_for(lambda: open(f"/proc/{child.pid}/stat").read().split()[2] == "S")
        report = collect([{"id": name, "builtin": name} for name in chain], prefix=trace)
        apart = tables(*chain)
    calls = open("calls").read()
    assert (calls.count(f"{tmp}/marker (deleted)\""), calls.count(f'"{child.pid}/wchan"')) == (1, 1)
    for table, column in (("wait_channels", 0), ("deleted_files", 1)):
        assert rows_with(report, table, column, child.pid) == rows_with(apart, table, column, child.pid) != []


@pytest.mark.root
@pytest.mark.parametrize("open_files, shown", [(100_000, "pid={pid},"), (100_001, "ino:{inode}")])
def test_a_sockets_owner_can_be_found_on_a_busy_machine_too(open_files, shown):
    write("file-nr", f"{open_files}\t0\t9999999\n")
    with socket.create_server(("127.0.0.1", 0)) as server:
        port, inode = server.getsockname()[1], os.fstat(server.fileno()).st_ino
        report = collect({"extends": "linux"}, "--only", "sockets,lsof", prefix=in_own_mounts("mount --bind file-nr /proc/sys/fs/file-nr"))
    (line,) = [line for line in report.body("sockets").splitlines() if f"127.0.0.1:{port} " in line]
    assert shown.format(pid=os.getpid(), inode=inode) in line and f"socket:[{inode}]" in report.body("lsof")
