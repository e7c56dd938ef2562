"""brspec on a real pseudo-terminal."""

import fcntl
import os
import pty
import select
import struct
import termios

from harness import start


class Terminal:
    def __init__(self, spec, *args, typed_early=b"", env=None, columns=80):
        self.master, self.slave = pty.openpty()
        fcntl.ioctl(self.slave, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        self.settings = termios.tcgetattr(self.slave)
        self.screen = b""
        if typed_early:
            self.type(typed_early)
            self.expect(typed_early.strip())
        self.process = start(
            spec,
            *args,
            stdin=self.slave,
            stdout=self.slave,
            stderr=self.slave,
            env={**os.environ, "TERM": "xterm", "NO_COLOR": "", **(env or {})},
            prefix=["setsid", "--ctty", "--wait"],
            start_new_session=False,
        )

    def read(self, seconds):
        ready = select.select([self.master], [], [], seconds)[0]
        self.screen += os.read(self.master, 65536) if ready else b""
        return bool(ready)

    def expect(self, text):
        while text not in self.screen:
            assert self.read(30), self.screen

    def type(self, text):
        os.write(self.master, text)

    def finish(self):
        while self.process.poll() is None:
            self.read(0.02)
        while self.read(0.05):
            pass
        self.settings_after = termios.tcgetattr(self.master)
        os.close(self.master)
        os.close(self.slave)
        return self.process.returncode
