"""Where things are in a generated assignment's folder."""

from dataclasses import dataclass
from pathlib import Path

from grader.intake.students import folder_name


@dataclass(frozen=True)
class Layout:
    root: Path

    @property
    def private(self) -> Path:
        return self.root / "private"

    @property
    def manifest(self) -> Path:
        return self.private / "manifest.json"

    @property
    def adjustments(self) -> Path:
        return self.private / "adjustments.json"

    @property
    def history(self) -> Path:
        return self.private / "history"

    @property
    def written(self) -> Path:
        return self.private / "written.json"

    @property
    def publication(self) -> Path:
        return self.private / "publication.json"

    @property
    def hand_ins(self) -> Path:
        return self.private / "handins"

    @property
    def counted_by_part(self) -> Path:
        """There if the first hand-in came under a release that counts answers part by part."""
        return self.private / "counted-by-part"

    def work(self, student_id: str, digest: str) -> Path:
        return self.private / "work" / folder_name(student_id) / digest

    def first_seen(self, student_id: str, digest: str) -> Path:
        """Holds the number of the student's last attempt on the site when that work came, if they had made any."""
        return self.work(student_id, digest).with_suffix(".after")

    @property
    def results(self) -> Path:
        return self.root / "results"

    @property
    def run(self) -> Path:
        return self.results / "run.json"

    @property
    def grades(self) -> Path:
        return self.results / "grades.csv"

    @property
    def report(self) -> Path:
        return self.results / "report.html"

    def handout(self, student_id: str) -> Path:
        return self.root / "handouts" / folder_name(student_id)

    def result(self, student_id: str) -> Path:
        return self.results / "students" / f"{folder_name(student_id)}.json"

    def feedback(self, student_id: str) -> Path:
        return self.results / "feedback" / f"{folder_name(student_id)}.html"
