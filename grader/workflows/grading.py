"""`grade`: marking a class. Each result is stored as soon as it is ready, so a stopped run resumes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from grader.course.adjustments import Adjustments, read_adjustments
from grader.course.history import Change, changing, read_entry
from grader.course.layout import Layout
from grader.course.locking import exclusive
from grader.course.manifest import Manifest, Paper, read_manifest
from grader.course.secret import SECRET_FILE, course_folder
from grader.course.store import Result, Run, read_result, run_text
from grader.errors import InputError, suggestion
from grader.examiner.marker import Marker
from grader.intake.students import Directory
from grader.intake.submissions import Submission
from grader.parallel import run_each
from grader.progress import Progress, silently
from grader.reports import write_class_files
from grader.reports.feedback import student_page
from grader.reports.final import stored_result
from grader.terminal import counted
from grader.workflows.gathering import Options, gathered, kept_submission
from grader.workflows.refreshing import refresh, totals
from grader.workflows.scripts import Brief, Job, Marked, Stored, earlier_result, mark_script, read_script, store
from grader.workflows.telling import Confirm, Moved, listed, unasked
from grader.workflows.undoing import roll_back

_TO_ADD = "To add late work to a marked class, use `grade --add`. `mcgrade undo` brings erased marks back."


@dataclass(frozen=True)
class Graded:
    manifest: Manifest
    run: Run
    unchanged: int  # students whose earlier marks still held
    told: Sequence[str] = ()


def grade(
    root: Path, submissions: Path | None, options: Options, progress: Progress = silently, confirm: Confirm = unasked
) -> Graded:
    """With no `submissions`, the work that was marked before is marked again."""
    manifest = read_manifest(root)
    if options.cpu_limit:
        manifest = replace(manifest, settings=replace(manifest.settings, cpu_limit=options.cpu_limit))
    papers, forced = _chosen_papers(manifest, options.students), _forced_exercises(manifest, options)
    keeps = options.add or submissions is None
    hidden = hidden_from_code(root, manifest, submissions)
    brief = Brief(replace(manifest, papers=(), retired=()), forced, options.confinement, hidden)
    with exclusive(root):
        found, run = gathered(root, manifest, submissions, options)
        if submissions and not (found or keeps or options.students) and Layout(root).grades.exists():
            _require_no_marks(root, manifest, submissions)
        jobs = list(_jobs(root, manifest, papers, found, keeps=keeps))
        before = _totals_so_far(root, manifest, papers)
        lost = [paper.student.id for paper, work in jobs if work is None and before.get(paper.student.id) is not None]
        if lost := [id for id in lost if (result := earlier_result(root, id)) and result.parts]:
            confirm([*listed("This erases the earlier marks of {} not in these submissions", lost), _TO_ADD])
        with changing(root, "grade") as change:
            leaders = _one_a_group(jobs)
            stored = list(progress(_mark_class(change, brief, leaders, options), len(leaders), "Marking"))
            stored += _share_with_groups(change, manifest, jobs, stored, pages=options.feedback)
            change.write(Layout(root).run, run_text(run))
            written = {each.id for each in stored if each.written}
            changed = [paper for paper in papers if paper.student.id in written & before.keys()]
            moved = Moved({p.student.id: before[p.student.id] for p in changed}, totals(root, manifest, changed))
            told = listed("Replaced the work that was marked before for {}", sorted(s.id for s in stored if s.replaced))
            told += moved.told()
            if len(moved.erased) + len(moved.lowered) - len(lost) >= max(2, len(before) / 4):
                _confirm_or_roll_back(change, manifest, papers, partial(confirm, told))
            change.tell([f"Marked {counted(len(written), 'student')} from {submissions or 'the kept work'}.", *told])
        told += [_TO_ADD] * bool(lost) + write_class_files(root, manifest, pages=options.feedback)
    return Graded(manifest, run, sum(each.unchanged for each in stored), told)


def hidden_from_code(root: Path, manifest: Manifest, *more: Path | None) -> list[Path]:
    hidden = [root, *filter(None, more), course_folder(root) / SECRET_FILE]
    hidden += [manifest.course / folder for folder in ("exercises", "solutions") if manifest.course]
    return [path.resolve() for path in hidden]


def _jobs(
    root: Path, manifest: Manifest, papers: Sequence[Paper], found: Mapping[str, Submission], *, keeps: bool
) -> Iterator[Job]:
    for paper in papers:
        earlier = _own_or_groups(root, manifest, paper) if keeps and paper.student.id not in found else None
        if not (earlier and earlier.parts):
            yield paper, found.get(paper.student.id)
        elif kept := kept_submission(root, earlier):  # format 1 kept no work, so there the marks just stay
            yield paper, kept


def _own_or_groups(root: Path, manifest: Manifest, paper: Paper) -> Result | None:
    """The result whose work counts. Whoever has joined a group gets that of those who were in it."""
    if paper.student.group:
        for mate in (paper, *manifest.mates(paper)):
            if (
                (result := earlier_result(root, mate.student.id))
                and result.parts
                and result.group == paper.student.group
            ):
                return result
    return earlier_result(root, paper.student.id)


def _totals_so_far(root: Path, manifest: Manifest, papers: Sequence[Paper]) -> dict[str, float | None]:
    marked = [paper for paper in papers if Layout(root).result(paper.student.id).exists()]
    try:
        return totals(root, manifest, marked)
    except InputError:  # a damaged result, which is simply made again
        return totals(root, manifest, [paper for paper in marked if earlier_result(root, paper.student.id)])


def _one_a_group(jobs: Sequence[Job]) -> list[Job]:
    leaders: dict[tuple[str, str], Job] = {}
    for paper, work in jobs:
        leaders.setdefault(_team(paper, work), (paper, work))
    return list(leaders.values())


def _team(paper: Paper, work: Submission | None) -> tuple[str, str]:
    return (paper.student.group, work.source) if paper.student.group and work else ("", paper.student.id)


def _share_with_groups(
    change: Change, manifest: Manifest, jobs: Sequence[Job], stored: Sequence[Stored], *, pages: bool
) -> Iterator[Stored]:
    """The rest of each group gets the very result of the one who was marked."""
    leaders, done = {_team(*job): job[0] for job in _one_a_group(jobs)}, {each.id: each for each in stored}
    adjustments = read_adjustments(change.root)
    for paper, work in (job for job in jobs if job[0].student.id not in done):
        leader, student = leaders[_team(paper, work)].student, paper.student
        script = read_script(change.root, (paper, work), None)
        result = replace(read_result(Layout(change.root).result(leader.id)), id=student.id, name=student.name)
        title = manifest.settings.title
        page = student_page(title, student, manifest.questions(paper), result, adjustments) if pages else None
        yield store(change, script, Marked(result, page, done[leader.id].unchanged))


def _confirm_or_roll_back(change: Change, manifest: Manifest, papers: Sequence[Paper], ask: Callable[[], None]) -> None:
    try:
        ask()
    except BaseException:
        roll_back(change, read_entry(change.journal))
        refresh(change.root, manifest, papers)
        raise


def _require_no_marks(root: Path, manifest: Manifest, submissions: Path) -> None:
    """Most likely the wrong folder was given, and marking it would make the whole class absent."""
    if any((result := stored_result(root, paper.student.id)) and result.parts for paper in manifest.papers):
        remedy = "Check the path."
        raise InputError("holds no student's work, so the earlier marks are kept.", file=submissions, remedy=remedy)


def _chosen_papers(manifest: Manifest, wanted: Sequence[str]) -> Sequence[Paper]:
    if not wanted:
        return manifest.papers
    papers = {paper.student.id: paper for paper in manifest.papers}
    directory = Directory(paper.student for paper in manifest.papers)
    chosen = (mate for text in wanted for mate in manifest.mates(papers[directory.one(text).id]))
    return list({paper.student.id: paper for paper in chosen}.values())


def _forced_exercises(manifest: Manifest, options: Options) -> Sequence[str]:
    known = [task.id for task in manifest.tasks]
    for id in options.exercises:
        if id not in known:
            raise InputError(f"This assignment has no exercise {id!r}.", remedy=suggestion(id, known))
    return options.exercises or (known if options.force or options.students else ())


def _mark_class(change: Change, brief: Brief, jobs: Sequence[Job], options: Options) -> Iterator[Stored]:
    adjustments = read_adjustments(change.root) if options.feedback else None
    if options.scheduler is None:
        return run_each(partial(_worker, change, brief, adjustments), jobs, options.jobs)
    from grader.workflows.cluster.dispatch import mark_on_cluster

    return mark_on_cluster(options.scheduler, change, brief, adjustments, jobs)


@contextmanager
def _worker(change: Change, brief: Brief, adjustments: Adjustments | None) -> Iterator[Callable[[Job], Stored]]:
    with brief.runner() as runner:
        runner.start()
        marker = Marker(brief.manifest, brief.manifest.sources(), runner, brief.forced)

        def work(job: Job) -> Stored:
            script = read_script(change.root, job, adjustments)
            return store(change, script, mark_script(marker, script))

        yield work
