"""Labels on a list's entries or a result's fields may say another order than the one that they are read in."""

import pytest


@pytest.mark.parametrize(
    ("id", "part", "text", "is_queued"),
    [
        ("erlang-chain", "erlang_moves", "down = 0.3125, stay = 0.1875, up = 0.5", False),
        ("erlang-chain", "erlang_moves", "left = 0.3125, same = 0.1875, other = 0.5", False),
        ("erlang-chain", "erlang_moves", "up = 0.3125, stay = 0.1875, down = 0.5", True),
        ("erlang-chain", "erlang_moves", "P(stays): 0.3125, P(goes down): 0.1875, P(goes up): 0.5", True),
        ("erlang-chain", "erlang_moves", "0.3125 (down), 0.1875 (stay), 0.5 (up)", False),
        ("erlang-chain", "erlang_moves", "0.3125 (up), 0.1875 (stay), 0.5 (down)", True),
        ("erlang-chain", "erlang_moves", "up = 0.3125, same = 0.1875, down = 0.5", True),
        ("erlang-chain", "erlang_moves", "{'down': 0.3125, 'stay': 0.1875, 'up': 0.5}", False),
        ("euler-maruyama", "euler_end_moments", "mean = 0.893, var = 0.0686", False),
        ("euler-maruyama", "euler_end_moments", "var = 0.893, mean = 0.0686", True),
        ("euler-maruyama", "euler_end_moments", "mean value = 0.893, variance = 0.0686", False),
        ("euler-maruyama", "euler_end_moments", "expected value = 0.893, variance = 0.0686", False),
        ("euler-maruyama", "euler_end_moments", "variance = 0.893, mean value = 0.0686", True),
        ("euler-maruyama", "euler_end_moments", "0.893, 0.0686 (mean, variance)", False),
        ("euler-maruyama", "euler_end_moments", "0.893, 0.0686 (variance, mean)", True),
        ("erlang-chain", "erlang_moves", "down = 0.3125, same state = 0.1875, up = 0.5", False),
        ("erlang-chain", "erlang_moves", "0.3125 up, 0.1875, 0.5 down", True),
        ("gibbs", "gibbs_step", "new x = -1.3, new y = -1.64", False),
        ("gibbs", "gibbs_step", "Y = -1.3, X = -1.64", True),
    ],
)
def test_right_values_are_queued_only_under_each_others_labels(marked, id, part, text, is_queued):
    result = marked(id, part, f"{part} = {text!r}")
    assert (result.score, bool(result.review)) == (result.max_score, is_queued), result.feedback


@pytest.mark.parametrize(
    "text",
    [
        "0.5 up, 0.1875 stay, 0.3125 down",
        "0.5 (up), 0.1875 (stay), 0.3125 (down)",
        "0.5 up, 0.1875, 0.3125 down",
        "0.5, 0.1875, 0.3125 (up, stay, down)",
        "0.5, 0.1875, 0.3125 (up, stay and down)",
        "up is 0.5, stay is 0.1875, down is 0.3125",
        "0.5 up, 0.1875, 0.3125",
    ],
)
def test_right_values_in_another_order_are_held_if_words_may_label_them(marked, text):
    assert marked("erlang-chain", "erlang_moves", f"erlang_moves = {text!r}").is_held


def test_bare_values_in_another_order_are_wrong(marked):
    result = marked("erlang-chain", "erlang_moves", "erlang_moves = '0.5, 0.1875, 0.3125'")
    assert (result.score, result.review) == (0, "")


@pytest.mark.parametrize(
    "text",
    [
        "X given Y = -1.30, Y given X = -1.64",
        "X given Y is -1.30 and Y given X is -1.64",
        "X = -1.30, Y given X = -1.04 - 0.6 = -1.64",
        "X = -1.30, Y using z = -1 is -1.64",
        "X = -1.30; Y given X equals -1.64",
        "1) X = -1.30 2) Y using z2 is -1.64",
        "X = -1.30, Y -1.64",
    ],
)
def test_a_label_that_looks_like_a_reason_is_held(marked, text):
    assert marked("gibbs", "gibbs_step", f"gibbs_step = {text!r}").is_held


def test_entries_that_each_follow_their_input_are_held(marked):
    text = "0.12 -> 1, 0.5 -> 3, 0.93 -> 6, 0.27 -> 2, 0.71 -> 5"
    assert marked("discrete-sampler", "lookup_values", f"lookup_values = {text!r}").is_held


@pytest.mark.parametrize("maker", ["collections.namedtuple", "dataclasses.make_dataclass"])
def test_named_fields_in_another_order_are_held(marked, maker):
    source = f"""
import collections, dataclasses
Result = {maker}("Result", ["var", "mean"])
def estimate_timber_cost(n):
    cost = 3 + np.random.normal(0.5, 0.1, n) + (-np.log(np.random.rand(n))) ** 0.2
    return Result(cost.var(ddof=1), cost.mean())
"""
    assert marked("timber-cost", "estimate_timber_cost", source).is_held


