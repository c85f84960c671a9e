"""Text from bytes, however the file was saved."""

import codecs
import re

__all__ = ["decode", "decode_source"]

# UTF-32 comes first, as its little-endian mark starts with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
_CODING_LINE = re.compile(rb"(?:[ \t]*(?:#[^\r\n]*)?(?:\r\n|\r|\n))??[ \t]*#[^\r\n]*?coding[:=][ \t]*([-\w.]+)")


def decode(data: bytes) -> str:
    """UTF-16 or UTF-32 with or without a byte-order mark, UTF-8, else Windows-1252. Lines end in \\n."""
    return _tidy(_decode(data))


def decode_source(data: bytes) -> str:
    """As `decode`, but a Python coding line is honoured where it fits the bytes."""
    declared = _CODING_LINE.match(data)
    if declared and not declared[1].lower().startswith((b"utf", b"u16", b"u32")):
        try:
            return _tidy(data.decode(declared[1].decode("ascii")))
        except (LookupError, ValueError):
            pass
    return decode(data)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    if wide := _wide_encoding(data[:4096]):
        return data.decode(wide, "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("utf-8" if data.startswith(codecs.BOM_UTF8) else "cp1252", "replace")


def _wide_encoding(head: bytes) -> str | None:
    """Mostly Latin text has its zero bytes in places that give away the width and the byte order."""
    if b"\0" not in head:
        return None

    def zeros(start: int, step: int) -> float:
        column = head[start::step]
        return column.count(0) / max(len(column), 1)

    if zeros(3, 4) == 1 and zeros(2, 4) > 0.9 and zeros(0, 4) < 0.5:
        return "utf-32-le"
    if zeros(0, 4) == 1 and zeros(1, 4) > 0.9 and zeros(3, 4) < 0.5:
        return "utf-32-be"
    even, odd = zeros(0, 2), zeros(1, 2)
    if abs(odd - even) > 0.2:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _tidy(text: str) -> str:
    return text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n")
