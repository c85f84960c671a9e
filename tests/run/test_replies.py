"""Whatever a child sends is either a well-formed record or `Garbled`."""

from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.portable.loader.calls import Call, Returned, Signature
from grader.run import replies, wire

quick = settings(derandomize=True, max_examples=150, deadline=None, database=None)
scalars = st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(["", "\ud800", 10**400, {}])
values = scalars | st.lists(scalars | st.lists(scalars, max_size=3), max_size=3)
ANSWER = {
    "type": "answer",
    "kind": "numbers",
    "text": "",
    "numbers": [1],
    "scalar": True,
    "place": "",
    "message": "",
}
OUTPUT = {"type": "output", "seconds": 0.1, "sources": [], "streams": [["PCG64", 1, 2, 3]]}
CALL = Call("f", Signature(["n"], [Returned("draws", ["n"])], [1]), [[2]])


@quick
@given(st.sampled_from(sorted(ANSWER)), values)
def test_an_altered_answer_is_refused_or_usable(field, value):
    with suppress(wire.Garbled):
        answer = replies.answer({**ANSWER, field: value})
        assert (answer.text + answer.place + answer.message + answer.kind).encode()
        assert all(type(number) is float for number in answer.numbers)
        assert len(answer.numbers) == 1 or not answer.scalar


@quick
@given(st.sampled_from(sorted(OUTPUT)), values, st.just([2.0, 0.5, 0.5]) | st.lists(st.floats(), max_size=4))
def test_an_altered_output_is_refused_or_has_the_shape_asked_for(field, value, numbers):
    with suppress(wire.Garbled):
        output = replies.output({**OUTPUT, field: value}, np.array(numbers).tobytes(), CALL)
        (draws,) = output.entries
        assert draws.values.shape == (min(draws.counts[0], 2),) and 0 <= output.seconds < np.inf


@pytest.mark.parametrize("numbers", [[], [2, 0], [1, 0, 0], [-1], [np.nan], [1e300, 0, 0], [3, 0, 0, 0]])
def test_wrong_shapes_are_refused(numbers):
    assert replies.output(OUTPUT, np.array([3.0, 0, 0]).tobytes(), CALL).entries[0].counts == (3,)
    with pytest.raises(wire.Garbled):
        replies.output(OUTPUT, np.array(numbers, dtype=float).tobytes(), CALL)


@quick
@given(st.binary(max_size=40), st.integers(1, 30))
def test_a_message_survives_arriving_in_pieces(body, step):
    data, buffer, taken = wire.pack({"a": 1}, body), bytearray(), []
    for start in range(0, len(data), step):
        buffer += data[start : start + step]
        taken.append(wire.take(buffer, 40))
    assert taken == [None] * (len(taken) - 1) + [({"a": 1}, body)]


@pytest.mark.parametrize("header", [b"[" * 100_000, b"[]", b"\xff", b"9" * 5000], ids=len)
def test_a_hostile_header_is_refused(header):
    with pytest.raises(wire.Garbled):
        wire.take(bytearray(b"mcg1" + len(header).to_bytes(4, "little") + bytes(8) + header), 0)
