"""The references that students are compared with, against mathematics that they do not use."""

import math

import numpy as np
import pytest

import mcref
from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.variants import Variant
from grader.portable.loader.calls import Call


def results(id, name, arguments, count):
    source = load(find(id))
    variant = Variant(source, source.exercise.lecture)
    signature = next(part for part in variant.parts if part.name == name).signature
    program = variant.right_answers[name][0].handed_in
    return [entry.by_call() for entry in program.call(Call(name, signature, [arguments], 1, count)).entries]


@pytest.mark.parametrize(
    ("id", "name", "arguments", "count", "summary", "value"),
    [
        ("metropolis", "metropolis", [3.0, 2000, 2.0], 30, lambda x: np.mean(np.diff(x) != 0), 0.623),
        ("metropolis-hastings", "hastings", [3.0, 2000, 1.0], 30, np.mean, 3),
        ("erlang-chain", "erlang_chain", [7, 4000], 30, lambda x: np.mean(x == 10), 0.12166),
        ("gibbs", "gibbs", [[0.0, 0.0], 2000, 0.8], 30, lambda x: np.mean(x[1:, 0] * x[:-1, 0]), 0.64),
        ("correlated-normals", "sample_correlated", [999, np.zeros(2), np.array([[4, 1.0], [1, 2]])], 30,
         lambda x: np.mean(x[:, 0] * x[:, 1]), 1),
        ("sphere", "sample_sphere", [999], 30, lambda x: np.mean(x[:, 0] ** 4), 1 / 5),
        ("poisson-process", "arrival_times", [2 * math.pi], 3000, len, 6 * math.pi),
        ("gillespie-sir", "gillespie_sir", [[6, 2, 2], 1.5, 0.5, 99.0], 3000, lambda t: t[1], 1 / 2.8),
        ("euler-maruyama", "euler_path", [0.0, 1.0, 10], 9000, lambda x: x[-1] ** 2, 0.89263**2 + 0.068644),
        ("loss-system", "blocked_share", [9000, 10], 20, float, 0.12166),
        ("asian-option", "asian_price", [9000], 30, float, 6.156),
        ("rare-event", "tail_probability", [4.0, 9000], 30, float, 3.1671e-5),
    ],
)  # fmt: skip
def test_the_lecture_values(id, name, arguments, count, summary, value):
    values = [summary(result) for result in results(id, name, arguments, count)[0]]
    error = np.std(values) / math.sqrt(count)
    assert abs(np.mean(values) - value) < 4 * error < 0.1 * value


def test_the_plain_references():
    assert results("generators-in-code", "lcg_numbers", [1, 16807, 0, 2**31 - 1, 10_000], 1)[0][0][-1] == 1043618065
    assert results("generators-in-code", "halton", [40, 5], 1)[0][0][-1] == pytest.approx(mcref.radical_inverse(40, 5))
    data = np.array([1.0, 2, 7])
    assert np.ravel(results("intervals", "mean_interval", [data, 0.9], 1)) == pytest.approx(mcref.t_interval(data, 0.9))
