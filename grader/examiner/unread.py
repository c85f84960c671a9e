"""What a submission holds that marking did not read: other files, prose, comments and unused code."""

import ast
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import PurePosixPath

from grader.course.helpers import files_in_use, is_used_in
from grader.portable.loader.answers import free_text_in
from grader.portable.loader.cells import Cell, read_cells, text_cells
from grader.portable.loader.decoding import decode
from grader.portable.loader.files import is_ours
from grader.portable.loader.statements import split
from grader.portable.typed import read_sheet
from grader.portable.typed.sheets import VERBATIM

_DATA = (".csv", ".tsv", ".npy", ".npz", ".dat", ".pkl", ".pyc", ".toml", ".yml", ".yaml", ".cfg", ".ini", ".lock")
_NO_ANSWERS = re.compile(r"(?i)assignment.*\.html|(licen[cs]e|requirements|makefile|timestamp)\b.*")
_NOT_AN_ANSWER = re.compile(
    r"(?i)#+ [^=]*|\W*(name|namn|id|student|date|author|group|e-?mail)\b.{0,60}|\W*"
    r"|.*(\[mcgrade/|Marking uses Python).*"
)
_BESIDE_A_BLANK = re.compile(r"""(\w+ *=) *(?:\.\.\.|None|""|'')\s*#(.*)""")
_EXPORTED_CELL = re.compile(
    r"#\s*(In\[.*|%%.*|-\*-.*|!.*|coding.*|YOUR CODE HERE|Your numbers are your own.*|\d+[a-z]+ \(.*points?\).*)"
)


@dataclass(frozen=True)
class Passage:
    """Text of the student's own that is not an answer by name."""

    place: str
    text: str


def damaged_files(files: Mapping[str, bytes]) -> Iterator[str]:
    """For each file that should hold answers but cannot be read whole, why."""
    for name, data in files.items():
        if _is_worked_in(name) and PurePosixPath(name).name != "__init__.py" and (fault := _fault(name, data)):
            yield f"{name} {fault}."


def unread_files(files: Mapping[str, bytes], names: Sequence[str]) -> Iterator[str]:
    """Those of another kind that may hold answers, such as a PDF, a photo or an R script."""
    code = b"".join(data for name, data in files.items() if _is_worked_in(name))
    for name, data in files.items():
        file = PurePosixPath(name).name
        is_ordinary = is_ours(name) or _NO_ANSWERS.fullmatch(file) or file.encode() in code
        is_ordinary = is_ordinary or file.lower().endswith(_DATA) or file.lower().startswith("readme")
        mentions_a_part = file != "assignment.html" and not is_ours(name) and any(n.encode() in data for n in names)
        if not _is_worked_in(name) and (mentions_a_part or not is_ordinary):
            yield f"{name} is not a file that can be marked."


def passages(files: Mapping[str, bytes], names: Sequence[str], handed_out: str) -> Iterator[Passage]:
    """Markdown cells, comments and loose lines of a sheet, apart from what the handout itself says."""
    printed = {_squeezed(line) for line in handed_out.splitlines()}
    data_files = {name for name in files_in_use(files) if name.lower().endswith(".txt")}
    for name, data in files.items():
        if not _is_worked_in(name) or name in data_files:
            continue
        if name.lower().endswith(".txt"):
            blocks = [(name, _loose_lines(decode(data), names))]
        else:
            blocks = [(cell.label, cell.text.splitlines()) for cell in text_cells(name, data)]
            blocks += [(cell.label, list(_remarks(cell.text))) for cell in read_cells(name, data)[0]]
        for place, lines in blocks:
            if not name.lower().endswith(".ipynb"):  # down to the stamp, it is the handout's opening
                lines = lines[next((index for index, line in enumerate(lines) if "[mcgrade/" in line), 0) :]
            own = [line.strip() for line in lines if _squeezed(line) not in printed]
            if own := [line for line in own if not _NOT_AN_ANSWER.fullmatch(line)]:
                yield Passage(place, "\n".join(own))


