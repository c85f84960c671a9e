"""Marking one student of a class, reusing the marks of every exercise whose inputs have not changed."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from functools import cached_property

from grader.bank.loading import Loaded
from grader.bank.questions import Question
from grader.course.answers import attachments_in
from grader.course.edition import MARKING_CODE
from grader.course.manifest import Manifest, Paper, asked_in, question_of
from grader.course.store import Result
from grader.course.work import digest_of, short_digest
from grader.errors import InputError
from grader.examiner.ownership import has_current_stamp, with_stamps_checked
from grader.examiner.screening import screened
from grader.judge.results import PartResult, has_fault, held, total_score
from grader.judge.submission import NO_BACKGROUND, Background, mark_files
from grader.kinds.pacing import LIMIT, STEP
from grader.portable.loader.records import Note
from grader.run import Runner
from grader.version import __version__

_MOST_EARLIER = 3


@dataclass(frozen=True)
class Marker:
    manifest: Manifest
    sources: Mapping[str, Loaded]
    runner: Runner
    forced: Collection[str] = ()  # exercises to mark afresh in any case

    def mark(
        self,
        paper: Paper,
        questions: list[Question],
        files: Mapping[str, bytes],
        earlier: Result | None,
        background: Background = NO_BACKGROUND,
    ) -> Result:
        submission = digest_of(files)
        inputs = self._inputs(paper, submission, background)
        kept = self._kept(inputs, earlier)
        stale = [question for question in questions if all(p.exercise != question.variant.id for p in kept)]
        parts, notes = kept, list(earlier.notes) if earlier else []
        if stale:
            if earlier and earlier.submission_digest == submission:
                stale = [self._at_recorded_sizes(question, earlier) for question in stale]
            fresh, notes = self._marked(paper, stale, files, background)
            for question in stale:
                fresh = self._as_handed_out(paper, question, files, fresh, background)
            by_name = {part.name: part for part in (*kept, *fresh)}
            parts = [by_name[part.name] for question in questions for part in question.parts]
            parts = screened(parts, files, questions, self.manifest.settings, paper.student)
            parts = with_stamps_checked(parts, files, self.manifest, paper)
        return Result(
            paper.student.id, paper.student.name, "ungraded" if has_fault(parts) else "graded", parts, notes,
            submission_digest=submission, inputs=inputs, bases=self.manifest.bases(paper, self.sources),
            marked_by=MARKING_CODE, attachments=attachments_in(files),
        )  # fmt: skip

    def _marked(
        self, paper: Paper, questions: Sequence[Question], files: Mapping[str, bytes], background: Background
    ) -> tuple[list[PartResult], list[Note]]:
        settings = self.manifest.settings
        return mark_files(self.runner, files, questions, paper.seed, settings.policy, settings.credits, background)

    def _at_recorded_sizes(self, question: Question, earlier: Result) -> Question:
        """So that slow code gets the same calls again, however fast the machine is today."""
        plans = dict(question.plans)
        for part in earlier.parts:
            if part.name in plans and part.evidence.get(LIMIT) == self.manifest.settings.cpu_limit:
                plans[part.name] = {**plans[part.name], STEP: part.evidence.get(STEP, 0)}
        return replace(question, plans=plans)

    def _as_handed_out(
        self,
        paper: Paper,
        question: Question,
        files: Mapping[str, bytes],
        results: list[PartResult],
        background: Background,
    ) -> list[PartResult]:
        """The results, unless the student was given other numbers for this question than it has now."""
        id, source = question.variant.id, question.variant.source
        drawn, own = paper.variants[id], [result for result in results if result.exercise == id]
        if all(result.status in ("correct", "ungraded") for result in own):
            return results
        if drawn.asked and not source.entry.built_in and drawn.digest != source.digest:
            changed = {name for name, digest in asked_in(question).items() if drawn.asked.get(name, digest) != digest}
            doubt = "The exercise has been edited, and no longer asks what the handout did."
            own = [held(r, "other-numbers", doubt) if r.name in changed and r.status != "correct" else r for r in own]
        task = next(task for task in self.manifest.tasks if task.id == id)
        for numbers in () if has_current_stamp(files, paper, id) else drawn.earlier[-_MOST_EARLIER:]:
            with suppress(InputError):  # they no longer fit the exercise
                as_then = question_of(task, replace(drawn, **numbers, digest=""), source)
                then = self._marked(paper, [as_then], files, background)[0]
                if (total_score(then) or 0) > (total_score(own) or 0):
                    doubt = "This was marked on the numbers of an earlier handout, which suit it better."
                    own = [held(result, "other-numbers", doubt) for result in then]
        return [result for result in results if result.exercise != id] + own

    def is_current(
        self, paper: Paper, files: Mapping[str, bytes], earlier: Result | None, background: Background
    ) -> bool:
        """Whether `mark` would keep every earlier mark, and so run nothing."""
        inputs = self._inputs(paper, digest_of(files), background)
        return {part.exercise for part in self._kept(inputs, earlier)} == set(inputs)

    def _kept(self, inputs: Mapping[str, str], earlier: Result | None) -> list[PartResult]:
        if earlier is None or has_fault(earlier.parts):
            return []
        same = {id for id, digest in inputs.items() if earlier.inputs.get(id) == digest and id not in self.forced}
        return [part for part in earlier.parts if part.exercise in same]

    def _inputs(self, paper: Paper, submission: str, background: Background) -> dict[str, str]:
        own = [paper.seed, paper.student.group, submission, vars(background)]
        return {id: short_digest([shared, vars(paper.variants[id]), own]) for id, shared in self._shared_inputs.items()}

    @cached_property
    def _shared_inputs(self) -> dict[str, str]:
        settings = asdict(replace(self.manifest.settings, title="", hand_in=""))
        return {
            task.id: short_digest([__version__, MARKING_CODE, settings, asdict(task), self.sources[task.id].digest])
            for task in self.manifest.tasks
        }
