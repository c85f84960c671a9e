"""Which parts a hand-in's files answer, and a digest by which the same answer is known again. Nothing is run."""

import ast
import copy
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from grader.course.helpers import is_used_in
from grader.course.work import digest_of, short_digest
from grader.judge.results import PartResult
from grader.portable.loader.answers import is_blank, read_sheets
from grader.portable.loader.cells import read_cells, text_cells
from grader.portable.loader.decoding import decode
from grader.portable.loader.files import is_ours, read_programs
from grader.portable.loader.statements import Statement, is_stub

TYPED, PASTED = "typed.txt", "pasted.py"  # what the site's page sends
# Release 0.2 renamed the page's files to make them outrank others.
PAGE_FILES = {TYPED, PASTED, "typed-latest.txt", "pasted-latest.py"}
_LONGEST_TEXT = 5000  # as long as the longest answer that the page takes
# Characters, lines and open brackets. Code beyond these is slow to parse, so it is compared as a whole.
_LONGEST_CODE, _MOST_LINES, _DEEPEST = 300_000, 5000, 30


@dataclass(frozen=True)
class Answer:
    """One file's answer to one part."""

    file: str
    digest: str
    text: str = ""  # as the student wrote it
    is_typed: bool = False  # `text` is the answer itself, and not code that makes it
    is_alone: bool = False  # its file answers no other part


Answers = Mapping[str, Sequence[Answer]]  # by part. Once it is marked, the answer that was marked comes first


def answers_in(files: Mapping[str, bytes], names: Sequence[str]) -> dict[str, list[Answer]]:
    found: dict[str, list[Answer]] = {}
    for file in sorted(filter(is_worked_in, files)):
        own = list(_in_sheet(file, files[file], names) if _is_sheet(file) else _in_program(file, files, names))
        for name, answer in own:
            found.setdefault(name, []).append(replace(answer, is_alone=len(own) == 1))
    return found


def marked_answers(files: Mapping[str, bytes], marks: Sequence[PartResult]) -> dict[str, list[Answer]]:
    """Marking has the last word on whether a part was answered, and in which file."""
    written, found = answers_in(files, [mark.name for mark in marks]), {}
    for mark in (mark for mark in marks if mark.status != "missing"):
        answers = written.get(mark.name, [])
        if mark.place and not answers:  # defined in a way that only running it shows
            answers = [Answer(mark.place.partition(", ")[0], digest_of(files))]
        if answers:
            found[mark.name] = sorted(answers, key=lambda answer: not mark.place.startswith(f"{answer.file},"))
    return found


def is_worked_in(name: str) -> bool:
    return name.lower().endswith((".py", ".ipynb", ".txt")) and not is_ours(name)


def attachments_in(files: Mapping[str, bytes]) -> tuple[str, ...]:
    """A digest of each file that only a person can read, such as a scan."""
    others = (name for name in files if not (is_worked_in(name) or is_ours(name) or name.endswith("assignment.html")))
    return tuple(sorted(digest_of({"": files[name]}) for name in others))


def substance(files: Mapping[str, bytes]) -> set[str]:
    """All that the files say, in pieces. Saving a notebook again, or renaming a file, changes none."""
    pieces = set(attachments_in(files))
    for name in filter(is_worked_in, files):
        data = files[name]
        if _is_sheet(name):
            texts = [decode(data)]
        else:
            texts = [cell.text for cell in (*read_cells(name, data)[0], *text_cells(name, data))]
        pieces.update(line.rstrip() for text in texts for line in text.splitlines())
        if figures := data.count(b'"image/png"'):
            pieces.add(f"{figures} saved figures")
    return pieces - {""}


def _is_sheet(file: str) -> bool:
    return file.lower().endswith(".txt")


def _typed(file: str, text: str, below: str = "") -> Answer:
    return Answer(file, short_digest(text.split() + below.split()), text.strip()[:_LONGEST_TEXT], is_typed=True)


def _in_sheet(file: str, data: bytes, names: Sequence[str]) -> Iterator[tuple[str, Answer]]:
    for entry in read_sheets({file: data}, names)[0]:
        yield entry.name, _typed(file, entry.answer.text, entry.answer.below)


def _in_program(file: str, files: Mapping[str, bytes], names: Sequence[str]) -> list[tuple[str, Answer]]:
    code = "\n".join(cell.text for cell in read_cells(file, files[file])[0])
    if not (mentioned := [name for name in names if name in code]):
        return []
    if _is_quick_to_parse(code):
        # Python 3.11 may raise SystemError when threads parse at once. No such trouble may cost a hand-in.
        with suppress(RecursionError, MemoryError, ValueError, SystemError):
            return list(_in_statements(file, files, mentioned))
    return [(name, Answer(file, short_digest(code))) for name in mentioned]


