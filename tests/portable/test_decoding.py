import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from grader.portable.loader.decoding import decode, decode_source


@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
def test_unicode_with_or_without_a_mark(encoding, mark):
    assert decode(f"{mark}Åsa = −π\r\nb\rc\n".encode(encoding)) == "Åsa = −π\nb\nc\n"


def test_windows_code_page():
    assert decode("Åsa “€”".encode("cp1252")) == "Åsa “€”"


@pytest.mark.parametrize("first", ["", "#!/usr/bin/python\r\n"])
def test_coding_line(first):
    assert decode_source(f"{first}# -*- coding: cp1251 -*-\nv = 'да'".encode("cp1251")).endswith("'да'")


@pytest.mark.parametrize("name", ["utf-8", "nonsense", "hex", "ascii"])
def test_a_wrong_coding_line_is_ignored(name):
    assert decode_source(f"# coding: {name}\n# Åsa".encode("cp1252")).endswith("Åsa")


@settings(derandomize=True, max_examples=50, deadline=None, database=None)
@given(st.binary())
def test_any_bytes_give_text_with_plain_newlines(data):
    assert "\r" not in decode_source(data)
