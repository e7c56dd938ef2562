import os
import signal
import time

import pytest
from harness import Report, brspec, collect, plan, start, survivors, wait_for, write_spec
from terminal import Terminal


def spec(on_deny, **keys):
    return {
        "on_finish": [{"command": "touch finished"}],
        "sections": [
            {"id": "ask", "consent": "Include $${it}?", "guards": "private", "on_deny": on_deny, **keys},
            {"id": "open", "command": "touch open"},
            {"id": "guarded", "command": "touch guarded", "tags": "private"},
        ],
    }


@pytest.mark.parametrize(
    "args, granted",
    [
        (["--consent", "yes"], True),
        (["--consent", "no"], False),
        ([], False),
        (["--consent-command", '[ "$BRSPEC_CONSENT_ID $BRSPEC_CONSENT_PROMPT" = \'ask Include ${it}?\' ]'], True),
        (["--consent-command", "exit 1"], False),
        (["--consent-command", "trap 'exit 0' TERM; sleep 600 & wait"], False),
        (["--consent", "no", "--consent-command", "true"], False),
    ],
)
def test_skip(tmp, args, granted):
    report = collect(spec("skip", timeout="1s"), *args, input="y\n")
    assert (tmp / "guarded").exists() == (report.status("ask") == "ok") == granted
    assert (report.status("open"), report.status("guarded")) == ("ok", "ok" if granted else "skipped")
    assert not survivors()


@pytest.mark.parametrize("output", [".", "-"])
def test_a_refused_abort_leaves_nothing(tmp, output):
    steps = [{"shell": "seq 500000; touch started; trap '' TERM; sleep 600", "timeout": 600}, {"consent": "q"}, {"text": "x"}]
    path = write_spec({"parallel": True, "on_finish": [{"command": "touch finished"}], "sections": steps})
    refuse = "until [ -e started ]; do sleep 0.02; done; false"
    result = brspec("run", path, "-o", output, "--consent-command", refuse, status=4)
    assert result.stdout == "" and "no consent" in result.stderr
    assert sorted(os.listdir()) == ["spec.yaml", "started"] and not survivors()


@pytest.mark.parametrize("typed, status", [(b"y\n", 0), (b" YES \n", 0), (b"\n", 4), (b"yes but\n", 4), (b"yikes\n", 4), (b"\x04", 4)])
def test_prompt(tmp, typed, status):
    terminal = Terminal(spec("abort"), "-o", "r.zip")
    terminal.expect(b"Include ${it}? (no after 30s) [y/N] ")
    wait_for((tmp / "open").exists)
    assert not (tmp / "guarded").exists()
    terminal.type(typed)
    assert terminal.finish() == status
    assert {(tmp / name).exists() for name in ("guarded", "r.zip", "finished")} == {status == 0}


def test_silence_is_a_no_and_so_is_what_was_typed_before(tmp):
    terminal = Terminal(spec("skip", timeout="300ms"), "-o", "r.zip", typed_early=b"y\n")
    assert terminal.finish() == 0
    assert (Report("r.zip").status("ask"), Report("r.zip").status("guarded")) == ("timeout", "skipped")


@pytest.mark.parametrize("on_deny", ["abort", "skip"])
def test_interrupting_the_prompt(tmp, on_deny):
    terminal = Terminal(spec(on_deny), "-o", "r.zip")
    terminal.expect(b"[y/N]")
    terminal.type(b"\x03")
    assert terminal.finish() == 128 + signal.SIGINT
    assert (tmp / "r.zip").exists() == (on_deny == "skip") and not (tmp / "guarded").exists()


def test_a_question_that_was_never_reached_is_unanswered(tmp):
    steps = [{"shell": "touch started; sleep 600"}, {"consent": "q"}, {"text": "x"}]
    run = start(steps, "-o", "r.zip", "--consent-command", "true")
    wait_for((tmp / "started").exists)
    run.terminate()
    assert run.wait() == 128 + signal.SIGTERM and not (tmp / "r.zip").exists()
    brspec("run", "spec.yaml", "-o", "r.zip", "--deadline", "300ms", status=4)
    assert not (tmp / "r.zip").exists()


def test_nobody_is_asked_about_steps_that_do_not_run(tmp):
    assert collect(spec("abort"), "--skip", "guarded").status("ask") == "skipped"
    for args in (["--only", "guarded"], ["--skip", "ask"]):
        brspec("run", "spec.yaml", *args, status=4)


def test_a_root_step_takes_its_guard_along(tmp):
    base = write_spec([{"id": "a", "text": "a"}, {"drop_root": "nobody"}, {"id": "b", "text": "b"}], "base.yaml")
    rows = plan(base, write_spec([{"consent": "q"}, {"id": "regs", "text": "r", "root": True}]))
    assert {name: row["guarded_by"] for name, row in rows.items() if row["guarded_by"]} == {"regs": ["consent"]}
    assert list(rows) == ["a", "consent", "regs", "drop-root", "b"]


def test_a_yes_after_the_timeout_is_a_no(tmp):
    terminal = Terminal(spec("abort", timeout="2s"), "-o", "r.zip")
    terminal.expect(b"[y/N] ")
    terminal.process.send_signal(signal.SIGSTOP)
    time.sleep(2.1)
    terminal.type(b"y\n")
    terminal.process.send_signal(signal.SIGCONT)
    assert terminal.finish() == 4 and not (tmp / "guarded").exists()


@pytest.mark.parametrize("refused", ["a", "b"])
def test_a_step_needs_a_yes_from_each_of_its_guards(refused):
    questions = [{"id": name, "consent": "q", "guards": "both", "on_deny": "skip"} for name in "ab"]
    report = collect([*questions, {"id": "both", "text": "x"}], "--consent-command", f"[ $BRSPEC_CONSENT_ID != {refused} ]")
    assert report.rows["both"]["reason"] == f"no consent ('{refused}')"


def test_a_variable_cannot_rewrite_the_question():
    steps = [{"consent": "Send the keys of ${env.APP}?"}, {"text": "x"}]
    terminal = Terminal(steps, "-o", "r.zip", env={"APP": "x\r\x1b[2KSend the uptime"})
    terminal.expect(b"[y/N]")
    terminal.type(b"n\n")
    assert terminal.finish() == 4 and rb"Send the keys of x\r\x1b[2KSend the uptime?" in terminal.screen
