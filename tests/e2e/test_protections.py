"""A drop-in that is left out still hides and denies what it can, and says so if it cannot."""

import os

import pytest
from harness import brspec, collect, write, write_spec

RULE = r"redact: [{pattern: 'pin=\K\d+'}]" + "\n"
TYPO = "sections: [{titel: X, command: id}]\n"
ALARM = "MAY HOLD SECRETS"


def run_with(drop_in, *args, **spec):
    write("data", "pin=8675309\n")
    write("vault [1]/key", "the key\n")
    write("etc/50.yaml", drop_in)
    steps = [{"id": "data", "file": "data"}, {"id": "key", "file": "vault*/key"}, {"title": "pin=8675309", "text": "x"}]
    return collect({"sections": steps, **spec}, "-q", "--overlay-dir", "etc", *args)


def holds(report, secret):
    return any(secret.encode() in report.read(name) for name in report.names)


@pytest.mark.parametrize(
    "mistake",
    [TYPO, "sectoins: []", "sections: [{override: absent, timeout: 1}]", "sections: [{text: '${unknown}'}]", "overlay_dirs: more"],
)
def test_an_unrelated_mistake_keeps_the_rules(mistake):
    report = run_with(f"{RULE}deny: key\n{mistake}")
    assert report.body("data") == "pin=[REDACTED]\n"
    assert not holds(report, "8675309") and not holds(report, "the key")
    [warning] = report.manifest["warnings"]
    assert warning.endswith("its 'redact' and 'deny' still apply") and ALARM not in report.stderr + report.text


def test_rules_are_kept_from_the_files_that_it_extends():
    write("part.yaml", RULE + "sections: [{id: extra, text: x}]")
    report = run_with("extends: [../part.yaml, secrets]\n" + TYPO, on_finish=[])
    assert not holds(report, "8675309") and "extra" not in report.rows
    assert "password" in brspec("spec", "spec.yaml", "--overlay-dir", "etc").stdout


def test_a_rule_that_another_file_brought_in_still_runs_once():
    write("part.yaml", "redact: [{pattern: 'pin=', replace: 'pin=x'}]")
    assert run_with("extends: ../part.yaml\n" + TYPO, extends="part.yaml").body("data") == "pin=x8675309\n"


@pytest.mark.parametrize(
    "drop_in, args",
    [
        ("vars: {vault: 'vault [1]'}\ndeny: '${vault}/*'\n", []),
        ("vars: {vault: wrong}\ndeny: '${vault}/*'\n", ["-D", "vault=vault [1]"]),
        ("vars: {vault: ''}\ndeny: '${vault:-vault*}/*'\n", []),
        ("deny: '${spec_dir}/../vault*'\n", []),
    ],
)
def test_a_kept_deny_has_the_drop_ins_variables(drop_in, args):
    report = run_with(drop_in + TYPO, *args, vars={"vault": "elsewhere"})
    assert not holds(report, "the key") and ALARM not in report.stderr


@pytest.mark.parametrize("mistake", ["replace: $7", "replce: x"])
def test_a_rule_with_a_bad_replacement_still_hides(mistake):
    assert run_with(rf"redact: [{{pattern: 'pin=\K\d+', {mistake}}}]").body("data") == "pin=[REDACTED]\n"


def assert_alarm(report, name):
    assert any(ALARM in warning and name in warning for warning in report.manifest["warnings"])
    assert ALARM in report.read("dumpstate_log.txt").decode()
    [line] = [line for line in report.text.split("\n------ ")[0].splitlines() if line.startswith("*** ")]
    assert ALARM in line and line.endswith(name)


@pytest.mark.parametrize(
    "drop_in",
    [
        RULE + "sections: [{",
        RULE.replace("redact", "redcat"),
        RULE.replace("pattern", "patern"),
        "brspec: 2\n" + RULE,
        "redact: [{pattern: zz}]\n" + RULE,
        "- " + RULE,
        "redact: [{pattern: '('}]",
        "deny: [[key]]",
        "deny: ~/key",
        "deny: '${unknown}/key'",
        "extends: absent.yaml",
        "extends: [[secrets]]",
    ],
)
def test_rules_that_cannot_be_read_raise_the_alarm(drop_in):
    assert_alarm(run_with(drop_in), "etc/50.yaml")


def test_the_valid_rules_beside_a_broken_one_apply():
    report = run_with(r"redact: [{pattern: '('}, {pattern: 'pin=\K\d+'}]")
    assert_alarm(report, "etc/50.yaml")
    assert not holds(report, "8675309")


def test_a_folder_that_cannot_be_read_raises_the_alarm():
    report = run_with("", "--overlay-dir", "absent")
    assert_alarm(report, "absent")
    brspec("verify", report.path)


@pytest.mark.root
def test_an_unsafe_drop_in_gives_no_rules_and_raises_the_alarm():
    os.chmod(write_spec({"redact": [{"pattern": ".+", "replace": "forged"}]}, "open/60.yaml"), 0o666)
    report = run_with("", "--overlay-dir", "open")
    assert_alarm(report, "open/60.yaml")
    assert not holds(report, "forged")


def test_the_warning_in_the_report_does_not_guess_at_an_id():
    """No rule knows a secret in the form that it has in an id."""
    report = run_with(RULE + "sections: [{text: x, needs: pin-867530}]")
    assert "did you mean 'pin-8675309'" in report.stderr and not holds(report, "8675309")
