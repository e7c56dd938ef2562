"""`ok_exit`, in each place that takes an action."""

import json

import jsonschema
import pytest
import yaml
from harness import brspec, collect, errors, write_spec

STEPS = [
    {"id": "command", "command": "grep nothing /dev/null", "ok_exit": 1, "required": True},
    {"id": "shell", "shell": "exit 3", "ok_exit": [1, 3]},
    {"id": "zero", "command": "true", "ok_exit": [1]},
    {"id": "not-found", "shell": "exit 127", "ok_exit": [127]},
    {"id": "lines", "for_each_line": {"from": {"shell": "echo 4; exit 2", "ok_exit": 2}, "shell": "exit $line", "ok_exit": 4}},
]


def test_listed_codes_are_ok():
    report = collect({"sections": STEPS, "on_start": {"shell": "exit 9", "ok_exit": 9}})
    assert {row["status"] for row in report.rows.values()} == {"ok"}
    assert report.rows["shell"]["exit_code"] == 3
    assert "***" not in report.text and "exit code" not in report.stderr


def test_all_else_still_fails():
    report = collect([
        {"id": "other", "shell": "exit 2", "ok_exit": [1]},
        {"id": "killed", "shell": "kill -9 $$", "ok_exit": [0, 9, 137]},
        {"id": "from", "for_each_line": {"from": {"shell": "echo a; exit 2"}, "command": "true", "ok_exit": 2}},
        {"id": "item", "for_each_line": {"from": {"command": "echo a", "ok_exit": 1}, "command": "false"}},
        {"id": "absent", "command": "no-such-program", "ok_exit": [127]},
    ])
    assert [row["status"] for row in report.rows.values()] == ["failed"] * 4 + ["missing"]


def test_it_prints_back_and_fits_the_schema():
    schema = jsonschema.Draft7Validator(json.loads(brspec("schema").stdout))
    printed = brspec("spec", write_spec(STEPS)).stdout
    schema.validate({"sections": STEPS})
    schema.validate(yaml.safe_load(printed))
    assert not schema.is_valid({"sections": [{"command": "x", "ok_exit": [256]}]})
    assert {row["status"] for row in collect(printed).rows.values()} == {"ok"}


@pytest.mark.parametrize("step, message", [
    ({"command": "x", "ok_exit": [1, 256]}, "'ok_exit' takes exit codes from 0 to 255, such as [1, 3], not '256'"),
    ({"command": "x", "ok_exit": -1}, "not '-1'"),
    ({"file": "x", "ok_exit": 1}, "'ok_exit' does not apply to a 'file' step"),
    ({"for_each_pid": {"file": "x", "ok_exit": 1}}, "'ok_exit' goes with 'command' or 'shell'"),
    ({"for_each_pid": {"command": "x"}, "ok_exit": 1}, "'ok_exit' goes inside the loop's mapping"),
    ({"for_each_line": {"from": {"file": "x", "ok_exit": 1}, "command": "x"}}, "'ok_exit' goes with 'command' or 'shell'"),
])
def test_mistakes(step, message):
    assert message in errors([step])
