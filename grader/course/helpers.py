"""Code and the helper modules or data files that it uses, when they were not handed in together."""

import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import PurePosixPath

from grader.portable.loader.cells import Cell, read_cells
from grader.portable.loader.files import is_ours

Files = Mapping[str, bytes]
_VERSION_MARKS = re.compile(
    r"copy of |[ _-]*\(\d+\)|(?:[ _-]+v?|v)\d+$|[ _-]+(?:copy\d*|final|latest|new|fixed|corrected|revised|updated)\b"
)


def file_identity(name: str) -> str:
    """The same for `answers.py`, `answers (1).py` and `work/answers_v2.py`, which are one file to a student."""
    path = PurePosixPath(name.casefold())
    return _VERSION_MARKS.sub("", path.stem) + path.suffix


def is_used_in(file: str, code: str) -> bool:
    """Whether the code imports the file, or names it in a string."""
    path = PurePosixPath(file)
    module = path.parent.name if path.name == "__init__.py" else path.stem
    if module not in code:
        return False
    if path.suffix == ".py" and re.search(rf"(?m)^[ \t]*(?:from|import) [^#\n]*\b{re.escape(module)}\b", code):
        return True
    return bool(re.search(rf"""(?:%run +|["'/\\]){re.escape(path.name)}(?:["']|$)""", code, re.MULTILINE))


def with_earlier_files(files: Files, earlier: Sequence[Files], current: Collection[str]) -> dict[str, bytes]:
    """The files, with the earlier ones that their code uses, and any earlier code that lacked one of them.

    `earlier` has each earlier hand-in's files, oldest first. `current` names those that hold a latest answer.
    """
    completed = dict(files)
    for program, sent_with in _left_out(files, earlier, current):
        if any(not _has(sent_with, name) for name in _used_by(program, sent_with[program], files)):
            completed[program] = sent_with[program]
    earlier = [_with_written(sent) for sent in earlier]
    known, present = {name: b"" for sent in earlier for name in sent}, _with_written(completed)
    renamed = {file_identity(name): name for name in sorted(files.keys() - files_in_use(completed))}
    unread = list(present.items())
    for program, data in unread:
        for name in _used_by(program, data, known):
            if _has(present, name):
                continue
            copy = renamed.pop(name.casefold(), None)  # such as `helper (1).py`
            if copy and not is_used_in(name, _code(copy, files[copy])):
                found = completed.pop(copy)
            else:
                found = _version_for(_code(program, data), name, earlier)
            completed[name] = present[name] = found
            unread.append((name, found))
    return completed


def _version_for(code: str, helper: str, earlier: Sequence[Files]) -> bytes:
    """The one that came with the code most like this. Group mates may each have their own."""
    lines, version, most_shared = set(code.splitlines()), b"", 0
    for sent in (sent for sent in earlier if helper in sent):
        others = (_code(name, data) for name, data in sent.items() if name != helper)
        users = [other for other in others if is_used_in(helper, other)]
        shared = max((len(lines.intersection(user.splitlines())) for user in users), default=0)
        if shared >= most_shared:
            version, most_shared = sent[helper], shared
    return version


def changed_without_their_code(files: Files, earlier: Sequence[Files], current: Collection[str]) -> dict[str, str]:
    """Helper files that have changed, each with earlier code that uses it, and that is not marked again."""
    in_use = files_in_use(files)
    return {
        name: program
        for program, sent_with in _left_out(files, earlier, current)
        for name in _used_by(program, sent_with[program], files)
        if name not in in_use and sent_with.get(name) != files[name]
    }


def _left_out(files: Files, earlier: Sequence[Files], current: Collection[str]) -> list[tuple[str, Files]]:
    """The latest version of each current file that has not come again, and the hand-in that it came in."""
    latest = {file_identity(name): (name, sent) for sent in earlier for name in sent}
    wanted = set(map(file_identity, current)) - set(map(file_identity, files))
    return [version for identity, version in latest.items() if identity in wanted]


def _cells(name: str, data: bytes) -> list[Cell]:
    return read_cells(name, data)[0] if name.lower().endswith((".py", ".ipynb")) and not is_ours(name) else []


def _code(name: str, data: bytes) -> str:
    return "\n".join(cell.text for cell in _cells(name, data))


def _with_written(files: Files) -> dict[str, bytes]:
    """With the modules that a notebook's cells write, if they lie beside it."""
    cells = [cell for name, data in files.items() for cell in _cells(name, data) if not cell.appends]
    modules = (cell for cell in cells if re.fullmatch(r"\w+\.py", cell.writes))
    return {cell.writes: cell.text.encode(errors="replace") for cell in modules} | dict(files)


def files_in_use(files: Files) -> set[str]:
    return {name for program, data in files.items() for name in _used_by(program, data, files)}


def _used_by(program: str, data: bytes, files: Files) -> list[str]:
    code = _code(program, data)
    return [name for name in files if name != program and not is_ours(name) and is_used_in(name, code)]


def _has(files: Files, name: str) -> bool:
    """In any folder, since the student may have moved it."""
    path = PurePosixPath(name)
    ending = "/".join(path.parts[-2:]) if path.name == "__init__.py" else path.name
    return any(f"/{other}".endswith(f"/{ending}") for other in files)
