"""A complete exercise from a statement and a model answer."""

import ast
import json
import re
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from grader.errors import InputError
from grader.kinds.estimator.part import Estimator
from grader.kinds.inferring import Inferred, infer, left_out, thinned
from grader.portable.loader.calls import Passed
from grader.portable.loader.decoding import decode
from grader.portable.loader.records import StudentFailure
from grader.scaffold.drafts import Draft, rendered
from grader.scaffold.model_scripts import Script, read_bytes

_MOST_INPUTS, _MOST_RANDOM_INPUTS = 12, 3
_KINDS = {
    "Function": "a plain function, compared on",
    "Simulation": "a random function, compared in law on",
    "Estimator": "an estimator, tested for bias and spread on",
    "Interval": "an estimate with an interval, tested for bias, coverage and width on",
}


def from_model(id: str, solution: Path, statement: Path, calls: Sequence[str]) -> Draft:
    text, script = decode(read_bytes(statement)).replace("\r\n", "\n").strip(), Script(solution)
    if not text or "\0" in text or text.startswith(("%PDF", "PK\x03")):
        raise InputError(
            "holds no statement as text.", file=statement, remedy="Write it in Markdown, with LaTeX maths."
        )
    heading = re.match(r"#+ +(.*)\n+(?=\S)", text)
    tried = script.tried(calls)
    named = [name for name in script.functions if re.search(rf"`{name}\b|\b{name}\(", text)]
    parts, notes = [], []
    for name in named or list(tried) or script.outermost:
        inputs = script.inputs(name, tried[name]) if name in tried else script.usual_inputs(name)
        kept, most = (inputs, None) if name in script.asked else (thinned(inputs, _MOST_INPUTS), _MOST_RANDOM_INPUTS)
        try:
            found = infer(script.names[name], kept, ast.unparse(script.functions[name]), script.seeder, most)
        except Exception as error:
            problem = error.message if isinstance(error, StudentFailure) else f"{type(error).__name__}: {error}"
            raise InputError(
                f"{name} cannot be set. {problem}", file=solution, place=script.place_of(error, name)
            ) from None
        parts.append({"name": name, "code": _constructor(name, found), "model": _text(script.needed_by(name))})
        count = f"{len(found.inputs)} input{'s' * (len(found.inputs) > 1)}"
        notes.append(f"{name}: {_KINDS[found.kind.__name__]} {count}")
        dropped = [given for given in inputs if not any(given is other for other in kept)]
        notes += [f"  {change}" for change in (*found.changes, *left_out(dropped))]
        if script.unread[name] and name not in script.asked:
            notes.append(f"  Left out: {script.unread[name]:,} of the script's later calls.")
        if issubclass(found.kind, Estimator):
            free = next(parameter for parameter, value in found.inputs[0].items() if value is None)
            notes.append(f"  The marking chooses {free}, whatever the calls gave.")
        if found.kind.__name__ == "Function" and len(found.inputs) < 3:
            notes.append("  So few inputs show little. Add more with --call, edge cases among them.")
    code = "".join(part["code"] for part in parts)
    used = {
        "Exercise",
        "Part",
        "Values",
        *re.findall(r"\b(Passed|Target|with_arguments|" + "|".join(_KINDS) + r")\(", code),
    }
    body = text[heading.end() :] if heading else text
    draft = rendered(
        "model", {}, parts=parts, imported=", ".join(sorted(used)), has_arrays="np." in code,
        title=heading[1] if heading else id.replace("-", " ").capitalize(),
        statement=_text(f"{{% raw %}}\n{body}\n{{% endraw %}}" if re.search(r"\{[{%#]", body) else body),
    )  # fmt: skip
    return Draft(draft.exercise, draft.solution, tuple(notes))


def _constructor(name: str, found: Inferred) -> str:
    inputs = "[\n" + "".join(f"    {_source(dict(given))},\n" for given in found.inputs) + "]"
    if not issubclass(found.kind, Estimator):
        arguments = [f'"{name}"', '""', inputs, f"returns={_source({k: list(v) for k, v in found.returns.items()})}"]
        return _called(found.kind.__name__, arguments)
    targets = f"[{', '.join(f'Target({json.dumps(label)})' for label in found.returns)}]"
    options = "".join(f", {option}={value}" for option, value in found.options.items())
    return _called("with_arguments", [f'lambda **_: {found.kind.__name__}("{name}", "", {targets}{options})', inputs])


def _called(function: str, arguments: Sequence[str]) -> str:
    listed = textwrap.indent(",\n".join(arguments), "    ")
    return textwrap.indent(f"{function}(\n{listed},\n),", " " * 8)


def _source(value: Any) -> str:
    match value:
        case dict():
            return "{" + ", ".join(f"{json.dumps(key)}: {_source(entry)}" for key, entry in value.items()) + "}"
        case Passed():
            return f"Passed({json.dumps(value.source)})"
        case np.ndarray():
            return f"np.array({_source(value.tolist())})"
        case list():
            return f"[{', '.join(map(_source, value))}]"
        case tuple():
            return f"({', '.join(map(_source, value))}{',' * (len(value) == 1)})"
        case float() if not np.isfinite(value):
            return f'float("{value}")'
    return json.dumps(value) if isinstance(value, str) else repr(value)


def _text(text: str) -> str:
    """As a Python literal, readable where the text allows."""
    quotes = next((mark for mark in ('"""', "'''") if mark not in text), None)
    return f"r{quotes}\n{text.strip()}\n{quotes}" if quotes else repr(text)
