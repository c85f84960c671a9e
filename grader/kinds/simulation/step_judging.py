"""Judging a function step by step, and saying where it differs."""

from dataclasses import replace
from functools import cache, partial

import numpy as np

from grader.kinds.declared import opened, with_words
from grader.kinds.forgiving import slight_verdict, slightly_off
from grader.kinds.pacing import on_less, stepped
from grader.kinds.simulation import figures
from grader.kinds.simulation.laws.law import STEP_NUMBER
from grader.kinds.simulation.running import HALVINGS, Design, halvings_to_fit, library_verdict, scaled
from grader.kinds.simulation.stepping import PILOT, Reading, Stepper, reach_of
from grader.kinds.verdicts import Case, Verdict, WrongAnswer, general, matched
from grader.kinds.wording import Feedback, after, sentences
from grader.portable.loader.records import StudentFailure, Work
from grader.seeds import derive_seed
from grader.stats import step_findings
from grader.stats.closer import Look
from grader.stats.findings import Finding, found
from grader.stats.rounds import CLOSER_LOOK, Round, confirm
from grader.stats.sampler_tests import PROMISED_GAP
from grader.stats.step_findings import Departure

_FAULTY = 1.6  # times what earns another look. Right steps never reach it
_NEARER = 1.25  # times as near as any other, a mistake is named among several that fit
_TO_NAME = 0.5  # of a round, for a known mistake that the pilot has not ruled out
_TO_TELL_APART = 4  # rounds, for known mistakes that all fit
# A chain that runs away or sticks visits other states each time, so two runs of it differ by more than counts do.
_GROSS = 10  # its suspicion
_ERRATIC = {PILOT: 3.6, _TO_NAME: 2.3}  # how many times as much, by the size of the run
_NEARLY = 1.5  # times that, at which both are run once more


def judge(design: Design, case: Case) -> Verdict:
    @cache
    def stepper(halvings: int) -> Stepper:
        return Stepper(design, case.work, scaled(design, case.plan["calls"], 0.5**halvings), case.seed)

    fitting = partial(halvings_to_fit, case, lambda: stepper(0).seconds_a_round)
    return stepped(HALVINGS, fitting, case, lambda halvings: _judged(design, case, stepper(halvings), halvings))


def _judged(design: Design, case: Case, stepper: Stepper, halvings: int) -> Verdict:
    level = case.policy.level

    # Only a full round of steps is held to the promised gap. Anything else says what it could have seen.
    gap = PROMISED_GAP if design.entries[0].is_ragged and not halvings else 1.0

    def judged(size: int, seed: int) -> Round[list[Reading]]:
        readings = stepper.readings(case.work, size, derive_seed(seed, size), level)
        # Code is wrong only if it is wrong by every right law.
        tests = max((reading.tests for reading in readings), key=lambda tests: min(test.p for test in tests))
        return Round(seed, readings[0].counted.steps, tests, readings)

    def play(seed: int) -> Round[list[Reading]]:
        first = judged(1, seed)
        if first.rejects(level) or _is_impossible(first.data[0]):
            return first
        if steps := stepper.steps_to_clear(first.data[0], case.work, seed, gap):
            return replace(first, n=steps)
        return judged(CLOSER_LOOK, seed)

    trial = confirm(play, case.policy, case.seed)
    readings = trial.rounds[-1].data
    if trial.failed or readings[0].facts:
        verdict = _faulty(design, case, stepper, readings[0], has_wrong_law=trial.failed)
    else:
        verdict = _passed(design, case, stepper, trial.rounds[-1], halvings)
    return replace(verdict, evidence={**verdict.evidence, **trial.evidence()})


def _is_impossible(reading: Reading) -> bool:
    """A fact that names a general mistake, such as a wrong length, keeps some credit if the steps are right."""
    return any(not fact.mistake for _, fact in reading.facts)


def _passed(design: Design, case: Case, stepper: Stepper, last: Round[list[Reading]], halvings: int) -> Verdict:
    readings, level = last.data, case.policy.level

    def look(work: Work, seed: int) -> Look[Reading]:
        closer = stepper.readings(work, CLOSER_LOOK, seed, level)
        return Look(max(reading.p for reading in closer), closer[0].counted.scores, closer[0])

    def describe(reading: Reading) -> Verdict:
        if named := _fitting(case, stepper, reading, has_wrong_law=True):
            return replace(matched(_described(design, reading), named), plot=_plot(design, case, reading))
        way = step_findings.departures(reading.counted)[0].way
        return slightly_off(way, _described(design, reading), _plot(design, case, reading))

    def is_spoilt(work: Work) -> bool:
        spoilt = stepper.readings(work, 1, derive_seed(case.seed, "spoiled"), level)
        return bool(spoilt[0].facts) or max(reading.p for reading in spoilt) <= case.policy.decisive_level

    if verdict := library_verdict(design, case, [run.output for run in readings[0].runs], is_spoilt):
        return verdict
    first_p = max(reading.p for reading in readings)
    if verdict := slight_verdict(design.name, design.signature, case, first_p, look, describe):
        return verdict
    if verdict := design.with_a_whole_start(case):
        return verdict
    if (shows_steps := design.entries[0].is_ragged) and not halvings:
        said = f"Right: each of {last.n:,} steps was tested, and no difference from the stated law was found."
        return Verdict(1.0, f"{said} A gap of {PROMISED_GAP} in the CDF of a step would have been.")
    said = f"No difference was found in {last.n:,} {'steps' if shows_steps else 'calls'}."
    verdict = Verdict(1.0, f"{said} A gap of {reach_of(last.n):.2g} in the CDF would have been.")
    return on_less(verdict, lambda: False) if halvings else verdict


