import re

from harness import brspec


def commands():
    return re.findall(r"^  ([a-z]+)  ", brspec("--help").stdout, re.M)


def test_version():
    assert re.fullmatch(r"brspec \d+\.\d+\.\d+\n", brspec("--version").stdout)


def test_unknown_command_is_a_usage_error():
    assert "unknown command 'frobnicate'" in brspec("frobnicate", status=2).stderr
