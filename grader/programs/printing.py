"""A definition as text, with its comments and without the brackets that `ast.unparse` adds."""

import ast
from collections.abc import Iterator


def printed(definition: ast.stmt) -> str:
    for node in ast.walk(definition):
        if vars(node).get("body") == []:  # all of it was for other variants
            vars(node)["body"] = [ast.Pass()]
    text = ast.unparse(ast.fix_missing_locations(definition))
    again = ast.parse(text).body[0]
    lines = [bytearray(line.encode()) for line in text.splitlines()]  # columns count bytes
    for line, column in sorted(_needless_brackets(again), reverse=True):
        del lines[line - 1][column]
    for written, read in zip(_statements(definition), _statements(again), strict=True):
        if remark := getattr(written, "remark", ""):
            lines[read.lineno - 1] += f"  {remark}".encode()
    return "".join(f"{line.decode()}\n" for line in lines if line.strip())


def _statements(tree: ast.AST) -> list[ast.stmt]:
    return [node for node in ast.walk(tree) if isinstance(node, ast.stmt)]


def _needless_brackets(tree: ast.AST) -> Iterator[tuple[int, int]]:
    for node in ast.walk(tree):
        match node:
            case (
                ast.Return(ast.Tuple([_, _, *_]) as inner)
                | ast.Assign(value=ast.Tuple([_, _, *_]) as inner)
                | ast.Call(args=[ast.GeneratorExp() as inner], keywords=[])
            ):
                yield inner.lineno, inner.col_offset
                yield inner.end_lineno or 0, (inner.end_col_offset or 0) - 1
