"""What a worker is told about the assignment, and how it sets up to mark it."""

import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from grader.bank.catalogue import catalogue
from grader.errors import InputError
from grader.examiner.marker import Marker
from grader.files import write_atomically
from grader.workflows.cluster.worker import Software, check, installed
from grader.workflows.scripts import Brief, Marked, Script, mark_script


@dataclass(frozen=True)
class Briefing:
    """It goes with every script, so that a worker can join at any time."""

    brief: Brief
    software: Software
    own_files: Mapping[str, bytes]  # the instructor's exercises that are set, and any data kept beside them


def briefing_of(brief: Brief) -> Briefing:
    course, software = brief.manifest.course, installed()
    entries, used = catalogue(course), {task.id for task in brief.manifest.tasks}
    bank = {id: software.bank[id] for id in sorted(used) if entries[id].built_in}
    return Briefing(brief, replace(software, bank=bank), brief.manifest.own_files())


@contextmanager
def briefed(briefing: Briefing, folder: Path) -> Iterator[Callable[[Script], Marked]]:
    """A function that marks. `folder` stands in for the course folder, though messages still name the real one."""
    check(briefing.software)
    brief, manifest = briefing.brief, replace(briefing.brief.manifest, course=folder)

    def as_on_client(text: str) -> str:
        return text.replace(str(folder), str(brief.manifest.course))

    def moved(error: InputError) -> InputError:
        return error.but(problem=as_on_client(error.problem), file=error.file and as_on_client(str(error.file)))

    def mark(script: Script) -> Marked:
        try:
            marked = mark_script(marker, script)
        except InputError as error:
            raise moved(error) from error
        parts = [
            replace(part, evidence={**part.evidence, "fault": as_on_client(part.evidence["fault"])})
            if "fault" in part.evidence
            else part
            for part in marked.result.parts
        ]
        return replace(marked, result=replace(marked.result, parts=parts))

    try:
        for name, data in briefing.own_files.items():
            write_atomically(folder / name, data, private=True)
        with replace(brief, hidden=[*brief.hidden, folder]).runner() as runner:
            runner.start()
            marker = Marker(manifest, manifest.sources(), runner, brief.forced)
            yield mark
    except InputError as error:
        raise moved(error) from error
    finally:
        shutil.rmtree(folder, ignore_errors=True)
