"""A restart loop that a report catches while the unit runs. It comes late, as it changes the findings."""

from reading import collect, wait_until


def test_a_unit_that_runs_between_two_crashes_keeps_restarting(guest):
    guest.run("""
        systemd-run --quiet --unit flapping -p Restart=always -p StartLimitIntervalSec=0 \\
            sh -c 'echo >>/run/flaps; [ "$(wc -l </run/flaps)" -gt 5 ] && exec sleep infinity'
    """)
    wait_until(guest, '[ "$(wc -l </run/flaps)" = 6 ]')
    report = collect(guest, "--only systemd.services")
    guest.run("systemctl stop flapping; rm /run/flaps")
    assert "Id=flapping.service ActiveState=active " in report.body("systemd.services")
    assert [found["id"] for found in report.manifest["findings"] if "flapping" in found["say"]] == ["unit-restarting"]
