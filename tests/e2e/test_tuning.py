"""A call that only tunes may fail, with any error, and the report is the same."""

import pytest
from harness import HELPERS, collect

SPEC = {
    "parallel": True,
    "sections": [{"id": "a", "command": "seq 300000"}, {"drop_root": "nobody"}, {"id": "b", "text": "x"}],
}


def check(report):
    assert report.body("a").endswith("\n299999\n300000\n") and report.body("b") == "x"
    assert {row["status"] for row in report.rows.values()} == {"ok"}


def test_refused_calls():
    check(collect(SPEC, prefix=[HELPERS / "old_kernel", "tuning"]))


@pytest.mark.root
@pytest.mark.unsanitized
def test_an_oom_score_that_cannot_be_written():
    """As under init, which starts its services with a score below zero."""
    setup = 'echo -500 >score; mkdir -p p/self; mv score p/self/oom_score_adj; mount -o bind,ro p /proc; exec "$@"'
    check(collect(SPEC, prefix=["unshare", "--mount", "sh", "-ec", setup, "sh"]))
