import re

import pytest
from harness import brspec


def commands():
    return re.findall(r"^  ([a-z]+)  ", brspec("--help").stdout, re.M)


def test_every_command_has_help():
    assert {"run", "check", "spec", "schema"} <= set(commands())
    for command in commands():
        assert brspec(command, "--help").stdout.startswith(f"usage: brspec {command}")


@pytest.mark.parametrize(
    "args, message",
    [
        (["run", "--formt", "0"], "did you mean '--format'?"),
        (["run", "--format", "3"], "'3' is not one of: 2.0, 1.0, 0, text"),
        (["run", "-j", "0"], "not a number from 1"),
        (["run", "--compress", "10"], "not a number from 0 to 9"),
        (["run", "--deadline", "soon"], "not a duration"),
        (["run", "--max-size", "big"], "not a size"),
        (["run", "-o"], "needs a value"),
        (["run", "-D", "novalue"], "not NAME=VALUE"),
        (["run", "--json"], "goes with --dry-run"),
        (["run", "--consent-command", " "], "is empty"),
        (["run", "--only", "memory-inf"], "did you mean 'memory-info'?"),
        (["run", "linx"], "no built-in spec is named 'linx'"),
        (["run", "absent.yaml"], "cannot read absent.yaml: No such file"),
        (["check"], "no spec given"),
    ],
)
def test_usage_errors_run_nothing(tmp, args, message):
    assert message in brspec(*args, status=2).stderr
    assert not list(tmp.iterdir())


def test_version():
    assert re.fullmatch(r"brspec \d+\.\d+\.\d+\n", brspec("--version").stdout)


def test_unknown_command_is_a_usage_error():
    assert "unknown command 'frobnicate'" in brspec("frobnicate", status=2).stderr
