"""logd's records, and a stand-in for its reader socket."""

import contextlib
import socket
import struct
import threading

MAIN, RADIO, EVENTS, SYSTEM, CRASH, STATS, SECURITY, KERNEL = range(8)
SOME_TIME = 1767323045  # 2026-01-02 03:04:05 UTC


def record(payload, buffer=MAIN, header=28, pid=123, tid=124, uid=1000, sec=SOME_TIME, ms=678):
    fields = struct.pack("<HHiIIIII", len(payload), header, pid, tid, sec, ms * 10**6, buffer, uid)
    size = header or 20
    return fields[:size].ljust(size, b"\xee") + payload


def text(message, tag=b"hello", priority=4, **fields):
    return record(bytes([priority]) + tag + b"\0" + message + b"\0", **fields)


def encode_value(value):
    if isinstance(value, list):
        return bytes([3, len(value)]) + b"".join(map(encode_value, value))
    if isinstance(value, bytes):
        return struct.pack("<Bi", 2, len(value)) + value
    if isinstance(value, float):
        return struct.pack("<Bf", 4, value)
    return struct.pack("<Bi", 0, value) if abs(value) < 2**31 else struct.pack("<Bq", 1, value)


def event(tag, value, buffer=EVENTS, end=b"", **fields):
    return record(struct.pack("<I", tag) + encode_value(value) + end, buffer, **fields)


@contextlib.contextmanager
def serve(path, packets, then_hang=False):
    """Sends each client the packets, or packets(request). Yields the list of requests so far."""
    requests, clients = [], []
    server = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    server.bind(str(path))
    server.listen()

    def answer(client):
        requests.append(request := client.recv(256).decode())
        for packet in packets(request) if callable(packets) else packets:
            client.send(packet)
        if not then_hang:
            client.close()

    def accept():
        with contextlib.suppress(OSError):
            while True:
                clients.append(server.accept()[0])
                with contextlib.suppress(ConnectionError):
                    answer(clients[-1])

    thread = threading.Thread(target=accept, daemon=True)
    thread.start()
    try:
        yield requests
    finally:
        server.shutdown(socket.SHUT_RDWR)
        thread.join(30)
        for each in (server, *clients):
            each.close()
