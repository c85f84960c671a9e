"""A cell as top-level statements, so that a syntax error costs only the statement that holds it."""

import ast
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from copy import copy
from dataclasses import dataclass, replace

from .cells import Cell, without_magic
from .environment import may_be_newer_syntax
from .failures import place_of, syntax_message
from .own_generators import mark_seeds
from .unset import mark_empty_arrays

__all__ = ["TIMEOUT_NAME", "Statement", "is_stub", "lost_imports", "split"]

TIMEOUT_NAME = "__out_of_time__"
_STARTS_STATEMENT = re.compile(r"(?!(?:else|elif|except|finally)\b)[^\s#)\]}]")
_UNFINISHED = re.compile("never closed|unterminated triple|unexpected EOF")
_MAIN_GUARD = re.compile(r"""if\s*\(?\s*(?:__name__\s*==\s*["']__main__["']|["']__main__["']\s*==\s*__name__)""")
_BINDING = re.compile(r"^\s*(?:def|class|type)\s+(\w+)|^(\w+)\s*(?::[^=\n]+)?=(?!=)", re.M)
_BLOCK = re.compile(r"(?:if|for|while|try|with)\b")  # what it assigns is global
_MAY_SEED = re.compile("[%&]|seed|mod|remainder|//", re.IGNORECASE)
_MOST_PIECES = 300  # unindented lines inside one bracket or string


@dataclass(frozen=True)
class Statement:
    label: str
    line: int
    text: str
    node: ast.stmt | None  # None if it cannot be parsed; `error` then says why
    binds: frozenset[str]
    error: str = ""
    main_only: bool = False  # it stood under `if __name__ == "__main__":`
    may_be_newer: bool = False  # a later Python may parse it

    @property
    def place(self) -> str:
        return place_of(self.label, self.line)


def split(cell: Cell) -> list[Statement]:
    lines = cell.text.split("\n")
    parsed = _parse(lines)
    if isinstance(parsed, SyntaxError):
        return list(_recover(cell.label, lines, 0))
    return list(_statements(cell.label, parsed, lines, 0))


def is_stub(node: ast.stmt | None) -> bool:
    """Whether this defines a function whose body does nothing, as in a handout."""
    return isinstance(node, ast.FunctionDef) and all(map(_is_filler, node.body))


def lost_imports(statement: Statement, scope: Mapping[str, object]) -> frozenset[str]:
    """The names that it left undefined, None or False, if it guards an import that did not happen."""
    if not isinstance(statement.node, ast.Try | ast.With | ast.If):
        return frozenset()
    lost = frozenset(name for name in statement.binds - {"*"} if scope.get(name) is None or scope[name] is False)
    imported = (name for node in ast.walk(statement.node) if isinstance(node, ast.alias) for name in _bound_names(node))
    return frozenset() if lost.isdisjoint(imported) else lost


def _is_filler(node: ast.stmt) -> bool:
    match node:
        case ast.Pass() | ast.Expr(value=ast.Constant()) | ast.Return(value=None):
            return True
        case ast.Return(value=ast.Constant(value=value)):
            return value is None or value is ...
        case ast.Raise(exc=ast.Name(id=name) | ast.Call(func=ast.Name(id=name))):
            return name == "NotImplementedError"
    return False


def _parse(lines: Sequence[str]) -> list[ast.stmt] | SyntaxError:
    try:
        return ast.parse("\n".join(lines) + "\n").body
    except SyntaxError as error:
        return error
    except (ValueError, RecursionError, MemoryError):
        return SyntaxError("this is not text, or is nested too deeply")


def _recover(label: str, lines: Sequence[str], offset: int) -> Iterator[Statement]:
    """Parse piece by piece, a piece being an unindented line and what hangs from it."""
    starts = [i for i, line in enumerate(lines) if i and _STARTS_STATEMENT.match(line)]
    cuts = [0, *(i for i in starts if not lines[i - 1].startswith("@")), len(lines)]
    piece = 0
    while piece < len(cuts) - 1:
        start = cuts[piece]
        used, parsed = _parse_from(lines, cuts[piece : piece + _MOST_PIECES])
        piece += used
        own = lines[start : cuts[piece]]
        if not isinstance(parsed, SyntaxError):
            yield from _statements(label, parsed, own, offset + start)
        elif stray := _stray_indent(own, parsed):
            yield from _recover(label, own[:stray], offset + start)
            yield from _recover(label, own[stray:], offset + start + stray)
        elif _MAIN_GUARD.match(own[0]) and len(own) > 1:
            body = textwrap.dedent("\n".join(line if line[:1] != "#" else "" for line in own[1:])).split("\n")
            yield from (replace(s, main_only=True) for s in _recover(label, body, offset + start + 1))
        else:
            yield _unparsed(label, parsed, own, offset + start)


