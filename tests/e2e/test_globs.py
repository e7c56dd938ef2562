"""`**` means the same in every glob."""

import re

import pytest
from dropbox import configure, dropbox, records
from harness import collect, write

FILES = ["a/x.log", "a/x.txt", "a/b/y.log", "a/b/b/z.log", "a/bc/d/w.log", "c/v.log"]
GLOBS = {
    "a/**.log": "x.log y.log z.log w.log",
    "a/**/*.log": "x.log y.log z.log w.log",
    "a/**/**/*.log": "x.log y.log z.log w.log",
    "a/b**.log": "y.log z.log w.log",
    "a/**/b/**.log": "y.log z.log",
    "a/**d/*": "w.log",
    "a/b/**": "y.log z.log",
    "a/*.log": "x.log",
}


@pytest.fixture(autouse=True)
def tree(tmp):
    for path in FILES:
        write(f"top/{path}", f"<{path.rpartition('/')[2]}>\n")


def names_in(text):
    return sorted(re.findall(r"<(.*)>", text))


@pytest.mark.parametrize("glob", GLOBS)
def test_one_meaning(tmp, glob):
    matched = sorted(GLOBS[glob].split())
    others = sorted({path.rpartition("/")[2] for path in FILES} - set(matched))
    whole = {"dir": "top", "inline": True}
    steps = [{"id": "file", "file": f"top/{glob}"}, {"id": "glob", **whole, "glob": glob}, {"id": "exclude", **whole, "exclude": glob}]
    report = collect([*steps, {"id": "exists", "text": "x", "when": {"exists": f"top/{glob}"}}])
    assert names_in(report.body("file")) == names_in(report.body("glob")) == matched
    assert names_in(report.body("exclude")) == others
    assert report.status("file") == report.status("exists") == "ok"
    assert names_in(collect({"deny": f"{tmp}/top/{glob}", "sections": [whole]}).text) == others

    configure(sources=[{"tag": "LOG", "file": f"top/{glob}"}])
    dropbox("boot")
    assert names_in("".join(record.content.decode() for record in records())) == matched


def test_a_folder_below_another_match_is_collected_once():
    report = collect([{"id": "d", "dir": "top/a/**", "inline": True}])
    assert names_in(report.body("d")) == ["w.log", "y.log", "z.log"]
