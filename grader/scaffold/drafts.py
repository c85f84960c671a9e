"""An exercise's two files as text, and trying them out before anything is written to the course."""

import json
import tempfile
import textwrap
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import jinja2

from grader.bank.catalogue import Entry
from grader.bank.loading import Loaded, load


@dataclass(frozen=True)
class Draft:
    exercise: str
    solution: str
    notes: tuple[str, ...] = ()  # what the author should be told


def entry_in(course: Path, id: str) -> Entry:
    name = id.replace("-", "_") + ".py"
    return Entry(id, course / "exercises" / name, course / "solutions" / name)


@contextmanager
def loaded(draft: Draft, id: str) -> Iterator[Loaded]:
    with tempfile.TemporaryDirectory() as folder:
        entry = entry_in(Path(folder), id)
        for file, text in ((entry.exercise_file, draft.exercise), (entry.solution_file, draft.solution)):
            file.parent.mkdir()
            file.write_text(text, "utf-8")
        yield load(entry)


def rendered(kind: str, names: dict[str, str], dropped: Collection[tuple[str, str]] = (), **context: Any) -> Draft:
    """The two templates of a kind. `names` gives each part's name by its role; `dropped` holds (mistake, name)."""

    def kept(id: str, **answers: str) -> list[str]:
        named = {names[role]: source for role, source in answers.items() if role in names and source}
        return [f"{name}={source}," for name, source in named.items() if (id, name) not in dropped]

    def mistake(id: str, advice: str, credit: float = 0.0, **answers: str) -> str:
        if not (arguments := kept(id, **answers)):
            return ""
        lines = [_quoted(line) for line in textwrap.wrap(" ".join(advice.split()), 104, drop_whitespace=False)]
        body = [f'"{id}",', *lines[:-1], f"{lines[-1]},", *([f"credit={credit},"] if credit else []), *arguments]
        return textwrap.indent("Mistake(\n" + textwrap.indent("\n".join(body), "    ") + "\n),\n", " " * 8)

    exercise, solution = (
        _environment().get_template(f"{kind}_{file}.py.jinja").render(context, names=names, kept=kept, mistake=mistake)
        for file in ("exercise", "solution")
    )
    if (
        kind != "model" and "formula(" not in solution.rpartition('"""\n\n\ndef ')[2]
    ):  # each mistake that used it was left out
        solution = solution.replace(", changed, formula\n", ", changed\n")
    return Draft(exercise, solution)


def _quoted(text: object) -> str:
    return json.dumps(str(text), ensure_ascii=False)


@cache
def _environment() -> jinja2.Environment:
    # Other delimiters, because the files being written hold Jinja2 templates of their own.
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        block_start_string="<%", block_end_string="%>", variable_start_string="<<", variable_end_string=">>",
        comment_start_string="<#", comment_end_string="#>",
        trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True, undefined=jinja2.StrictUndefined,
    )  # fmt: skip
    environment.filters["quoted"] = _quoted
    environment.globals["step"] = lambda program, change: f"changed({program}, {change})"
    return environment