def _stray_indent(lines: Sequence[str], error: SyntaxError) -> int:
    """How many sound lines come before one that is indented for no reason; 0 if the error is another."""
    before = (error.lineno or 1) - 1
    return before if error.msg == "unexpected indent" and not isinstance(_parse(lines[:before]), SyntaxError) else 0


def _parse_from(lines: Sequence[str], cuts: Sequence[int]) -> tuple[int, list[ast.stmt] | SyntaxError]:
    """Take further pieces while a bracket or string is open. Says how many were used."""
    errors = []
    for used, end in enumerate(cuts[1:], 1):
        own = lines[cuts[0] : end]
        parsed = _parse(own)
        if isinstance(parsed, SyntaxError):
            parsed = _parse([without_magic(line) for line in own])
        if not isinstance(parsed, SyntaxError):
            return used, parsed
        errors.append(parsed)
        if not _UNFINISHED.search(str(parsed.msg)):
            break
    return 1, errors[0]


def _unparsed(label: str, error: SyntaxError, lines: Sequence[str], offset: int) -> Statement:
    line = min(max(error.lineno or 1, 1), len(lines))
    text = "\n".join(lines)
    top_level = "\n".join(map(str.lstrip, lines)) if _BLOCK.match(text) else text
    binds = frozenset(function or variable for function, variable in _BINDING.findall(top_level))
    message, may_be_newer = syntax_message(error, lines[line - 1]), may_be_newer_syntax(error, lines[line - 1])
    return Statement(label, offset + line, text, None, binds, message, may_be_newer=may_be_newer)


def _statements(label: str, nodes: list[ast.stmt], lines: Sequence[str], offset: int) -> Iterator[Statement]:
    for node in _one_import_each(nodes):
        text = "\n".join(lines[node.lineno - 1 : node.end_lineno])
        if isinstance(node, ast.If) and isinstance(node.test, ast.Compare) and _MAIN_GUARD.match(text):
            yield from (replace(s, main_only=True) for s in _statements(label, node.body, lines, offset))
            continue
        if body := _exported_magic(node):
            line = offset + node.lineno
            yield from (_moved(statement, line) for statement in split(Cell(label, body)))
            continue
        if "except" in text:
            _let_timeouts_through(node)
        if _MAY_SEED.search(text):
            mark_seeds(node)
        if ".empty" in text:
            mark_empty_arrays(node)
        if offset:
            ast.increment_lineno(node, offset)
        yield Statement(label, node.lineno, text, node, frozenset(_bound_names(node)))


def _one_import_each(nodes: list[ast.stmt]) -> Iterator[ast.stmt]:
    """So that in `import seaborn, numpy` a missing package does not take the other with it."""
    for node in nodes:
        if isinstance(node, ast.Import | ast.ImportFrom) and len(node.names) > 1:
            for alias in node.names:
                single = copy(node)
                single.names = [alias]
                yield single
        else:
            yield node


def _exported_magic(node: ast.stmt) -> str:
    """The code inside a `%%time` cell or `%time` line of a notebook that was exported as a script."""
    match node:
        case ast.Expr(
            ast.Call(
                ast.Attribute(attr="run_cell_magic" | "run_line_magic"),
                [ast.Constant("time" | "capture"), *_, ast.Constant(str(body))],
            )
        ):
            return body
    return ""


def _moved(statement: Statement, line: int) -> Statement:
    for node in ast.walk(statement.node) if statement.node else ():
        vars(node).update(lineno=line, end_lineno=line, col_offset=0, end_col_offset=0)
    return replace(statement, line=line)


def _let_timeouts_through(statement: ast.stmt) -> None:
    """A bare `except:` in a loop would swallow the time-out for ever, so re-raise it first."""
    for node in list(ast.walk(statement)):
        if isinstance(node, ast.Try) and node.handlers:
            handler = ast.ExceptHandler(ast.Name(TIMEOUT_NAME, ast.Load()), None, [ast.Raise(None, None)])
            node.handlers.insert(0, ast.fix_missing_locations(ast.copy_location(handler, node.handlers[0])))


def _bound_names(statement: ast.stmt | ast.alias) -> Iterator[str]:
    pending: list[ast.AST] = [statement]
    while pending:
        match node := pending.pop():
            case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name) | ast.ClassDef(name=name):
                yield name
            case ast.Name(id=name, ctx=ast.Store()):
                yield name
            case ast.alias(name=name, asname=alias):
                yield alias or name.partition(".")[0]
            case _ if not isinstance(node, ast.expr) or isinstance(node, ast.Tuple | ast.List | ast.Starred):
                pending.extend(ast.iter_child_nodes(node))
