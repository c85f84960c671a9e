"""Writing the handouts and the key. A file that someone has edited is left as it is."""

from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from grader.course.history import Change, contents_of, digest
from grader.course.layout import Layout
from grader.course.manifest import Manifest, Paper
from grader.course.stamps import stamp_of
from grader.errors import InputError
from grader.files import as_bytes, as_json, read_versioned
from grader.handouts import answer_key_files, handout_files
from grader.handouts.guidance import NOTEBOOK, PAGE, SCRIPT, SHEET
from grader.parallel import run_each
from grader.progress import Progress
from grader.workflows.telling import listed

FORMAT = 1
_NOT_FOR_EDITING = ("mcgrade_check.py", "test_answers.py")
FILES = (PAGE, NOTEBOOK, SCRIPT, SHEET, *_NOT_FOR_EDITING)


@dataclass
class _Written:
    digests: dict[str, str | None] = field(default_factory=dict)  # of what we wrote, by path within the folder
    edited: list[str] = field(default_factory=list)  # left, although there is a new version
    replaced: bool = False


def hand_out(
    change: Change,
    manifest: Manifest,
    earlier: Manifest | None,
    jobs: int | None,
    progress: Progress,
    only: Collection[str] = (),
) -> list[str]:
    """`only` are the students to write for, if not all. Returns what the user should be told."""
    layout = Layout(change.root)
    known = _record(layout)
    before = {paper.student.id: paper for paper in (*earlier.retired, *earlier.papers)} if earlier else {}
    writer = partial(_writer, change, _bare(manifest), _bare(earlier) if earlier and not known else None)
    work = [(paper, before.get(paper.student.id), _own(known, layout, paper)) for paper in manifest.papers]
    work = [each for each in work if not only or each[0].student.id in only]
    outcomes = list(progress(run_each(writer, work, jobs), len(work), "Writing handouts"))
    key = _write(change, layout.private, answer_key_files(manifest), known, lambda: _key_of(earlier))
    digests = known | {name: found for _, each in [*outcomes, ("", key)] for name, found in each.digests.items()}
    change.write(layout.written, as_json({"format": FORMAT, "files": dict(sorted(digests.items()))}))
    edited = sorted(name for _, each in [*outcomes, ("", key)] for name in each.edited)
    told = listed("Wrote a new version of the handout for {}", sorted(id for id, each in outcomes if each.replaced))
    return told + listed(
        f"Left {{}} that had been edited; the new versions are in {layout.private / 'unsent'}", edited, "file"
    )


def _bare(manifest: Manifest) -> Manifest:
    return replace(manifest, papers=(), retired=())


def _record(layout: Layout) -> dict[str, str | None]:
    if not layout.written.exists():
        return {}
    return dict(read_versioned(layout.written, FORMAT, "Delete it: no file is overwritten for want of it.")["files"])


def _own(known: Mapping[str, str | None], layout: Layout, paper: Paper) -> dict[str, str | None]:
    folder = layout.handout(paper.student.id).relative_to(layout.root).as_posix()
    return {name: found for name, found in known.items() if name.startswith(f"{folder}/")}


def _key_of(earlier: Manifest | None) -> Mapping[str, str]:
    return answer_key_files(earlier) if earlier else {}


@contextmanager
def _writer(
    change: Change, manifest: Manifest, earlier: Manifest | None
) -> Iterator[Callable[[tuple[Paper, Paper | None, Mapping[str, str | None]]], tuple[str, _Written]]]:
    sources = manifest.sources()

    def write(work: tuple[Paper, Paper | None, Mapping[str, str | None]]) -> tuple[str, _Written]:
        paper, before, known = work

        def as_before() -> Mapping[str, str]:
            return (
                handout_files(earlier.settings, before.student, earlier.questions(before)) if earlier and before else {}
            )

        files = handout_files(
            manifest.settings, paper.student, manifest.questions(paper, sources), stamp_of(manifest, paper)
        )
        folder = Layout(change.root).handout(paper.student.id)
        return paper.student.id, _write(change, folder, dict.fromkeys(FILES) | files, known, as_before)

    yield write


def _write(
    change: Change,
    folder: Path,
    files: Mapping[str, str | None],
    known: Mapping[str, str | None],
    as_before: Callable[[], Mapping[str, str]],
) -> _Written:
    """None removes a file. Format 1 kept no record of what it wrote, so there `as_before` makes that again."""
    written = _Written()
    for file, text in files.items():
        path, content = folder / file, None if text is None else as_bytes(text)
        name, found = path.relative_to(change.root).as_posix(), contents_of(path)
        is_ours = found in (None, content) or digest(found) == known.get(name)
        if not is_ours and name not in known:
            with suppress(InputError):
                is_ours = file in _NOT_FOR_EDITING or found == as_bytes(as_before().get(file, ""))
        if is_ours:
            written.replaced |= found not in (None, content) and file not in _NOT_FOR_EDITING
            change.write(path, content)
        elif digest(content) != known.get(name) and content is not None:
            written.edited.append(name)
            change.write(Layout(change.root).private / "unsent" / name, content)
        if content is not None or name in known:
            written.digests[name] = digest(content)
    return written
