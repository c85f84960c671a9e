"""Load a submission in this process. It is confined only if the caller has confined the process."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from types import MappingProxyType

from .answers import Attempt, choose, misplaced, missing, read_sheets
from .calling import Caller
from .calls import Call, Output
from .depending import needed_by
from .environment import is_array_for_number
from .executing import Executor
from .files import read_files, read_programs
from .own_generators import own_seeds
from .patching import patched
from .records import Answer, Limits, Note, StudentFailure, Work
from .revising import constants_in, replace_constants, take_arrays_as_numbers
from .seeding import Seeder
from .statements import Statement

__all__ = ["LoadedWork", "load", "load_sheets"]

_MOST_NOTES = 50


@dataclass(frozen=True)
class Revision:
    """How the code is changed as it is loaded."""

    is_lenient: bool = False  # an array of one number counts as a number
    name: str = ""  # of the function whose constants are replaced
    constants: Mapping[str, float] = field(default_factory=dict)


class LoadedWork:
    """A `Work` whose functions run in this process. Every request restores what it patched."""

    def __init__(
        self,
        names: Sequence[str],
        chosen: Mapping[str, Attempt],
        defined: Collection[str],
        callers: Mapping[tuple[str, bool], Caller],  # by name, and whether it is called as it was written
        notes: Sequence[Note],
        files: Mapping[str, bytes],
        statements: Sequence[Statement] = (),
        reload: "Callable[[Revision], LoadedWork] | None" = None,
    ) -> None:
        absent = [name for name in names if name not in chosen and name not in defined]
        self._hints = misplaced(files, absent) if absent else {}
        self._names, self._chosen, self._defined, self._callers = names, chosen, defined, callers
        notes = list(dict.fromkeys(notes))
        if len(notes) > _MOST_NOTES:
            notes[_MOST_NOTES:] = [Note(notes[_MOST_NOTES].place, "Further problems are not listed.")]
        self._notes = tuple(notes)
        self._statements, self._reload = statements, reload
        self._revised: tuple[Revision, LoadedWork] | None = None  # the latest
        self._needs_leniency = False

    @property
    def notes(self) -> Sequence[Note]:
        return self._notes

    def answer(self, name: str) -> Answer:
        if name in self._chosen:
            return self._chosen[name].answer
        return missing(name, self._defined, self._names, self._hints.get(name, ""))

    def call(self, call: Call) -> Output:
        try:
            output = self._version_for(call)._caller(call.name, call.as_written).call(call)
        except StudentFailure as failure:
            if self._needs_leniency or not is_array_for_number(failure.__context__):
                raise
            self._needs_leniency = True
            return self.call(call)
        if call.lists_constants:
            return replace(output, constants=constants_in(needed_by(call.name, self._statements)))
        return output

    def _version_for(self, call: Call) -> "LoadedWork":
        revision = Revision(self._needs_leniency, call.name if call.constants else "", call.constants)
        if revision == Revision() or self._reload is None:
            return self
        if self._revised is None or self._revised[0] != revision:
            self._revised = revision, self._reload(revision)
        return self._revised[1]

    def _caller(self, name: str, as_written: bool) -> Caller:
        if (name, as_written) in self._callers:
            return self._callers[name, as_written]
        answer = self.answer(name)
        if answer.kind == "missing":
            raise StudentFailure("missing", answer.message)
        if answer.kind in ("broken", "stalled"):
            message = f"{name} could not be defined. In {answer.place}: {answer.message}"
            raise StudentFailure("error" if answer.kind == "broken" else "timeout", message)
        message = f"{name} ({answer.place}) must be a function, written with `def` in a script or notebook."
        raise StudentFailure("error", message)


def load(
    folder: Path,
    names: Sequence[str],
    seed: int,
    limits: Limits,
    *,
    skip: Mapping[int, str] = MappingProxyType({}),
    on_statement: Callable[[int], None] | None = None,
    only: Sequence[str] | None = None,
    passed_over: Mapping[str, Sequence[str]] = MappingProxyType({}),
    revision: Revision | None = None,
) -> LoadedWork:
    """Run the scripts and notebooks under `folder`, read its sheets, and find the answers called `names`.

    `on_statement` is given each top-level statement's number before it runs. The numbers are the same on
    every load, but do not come in order, and one may come twice. `skip` maps numbers to "timeout" or
    "crash": those statements are noted and left out. `only` lists the files to take answers from.
    """
    folder = folder.resolve()
    notes: list[Note] = []
    files = read_files(folder, notes)
    wanted = list(files) if only is None else [f for f in files if folder / f in {folder / o for o in only}]
    attempts, defined = read_sheets({file: files[file] for file in wanted if _is_sheet(file)}, names)
    if all(map(_is_sheet, wanted)):
        return LoadedWork(names, choose(attempts, notes, passed_over), defined, {}, notes, files)

    seeder, revision = Seeder(), revision or Revision()
    again = partial(load, folder, names, seed, limits, skip=skip, only=only, passed_over=passed_over)
    with patched(seed, seeder) as patches, own_seeds(None) as seeds:
        programs = read_programs({file: data for file, data in files.items() if not _is_sheet(file)}, notes)
        answer_files = [file for file in programs if file in wanted or only is None]
        statements = [statement for program in programs.values() for statement in program.statements]
        if revision.constants:
            replace_constants(needed_by(revision.name, statements), revision.constants)
        if revision.is_lenient:
            take_arrays_as_numbers(statements)
        executor = Executor(folder, programs, names, limits.statement_seconds, skip, on_statement, seeder, patches)
        attempts += executor.run(answer_files)
    if executor.met_array_for_number and not revision.is_lenient:
        return again(on_statement=on_statement, revision=replace(revision, is_lenient=True))
    notes += executor.notes
    seeder.has_own_generator = seeds.has_stepped
    defined.update(name for file in answer_files for s in programs[file].statements for name in s.binds)
    chosen = choose(attempts, notes, passed_over)
    callers = {
        (name, as_written): Caller(
            name, attempt.value, attempt.directory, limits, seeder, executor.explainer,
            attempt.earlier if as_written else {},
        )
        for name, attempt in chosen.items()
        for as_written in (False, True)
        if attempt.answer.kind == "function"
    }  # fmt: skip
    return LoadedWork(names, chosen, defined, callers, notes, files, statements, lambda new: again(revision=new))


def load_sheets(
    files: Mapping[str, bytes], names: Sequence[str], passed_over: Mapping[str, Sequence[str]] = MappingProxyType({})
) -> Work:
    """Read the `.txt` answer sheets among `files`. Nothing is run, patched or timed."""
    notes: list[Note] = []
    sheets = {file: files[file] for file in sorted(files) if _is_sheet(file)}
    if not sheets:
        notes += [Note(file, "Only .py, .ipynb and .txt files are read.") for file in sorted(files)]
    attempts, defined = read_sheets(sheets, names)
    return LoadedWork(names, choose(attempts, notes, passed_over), defined, {}, notes, sheets)


def _is_sheet(file: str) -> bool:
    return file.lower().endswith(".txt")
