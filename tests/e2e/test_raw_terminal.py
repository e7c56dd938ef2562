"""`adb exec-out` gives its command a raw terminal, which passes a zip unchanged."""

import os
import tty

import pytest
from harness import Report, brspec, write, write_spec


@pytest.mark.parametrize("words", [["run", "spec.yaml", "-o", "-"], ["bugreportz", "-s"]])
def test_a_zip_goes_through_a_raw_terminal(words):
    env = {**os.environ, "BRSPEC_SPEC": str(write_spec([{"id": "a", "text": "x\n"}]))}
    ours, theirs = os.openpty()
    tty.setraw(theirs)
    brspec(*words, stdout=theirs, env=env)
    os.write(theirs, b"END")
    data = b""
    while not data.endswith(b"END"):
        data += os.read(ours, 65536)
    os.close(ours), os.close(theirs)
    assert Report(write("r.zip", data[:-3])).body("a") == "x\n"
