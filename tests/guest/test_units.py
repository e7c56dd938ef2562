"""The units of examples/, under a real systemd."""

import pytest

from reading import fetch_report, wait_until


def test_root_gets_a_path_from_the_socket(units):
    answer = units.run("brspec bugreportz").stdout.strip()
    assert answer.startswith("OK:/var/lib/brspec/bugreports/")
    assert fetch_report(units, answer.removeprefix("OK:")).body("shadow").startswith("root:")


def test_the_group_adm_gets_what_root_collected_and_others_do_not(units):
    client = "brspec bugreportz -s --socket /run/brspec/dumpstate"
    units.run(f"setpriv --reuid vkowalczyk --regid adm --clear-groups {client} >/tmp/streamed.zip")
    assert fetch_report(units, "/tmp/streamed.zip").body("shadow").startswith("root:")
    refused = units.run(f"setpriv --reuid vkowalczyk --regid users --clear-groups {client}", check=False)
    assert refused.status != 0 and "Permission denied" in refused.stderr and refused.stdout == ""


@pytest.mark.parametrize("unit, client", [("brspec-dumpstatez", "bugreportz -p"), ("brspec-dumpstate", "bugreportz -s")])
def test_a_client_that_leaves_does_not_fail_the_unit(units, unit, client):
    pid = units.run(f"touch /run/slow; brspec {client} >/dev/null 2>&1 & echo $!").stdout.strip()
    wait_until(units, "pgrep -xf 'sleep 600'")
    units.run(f"rm /run/slow; kill {pid}")
    wait_until(units, f"! systemctl --quiet is-active {unit}.service")
    state = units.run(f"systemctl show -p ActiveState -p Result {unit}.service").stdout.split()
    assert sorted(state) == ["ActiveState=inactive", "Result=success"]


def test_a_failed_unit_is_reported_and_the_upload_is_tried_again(units):
    units.run("""
        systemd-run --quiet --unit acme -p OnFailure=brspec-dropbox-failure@acme.service \\
            sh -c 'echo the modem is gone; sleep 1; exit 3'
    """)
    wait_until(units, "journalctl -q -u brspec-dropbox-watch | grep -q 'cannot upload'")
    units.run("""
        install -d -o www-data /var/www/reports
        echo 'server { listen 127.0.0.1:8099; root /var/www/reports; dav_methods PUT; }' >/etc/nginx/conf.d/put.conf
        systemctl reload nginx
    """)
    wait_until(units, "ls /var/www/reports/*.zip")
    path = units.run("cd /var/www/reports; cmp *.zip /var/lib/brspec/reports/*.zip; ls $PWD/*").stdout.strip()
    report = fetch_report(units, path)
    assert "SYSTEM_UNIT_FAILURE" in report.body("cause-of-this-report")
    (record,) = (text for name, text in report.texts.items() if "SYSTEM_UNIT_FAILURE@" in name)
    assert "Subject: exit-code 3" in record and "the modem is gone" in record