@pytest.mark.parametrize(
    ("id", "part", "answer"),
    [
        ("euler-maruyama", "euler_end_moments", "'mean = 0.893, variance = 0.0686, sd = 0.262'"),
        ("euler-maruyama", "euler_end_moments", "'variance = 0.069, mean = 0.89'"),
        ("euler-maruyama", "euler_end_moments", "{'variance': 0.0686, 'mean': 0.893}"),
        ("correlated-normals", "cholesky_factor", "'L11=1.732, L12=0, L21=0.866, L22=1.118'"),
        ("gibbs", "gibbs_step", "'X = -1.3 => Y = -1.64'"),
        ("gibbs", "gibbs_step", "{'Y': -1.64, 'X': -1.3}"),
        ("poisson-process", "process_kept", "'accept: 1.9, 4.4; reject: 0.4, 3.3, 5.6'"),
    ],
)
def test_labels_that_may_pick_out_the_right_values_hold_the_list(marked, id, part, answer):
    assert marked(id, part, f"{part} = {answer}").is_held


@pytest.mark.parametrize(
    ("id", "part", "answer"),
    [
        ("euler-maruyama", "euler_end_moments", "'mean = 0.7, variance = 0.0686'"),
        ("euler-maruyama", "euler_end_moments", "{'mean': 0.7, 'variance': 0.0686}"),
        ("euler-maruyama", "euler_end_moments", "'0.893, 6.86e-2, 0.262'"),
        ("poisson-process", "process_kept", "'accept, reject, reject, accept, reject'"),
    ],
)
def test_a_list_that_no_label_could_mend_is_wrong(marked, id, part, answer):
    result = marked(id, part, f"{part} = {answer}")
    assert (result.score, result.review) == (0, "")


@pytest.mark.parametrize(("keys", "is_queued"), [(("down", "stay", "up"), False), (("up", "stay", "down"), True)])
def test_the_keys_of_a_dict_are_its_labels(marked, keys, is_queued):
    answer = dict(zip(keys, (0.3125, 0.1875, 0.5), strict=True))
    result = marked("erlang-chain", "erlang_moves", f"erlang_moves = {answer}")
    assert (result.score, bool(result.review)) == (1, is_queued)


@pytest.mark.parametrize(("weights", "score"), [({"w2": 0.25, "w1": 0.75}, 1), ({"w2": 0.75, "w1": 0.25}, 0)])
def test_keys_that_count_put_a_dict_in_order(marked, weights, score):
    result = marked("superposition", "mixture_weights", f"mixture_weights = {weights}")
    assert (result.score, result.review) == (score, "")


@pytest.mark.parametrize("before", ["\n    ", "\n", "\n\n"])
@pytest.mark.parametrize("sign", [":", " ="])
def test_a_sheet_may_have_a_labelled_entry_on_each_line(marked, before, sign):
    sheet = f"erlang_moves = down{sign} 0.3125{before}stay{sign} 0.1875{before}up{sign} 0.5\n"
    result = marked("erlang-chain", "erlang_moves", sheet, file="a.txt")
    assert (result.score, result.review) == (1, "")
    result = marked("erlang-chain", "erlang_moves", sheet.replace("0.1875", "0.2875"), file="a.txt")
    assert (result.score, result.review, "2 of the 3 entries" in result.feedback) == (0, "", True)


@pytest.mark.parametrize(
    ("id", "part", "lines"),
    [
        ("gibbs", "gibbs_step", "X = -1.30\nY = -1.64\nrho = 0.8"),
        ("superposition", "mixture_weights", "w1: 0.75\nw2: 0.25"),
        ("euler-maruyama", "euler_steps", "X0 = 0\nX1 = 0.18\nX2 = 0.196\nX3 = 0.410"),
        ("euler-maruyama", "euler_steps", "0.18\n\n0.196\n\n0.410"),
        ("euler-maruyama", "euler_steps", "0.18\nand then I got 0.196\nand last 0.410"),
    ],
)
def test_a_right_list_on_several_lines_is_right_or_held(marked, id, part, lines):
    result = marked(id, part, f"{part} = {lines}\n", file="a.txt")
    assert result.is_right or result.is_held, result.feedback


@pytest.mark.parametrize(
    ("id", "part", "lines"),
    [
        ("gillespie-sir", "sir_total_rate", "15.5\n1.5*70*10/100 = 10.5\n0.5*10 = 5"),
        ("inverse-exponential", "exp_value", "0.200\n1 - 0.451 = 0.549"),
        ("inverse-exponential", "exp_value", "0.200\n-ln(1-0.451)/3"),
        ("inverse-exponential", "exp_inverse", "-ln(1-u)/3\n-3x = ln(1-u)"),
    ],
)
def test_a_right_answer_keeps_its_marks_wherever_its_working_begins(marked, id, part, lines):
    result = marked(id, part, f"{part} = {lines}\n", file="a.txt")
    assert (result.score, result.review) == (result.max_score, "unreadable"), result.feedback


def test_working_below_a_wrong_answer_does_not_mend_it(marked):
    result = marked("inverse-exponential", "exp_value", "exp_value = 0.3\nU = 0.451\nrate = 3\n", file="a.txt")
    assert (result.score, result.review) == (0, "")


@pytest.mark.parametrize("last", ["X3 = 0.410\nX3 = 0.51", "X3 = 0.410\nX4 = 0.6"])
def test_a_line_too_many_after_right_entries_is_queued(marked, last):
    assert marked("euler-maruyama", "euler_steps", f"euler_steps = X1 = 0.18\nX2 = 0.196\n{last}", file="a.txt").review
