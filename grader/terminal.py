"""Writing to the terminal. Text from students and rosters passes through `plain`."""

import re
import shutil
import textwrap
from collections.abc import Sequence

import click

_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
# CI services take these as commands: `::` at the start of a line, and `##[` anywhere.
_LOG_COMMANDS = re.compile(r"^(\s*:)(:)|(##)(\[|vso\[)", re.MULTILINE)


def plain(text: str) -> str:
    """The text with nothing that a terminal or a CI log would act on."""
    visible = _CONTROLS.sub(lambda control: repr(control[0])[1:-1], text)
    return _LOG_COMMANDS.sub(lambda found: " ".join(filter(None, found.groups())), visible)


def say(text: str = "") -> None:
    click.echo(plain(text))


def notice(text: str) -> None:
    click.echo(plain(text), err=True)


def say_wrapped(text: str, indent: str = "") -> None:
    width = min(shutil.get_terminal_size().columns, 110)
    for line in text.splitlines():
        say(textwrap.fill(line, width, initial_indent=indent, subsequent_indent=indent, break_on_hyphens=False))


def say_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    cells = [[plain(" ".join(str(cell).split())) for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for number, row in enumerate(cells):
        line = "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip()
        click.secho(line, bold=number == 0)


def counted(count: float, noun: str) -> str:
    return f"{count:,g} {noun}{'' if count == 1 else 's'}"


def say_changes(told: Sequence[str]) -> None:
    for text in told:
        say(text)
