"""Which top-level statements a function rests on, as far as reading their names can tell."""

import ast
from collections.abc import Iterable, Iterator

from .statements import Statement

__all__ = ["needed_by"]


def needed_by(name: str, statements: Iterable[Statement]) -> list[Statement]:
    """Those that define or fill `name`, or anything that they mention in turn. The nearest come first."""
    waiting = [(statement, {*statement.binds, *_filled(statement.node)}) for statement in statements]
    needed, names = [], {name}
    while found := [statement for statement, sets in waiting if not names.isdisjoint(sets)]:
        waiting = [(statement, sets) for statement, sets in waiting if names.isdisjoint(sets)]
        needed += found
        names.update(word for statement in found for word in _mentioned(statement.node))
    return needed


def _mentioned(statement: ast.stmt | None) -> Iterator[str]:
    if statement is None:
        return
    nodes = list(ast.walk(statement))
    own = set()
    if isinstance(statement, ast.FunctionDef):  # a demonstration often reuses the names of a function's variables
        own = {node.id for node in nodes if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store)}
        own -= {name for node in nodes if isinstance(node, ast.Global) for name in node.names}
        own |= {node.arg for node in nodes if isinstance(node, ast.arg)}
        own -= {node.id for value in statement.args.defaults for node in ast.walk(value) if isinstance(node, ast.Name)}
    for node in nodes:
        match node:
            case ast.Name(id=word) | ast.alias(name=word) if word not in own:
                yield word
            case ast.Attribute(attr=word):  # of a helper module
                yield word


def _filled(statement: ast.stmt | None) -> Iterator[str]:
    """Containers that it changes in place, as a loop does that makes a table."""
    if statement is None or isinstance(statement, ast.FunctionDef | ast.ClassDef):
        return
    for node in ast.walk(statement):
        match node:
            case ast.Subscript(ast.Name(name), _, ast.Store()) | ast.Attribute(ast.Name(name), "append" | "extend"):
                yield name