def _is_quick_to_parse(code: str) -> bool:
    """Each line that leaves a bracket open is parsed again with up to 300 of the lines after it."""
    if len(code) > _LONGEST_CODE or code.count("\n") > _MOST_LINES:
        return False
    depth = deepest = 0
    for character in re.sub(r"#.*|[^][(){}]", "", code):
        depth = max(depth + (1 if character in "([{" else -1), 0)
        deepest = max(deepest, depth)
    return deepest <= _DEEPEST


class _Code:
    """One file's statements, and the names that each one changes and uses."""

    def __init__(self, file: str, data: bytes) -> None:
        programs = read_programs({file: data}, []).values()  # a cell may write a file of its own
        self.statements = [s for program in programs for s in program.statements if not _is_blank(s)]
        imports = (s for s in self.statements if isinstance(s.node, ast.Import | ast.ImportFrom))
        imported = {name for statement in imports for name in statement.binds}
        self._effects = [(_changed(statement, imported), _used(statement)) for statement in self.statements]

    def needed_for(self, names: Collection[str]) -> list[str]:
        """The statements on which the values of these names depend."""
        wanted, needed = set(names), set[int]()
        while more := {index for index, (changed, _) in enumerate(self._effects) if changed & wanted} - needed:
            needed |= more
            wanted.update(*(self._effects[index][1] for index in more))
        return [_normal_form(self.statements[index]) for index in sorted(needed)]


def _in_statements(file: str, files: Mapping[str, bytes], mentioned: Sequence[str]) -> Iterator[tuple[str, Answer]]:
    code = _Code(file, files[file])
    for name in mentioned:
        if not (own := [statement for statement in code.statements if name in statement.binds]):
            continue
        if (value := _constant(own[-1])) is not None:
            yield name, _typed(file, str(value))
            continue
        needed = code.needed_for([name])
        mentions = "\n".join([*needed, *(s.text for s in code.statements if "*" in s.binds)])
        # The page sends its code with any upload, which may be meant for other code.
        is_in_the_page = file == PASTED and isinstance(own[-1].node, ast.FunctionDef)
        used = [] if is_in_the_page else _used_by(mentions, {other: files[other] for other in files if other != file})
        yield name, Answer(file, short_digest([needed, used]), own[-1].text[:_LONGEST_TEXT])


def _used_by(code: str, files: Mapping[str, bytes]) -> list[str]:
    """What the code uses of these files, and what that uses in turn."""
    used: list[str] = []
    unread = dict(sorted(files.items()))
    while helper := next((name for name in unread if is_used_in(name, code)), None):
        data = unread.pop(helper)
        if helper.endswith(".py") and _is_quick_to_parse(decode(data)):
            needed = _Code(helper, data).needed_for(re.findall(r"\w+", code))
            code, used = "\n".join([code, *needed]), [*used, *needed]
        else:
            used += sorted(substance({helper: data}))
    return used


def _constant(statement: Statement) -> object:
    """The text or number that it assigns, if that is all that it does."""
    match statement.node:
        case ast.Assign(value=ast.Constant(value=value)) | ast.AnnAssign(value=ast.Constant(value=value)):
            return ... if value is None else value
    return None


def _is_blank(statement: Statement) -> bool:
    value = _constant(statement)
    return is_stub(statement.node) or (value is not None and is_blank(value))


def _changed(statement: Statement, imported: Collection[str]) -> set[str]:
    changed = set(statement.binds)
    for node in ast.walk(statement.node) if statement.node and not isinstance(statement.node, ast.FunctionDef) else ():
        match node:
            case (
                ast.Subscript(value=ast.Name(id=name), ctx=ast.Store())
                | ast.Attribute(value=ast.Name(id=name), ctx=ast.Store())
                | ast.Expr(ast.Call(ast.Attribute(value=ast.Name(id=name))))
            ) if name not in imported:
                changed.add(name)
    return changed


def _used(statement: Statement) -> set[str]:
    if statement.node is None:
        return set()
    nodes = list(ast.walk(statement.node))
    used = {node.id for node in nodes if isinstance(node, ast.Name)}
    if not isinstance(statement.node, ast.FunctionDef):
        return used
    local = {node.arg for node in nodes if isinstance(node, ast.arg)}
    local |= {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
    shared = {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
    shared |= {node.id for node in ast.walk(statement.node.args) if isinstance(node, ast.Name)}  # as in `rate=rate`
    return (used - local) | shared


def _normal_form(statement: Statement) -> str:
    """Without its comments, docstrings and layout."""
    if statement.node is None:
        return statement.text
    try:
        node = copy.deepcopy(statement.node)
        for function in ast.walk(node):
            if isinstance(function, ast.FunctionDef) and ast.get_docstring(function) is not None:
                function.body = function.body[1:]
        return ast.unparse(node)
    except (RecursionError, ValueError):
        return statement.text
