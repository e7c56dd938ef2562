"""`adb bugreport`, with Debian's real adb on one side and its real adbd on the other.

That adbd asks for no key, so it gets a network of its own, which holds only the client.
"""

import pytest

from reading import fetch_report

SESSION = r"""
    mkdir -p /tmp/adb/bin /tmp/adb/host; cd /tmp/adb
    ln -s /usr/bin/brspec bin/bugreportz
    cat >spec.yaml <<END
sections:
  - {id: host, command: hostname}
  - {id: large, command: head -c 1000000 /dev/urandom, entry: large}
END
    # Without the socket units, the client collects by itself.
    [ ! -d /run/brspec ] || mount -t tmpfs none /run/brspec
    ip link set lo up
    export HOME=$PWD ADB_MDNS=0
    PATH=$PWD/bin:$PATH BRSPEC_SPEC=$PWD/spec.yaml BRSPEC_OUTPUT_DIR=$PWD/device adbd >adbd.log 2>&1 &
    for _ in {1..100}; do ss -Htln 'sport = 5555' | grep -q . && break; sleep 0.1; done
    adb="adb -s 127.0.0.1:5555"
    adb connect 127.0.0.1:5555
    $adb wait-for-device
    $adb bugreport host/pulled.zip
    $adb exec-out bugreportz -s >host/streamed.zip
    echo 'sections: [{txt: a}]' >spec.yaml
    $adb bugreport host/failed.zip 2>host/failure || echo "exit $?" >>host/failure
"""


@pytest.fixture(scope="module")
def session(guest):
    """The namespace's processes all end with the script, adb's server among them."""
    guest.run(f"cat >/tmp/adb.sh <<'SCRIPT'\n{SESSION}\nSCRIPT\ntest ! -e /dev/vsock")
    try:
        guest.run("unshare --net --pid --fork --mount-proc bash -e /tmp/adb.sh")
        yield guest
    finally:
        guest.run("rm -rf /tmp/adb /tmp/adb.sh")


@pytest.mark.parametrize("name", ["pulled", "streamed"])
def test_the_host_gets_a_whole_report(session, name):
    report = fetch_report(session, f"/tmp/adb/host/{name}.zip")
    assert report.body("host") == session.run("hostname").stdout and len(report.read("large")) == 1000000


def test_the_pulled_report_is_the_one_on_the_device(session):
    session.run("cmp /tmp/adb/host/pulled.zip /tmp/adb/device/bugreport-*.zip")


def test_the_host_is_told_why_there_is_no_report(session):
    failure = session.run("cat /tmp/adb/host/failure; test ! -e /tmp/adb/host/failed.zip").stdout
    assert "failed to take a zipped bugreport: /tmp/adb/spec.yaml:1:13: unknown key" in failure and "\nexit " in failure
