"""The arguments that the `export` commands share."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import click

from grader.cli import options
from grader.destination import keep_replaced, output_file
from grader.terminal import notice

assignment_folder = click.argument("folder", metavar="DIR", type=options.PATH)


def out_folder(help: str) -> Callable[[options.F], options.F]:
    return click.option("--out", required=True, type=options.PATH, help=help)


def out_file(name: str) -> Callable[[options.F], options.F]:
    """`name` is the file's name when only a folder is given."""

    def chosen(context: click.Context, _option: click.Parameter, typed: str) -> Path:
        out = output_file(typed, name)
        if not out.suffix:
            notice(f"{out} has no ending. Add {Path(name).suffix} before you upload it.")
        if out.is_file():
            context.call_on_close(partial(_keep, out, out.read_bytes()))
        return out

    help = f"The file to write, or a folder for {name}."
    return click.option("--out", required=True, metavar="PATH", callback=chosen, help=help)


def _keep(out: Path, before: bytes) -> None:
    if copy := keep_replaced(out, before):
        notice(f"{out} was written anew. What it held is now in {copy}.")
