"""Random sequences of commands and slips, against a model of what the marks should be."""

import shutil
import tempfile
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path

from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from grader.course.history import read_history
from tests.course.conftest import Course

IDS = ("kim", "lee", "max")
ASSIGNMENT = (
    '[[exercise]]\nid = "inverse-exponential"\npreset = "lecture"\nparts = ["exp_inverse"]\nset = {{ rate = {} }}\n'
)
students = st.sampled_from(IDS)


@dataclass(frozen=True)
class Work:
    kind: str
    rate: int  # on the handout that the student had

    @property
    def text(self):
        right = f"-ln(1-u)/{self.rate}"
        return {
            "right": f'exp_inverse = "{right}"\n',
            "wrong": 'exp_inverse = "u^2"\n',
            "empty": "",
            "commented": f"# my answer is {right}\n",
            "web page": "<!DOCTYPE html><p>Sign in</p>",
        }[self.kind]


@dataclass
class Model:
    rate: int = 3
    enrolled: tuple = IDS
    marked: dict = field(default_factory=dict)
    overrides: dict = field(default_factory=dict)


class Term(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.course, self.model, self.earlier = Course(Path(tempfile.mkdtemp())), Model(), []
        self.inbox, self.ever_marked, self.edits = {}, set(), {}
        self.course.write(".mcgrade-secret", "a fixed secret for the tests")
        self.generate()
        self.earlier.clear()

    def teardown(self):
        shutil.rmtree(self.course.folder)

    def grades(self):
        return self.course.grades() if (self.course.out / "results/grades.csv").exists() else {}

    def run(self, command, before):
        """Whoever loses a mark by the command must be named by it."""
        marks, changes = self.grades(), len(read_history(self.course.out))
        result = command()
        assert result.exit_code == 0, result.output
        for id, (total, _, _) in marks.items():
            now = self.grades().get(id, [""])[0]
            assert not total or (now and float(now) >= float(total)) or id in result.output
        if before and len(read_history(self.course.out)) > changes:
            self.earlier.append(before)

    def generate(self, **changes):
        before = deepcopy(self.model)
        vars(self.model).update(changes)
        self.course.write("week.toml", ASSIGNMENT.format(self.model.rate))
        self.course.enrol(*self.model.enrolled)
        self.run(self.course.generate, before)

    @rule(rate=st.sampled_from([3, 5]), enrolled=st.sampled_from([IDS, IDS[:2]]))
    def edit_and_generate(self, rate, enrolled):
        self.generate(rate=rate, enrolled=enrolled)

    @rule(id=students)
    def write_in_a_handout(self, id):
        self.edits[id] = f"# {len(self.earlier)} hours of work\n"
        self.course.write(f"out/handouts/{id}/answers.py", self.edits[id])

    @rule(
        handed_in=st.dictionaries(
            students, st.sampled_from(["right", "right", "wrong", "empty", "commented", "web page"])
        ),
        add=st.booleans(),
        late=st.booleans(),
    )
    def hand_in_and_grade(self, handed_in, add, late):
        fresh = {id: Work(kind, self.model.rate) for id, kind in {"kim": "right", **handed_in}.items()}
        self.inbox = fresh if late else fresh | self.inbox
        shutil.rmtree(self.course.folder / "in", ignore_errors=True)
        for id, work in self.inbox.items():
            self.course.write(f"in/{id}.py", work.text)
        before, found = deepcopy(self.model), {id: w for id, w in self.inbox.items() if id in self.model.enrolled}
        kept = {id: w for id, w in self.model.marked.items() if add or id not in self.model.enrolled}
        self.model.marked = kept | found
        self.ever_marked |= {(id, work.text) for id, work in found.items()}
        self.run(lambda: self.course.grade(*["--add"] * add), before)

    @rule(id=st.sampled_from(IDS[:2]), points=st.sampled_from(["0", "0.5"]))
    def override(self, id, points):
        before = deepcopy(self.model)
        self.model.overrides[id] = points
        self.run(lambda: self.course.run("override", self.course.out, id, "--points", points), before)

    @precondition(lambda self: self.earlier)
    @rule()
    def undo(self):
        self.model = self.earlier.pop()
        self.run(lambda: self.course.run("undo", self.course.out), None)

    @invariant()
    def no_final_mark_is_wrong(self):
        for id, (total, _, status) in self.grades().items():
            work = self.model.marked.get(id)
            if id in self.model.overrides:
                assert total == self.model.overrides[id]
            elif work is None:
                assert total == ""
            elif status == "graded":
                assert total == {"right": "1", "wrong": "0"}[work.kind]
            else:
                assert status != "absent"
                never_redrawn = all(model.rate == work.rate for model in (*self.earlier, self.model))
                assert not (never_redrawn and work.kind in ("right", "wrong"))

    @invariant()
    def nothing_is_lost(self):
        for id, text in self.edits.items():
            assert (self.course.out / f"handouts/{id}/answers.py").read_text() == text
        kept = {(path.parts[-3], path.read_text()) for path in self.course.out.glob("private/work/*/*/*")}
        assert kept >= self.ever_marked


Term.TestCase.settings = settings(
    derandomize=True, database=None, deadline=None, max_examples=12, stateful_step_count=10,
    suppress_health_check=list(HealthCheck),
)  # fmt: skip
TestATerm = Term.TestCase