def loose_code(files: Mapping[str, bytes], names: Sequence[str]) -> Iterator[str]:
    """Top-level code whose result goes nowhere, which may be an answer under another name."""
    programs = {name: list(_code_cells({name: data})) for name, data in files.items()}
    code = {name: "\n".join(cell.text for cell in cells) for name, cells in programs.items()}
    for name, cells in programs.items():
        users = [text for other, text in code.items() if other == name or is_used_in(name, text)]
        words = re.findall(r"\w+", "\n".join(users))
        for cell in cells:
            try:
                statements = ast.parse(cell.text).body
            except (SyntaxError, ValueError, RecursionError, MemoryError):
                is_newer = all(statement.node or statement.may_be_newer for statement in split(cell))
                if not is_newer and not re.search(r"(?m)^\s*[%!]", cell.text):
                    yield f"{cell.label} is cut off, or is not Python."
                continue
            for statement in statements:
                match statement:
                    case ast.FunctionDef(name=bound) | ast.Assign(targets=[ast.Name(id=bound)]):
                        if bound not in names and words.count(bound) == 1:
                            yield f"{cell.label} defines {bound}, which nothing uses."
                    case ast.Expr(ast.Call(ast.Name("print"), [_, *_]) | ast.BinOp() | ast.Constant(int() | float())):
                        if not any(part in ast.unparse(statement) for part in names):
                            yield f"{cell.label}, line {statement.lineno}, shows a value without naming it."


def beside_the_blank(files: Mapping[str, bytes], part: str, names: Sequence[str]) -> Iterator[str]:
    """A value on the line right below a part's blank."""
    below = re.compile(rf"(?m)^{part} *=.*\n\s*(?!(?:{'|'.join(names)})\b)((?:\w+ *= *|print\()?[-\d.(\[\"'].*)")
    for cell in _code_cells(files):
        if (found := below.search(cell.text)) and not found[1].startswith(('"""', "...")):
            yield f"{cell.label} has `{found[1][:60]}` right below the blank."


def misread_by_python(files: Mapping[str, bytes], part: str) -> Iterator[str]:
    """Maths outside quotes that means something else to Python."""
    for cell in _code_cells(files):
        for value in re.findall(rf"(?m)^{part} *= *(?!lambda)([^#'\"\n]+?) *(?:#.*)?$", cell.text):
            if re.search(r"\^|\+-|\d,\d+, ", value):
                yield f"Python may not read `{value[:60]}` as it was meant. In quotes, it would be read as maths."


def _code_cells(files: Mapping[str, bytes]) -> Iterator[Cell]:
    for name, data in files.items():
        if _is_worked_in(name) and not name.lower().endswith(".txt"):
            yield from read_cells(name, data)[0]


def _is_worked_in(name: str) -> bool:
    file = PurePosixPath(name).name
    return name.lower().endswith((".py", ".ipynb", ".txt")) and not is_ours(name) and not _NO_ANSWERS.fullmatch(file)


def _fault(name: str, data: bytes) -> str:
    start = decode(data[:4000]).lstrip().lower()
    if not start:
        return "is empty"
    if start.startswith("version https://git-lfs"):
        return "is only a Git LFS pointer"
    if re.match(r"<(!doctype|html|\?xml|head|body)|%pdf|pk\x03|\{\\rtf", start) or b"\0\0\0" in data[:4000].strip(
        b"\0"
    ):
        return "is a web page or a document of another kind, whatever its name"
    if re.search(rb"(?m)^<{7} ", data):
        return "has a merge conflict in it"
    if not name.lower().endswith(".ipynb"):
        return ""
    if read_cells(name, data)[1]:
        return "is cut off or damaged" if start.startswith("{") else "is not a notebook"
    with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
        if (
            not (language := json.loads(decode(data))["metadata"]["kernelspec"]["language"])
            .lower()
            .startswith("python")
        ):
            return f"is a notebook in {language[:20]}, not Python"
    return ""


def _loose_lines(sheet: str, names: Sequence[str]) -> list[str]:
    """The lines of a sheet that are no part of any answer."""
    entries = read_sheet(sheet, names, free_text=free_text_in(sheet))
    taken = {_squeezed(line) for entry in entries.values() for line in entry.text.splitlines()}
    starts, stub = {entry.line for entry in entries.values()}, re.compile(rf"({'|'.join(names)}) *=\W*")
    return [
        line.lstrip("# ")
        for number, line in enumerate(sheet.splitlines(), 1)
        if number not in starts and _squeezed(line.removeprefix(VERBATIM)) not in taken and not stub.fullmatch(line)
    ]


def _remarks(code: str) -> Iterator[str]:
    """Comments outside any function or beside a blank, and strings that stand alone."""
    for line in code.splitlines():
        if line.startswith("#") and not _EXPORTED_CELL.fullmatch(line):
            yield line.lstrip("# ")
        elif found := _BESIDE_A_BLANK.fullmatch(line):
            yield " ".join(found.groups())
    with suppress(SyntaxError, ValueError, RecursionError, MemoryError):
        for statement in ast.parse(code).body:
            match statement:
                case ast.Expr(ast.Constant(str(text))):
                    yield from text.splitlines()


def _squeezed(line: str) -> str:
    return "".join(line.lstrip("# ").split())
