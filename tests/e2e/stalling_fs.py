"""usage: stalling_fs.py MOUNTPOINT PROGRAM [ARG...]   (as root, in a private mount namespace)

Runs a program beside a FUSE file system whose every file gives one line, and whose server then
takes the next read and never answers it. Not even SIGKILL ends such a reader.

With $ONCE, the file system holds one file, a.yaml, with that content. It can be opened and read
whole $OPENS times (default 1), and then the server answers nothing more.
"""

import os
import struct
import subprocess
import sys
import threading

LOOKUP, FORGET, GETATTR, OPEN, READ, INIT, INTERRUPT, BATCH_FORGET = 1, 2, 3, 14, 15, 26, 36, 42
STATFS, OPENDIR, READDIR = 17, 27, 28
DIRECT_IO = 1
ENOSYS = 38


def attributes(node):
    mode = 0o40755 if node == 1 else 0o100644
    return struct.pack("<6Q10I", node, 4096, 8, 0, 0, 0, 0, 0, 0, mode, 1, 0, 0, 0, 4096, 0)


def answer(operation, node, body):
    if operation == INIT:
        return struct.pack("<4I2HI", 7, 22, 0, 0, 0, 0, 4096)
    if operation == LOOKUP:
        return struct.pack("<4Q2I", 2, 0, 0, 0, 0, 0) + attributes(2)
    if operation == GETATTR:
        return struct.pack("<Q2I", 0, 0, 0) + attributes(node)
    if operation == OPEN:
        return struct.pack("<Q2I", 0, DIRECT_IO, 0)
    if operation == READ:
        return b"the first line\n" if struct.unpack_from("<2Q", body)[1] == 0 else None
    return None if operation in (FORGET, BATCH_FORGET, INTERRUPT) else ENOSYS


class Dying:
    def __init__(self, content, opens):
        self.content, self.opens = content, opens

    def answer(self, operation, node, body):
        self.opens -= operation == OPEN
        if self.opens < 0:
            return None
        if operation == STATFS:
            return bytes(80)
        if operation == OPENDIR:
            return struct.pack("<Q2I", 0, 0, 0)
        if operation not in (READ, READDIR):
            return answer(operation, node, body)
        offset = struct.unpack_from("<2Q", body)[1]
        if operation == READ:
            return self.content[offset:]
        return b"" if offset else struct.pack("<2Q2I8s", 2, 1, 6, 8, b"a.yaml")


def serve(device, answer):
    while True:
        request = os.read(device, 1 << 17)
        _, operation, unique, node = struct.unpack_from("<2I2Q", request)
        reply = answer(operation, node, request[40:])
        if reply is not None:
            error, data = (reply, b"") if isinstance(reply, int) else (0, reply)
            os.write(device, struct.pack("<IiQ", 16 + len(data), -error, unique) + data)


if __name__ == "__main__":
    fuse = os.open("/dev/fuse", os.O_RDWR)
    options = f"fd={fuse},rootmode=40000,user_id=0,group_id=0,allow_other"
    mount = ["mount", "-i", "-t", "fuse", "-o", options, "stalling", sys.argv[1]]
    subprocess.run(mount, pass_fds=[fuse], check=True)
    if "ONCE" in os.environ:
        answerer = Dying(os.environb[b"ONCE"], int(os.environ.get("OPENS", 1))).answer
    else:
        answerer = answer
    threading.Thread(target=serve, args=(fuse, answerer), daemon=True).start()
    os._exit(subprocess.call(sys.argv[2:]))
