"""Mistakes that nobody listed: `python benchmarks/mutants.py [most mutants of a program] [exercise...]`.

Each right random program of each lecture preset is changed in one place, and marked by us and by one test at 5%. A
large simulation tells whether the mutant plainly differs. For a sampler or an estimator of n alone, that is by more
than the stated reach: a CDF gap of 0.02, or a bias of 0.03 sd beyond 0.5% of the value. For any other part, it is by
a CDF gap of 0.1 from every right program, in a number that it returns or in the last row of a series. A name is false
if a large simulation tells the mutant's results from those of every program of that mistake or, for a general
mistake, if its defining property does not hold.
"""

import ast
import random
import sys
import warnings
from collections import Counter
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import stats

from grader.bank.catalogue import catalogue
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.judge.fairness import draw_question
from grader.kinds.estimator.part import Estimator
from grader.kinds.sampler.part import Sampler
from grader.kinds.verdicts import Case
from grader.parallel import run_each
from grader.portable.loader.calls import Call
from grader.portable.loader.failures import OutOfTime
from grader.portable.loader.records import StudentFailure
from grader.portable.loader.timing import Timer
from grader.stats.estimator_trial import estimate
from grader.stats.findings import GENERAL_MISTAKES, WAY
from grader.stats.rounds import Policy
from grader.stats.sampler_trial import sample
from grader.stats.summaries import Series

DRAWS, CALLS, N, SECONDS = 100_000, 40, 5000, 5
RESULTS, SMALL_N = 1500, 200
OPERATORS = {
    ast.Add: [ast.Sub], ast.Sub: [ast.Add], ast.Mult: [ast.Div, ast.Add], ast.Div: [ast.Mult], ast.Pow: [ast.Mult],
    ast.Lt: [ast.Gt, ast.LtE], ast.LtE: [ast.GtE, ast.Lt], ast.Gt: [ast.Lt, ast.GtE], ast.GtE: [ast.LtE, ast.Gt],
    ast.USub: [ast.UAdd], ast.BitAnd: [ast.BitOr], ast.Eq: [ast.NotEq],
}  # fmt: skip
FUNCTIONS = {"log": "log2", "exp": "expm1", "sqrt": "cbrt", "sin": "cos", "cos": "tan", "mean": "max", "var": "std"}


def changes(node):
    """Pairs of a field and its new value."""
    if isinstance(node, ast.Constant) and type(node.value) in (int, float):
        yield from (("value", value) for value in {node.value + 1, node.value - 1, node.value * 1.1} - {node.value})
    elif isinstance(node, ast.Compare):
        yield from (("ops", [new(), *node.ops[1:]]) for new in OPERATORS.get(type(node.ops[0]), ()))
    elif isinstance(node, ast.Attribute) and node.attr in FUNCTIONS:
        yield "attr", FUNCTIONS[node.attr]
    elif hasattr(node, "op"):
        yield from (("op", new()) for new in OPERATORS.get(type(node.op), ()))


def mutants(text):
    tree = ast.parse(text)
    for index, node in enumerate(ast.walk(tree)):
        for field, value in changes(node):
            mutant = deepcopy(tree)
            setattr(list(ast.walk(mutant))[index], field, value)
            yield ast.unparse(mutant)


def is_plain(part):
    return type(part) in (Sampler, Estimator)


def returned(part, program):
    """For each input: the numbers of many calls or draws, with only the last row of a series."""
    is_sampler = isinstance(getattr(part, "parts", [part])[0], Sampler)
    for given in getattr(part, "inputs", [{"n": None}]):
        row = [(RESULTS if is_sampler else SMALL_N) if value is None else value for value in given.values()]
        are_draws = any(isinstance(length, str) for entry in part.signature.returns for length in entry.shape[:1])
        call = Call(part.name, part.signature, [row], 1, 4 if are_draws else RESULTS)
        for stack in program.call(call).entries:
            rows = Series.of(stack).last if stack.counts and not are_draws else stack.values
            yield from np.nan_to_num(rows.reshape(len(rows), -1).T, nan=1e300)


def results(part, program):
    if not is_plain(part):
        return list(returned(part, program))
    if isinstance(part, Sampler):
        return np.nan_to_num(sample(program, part.name, DRAWS, 1).values, nan=1e300)
    return np.nan_to_num(
        estimate(program, part.name, part.goal, [N] * CALLS, 1).table[:, : len(part.targets)], nan=1e100
    )


