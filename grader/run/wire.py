"""Messages between processes: a JSON object and a block of raw bytes. Never pickle."""

import json
import os
import struct
from typing import Any

Header = dict[str, Any]
Message = tuple[Header, bytes]

_MAGIC = b"mcg1"
_PREFIX = struct.Struct("<4sIQ")
MAX_HEADER_BYTES = 4 << 20
_SMALL_BYTES = 16 << 10


class Garbled(Exception):
    """What arrived is not a message, or not the one that was due."""


def pack(header: Header, body: bytes = b"") -> bytes:
    return _head(header, len(body)) + body


def _head(header: Header, body_size: int) -> bytes:
    text = json.dumps(header).encode()
    return _PREFIX.pack(_MAGIC, len(text), body_size) + text


def take(buffer: bytearray, max_body: int) -> Message | None:
    """Remove the first message from untrusted bytes, or return None if it is not all there yet."""
    if not _MAGIC.startswith(buffer[: len(_MAGIC)]):
        raise Garbled
    if len(buffer) < _PREFIX.size:
        return None
    _, header_size, body_size = _PREFIX.unpack_from(buffer)
    if header_size > MAX_HEADER_BYTES or body_size > max_body:
        raise Garbled
    start = _PREFIX.size + header_size
    if len(buffer) < start + body_size:
        return None
    try:
        header = json.loads(buffer[_PREFIX.size : start].decode())
    except (ValueError, RecursionError):
        raise Garbled from None
    if not isinstance(header, dict):
        raise Garbled
    body = bytes(memoryview(buffer)[start : start + body_size])
    del buffer[: start + body_size]
    return header, body


def read(descriptor: int) -> Message:
    """Wait for a message from a trusted sender."""
    _, header_size, body_size = _PREFIX.unpack(_read_exactly(descriptor, _PREFIX.size))
    return json.loads(_read_exactly(descriptor, header_size).decode()), _read_exactly(descriptor, body_size)


def send(descriptor: int, header: Header, *parts: memoryview) -> None:
    """Write a message without joining its body: in a fresh child, each copy costs a fault a page."""
    pieces: list[bytes | memoryview] = [_head(header, sum(map(len, parts))), *parts]
    # One write for a small message, since each one wakes the reader.
    for piece in [b"".join(pieces)] if sum(map(len, pieces)) < _SMALL_BYTES else pieces:
        write(descriptor, piece)


def write(descriptor: int, data: bytes | memoryview) -> None:
    rest = memoryview(data)
    while rest:
        rest = rest[os.write(descriptor, rest) :]


def _read_exactly(descriptor: int, size: int) -> bytes:
    pieces = []
    while size:
        pieces.append(os.read(descriptor, min(size, 1 << 20)))
        if not pieces[-1]:
            raise EOFError
        size -= len(pieces[-1])
    return b"".join(pieces)
