"""Turn a child's replies into records. Student code may have written every byte, so all of it is checked."""

import math
from typing import Any

import numpy as np

from grader.portable.loader.calls import Call, Floats, Output, Stack
from grader.portable.loader.records import Answer, Note, StudentFailure
from grader.portable.loader.streams import GENERATORS, MOST_STREAMS, Stream
from grader.run.wire import Garbled, Header

_KINDS = ("missing", "broken", "stalled", "text", "numbers", "function", "other")
_MAX_MESSAGE, _MAX_TEXT, _MAX_NOTES = 4000, 1 << 20, 200


def statement(header: Header) -> int:
    return _typed(header.get("index"), int)


def notes(header: Header) -> list[Note]:
    _expect(header, "loaded")
    pairs = [_typed(pair, list) for pair in _typed(header.get("notes"), list)[:_MAX_NOTES]]
    if any(len(pair) != 2 for pair in pairs):
        raise Garbled
    return [Note(_text(place), _text(message)) for place, message in pairs]


def failure(header: Header) -> StudentFailure:
    if header.get("status") not in ("error", "timeout", "missing"):
        raise Garbled
    return StudentFailure(header["status"], _text(header.get("message")), header.get("ours") is True)


def answer(header: Header) -> Answer:
    _expect(header, "answer")
    numbers = tuple(_number(entry) for entry in _typed(header.get("numbers"), list))
    scalar = _typed(header.get("scalar"), bool)
    if header.get("kind") not in _KINDS or (scalar and len(numbers) != 1):
        raise Garbled
    text, place, message = header.get("text"), header.get("place"), header.get("message")
    rebound, rival = _text(header.get("rebound", "")), _text(header.get("rival", ""))
    kind, doubt = header["kind"], _text(header.get("doubt", ""))
    text, below = _text(text, _MAX_TEXT), _text(header.get("below", ""))
    return Answer(kind, text, numbers, scalar, _text(place), _text(message), rebound, rival, doubt, below)


def most_bytes(call: Call) -> int:
    """The longest body that a reply to this call can have."""
    return sum(
        8 * call.calls * (1 + math.prod(call.row_shape(entry)) * (call.most_rows(entry) if entry.is_ragged else 1))
        for entry in call.signature.returns
    )


def output(header: Header, body: bytes, call: Call) -> Output:
    _expect(header, "output")
    if len(body) % 8:
        raise Garbled
    rest, entries = np.frombuffer(body, "<f8"), []

    def taken(*shape: int) -> Floats:
        nonlocal rest
        if (size := math.prod(shape)) > len(rest):
            raise Garbled
        numbers, rest = rest[:size], rest[size:]
        return numbers.astype(np.float64).reshape(shape)

    for entry in call.signature.returns:
        if not entry.is_ragged:
            entries.append(Stack(taken(call.calls, *call.row_shape(entry))))
            continue
        counts, most = taken(call.calls), call.most_rows(entry)
        if not np.all((counts >= 0) & (counts < 2**53)):
            raise Garbled
        whole = counts.astype(np.int64)
        rows = taken(int(np.minimum(whole, most).sum()), *call.row_shape(entry))
        entries.append(Stack(rows, tuple(whole.tolist()), most))
    seconds = _number(header.get("seconds"))
    if len(rest) or not abs(seconds) < 1e9:
        raise Garbled
    sources = frozenset(_text(name, 100) for name in _typed(header.get("sources"), list)[:200])
    constants = [_text(number, 100) for number in _typed(header.get("constants", []), list)]
    return Output(entries, max(seconds, 0.0), sources, _streams(header.get("streams")), constants)


def _streams(listed: Any) -> list[Stream] | None:
    if listed is None:
        return None
    streams = []
    for fields in _typed(listed, list)[:MOST_STREAMS]:
        generator, *numbers = _typed(fields, list) or [None]
        if generator not in GENERATORS or [0 <= _typed(n, int) < 2**64 for n in numbers] != [True] * 3:
            raise Garbled
        streams.append(Stream(generator, numbers[0], (numbers[1], numbers[2])))
    return streams


def _expect(header: Header, kind: str) -> None:
    if header.get("type") != kind:
        raise Garbled


def _typed(value: Any, kind: type) -> Any:
    if type(value) is not kind:
        raise Garbled
    return value


def _number(value: Any) -> float:
    if type(value) is int and abs(value) < 1e308:
        return float(value)
    return _typed(value, float)


def _text(value: Any, max_length: int = _MAX_MESSAGE) -> str:
    # A lone surrogate is valid JSON, but would fail whoever writes the text to a file.
    return _typed(value, str)[:max_length].encode(errors="replace").decode()
