"""What `list` says of an exercise."""

import ast
from pathlib import Path
from typing import Any

from grader.bank.catalogue import Entry

SUMMARY_FIELDS = ("title", "topic", "level", "minutes")


def summary(entry: Entry) -> dict[str, Any]:
    """Title, topic, level and minutes. Read without running the file where they are literals, to be quick."""
    found = _literal_fields(entry.exercise_file)
    if len(found) < len(SUMMARY_FIELDS):
        from grader.bank.loading import load

        found = {name: getattr(load(entry).exercise, name) for name in SUMMARY_FIELDS}
    return {"id": entry.id, **{name: found[name] for name in SUMMARY_FIELDS}, "built_in": entry.built_in}


def _literal_fields(file: Path) -> dict[str, Any]:
    try:
        statements = ast.parse(file.read_bytes()).body
    except (SyntaxError, ValueError):
        return {}
    for statement in statements:
        match statement:
            case ast.Assign(targets=[ast.Name(id="exercise")], value=ast.Call(keywords=keywords)):
                return {
                    keyword.arg: keyword.value.value
                    for keyword in keywords
                    if keyword.arg in SUMMARY_FIELDS and keyword.arg and isinstance(keyword.value, ast.Constant)
                }
    return {}
