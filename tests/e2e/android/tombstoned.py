"""tombstoned's intercept socket. The device's processes name themselves on /dev/stacks."""

import os
import select
import socket
import struct

KINDS = {0: "native", 2: "java"}
FAILED, STARTED, REGISTERED = 1, 2, 3
PATH = "/dev/socket/tombstoned_intercept"
intercepts = {}


def respond(client, status, message=b""):
    client.send(struct.pack("B127s", status, message))


def register(client):
    request, fds, _, _ = socket.recv_fds(client, 64, 1)
    if len(request) != 8 or len(fds) != 1:
        return client.close()
    kind, pid = struct.unpack("Bi", request)
    if kind not in KINDS:
        return respond(client, FAILED, b"invalid dump type requested")
    intercepts[pid, KINDS[kind]] = client, fds[0]
    respond(client, REGISTERED)


def deliver(pid, kind, name):
    """A dump that nobody waits for would push out an ANR's or a crash's file."""
    text = f"\n----- pid {pid} at 2026-01-02 08:34:05 -----\n{kind} stack of {name}\n----- end {pid} -----\n"
    try:
        client, output = intercepts.pop((int(pid), kind))
        respond(client, STARTED)
    except (KeyError, OSError):
        output = os.open(f"/data/anr/trace_{pid}", os.O_WRONLY | os.O_CREAT, 0o640)
    with open(output, "w") as file:
        file.write(text)


server = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
if os.path.exists(PATH):
    os.remove(PATH)
server.bind(PATH)
server.listen()
stacks = os.open("/dev/stacks", os.O_RDWR)
with open("/dev/ready", "w") as ready:
    ready.write("\n")
while True:
    if server in select.select([server, stacks], [], [])[0]:
        register(server.accept()[0])
    else:
        for line in os.read(stacks, 4096).decode().splitlines():
            deliver(*line.split())
