"""From a function to its syntax tree, and to the values of the names around it."""

import ast
import io
import re
import tokenize
from contextlib import suppress
from functools import lru_cache
from types import CodeType, FunctionType
from typing import Any

SOURCE = "__source__"  # a solution file keeps its text under this name, since the file may change or go
SCOPES = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)
_PRAGMA = re.compile(r"#\s*(noqa|type:|fmt:)")


def definition_of(function: FunctionType) -> ast.FunctionDef:
    """Shared, so copy it before changing it. A lambda comes as a `def`; a statement's `remark` is its comment."""
    return _definition(_source_of(function), function.__code__)


def surroundings(function: FunctionType) -> dict[str, Any]:
    """The values of the names that the function takes from its file, or from the functions around it."""
    found = {name: function.__globals__[name] for name in mentioned(function.__code__) & function.__globals__.keys()}
    for name, cell in zip(function.__code__.co_freevars, function.__closure__ or (), strict=True):
        with suppress(ValueError):  # not assigned on this variant
            found[name] = cell.cell_contents
    return found


@lru_cache(maxsize=4096)
def mentioned(code: CodeType) -> frozenset[str]:
    """Global names and attributes alike."""
    return frozenset(code.co_names).union(*(mentioned(c) for c in code.co_consts if isinstance(c, CodeType)))


def parameters_of(function: FunctionType) -> tuple[str, ...]:
    """Those with no default."""
    code = function.__code__
    return code.co_varnames[: code.co_argcount - len(function.__defaults__ or ())]


def import_of(name: str, function: FunctionType) -> ast.Import | ast.ImportFrom | None:
    """The import by which the function's file got that name, if it did."""
    for statement in _parsed(_source_of(function)).body:
        if isinstance(statement, ast.Import | ast.ImportFrom):
            for alias in statement.names:
                if name == (alias.asname or alias.name.partition(".")[0]):
                    if isinstance(statement, ast.Import):
                        return ast.Import([alias])
                    return ast.ImportFrom(statement.module, [alias], 0)
    return None


def statement_of(name: str, function: FunctionType) -> ast.stmt | None:
    """The statement at the top of the function's file that makes that name, if just one does. Shared, like the rest."""

    def makes(statement: ast.stmt) -> bool:
        match statement:
            case ast.ClassDef(made) | ast.FunctionDef(made) | ast.AnnAssign(ast.Name(made)):
                return made == name
            case ast.Assign([ast.Name(made)]):
                return made == name
        return False

    found = list(filter(makes, _parsed(_source_of(function)).body))
    return found[0] if len(found) == 1 else None


def bound_in(scope: ast.AST) -> frozenset[str]:
    """The names that a function, lambda or comprehension binds, apart from those of the scopes inside it."""
    names: set[str] = set()
    for node in ast.iter_child_nodes(scope):
        match node:
            case ast.Name(name, ast.Store()) | ast.arg(name) | ast.FunctionDef(name) | ast.ClassDef(name):
                names.add(name)
            case ast.alias(name, other):
                names.add(other or name.partition(".")[0])
            case _ if not isinstance(node, SCOPES):
                names |= bound_in(node)
    return frozenset(names)


def _source_of(function: FunctionType) -> str:
    return function.__globals__.get(SOURCE) or _read(function.__code__.co_filename)


@lru_cache(maxsize=64)
def _read(file: str) -> str:
    with tokenize.open(file) as stream:
        return stream.read()


@lru_cache(maxsize=256)
def _parsed(source: str) -> ast.Module:
    tree = ast.parse(source)
    tokens = tokenize.generate_tokens(io.StringIO(source).readline)
    remarks = {t.start[0]: t.string for t in tokens if t.type == tokenize.COMMENT and not _PRAGMA.match(t.string)}
    for node in ast.walk(tree):
        # A statement is printed on one line, where a comment on only its first would mislead.
        if (
            isinstance(node, ast.stmt)
            and node.lineno in remarks
            and (node.end_lineno == node.lineno or _is_block(node))
        ):
            vars(node)["remark"] = remarks.pop(node.lineno)
    return tree


def _is_block(statement: ast.stmt) -> bool:
    return hasattr(statement, "body")


@lru_cache(maxsize=4096)
def _definition(source: str, code: CodeType) -> ast.FunctionDef:
    nodes = list(ast.walk(_parsed(source)))
    if code.co_name != "<lambda>":
        named = [node for node in nodes if isinstance(node, ast.FunctionDef) and node.name == code.co_name]
        return min(named, key=lambda node: abs(node.lineno - code.co_firstlineno))
    # Several lambdas may share a line: take the smallest that holds all of this one's instructions.
    starts = [(line, left) for line, _, left, right in code.co_positions() if line and left is not None and right]
    found = [
        node
        for node in nodes
        if isinstance(node, ast.Lambda)
        and node.lineno == code.co_firstlineno
        and all((node.lineno, node.col_offset) <= start < (node.end_lineno, node.end_col_offset) for start in starts)
    ]
    own = max(found, key=lambda node: node.col_offset)
    made = ast.parse("def step(): pass").body[0]
    assert isinstance(made, ast.FunctionDef)
    made.args, made.body = own.args, [ast.copy_location(ast.Return(own.body), own)]
    return ast.copy_location(made, own)
