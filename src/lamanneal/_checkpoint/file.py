"""A checkpoint's envelope: one line with its version, length and SHA-256, then the content."""

import hashlib
import os
import re
import stat

from lamanneal._util.atomic import replace_file

VERSION = 2
MAGIC = b"lamanneal checkpoint "


def refusal(path: str, cause: str) -> ValueError:
    return ValueError(f"the checkpoint {path} {cause}; it was left untouched")


def write(path: str, content: bytes) -> None:
    digest = hashlib.sha256(content).hexdigest().encode()
    header = b"%s%d %d %s\n" % (MAGIC, VERSION, len(content), digest)
    # One fixed name, so that kills leave no growing litter.
    replace_file(path, header + content, path + ".lamanneal-tmp")


def read(path: str) -> tuple[int, bytes]:
    """The format's version, and the content."""
    if not stat.S_ISREG(os.stat(path).st_mode):
        raise refusal(path, "is not a regular file")
    with open(path, "rb") as file:
        header = file.readline(200)
        if not header.startswith(MAGIC[: len(header)]):
            raise refusal(path, "is corrupt, or no lamanneal checkpoint")
        version = re.match(MAGIC + rb"(\d+) ", header)
        if version and int(version[1]) > VERSION:
            raise refusal(
                path,
                f"has the newer format version {int(version[1])}, and this one reads {VERSION}",
            )
        fields = re.fullmatch(MAGIC + rb"([1-9]\d*) (\d+) ([0-9a-f]{64})\n", header)
        size = os.fstat(file.fileno()).st_size - len(header)
        if (not fields and size == 0) or (fields and size < int(fields[2])):
            raise refusal(path, "is cut short")
        if not fields or size > int(fields[2]):
            raise refusal(path, "is corrupt")
        content = file.read()
    if hashlib.sha256(content).hexdigest().encode() != fields[3]:
        raise refusal(path, "is corrupt: its checksum does not match")
    return int(fields[1]), content