def apart(part, ours, theirs):
    """In units of the reach. `theirs` is None for the right answer."""
    if not is_plain(part):
        pairs = zip(ours, theirs, strict=True)
        return max(stats.ks_2samp(a.round(9), b.round(9), method="asymp").statistic for a, b in pairs) / 0.1
    if isinstance(part, Sampler):
        theirs = part.law.inverse((np.arange(DRAWS) + 0.5) / DRAWS) if theirs is None else theirs
        return stats.ks_2samp(ours.round(9), theirs.round(9), method="asymp").statistic / 0.02
    values = np.array([target.value for target in part.targets]) if theirs is None else theirs.mean(axis=0)
    sds = np.maximum([target.sd for target in part.targets], 0 if theirs is None else theirs.std(axis=0) * N**0.5)
    return np.max((np.abs(ours.mean(axis=0) - values) - 0.005 * np.abs(values)) / (0.03 * sds))


def is_true(name, part, program, ours, known):
    if name not in GENERAL_MISTAKES:
        programs = [each for m in known if m.id == name for each in (m.answer, *m.other_amounts)]
        return any(apart(part, ours, results(part, each.handed_in)) < 1 for each in programs)
    if not is_plain(part):
        return name in ("wrong-length", "wrong-count", "same-every-call")  # which are facts about what it returned
    if name in ("n-proposals", "one-draw-short", "wrong-count"):
        return any(sample(program, part.name, n, seed).counts != (n,) for n in (7, 52_000) for seed in range(9))
    if name == "tail-cut-off":
        u = part.law.cdf(ours)
        return stats.kstest((u - u.min()) / np.ptp(u), "uniform").statistic < 0.02
    if name == "no-simulation":
        return estimate(program, part.name, part.goal, [N], 1).numbers_used < 10
    return False  # the others claim that the law is right, and here it is not


def survey(most, id):
    question, counts = draw_question(load(catalogue()[id]), Task(id, preset="lecture"), 0, Policy()), Counter()
    for part in (part for part in question.parts if getattr(part, "is_statistical", False)):
        known, right = question.variant.mistakes_in(part), question.variant.right_answers[part.name]
        references = [None] if is_plain(part) else [results(part, program.handed_in) for program in right]
        texts = [list(mutants(program.definition)) for program in right]
        for text in sorted({text for each in texts for text in random.Random(0).sample(each, min(most, len(each)))}):
            program = replace(right[0], code=text, is_handed_in=True, most_seconds=SECONDS)
            case = Case(program, 0, Policy(), lambda known=known: known, question.plans[part.name], right=right.copy)
            try:
                ours = Timer(SECONDS).run(partial(results, part, program))
                verdict = Timer(10 * SECONDS).run(partial(part.judge_function, case))
                is_rejected = Timer(10 * SECONDS).run(partial(part.is_rejected_plainly, case))
            except (StudentFailure, OutOfTime):
                counts["all", "fail or hang"] += 1
                continue
            is_beyond = all(apart(part, ours, theirs) >= 1 for theirs in references)
            is_noticed, is_named = verdict.credit < 1 or WAY in verdict.evidence, is_beyond and bool(verdict.mistake)
            is_false = is_named and not is_true(verdict.mistake, part, program, ours, known)
            outcomes = {
                "mutants": True, "wrong": verdict.credit < 1, "slightly off": WAY in verdict.evidence,
                "named": is_named, "falsely": is_false, "rejected at 5%": is_rejected,
                "only at 5%": is_rejected and not is_noticed,
            }  # fmt: skip
            group = f"{'n alone' if is_plain(part) else 'other parts'}, {'' if is_beyond else 'not '}plainly different"
            counts.update({(group, name): int(happened) for name, happened in outcomes.items()})
            if is_false or (is_beyond and not is_noticed):
                print(f"{id}: {verdict.mistake or 'passed'}\n{text}\n", file=sys.stderr)
    return counts


@contextmanager
def surveyor(most):
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        yield partial(survey, most)


if __name__ == "__main__":
    work, total = partial(surveyor, int(sys.argv[1]) if sys.argv[1:] else 25), Counter()
    for counts in run_each(work, sys.argv[2:] or sorted(catalogue()), None):
        total.update(counts)
    for group in sorted({group for group, _ in total}):
        print(f"{group}: " + ", ".join(f"{count} {name}" for (own, name), count in total.items() if own == group))
