"""Making the results, the pages and the gradebook again from what is stored, without marking anything.

None of this is called with the folder's lock held. It takes the lock only to write.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from grader.course.hand_ins import HandIn, hand_ins
from grader.course.history import contents_of, keep
from grader.course.layout import Layout
from grader.course.locking import exclusive
from grader.course.manifest import Manifest, Paper
from grader.course.records import Records, results_of, stored_result
from grader.course.store import Result, result_text
from grader.errors import InputError
from grader.files import version_of, write_atomically
from grader.parallel import run_each
from grader.progress import Progress, silently
from grader.reports.classfiles import update_rows, write_class_files
from grader.reports.feedback import page_of
from grader.reports.final import final_for, final_marks


def refresh(
    root: Path, manifest: Manifest, papers: Sequence[Paper], progress: Progress = silently, *, class_files: bool = True
) -> list[str]:
    """The files of `papers`, and the class's files or else just their rows. Returns what the user should be told."""
    if not class_files:
        refresh_students(root, manifest, papers, progress)
        return update_rows(root, manifest, papers)
    # The report links to everybody's page, and marking may have been done without them.
    layout, affected = Layout(root), {paper.student.id for paper in papers}
    due = [p for p in manifest.papers if p.student.id in affected or not layout.feedback(p.student.id).exists()]
    refresh_students(root, manifest, due, progress)
    return write_class_files(root, manifest, pages=True, just_marked=False)


def refresh_students(
    root: Path, manifest: Manifest, papers: Sequence[Paper], progress: Progress = silently, *, pages: bool = True
) -> None:
    """Each one's result file and, with `pages`, their feedback."""
    items = [(paper, manifest.around(paper)) for paper in papers]
    is_one_team = not papers or len(papers) <= len(manifest.mates(papers[0]))
    writer = partial(_writer, root, replace(manifest, papers=(), retired=()), pages)
    written = run_each(writer, items, 1 if is_one_team else None)
    for _ in written if is_one_team else progress(written, len(items), "Writing feedback"):
        pass


def totals(root: Path, manifest: Manifest, papers: Sequence[Paper]) -> dict[str, float | None]:
    return {final.student.id: final.total for final in final_marks(root, manifest, papers=papers)}


@contextmanager
def _writer(root: Path, manifest: Manifest, pages: bool) -> Iterator[Callable[[tuple[Paper, list[Paper]]], None]]:
    yield lambda item: _refresh_student(root, replace(manifest, papers=item[1]), item[0], pages)


def _refresh_student(root: Path, manifest: Manifest, paper: Paper, pages: bool) -> None:
    """If anything changes while the page is being made, it is made again."""
    layout, id, questions = Layout(root), paper.student.id, manifest.questions(paper)

    def state() -> list[object]:
        attempts = [path for one in hand_ins(root, manifest, paper) for path in (one.result, one.taken_back)]
        return [version_of(path) for path in (layout.adjustments, layout.publication, layout.result(id), *attempts)]

    while True:
        read = state()
        final = final_for(Records(root, manifest), paper, questions)
        page = page_of(manifest.settings.title, questions, final) if pages else None
        with exclusive(root):
            if state() != read:
                continue
            changed = _write_result(root, id, hand_ins(root, manifest, paper), final.result)
            if page is not None:
                write_atomically(layout.feedback(id), page)
            elif changed:  # the page is about other work
                layout.feedback(id).unlink(missing_ok=True)
            return


def _write_result(root: Path, id: str, made: Sequence[HandIn], result: Result | None) -> bool:
    """For scripts, the result file shows the answers that count. Returns whether it changed."""
    path, stored = Layout(root).result(id), None
    with suppress(InputError):
        stored = stored_result(root, id)
    if stored == result or not (made or (stored and stored.counted_from is not None)):
        return False
    if not stored or stored.counted_from is None:
        keep(root, contents_of(path))  # a change in the history may have written it
        _move_to_attempts(made, stored)
    if result:
        write_atomically(path, result_text(result))
    else:
        path.unlink(missing_ok=True)
    return True


def _move_to_attempts(made: Sequence[HandIn], stored: Result | None) -> None:
    """What a result file of format 2 says about the attempts, before it is replaced."""
    if not stored or stored.marked_by:
        return
    results = results_of(made, stored)
    for one in made:
        if one not in results:
            one.taken_back.touch()
        elif results[one] is stored:
            write_atomically(one.result, result_text(stored), private=True)
