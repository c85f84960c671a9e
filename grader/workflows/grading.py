"""`grade`: marking a class. Each result is stored as soon as it is ready, so a stopped run resumes.

The folder's lock is held only while a result is written, so the site goes on meanwhile.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from grader.course.adjustments import Adjustments, read_adjustments
from grader.course.hand_ins import HandIn, hand_ins
from grader.course.history import Change, changing, contents_of, keep, read_entry
from grader.course.layout import Layout
from grader.course.locking import exclusive, one_long_command
from grader.course.manifest import Manifest, Paper, read_manifest
from grader.course.records import Records, earlier_download, kept_submission, stored_result
from grader.course.secret import SECRET_FILE, course_folder
from grader.course.store import Result, Run, run_text
from grader.errors import InputError, suggestion
from grader.examiner.marker import Marker
from grader.intake.students import Directory
from grader.intake.submissions import Submission
from grader.parallel import run_each
from grader.progress import Progress, silently
from grader.reports import write_class_files
from grader.reports.feedback import student_page
from grader.terminal import counted
from grader.workflows.gathering import Options, gathered
from grader.workflows.refreshing import refresh, refresh_students, totals
from grader.workflows.scripts import (
    Brief,
    Job,
    Marked,
    Stored,
    attempt_job,
    download_job,
    mark_script,
    read_script,
    store,
)
from grader.workflows.telling import Confirm, Moved, listed, unasked
from grader.workflows.undoing import roll_back

_TO_ADD = "To add late work to a marked class, use `grade --add`. `mcgrade undo` brings erased marks back."
_BESIDE_THE_SITE = "The site also has hand-ins of {}"


@dataclass(frozen=True)
class Graded:
    manifest: Manifest
    run: Run
    unchanged: int  # students whose earlier marks still held
    told: Sequence[str] = ()


def grade(
    root: Path, submissions: Path | None, options: Options, progress: Progress = silently, confirm: Confirm = unasked
) -> Graded:
    """With no `submissions`, the work that was marked before is marked again. Attempts on the site always are."""
    read_manifest(root)  # so that a wrong folder is named before anything is written in it
    with one_long_command(root):
        manifest = read_manifest(root)
        if options.cpu_limit:
            manifest = replace(manifest, settings=replace(manifest.settings, cpu_limit=options.cpu_limit))
        papers, forced = _chosen_papers(manifest, options.students), _forced_exercises(manifest, options)
        keeps, records = options.add or submissions is None, Records(root, manifest)
        hidden = hidden_from_code(root, manifest, submissions)
        brief = Brief(replace(manifest, papers=(), retired=()), forced, options.confinement, hidden)
        found, run = gathered(root, manifest, submissions, options)
        if submissions and not (found or keeps or options.students) and Layout(root).grades.exists():
            _require_no_marks(records, submissions)
        before = _totals_so_far(root, manifest, papers)
        downloads = list(_download_jobs(records, papers, found, keeps=keeps))
        absent = [job.paper.student.id for job in downloads if job.submission is None]
        if lost := [id for id in absent if before.get(id) is not None and _has_marks(earlier_download(root, id))]:
            confirm([*listed("This erases the earlier marks of {} not in these submissions", lost), _TO_ADD])
        with changing(root, "grade") as change:
            jobs = [*_one_a_group(downloads), *_attempt_jobs(records, papers)]
            stored = list(progress(_mark_class(change, brief, jobs, options), len(jobs), "Marking"))
            stored += _share_with_groups(change, manifest, downloads, stored, pages=options.feedback)
            change.write(Layout(root).run, run_text(run))
            written = {each.id for each in stored if each.written}
            changed = [p for p in papers if any(mate.student.id in written for mate in manifest.mates(p))]
            refresh_students(root, manifest, _touched_by_the_site(records, papers), progress, pages=options.feedback)
            moved = Moved({p.student.id: before.get(p.student.id) for p in changed}, totals(root, manifest, changed))
            told = listed("Replaced the work that was marked before for {}", sorted(s.id for s in stored if s.replaced))
            told += moved.told()
            told += listed(
                _BESIDE_THE_SITE, [j.paper.student.id for j in downloads if j.attempts and j.paper.student.id in found]
            )
            if len(moved.erased) + len(moved.lowered) - len(lost) >= max(2, len(before) / 4):
                _confirm_or_roll_back(change, manifest, papers, partial(confirm, told))
            change.tell([f"Marked {counted(len(changed), 'student')} from {submissions or 'the kept work'}.", *told])
        # An LMS may have enrolled somebody meanwhile.
        manifest = replace(read_manifest(root), settings=manifest.settings)
        told += [_TO_ADD] * bool(lost) + write_class_files(root, manifest, pages=options.feedback)
    return Graded(manifest, run, sum(each.unchanged for each in stored), told)


def hidden_from_code(root: Path, manifest: Manifest, *more: Path | None) -> list[Path]:
    hidden = [root, *filter(None, more), course_folder(root) / SECRET_FILE]
    hidden += [manifest.course / folder for folder in ("exercises", "solutions") if manifest.course]
    return [path.resolve() for path in hidden]


def _download_jobs(
    records: Records, papers: Sequence[Paper], found: Mapping[str, Submission], *, keeps: bool
) -> Iterator[Job]:
    """Whoever has used the site is never absent, and keeps their earlier download."""
    for paper in papers:
        used_the_site = bool(hand_ins(records.root, records.manifest, paper))
        if work := found.get(paper.student.id):
            yield download_job(records, paper, work)
        elif (keeps or used_the_site) and (earlier := _own_or_groups(records, paper)) and earlier.parts:
            if kept := kept_submission(records.root, earlier):  # format 1 kept no work, so there the marks just stay
                yield download_job(records, paper, kept)
        elif not used_the_site:
            yield Job(paper, None)


def _attempt_jobs(records: Records, papers: Sequence[Paper]) -> list[Job]:
    """Every attempt, since staff may make any count."""
    jobs: dict[HandIn, Job] = {}
    for paper in papers:
        if made := [one for one in hand_ins(records.root, records.manifest, paper) if one not in jobs]:
            record = records.of(paper)
            jobs |= {one: attempt_job(records, paper, record, one) for one in made}
    return list(jobs.values())


def _touched_by_the_site(began: Records, papers: Sequence[Paper]) -> list[Paper]:
    """Those who have attempts, and those about whom staff have decided something since marking began."""
    before, now = began.adjustments, read_adjustments(began.root)
    if replace(before, students={}) != replace(now, students={}):
        return list(papers)
    return [
        paper
        for paper in papers
        if hand_ins(began.root, began.manifest, paper) or before.of(paper.student.id) != now.of(paper.student.id)
    ]


def _has_marks(result: Result | None) -> bool:
    return bool(result and result.parts)


def _own_or_groups(records: Records, paper: Paper) -> Result | None:
    """The download that was marked before. Whoever has joined a group gets that of those who were in it."""
    root, manifest, group = records.root, records.manifest, paper.student.group
    made = hand_ins(root, manifest, paper)
    for mate in (paper, *manifest.mates(paper)) if group else ():
        if (result := earlier_download(root, mate.student.id, made)) and result.parts and result.group == group:
            return result
    return earlier_download(root, paper.student.id, made)


def _totals_so_far(root: Path, manifest: Manifest, papers: Sequence[Paper]) -> dict[str, float | None]:
    marked = [paper for paper in papers if Layout(root).result(paper.student.id).exists()]
    try:
        return totals(root, manifest, marked)
    except InputError:
        return totals(root, manifest, [paper for paper in marked if _is_sound(root, paper.student.id)])


def _is_sound(root: Path, id: str) -> bool:
    """A damaged result is removed, to be made again."""
    try:
        return bool(stored_result(root, id))
    except InputError:
        with exclusive(root):
            keep(root, contents_of(Layout(root).result(id)))
            Layout(root).result(id).unlink()
        return False


def _one_a_group(jobs: Sequence[Job]) -> list[Job]:
    leaders: dict[tuple[str, str], Job] = {}
    for job in jobs:
        leaders.setdefault(_team(job), job)
    return list(leaders.values())


def _team(job: Job) -> tuple[str, str]:
    student = job.paper.student
    return (student.group, job.submission.source) if student.group and job.submission else ("", student.id)


def _share_with_groups(
    change: Change, manifest: Manifest, jobs: Sequence[Job], stored: Sequence[Stored], *, pages: bool
) -> Iterator[Stored]:
    """The rest of each group gets the very result of the one who was marked."""
    leaders = {_team(job): job.paper.student for job in _one_a_group(jobs)}
    done, adjustments = {each.id: each for each in stored if not each.is_attempt}, read_adjustments(change.root)
    for job in (job for job in jobs if job.paper.student.id not in done):
        leader, student = leaders[_team(job)], job.paper.student
        if not (shared := earlier_download(change.root, leader.id, job.attempts)):
            continue
        result, title = replace(shared, id=student.id, name=student.name), manifest.settings.title
        page = None
        if pages and not job.attempts:
            page = student_page(title, student, manifest.questions(job.paper), result, adjustments)
        yield store(change, read_script(change.root, job, None), Marked(result, page, done[leader.id].unchanged))


def _confirm_or_roll_back(change: Change, manifest: Manifest, papers: Sequence[Paper], ask: Callable[[], None]) -> None:
    try:
        ask()
    except BaseException:
        with exclusive(change.root):
            roll_back(change, read_entry(change.journal))
        refresh(change.root, manifest, papers)
        raise


def _require_no_marks(records: Records, submissions: Path) -> None:
    """Most likely the wrong folder was given, and marking it would make the whole class absent."""
    if any(_has_marks(sending.result) for paper in records.manifest.papers for sending in records.of(paper).marked):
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
