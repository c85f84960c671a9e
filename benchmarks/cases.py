"""Right and wrong programs, marked side by side: `python benchmarks/cases.py [FILE...] [--only WORD] [--feedback]`.

The files are those of tests/cases by default. Each line has a program for one part of a lecture preset, and what it
should get. A change to marking must make neither side worse: it exits 1 if a case that is expected to hold does not.
"""

import argparse
import json
import sys
from collections import Counter
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from grader.bank.catalogue import find
from grader.bank.loading import load
from grader.bank.questions import Task
from grader.judge.fairness import draw_question
from grader.judge.submission import mark_files
from grader.parallel import run_each
from grader.portable.loader.records import Limits
from grader.run import Runner
from grader.stats.rounds import Policy

FOLDER = Path(__file__).parents[1] / "tests" / "cases"
SIDES = {"correct": "right code kept", "kept": "right code kept", "other-method": "another method seen"}


def read(paths):
    return [json.loads(line) for path in paths for line in Path(path).read_text("utf-8").splitlines()]


@cache
def question_of(exercise, part):
    return draw_question(load(find(exercise)), Task(exercise, parts=[part], preset="lecture"), 0, Policy())


def marked(runner, case, seed=0):
    files = {"work.py": case["source"].encode()}
    return mark_files(runner, files, [question_of(case["exercise"], case["part"])], seed, Policy())[0][0]


def holds(want, result):
    """A crash or a time-out is no catch."""
    if want == "correct":
        return result.is_right
    if want == "kept":  # right, or held for staff
        return result.is_right or result.is_held
    return result.status in ("wrong", "partial") or bool(result.way_off)


@contextmanager
def marker():
    with Runner(Limits(), confinement="best") as runner:
        yield lambda job: (job[0], marked(runner, *job))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", default=sorted(FOLDER.glob("*.jsonl")))
    parser.add_argument("--only", default="", help="the cases whose part and name hold this")
    parser.add_argument("--feedback", action="store_true", help="print what every wrong program is told")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    cases = [case for case in read(options.files) if options.only in f"{case['part']} {case['name']}"]
    tried, held, has_slipped = Counter(), Counter(), False
    for case, result in run_each(marker, [(case, options.seed) for case in cases], None):
        side, is_as_wanted = SIDES.get(case["want"], "bugs noticed"), holds(case["want"], result)
        tried[side] += 1
        held[side] += is_as_wanted
        has_slipped |= not is_as_wanted and "limit" not in case
        if not is_as_wanted or (options.feedback and not result.is_right):
            outcome = " ".join(filter(None, [result.status, result.review, result.mistake]))
            flag = "" if is_as_wanted else "FALLS SHORT: "
            print(f"{flag}{case['part']} {case['name']} [{outcome}] {case.get('bug', '')}")
            print(f"    {case.get('limit') or result.evidence.get('fault') or result.feedback}", flush=True)
    for side in tried:
        print(f"{side}: {held[side]} of {tried[side]}")
    return has_slipped


if __name__ == "__main__":
    sys.exit(main())
