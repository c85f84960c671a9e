"""The few lines about a class, or one student, that end a command."""

import statistics
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from grader.course.adjustments import read_adjustments
from grader.course.lateness import Deadline
from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper
from grader.reports.final import final_marks, points
from grader.reports.gradebook import workbook_file
from grader.reports.problems import PROBLEM_KINDS, open_problems
from grader.reports.tally import REVIEW_KINDS, Tally
from grader.terminal import counted, say, say_wrapped

_MOST_MISTAKES, _MOST_FAULTS, _MOST_LISTED = 5, 3, 20


def say_summary(root: Path, manifest: Manifest) -> bool:
    """True if a fault of the grader left anything ungraded."""
    tally = Tally()
    for final in final_marks(root, manifest):
        tally.add(final)
    _say_marks(manifest.settings.title, tally)
    if tally.notice:
        say_wrapped(tally.notice)
    _say_mistakes(tally)
    _say_queue(tally)
    _say_problems(root, manifest)
    if absent := [student.id for student in tally.with_status("absent")]:
        say()
        say_wrapped(f"Absent, with no mark ({len(absent):,}): {_some(absent, _MOST_LISTED)}")
    _say_files(root)
    return bool(tally.queue["fault"])


def say_student(root: Path, manifest: Manifest, paper: Paper) -> None:
    student, adjustments = paper.student, read_adjustments(root)
    (final,) = final_marks(root, manifest, adjustments, papers=[paper])
    mark = "no mark" if final.total is None else f"{points(final.total)} out of {points(final.max_score)}"
    late = f", after {points(final.penalty)} off for lateness" if final.penalty else ""
    say(_one_line(f"{student.name} ({student.id}) now has {mark}{late} ({final.status})."))
    if adjustments.deadline and (extension := adjustments.of(student.id).extension):
        say(f"Their deadline is {adjustments.deadline.shown(extension)}.")
    for flag in final.flags:
        say_wrapped(f"{flag.part or 'Note'}: {flag.message}")


def say_lateness(root: Path, manifest: Manifest, deadline: Deadline) -> None:
    grace = f" and {counted(deadline.grace_minutes, 'minute')} of grace" if deadline.grace_minutes else ""
    rule = f"{points(deadline.percent_a_day)}% off for each day begun, up to {points(deadline.most_percent)}%"
    penalty = rule if deadline.percent_a_day else "no penalty"
    say(f"The deadline is {deadline.shown(deadline.due)}, with {penalty}{grace}.")
    late = untimed = 0
    for final in final_marks(root, manifest):
        late += final.lateness.days > 0
        untimed += final.lateness.untimed
    if late:
        say(f"{counted(late, 'student')} handed in late.")
    if untimed:
        say_wrapped(
            f"For {counted(untimed, 'submission')} the download gives no time, so no penalty applies. "
            "Give times with `mcgrade extend --submitted`."
        )


def _say_marks(title: str, tally: Tally) -> None:
    totals = tally.totals
    say(f"{_one_line(title)}: {len(totals):,} of {counted(len(tally.lines), 'student')} marked.")
    if totals:
        mean, median = points(statistics.fmean(totals)), points(statistics.median(totals))
        span = f"{points(min(totals))} to {points(max(totals))}"
        say(f"Mean {mean} out of {points(tally.max_score)}, median {median}, range {span}.")
    if provisional := len(tally.with_status("provisional")):
        say(f"{provisional:,} of these marks {'is' if provisional == 1 else 'are'} provisional until staff look.")
    if late := sum(line.days_late > 0 for line in tally.lines):
        say(f"{counted(late, 'student')} handed in late.")


def _say_mistakes(tally: Tally) -> None:
    if commonest := tally.commonest_mistakes()[:_MOST_MISTAKES]:
        say("\nCommonest mistakes:")
    for (exercise, mistake), count in commonest:
        say(f"  {len(count.students):>4}  {mistake} ({exercise})")


def _say_queue(tally: Tally) -> None:
    if any(tally.queue.values()):
        say("\nTo review:")
    for kind, reviews in tally.queue.items():
        if ids := list(dict.fromkeys(review.student.id for review in reviews)):
            say(f"  {len(ids):>4}  {REVIEW_KINDS[kind]}: {_some(ids, _MOST_LISTED)}")
        if kind in ("fault", "unopened"):
            for reason in list(dict.fromkeys(review.text for review in reviews))[:_MOST_FAULTS]:
                say_wrapped(_one_line(reason), " " * 8)


def _say_problems(root: Path, manifest: Manifest) -> None:
    by_kind = defaultdict(list)
    for problem in open_problems(root, manifest):
        by_kind[problem.kind].append(problem)
    for kind, heading in PROBLEM_KINDS.items():
        if problems := by_kind[kind]:
            say(f"\n{heading} ({len(problems):,}):")
        for problem in problems[:_MOST_LISTED]:
            say(f"  {_one_line(problem.source)}: {_one_line(problem.message)}")
        if len(problems) > _MOST_LISTED:
            say(f"  and {len(problems) - _MOST_LISTED:,} more, in {Layout(root).run}")


def _say_files(root: Path) -> None:
    layout = Layout(root)
    say()
    if layout.report.exists():
        say(f"Class report (open this first): {layout.report}")
        say(f"Feedback, a page a student:     {layout.feedback('any').parent}")
    say(f"Gradebook:                      {layout.grades} (for Excel, {workbook_file(root).name})")


def _some(ids: Sequence[str], most: int) -> str:
    more = f" and {len(ids) - most:,} more" if len(ids) > most else ""
    return _one_line(", ".join(ids[:most])) + more


def _one_line(text: str) -> str:
    return " ".join(text.split())
