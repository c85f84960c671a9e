"""Reasons and numbering are left out, and what could change the answer is kept in the reading."""

import random
from functools import partial

import pytest

from grader.portable.typed import (
    Unreadable,
    choice_reading,
    formula_reading,
    list_reading,
    number_reading,
    parse_list,
    read_sheet,
)

OPENERS = [
    *("because", "Since", "as", "by", "from", "using", "where", "given", "due to", "which follows from"),
    *("eftersom", "enligt", "weil", "wegen", "parce que"),
]
LAYOUTS = ["{} {}", "{}, {}", "{} - {}", "{} — {}", "{}; {}", "{} ({})", "{}\n{}", "{}. {}."]
REASONS = ["f(t) = 3e^(-3t)", "m = 16 and c = 3", "the table on page 12", "F(0.2) = 0,451"]
OPTIONS = ["Inversion", "Rejection by a box", "Composition"]
ANSWERS = [
    (number_reading, "0.25"),
    (number_reading, "z = 1/4"),
    (partial(formula_reading, variable="x"), "1-exp(-3x)"),
    (partial(formula_reading, variable="x"), "F(x) = 2x if x < 1/2 else 1"),
    (partial(formula_reading, variable="x, y"), "f(x, y) = xy + y^2"),
    (partial(list_reading, length=3), "yes no yes"),
    (partial(list_reading, length=3), "[0.5, -2, 3]"),
    (partial(list_reading, length=2), "1) 0.5 2) 7"),
    (partial(choice_reading, options=OPTIONS), "C"),
    (partial(choice_reading, options=OPTIONS), "Inversion"),
]


def from_sheet(text):
    return read_sheet(f"part = {text}", ["part"])["part"].text


@pytest.mark.parametrize(("read", "answer"), ANSWERS)
def test_a_reason_changes_nothing(read, answer):
    rng = random.Random(1)
    for _ in range(60):
        text = rng.choice(LAYOUTS).format(answer, f"{rng.choice(OPENERS)} {rng.choice(REASONS)}")
        reading = read(from_sheet(text))
        assert (reading.values, list(reading.rivals), list(reading.words)) == (read(answer).values, [], []), text


def test_a_value_in_the_reason_is_never_the_answer():
    rng = random.Random(2)
    for _ in range(200):
        given, other = (value / 8 for value in rng.sample(range(1, 99, 2), 2))
        reason = rng.choice(["{}", "x = {}", "y = {}", "it is {}"]).format(other)
        text = rng.choice(LAYOUTS).format(given, f"{rng.choice([*OPENERS[:9], 'i.e.'])} {reason}")
        reading = number_reading(text)
        assert [*reading.values, *reading.long_shots] in ([given], [given, given * 1000]), text
        assert other in [*reading.rivals, *reading.workings], text


def test_an_option_may_have_such_a_word_in_it():
    assert choice_reading("rejection by a box", OPTIONS).values == [1]


def test_a_product_is_no_reason():
    assert formula_reading("2 by + 1", "b, y").values == formula_reading("2*b*y + 1", "b, y").values


@pytest.mark.parametrize("reason", ["where c = 2x", "because c = 2x", "(c = 2x)", "where c is twice x", "as 2x = c"])
def test_a_definition_of_a_symbol_in_the_answer_is_not_dropped(reason):
    with pytest.raises(Unreadable, match="value of c"):
        formula_reading(f"1-exp(-3c) {reason}", "x")


@pytest.mark.parametrize("style", ["{}.", "{})", "({})", "{}:", "#{}"])
def test_numbered_lists(style):
    rng = random.Random(3)
    entries = {"yes": 1, "No": 0, "reject": 0, "1": 1, "2": 2, "-0.5": -0.5, "3/4": 0.75, "2,5": 2.5}
    counters = ["01234", "12345"] + ([] if "#" in style else ["abcde", ["i", "ii", "iii", "iv", "v"]])
    for _ in range(100):
        typed = rng.choices(list(entries), k=rng.randint(2, 5))
        items = [f"{style.format(count)} {entry}" for count, entry in zip(rng.choice(counters), typed, strict=False)]
        text = rng.choice([" ", ", ", "; ", "\n"]).join(items)
        assert parse_list(from_sheet(text), length=len(typed)) == [entries[entry] for entry in typed], text


