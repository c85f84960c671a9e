"""Faults that no exercise plans for, marked by us and by `kstest` at 5%: `python benchmarks/blind_spots.py`."""

import numpy as np

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.judge.fairness import draw_question
from grader.kinds.verdicts import Case
from grader.stats.rounds import Policy

TRIALS = 300
RIGHT = "-np.log(1 - np.random.random(n)) / 3"
CORRELATED = """
from scipy import signal, special
z = signal.lfilter([0.91**0.5], [1, -0.3], np.random.normal(size=n))
return -special.log_ndtr(z) / 3
"""
LOW_BOX = """
x, y = np.random.random((2, 3 * n + 100)) * [[2 * np.pi], [1.9]]
return x[y < 1 + np.sin(x)][:n]
"""
SAMPLERS = {
    "right": ("inverse-exponential", f"return {RIGHT}"),
    "1/3 typed as 0.333": ("inverse-exponential", "return -0.333 * np.log(1 - np.random.random(n))"),
    "a grid of 1,000 uniforms": ("inverse-exponential", "return -np.log(np.random.randint(1, 1001, n) / 1000) / 3"),
    "cut off at six means": ("inverse-exponential", "return -np.log(1 - np.random.random(n) * (1 - np.exp(-6))) / 3"),
    "an even grid": ("inverse-exponential", "return -np.log((np.arange(n) + 0.5) / n) / 3"),
    "consecutive draws correlated 0.3": ("inverse-exponential", CORRELATED),
    "sorted": ("inverse-exponential", f"return np.sort({RIGHT})"),
    "rounded to three decimals": ("inverse-exponential", f"return np.round({RIGHT}, 3)"),
    "rate 3% too high": ("inverse-exponential", f"return {RIGHT} / 1.03"),
    "rejection box 5% too low": ("rejection-box", LOW_BOX),
}

if __name__ == "__main__":
    for name, (id, source) in SAMPLERS.items():
        question = draw_question(load(find(id)), Task(id, preset="lecture"), 0, Policy())
        part = question.parts[-1]
        program, plan = part.adopted(source, question.variant.values), question.plans[part.name]
        cases = [Case(program, seed, Policy(), tuple, plan, diagnoses=False) for seed in range(TRIALS)]
        outcomes = [(part.judge_function(case).credit < 1, part.is_rejected_plainly(case)) for case in cases]
        ours, theirs = np.mean(outcomes, axis=0)
        print(f"| {name} | {ours:.1%} | {theirs:.1%} |", flush=True)
