"""Real keys, and Debian's age to decrypt with."""

import subprocess
from pathlib import Path
from typing import NamedTuple

from harness import Report, write

MAGIC = b"age-encryption.org/v1\n"


class Key(NamedTuple):
    public: str
    private: Path

    def decrypt(self, content):
        """Takes the bytes, or a file's path."""
        content = content if isinstance(content, bytes) else Path(content).read_bytes()
        return subprocess.run(["age", "-d", "-i", self.private], input=content, stdout=subprocess.PIPE, check=True).stdout

    def open(self, content):
        return Report(write("decrypted", self.decrypt(content)))


def age_key(name="age-key"):
    subprocess.run(["age-keygen", "-o", name], stderr=subprocess.DEVNULL, check=True)
    return Key(subprocess.check_output(["age-keygen", "-y", name], text=True).strip(), Path(name).absolute())


def ssh_key(name="ssh-key", kind="ed25519"):
    subprocess.run(["ssh-keygen", "-q", "-t", kind, "-N", "", "-C", "a comment@host", "-f", name], check=True)
    return Key(Path(f"{name}.pub").read_text().strip(), Path(name).absolute())