@pytest.mark.parametrize(
    ("text", "length", "values"),
    [
        ("1. 2. 3.", 3, [1, 2, 3]),
        ("1. 2. 3. 4.", 2, [1, 2, 3, 4]),
        ("1. 5. 2. 7.", 2, [1, 5, 2, 7]),
        ("1.5 2.5", 2, [1.5, 2.5]),
        ("1. 0.5 2. 0.3", 4, [1, 0.5, 2, 0.3]),
        ("[1. 0.5 2. 0.3]", 2, [1, 0.5, 2, 0.3]),
        ("1., 0.5, 2., 0.3", 4, [1, 0.5, 2, 0.3]),
        ("0. yes 1. no", 4, [1, 0]),
        ("2) 0.3 1) 0.5", 2, [0.5, 0.3]),
    ],
)
def test_numbering_is_told_from_numbers(text, length, values):
    assert parse_list(text, length=length) == values


@pytest.mark.parametrize("text", ["1. yes 3. no", "1) yes 1) no", "1. yes or no 2. no", "yes as c = 3, no as c = 2"])
def test_unclear_lists_are_refused(text):
    with pytest.raises(Unreadable):
        parse_list(text, length=2)


@pytest.mark.parametrize("after", [" #1 0.3", "\n#2 3 points", "\n2. Second question"])
def test_comments_and_headings_are_not_entries(after):
    assert from_sheet(f"0.2{after}") == "0.2"


STATES = [2.5, 2.5, 1.1]


@pytest.mark.parametrize(
    "text",
    [
        "1st 2.5, 2nd 2.5, 3rd 1.1",
        "1st step: 2.5 2nd step: 2.5 3rd step: 1.1",
        "Step 1: 2.5, Step 2: 2.5, Step 3: 1.1",
        "After step 1: 2.5\nafter step 3: 1.1\nafter step 2: 2.5",
    ],
)
def test_numbering_in_words(text):
    assert parse_list(text, length=3) == STATES


@pytest.mark.parametrize(
    "text",
    [
        "0. 1.5 1. 2.5 2. 2.5 3. 1.1",
        "0) 1.5 1) 2.5 2) 2.5 3) 1.1",
        "x0 = 1.5, x1 = 2.5, x2 = 2.5, x3 = 1.1",
        "1 - 2.5, 2 - 2.5, 3 - 1.1",
        "1-2.5, 2-2.5, 3-1.1",
        "1 -> 2.5, 2 -> 2.5, 3 -> 1.1",
        "1 2.5 2 2.5 3 1.1 because two are accepted",
    ],
)
def test_a_start_or_unknown_numbering_earns_nothing_but_is_kept_for_staff(text):
    reading = list_reading(text, length=3)
    assert STATES not in [*reading.values, *reading.long_shots]
    assert STATES in reading.workings


@pytest.mark.parametrize(
    "text",
    [
        *("1) 4", "1b) 4", "(a) 4", "1a. 4", "1. 4.0", "1) 4 because F(x + 1) is large"),
        *("4. This is because U = 0.76", "4; this follows by counting", "There are 4 because one is late"),
        *("four because the fifth is too late", "N = four"),
    ],
)
def test_a_single_answer_among_labels_and_words(text):
    reading = number_reading(text)
    assert (reading.values, list(reading.rivals), list(reading.words)) == ([4], [], [])


@pytest.mark.parametrize(
    "text",
    [
        *("1) 4 2) 5", "1) 4 because U = 0.4, 2) 5", "1) 4 or 5", "1. 4", "0.4. This is not because U = 0.76"),
        *("four or five", "not four", "four fifths", "four hundred", "There are not 4"),
    ],
)
def test_labels_and_words_hide_no_other_answer(text):
    with pytest.raises(Unreadable):
        number_reading(text)


@pytest.mark.parametrize(("text", "value", "other"), [("(2) 0.1", 0.2, 0.1), ("4. U = 0.76", 0.76, 4)])
def test_a_doubtful_label_is_kept_for_staff(text, value, other):
    reading = number_reading(text)
    assert (reading.values, reading.workings) == ([value], [other])


@pytest.mark.parametrize("opener", ["given", ", given that", "där"])
def test_a_given_condition_is_a_domain(opener):
    assert formula_reading(f"a) 1-exp(-3x) {opener} x >= 0", "x") == formula_reading("1-exp(-3x) for x >= 0", "x")


@pytest.mark.parametrize("text", ["2. -ln(0.5)", "2.-ln(0.5)", "2. ln(2)", "3. (-1)*ln(0.5)", "[3] ln(2)"])
@pytest.mark.parametrize("reason", ["", " by inversion", " (because u = F(x))", "\nsince u = 0.5"])
def test_what_follows_a_number_that_may_be_a_label_is_kept_for_staff(text, reason):
    assert pytest.approx(0.693147) in number_reading(text + reason).workings
