"""--anonymize on the broken server, whose names and addresses come from server/1-identity.sh."""

import ipaddress
import re

import pytest

import incidents
from reading import collect

WORDS = ["marmot", "larkspur", "oyelaran", "vkowalczyk"]
IPV4 = ["10.83.41.7", "10.83.41.1", "10.83.41.9", "203.0.113.77", "198.51.100.23"]
IPV6 = "2001:db8:7a31:4c::7"
MAC = "52:54:00:a7:3c:91"
# They describe the moment, which is another for each run.
PASSING = re.compile("load-high|.*-pressure")


def as_in_proc(address):
    """/proc/net prints each word of an address as a little-endian number."""
    packed = ipaddress.ip_address(address).packed
    return b"".join(packed[at : at + 4][::-1] for at in range(0, len(packed), 4)).hex()


def spellings():
    yield from WORDS
    for address in IPV4:
        octets = address.split(".")
        yield rf"(?<!\d)({'[.-]'.join(octets)}|{'[.]'.join(reversed(octets))})(?!\d)|{as_in_proc(address)}"
    yield f"db8:7a31|0db87a31|{as_in_proc(IPV6)[:16]}"
    # The device's part, also as the link-local address holds it.
    yield "[:-]?".join(MAC.split(":")[3:]) + "|fea7:?3c91"


@pytest.fixture(scope="module")
def anonymous(guest, broken):
    return collect(guest, "--skip dropbox --anonymize")


@pytest.mark.parametrize("spelling", list(spellings()))
def test_a_name_or_address_of_the_plain_report_is_gone(broken, anonymous, spelling):
    pattern = re.compile(spelling, re.IGNORECASE)
    assert pattern.search("\n".join(broken.texts.values()))
    assert anonymous.lines_with(pattern)[:10] == [] and not pattern.search(anonymous.path.name)


def test_the_machine_id_is_gone(guest, broken, anonymous):
    machine_id = re.compile(guest.run("cat /etc/machine-id").stdout.strip())
    assert anonymous.lines_with(machine_id)[:10] == []


def test_the_findings_are_the_same(broken, anonymous):
    def rules(report):
        return sorted(found["id"] for found in report.findings("error", "warning") if not PASSING.fullmatch(found["id"]))

    assert rules(broken) and rules(anonymous) == rules(broken)


def test_the_causes_are_still_there(anonymous):
    lost = {name: incidents.missing(name, anonymous.texts.values()) for name in incidents.CAUSES}
    # These two patterns hold a name.
    expected = {"ntp_dropped": ["the source"], "ssh_key_refused": ["the message"]}
    assert {name: parts for name, parts in lost.items() if parts not in ([], expected.get(name))} == {}


def test_the_machine_and_its_time_server_still_share_a_subnet(anonymous):
    own = [ipaddress.ip_interface(text) for text in re.findall(r"inet (\S+/24) .*lan0", anonymous.text)]
    (neighbour,) = set(re.findall(r"^([\d.]+) dev lan0 (?:lladdr|FAILED|INCOMPLETE)", anonymous.text, re.MULTILINE))
    assert own[0].is_private and ipaddress.ip_address(neighbour) in own[0].network
