"""Faults that no exercise plans for, marked by us and by `kstest` at 5%: `python benchmarks/blind_spots.py`."""

from dataclasses import replace

import numpy as np

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.judge.fairness import draw_question
from grader.judge.submission import mark_files
from grader.kinds.verdicts import Case
from grader.portable.loader.records import Limits
from grader.programs import IMPORTS
from grader.run import Runner
from grader.stats.rounds import Policy

SEEDS = range(100)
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
    "rate 1% too high": ("inverse-exponential", f"return {RIGHT} * 100 / 101"),
    "rejection box 5% too low": ("rejection-box", LOW_BOX),
}
PATH = """
from scipy import special
h, x, path = t_end / steps, x0, []
for z in special.ndtri(np.interp(np.random.random(steps), [0, 0.5 + GAP, 1], [0, 0.5, 1])).tolist():
    x += 2 * (1 - x) * h + 0.5 * h**0.5 * z
    path.append(x)
return path
"""
PATHS = {
    f"a path whose steps have a CDF gap of {gap}": ("euler-maruyama", PATH.replace("GAP", str(gap)))
    for gap in (0, 0.005, 0.01, 0.02)
}

if __name__ == "__main__":
    for name, (id, source) in (SAMPLERS | PATHS).items():
        question = draw_question(load(find(id)), Task(id, preset="lecture"), 0, Policy())
        part = question.parts[-1]
        program, plan = part.adopted(source, question.variant.values), question.plans[part.name]
        right = question.variant.right_answers[part.name].copy
        # Through the runner, since only there can the code's constants be changed to see what explains a difference.
        files = {"work.py": (IMPORTS + program.definition).encode()}
        with Runner(Limits(), confinement="best") as runner:
            marked = [mark_files(runner, files, [replace(question, parts=(part,))], seed, Policy()) for seed in SEEDS]
        results = [parts[0] for parts, _ in marked]
        shares = (
            np.mean([result.status != "correct" for result in results]),
            np.mean([bool(result.way_off) for result in results]),
            np.mean([part.is_rejected_plainly(Case(program, s, Policy(), tuple, plan, right=right)) for s in SEEDS]),
        )
        print(f"| {name} | " + " | ".join(f"{share:.0%}" for share in shares) + " |", flush=True)
