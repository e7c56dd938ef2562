"""`output: file`, `if_empty`, and the other keys that Android's programs made necessary."""

import os
from pathlib import Path

import pytest
from harness import NOBODY, as_user, collect, errors, write


def test_a_program_writes_to_a_file_in_the_reports_folder(tmp):
    os.mkdir("out")
    script = "for n in 1 2; do readlink /proc/$$/fd/$n; grep flags /proc/$$/fdinfo/$n; done; echo oh >&2"
    report = collect([{"id": "a", "shell": script, "output": "file", "entry": "a"}], "-o", "out/r.zip")
    lines = report.read("a").decode().splitlines()
    assert all(line.startswith(f"{tmp}/out/") and line.endswith(" (deleted)") for line in lines[::2])
    assert [int(line.split()[1], 8) & os.O_ACCMODE for line in lines[1::2]] == [os.O_WRONLY] * 2
    assert report.body("a") == "oh\n" and os.listdir("out") == ["r.zip"]


@pytest.mark.root
def test_a_user_who_may_not_write_there_gets_a_temporary_folder(tmp):
    os.mkdir("out", 0o700)
    steps = [{"drop_root": NOBODY}, {"id": "a", "command": "readlink /proc/self/fd/1", "output": "file"}]
    path = collect(steps, "-o", "out/r.zip").body("a")
    assert path.endswith(".out (deleted)\n") and "/out/" not in path


def test_a_file_is_read_whole_and_within_the_steps_limits():
    steps = [
        {"id": "large", "command": "head -c 70000000 /dev/zero", "entry": "large"},
        {"id": "endless", "shell": "while :; do echo 123456789; done", "max_bytes": 1000},
        {"id": "hung", "shell": "echo so far; sleep 60", "timeout": "500ms"},
        {"id": "secret", "shell": "printf pass; sleep 0.05; echo word"},
    ]
    report = collect({"redact": [{"pattern": "password"}], "sections": [{**step, "output": "file"} for step in steps]})
    assert report.zip.getinfo("large").file_size == 70000000
    assert (report.rows["endless"]["bytes"], report.rows["endless"]["truncated"]) == (1000, True)
    assert (report.status("hung"), report.body("hung")) == ("timeout", "so far\n")
    assert report.body("secret") == "[REDACTED]\n"


@pytest.mark.parametrize("output", ["pipe", "file"])
def test_no_output_is_not_passed_off_as_data(output):
    keys = {"if_empty": "missing", "output": output}
    lines = {"from": {"shell": "echo a; echo b"}, "shell": "[ $line = a ] || echo $line", "entry": "${line}"}
    report = collect(
        [
            {"id": "entry", "command": "true", "entry": "e", **keys},
            {"id": "complaint", "shell": "echo no such service >&2", **keys},
            {"id": "failure", "command": "false", **keys},
            {"id": "loop", "for_each_line": {**lines, **keys}},
            {"id": "default", "command": "true", "entry": "kept", "output": output},
        ]
    )
    assert [(row["status"], row["entries"]) for row in report.rows.values()] == [
        ("missing", []),
        ("missing", []),
        ("failed", []),
        ("ok", ["b"]),
        ("ok", ["kept"]),
    ]
    assert report.rows["entry"]["reason"] == report.rows["default"]["reason"] == "no output"
    assert report.body("complaint") == "no such service\n"
    assert "*** command 'true' gave no output\n------ " in report.text


def test_only_the_files_of_this_run():
    os.utime(write("traces/old", "old"), (1e9, 1e9))
    steps = [{"command": "touch traces/new"}, {"id": "a", "dir": "traces", "max_age": "start"}]
    for more in [], ["--since", "10000d"]:
        row = collect(steps, *more).rows["a"]
        assert [Path(name).name for name in row["entries"]] == ["new"] and not row["truncated"]


def test_a_file_that_exists_but_may_not_be_read():
    write("closed", "x", 0)
    steps = [{"id": test, "text": "x", "when": {test: "closed"}} for test in ("exists", "readable")]
    report = collect([*steps, {"id": "open", "text": "x", "when": {"readable": "spec.yaml"}}], **as_user())
    assert [row["status"] for row in report.rows.values()] == ["ok", "skipped", "ok"]
    assert report.rows["readable"]["reason"] == "when: closed cannot be read: Permission denied"


@pytest.mark.parametrize(
    "step, message",
    [
        ({"text": "x", "when": {"sdk": 30}}, "'sdk' takes 'min', 'max' or both"),
        ({"text": "x", "when": {"sdk": {"min": "R"}}}, "'min' takes a whole number, not 'R'"),
        ({"text": "x", "when": {"sdk": {"min": 31, "max": 30}}}, "'sdk' has a 'min' above its 'max'"),
        ({"for_each_pid": {"stacks": True}}, "'stacks' needs an 'exe' filter"),
        ({"for_each_pid": {"stacks": False, "exe": "x"}}, "'stacks' can only be true"),
        ({"for_each_pid": {"command": "x", "java": "x"}}, "'java' goes with 'stacks'"),
    ],
)
def test_mistakes(step, message):
    assert message in errors([step])
