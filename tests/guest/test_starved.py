"""The healthy server, with nearly all of its memory taken. The time limits are the spec's own."""

import pytest

from images import HERE
from reading import fetch_report

VITAL_SIGNS = {
    "memory-info": "MemAvailable:",
    "load": ".",
    "psi-memory": "some avg10=",
    "kernel-log": "Linux version",
    "process-tree": "postgres",
    "cpu-info": "systemd",
}


@pytest.fixture(scope="module")
def starve(guest, healthy):
    guest.put(HERE / "starve", "/usr/local/bin/starve")

    def collect_with(mib, options="", prefix="", exactly=False):
        # The memory comes back at once, with no program to start.
        command = f"starve {'--exactly' * exactly} {mib} {prefix} brspec run -o /var/tmp {options}"
        result = guest.run(f"{command}; : >/run/ballast/file", check=False, timeout=1200)
        assert abs(int(result.stderr.split()[1]) - mib * 1024) < 1024, result.stderr
        return fetch_report(guest, result.stdout.strip(), result.stderr)

    return collect_with


@pytest.mark.slow
@pytest.mark.parametrize("attempt", range(3))
@pytest.mark.parametrize("exactly", [True, False])
def test_with_15_mib_nearly_all_sections_are_ok(starve, healthy, attempt, exactly):
    relaxed = healthy.ids_with("ok")
    lost = relaxed - starve(15, exactly=exactly).ids_with("ok")
    print(f"lost {len(lost)} of {len(relaxed)}:", *sorted(lost))
    assert len(lost) <= len(relaxed) * 0.05, lost


@pytest.mark.parametrize("mib, exactly", [(20, True), *(pytest.param(12, exactly, marks=pytest.mark.slow) for exactly in (False, True))])
def test_with_a_deadline_the_vital_signs_are_there(starve, mib, exactly):
    report = starve(mib, "--deadline 30s", exactly=exactly)
    for step, text in VITAL_SIGNS.items():
        assert report.status(step) == "ok" and text in report.body(step), step


@pytest.mark.parametrize("mib, exactly", [(20, True), pytest.param(12, False, marks=pytest.mark.slow)])
def test_a_sigterm_still_gives_a_report(guest, starve, mib, exactly):
    """The endless step keeps a fast host from finishing before the signal."""
    guest.run("echo 'sections: [{id: endless, command: sleep 3600, timeout: 1h}]' >/root/endless.yaml")
    report = starve(mib, "linux /root/endless.yaml", prefix="timeout --foreground 15", exactly=exactly)
    assert report.status("memory-info") == "ok" and report.status("endless") == "cancelled"
