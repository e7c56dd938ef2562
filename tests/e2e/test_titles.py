"""Titles in other scripts give poor ids. Those stay, and `check` asks for better ones."""

import pytest
from harness import brspec, plan, write_spec


@pytest.mark.parametrize(
    "title, made",
    [("Память", "file"), ("内存", "file"), ("Caf\u00e9 log", "caf-log"), ("Cafe\u0301 log", "cafe-log")],
)
def test_check_asks_for_an_id(title, made):
    step = f"sections:\n  - title: {title}\n    file: /proc/meminfo\n"
    spec = write_spec(step)
    said = brspec("check", spec.name).stderr
    assert said.startswith(f"spec.yaml:2:5: warning: this step's id is '{made}'")
    assert list(plan(spec)) == [made]
    assert brspec("check", write_spec(f"{step}    id: memory\n")).stderr == ""


def test_signs_in_a_title_are_no_loss():
    spec = write_spec("sections:\n  - {title: Heat — in °C 🙂, text: x}\n")
    assert brspec("check", spec).stderr == ""