def _faulty(design: Design, case: Case, stepper: Stepper, reading: Reading, *, has_wrong_law: bool) -> Verdict:
    if excused := design.excuse(case, reading, has_wrong_law):
        return excused
    if not case.diagnoses:
        return Verdict(0.0, "")
    facts = list({fact.what: (index, fact) for index, fact in reversed(reading.facts)}.values())[::-1]
    told = [opened(design.inputs[index], fact) for index, fact in facts]
    shows_law = has_wrong_law and not any(fact.what in _SPOIL_THE_STEPS for _, fact in facts)
    seen = sentences(*told, _described(design, reading) if shows_law else "")
    if fitting := _fitting(case, stepper, reading, has_wrong_law=has_wrong_law):
        verdict = matched(seen, fitting)
    elif not has_wrong_law and not _is_impossible(reading):
        verdict = general(Finding("", facts[0][1].mistake), case.known(), seen)
    elif _never_varies(reading):
        verdict = general(Finding("same result", "same-every-call"), case.known(), seen)
    else:
        verdict = Verdict(0.0, sentences(seen, design.long_run(case, reading) if shows_law else None))
    return replace(verdict, plot=_plot(design, case, reading, shows_law))


# After one of these, the steps that follow are not from states that right code can reach.
_SPOIL_THE_STEPS = {"undefined values", "unknown event", "times and states", "time goes back", "outside the target"}


def _never_varies(reading: Reading) -> bool:
    results = (run.output.entries[0].by_call() for run in reading.runs if run.starts is None)
    alike = [all(np.array_equal(result, each[0]) for result in each) for each in results if np.size(each[0])]
    return bool(alike) and all(alike)


def _described(design: Design, reading: Reading) -> Feedback:
    # A burn-in or a misread start would hide any other fault.
    if reading.starts_elsewhere and (later := reading.after_the_first_step()).counted.suspicion > _FAULTY:
        return sentences(_described(design, later), found("first step too"))
    told: list[str | Finding] = []
    last_opening = None
    for departure in (departures := step_findings.departures(reading.counted)):
        if findings := step_findings.difference(departure, is_first=not told):
            opening = _opening(design, departure)
            told += [after("There, " if opening == last_opening else opening, findings[0]), *findings[1:]]
            last_opening = opening
    if (departures[0].table.situation, departures[0].span) != (STEP_NUMBER, 0):  # a misread start gives false clues
        told += reading.clues(departures[0].table.inputs[0])
    if kind := design.laws[reading.law].kind:
        told.append(f"Right code here is code that {kind}, which is nearest to yours.")
    clean = step_findings.clean_inputs(reading.counted)
    if clean and len(clean) < len(design.inputs):
        told.append(after(with_words(design.stepped_input(clean[0])), "No difference was found."))
    return sentences(*told)


def _opening(design: Design, departure: Departure) -> str:
    situation = sentences(step_findings.situation_of(departure))
    return after(with_words(design.stepped_input(departure.table.inputs[0])), situation and f"{situation}, ")


def _plot(design: Design, case: Case, reading: Reading, shows_law: bool = True) -> dict[str, object] | None:
    departure = step_findings.departures(reading.counted)[0] if shows_law else None
    index = departure.table.inputs[0] if departure else reading.facts[0][0]
    charts = [
        *(figures.of_departure(departure) if departure else ()),
        *design.runs_drawn(index, reading.runs[index], case),
    ]
    return {"kind": "comparison", "charts": charts} if charts else None


def _fitting(case: Case, stepper: Stepper, reading: Reading, *, has_wrong_law: bool) -> list[WrongAnswer]:
    facts, seed = {fact.what for _, fact in reading.facts}, derive_seed(case.seed, "mistaken")
    is_gross = reading.counted.suspicion > _GROSS

    def is_alike(program: Work, mistaken: Reading, size: float) -> bool:
        unlikeness = step_findings.unlikeness(reading.counted, mistaken.counted)
        if not is_gross:
            return unlikeness <= 1
        if 1 < unlikeness / _ERRATIC[size] < _NEARLY:  # either run may have been an odd one
            both = (stepper.like(reading, work, _TO_NAME, derive_seed(seed, "again")) for work in (case.work, program))
            return step_findings.unlikeness(*(each.counted for each in both)) <= _ERRATIC[_TO_NAME]
        return unlikeness <= _ERRATIC[size]

    def fits(program: Work) -> bool:
        for size in (PILOT, _TO_NAME):
            try:
                mistaken = stepper.like(reading, program, size, seed)
            except StudentFailure:
                return False
            its_facts = {fact.what for _, fact in mistaken.facts}
            if its_facts == facts == {"outside the target"}:  # from there on, there is no right step to compare with
                return True
            if (its_facts and not facts) or not is_alike(program, mistaken, size):
                return False
        if its_facts != facts:
            return False
        return not has_wrong_law or step_findings.shares_its_fault(reading.counted, mistaken.counted)

    known = case.specific_mistakes() if case.diagnoses else []
    fitting = [(m, program) for m in known for program in (m.answer, *m.other_amounts) if fits(program)]
    if len({mistake.id for mistake, _ in fitting}) < 2:
        return [mistake for mistake, _ in fitting]
    own = stepper.like(reading, case.work, _TO_TELL_APART, seed + 1).counted
    closer = (stepper.like(reading, program, _TO_TELL_APART, seed).counted for _, program in fitting)
    misfits = [step_findings.misfit(own, counted) for counted in closer]
    return [mistake for (mistake, _), misfit in zip(fitting, misfits, strict=True) if misfit < _NEARER * min(misfits)]
