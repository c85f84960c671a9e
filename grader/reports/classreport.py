"""The class report, for staff."""

import statistics
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from grader.course.adjustments import read_adjustments
from grader.course.layout import Layout
from grader.course.manifest import Manifest
from grader.intake.students import Student
from grader.reports.borrowing import Borrowing
from grader.reports.charts import marks_chart
from grader.reports.final import Final
from grader.reports.links import work_links
from grader.reports.problems import PROBLEM_KINDS, open_problems, stored_run
from grader.reports.rendering import render
from grader.reports.tally import REVIEW_KINDS, Tally
from grader.reports.wording import advice_for

_MOST_MISTAKES, _MOST_MATCHES = 12, 100


@dataclass(frozen=True)
class CommonMistake:
    id: str
    exercise: str
    parts: list[str]
    students: list[Student]
    advice: str


class ClassReport:
    """Give it every student's marks with `add`, and then `render` it."""

    def __init__(self, root: Path, manifest: Manifest) -> None:
        self._root, self._manifest, self._sources = root, manifest, manifest.sources()
        self._tally, self._borrowing = Tally(), Borrowing(manifest, self._sources)
        self._timed = 0

    def add(self, final: Final) -> None:
        self._tally.add(final)
        self._borrowing.add(final)
        self._timed += bool(final.result and final.result.submitted_at)

    def render(self, link: Callable[[Student], str] | None = None) -> str:
        """With a `link` for each student, just the body, for the site."""
        tally, totals, run = self._tally, self._tally.totals, stored_run(self._root)
        found = open_problems(self._root, self._manifest)
        problems = {heading: [p for p in found if p.kind == kind] for kind, heading in PROBLEM_KINDS.items()}
        return render(
            "report.html",
            whole=link is None,
            title=self._manifest.settings.title,
            tally=tally,
            mean=statistics.fmean(totals) if totals else None,
            median=statistics.median(totals) if totals else None,
            chart=marks_chart(totals, tally.max_score) if totals else "",
            headings=REVIEW_KINDS,
            problems=problems,
            titles={id: source.exercise.title for id, source in self._sources.items()},
            mistakes=self._mistakes(),
            matches=self._borrowing.matches(),
            sources={line.student.id: line.source for line in tally.lines},
            most_matches=_MOST_MATCHES,
            adjustments=read_adjustments(self._root),
            timed=self._timed,
            feedback_link=link or self._feedback_link,
            work_link=({} if link else work_links(self._root)).get,
            within=lambda source: source.removeprefix(f"{run.submissions}/"),
        )

    def _mistakes(self) -> list[CommonMistake]:
        papers = {paper.student.id: paper for paper in self._manifest.papers}
        found = []
        for (exercise, mistake), count in self._tally.commonest_mistakes()[:_MOST_MISTAKES]:
            students, parts = list(count.students), list(count.parts)
            questions = self._manifest.questions(papers[students[0].id], self._sources)
            variant = next(question.variant for question in questions if question.variant.id == exercise)
            found.append(CommonMistake(mistake, exercise, parts, students, advice_for(mistake, parts[0], variant)))
        return found

    def _feedback_link(self, student: Student) -> str:
        layout = Layout(self._root)
        if not layout.feedback(student.id).exists():  # the site writes none for a student who has handed in nothing
            return ""
        return quote(layout.feedback(student.id).relative_to(layout.results).as_posix(), errors="surrogateescape")
