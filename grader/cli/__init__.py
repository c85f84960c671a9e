"""The `mcgrade` command. Each command's module imports its work only when run, to keep `--help` instant."""

import os
import sys
from importlib import import_module
from typing import Any

import click

from grader.errors import GraderFault, InputError
from grader.terminal import plain
from grader.version import __version__

# Each is a module of this package that defines `command`. They are listed by who uses them, in the order of use.
GROUPS = {
    "To start": ("demo", "init", "list", "show"),
    "Instructors, to set work": ("generate", "paper", "export"),
    "Instructors, for the site": ("publish", "links", "serve"),
    "Instructors, to mark": (
        "grade",
        "override",
        "settle",
        "award",
        "deadline",
        "extend",
        "release",
        "report",
        "history",
        "undo",
    ),
    "Students": ("practice", "mark"),
    "Authors of exercises": ("new", "audit", "calibrate"),
}
COMMANDS = {name: "listing" if name == "list" else name for names in GROUPS.values() for name in names}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"grader.cli.{COMMANDS[cmd_name]}").command if cmd_name in COMMANDS else None

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, names in GROUPS.items():
            commands = [(name, self.get_command(ctx, name)) for name in names]
            with formatter.section(heading):
                formatter.write_dl([(f"{name:<9}", found.get_short_help_str(80)) for name, found in commands if found])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (InputError, GraderFault) as error:
            click.echo(f"Error: {plain(str(error))}", err=True)
            ctx.exit(2 if isinstance(error, InputError) else 1)
        except OSError as error:
            if isinstance(error, BrokenPipeError):
                raise
            where = f"{error.filename}: " if error.filename else ""
            click.echo(
                plain(f"Error: {where}{error.strerror or error}. Check the path, space and permissions."),
                err=True,
            )
            ctx.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__)
def cli() -> None:
    """Set, mark and explain exercises on Monte Carlo methods.

    \b
    Example:
      mcgrade demo
    """


def _restart_in_utf8_mode() -> None:
    """Folders are named after students, whose names a legacy locale cannot spell. The terminal keeps its encoding."""
    if sys.getfilesystemencoding() != "utf-8" and not sys.flags.utf8_mode and os.name == "posix":
        os.environ.setdefault("PYTHONIOENCODING", sys.getfilesystemencoding())
        os.environ["PYTHONUTF8"] = "1"
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.orig_argv[1:]])


def main() -> None:
    _restart_in_utf8_mode()
    # Arrays here are small, and processes already use every core. Set before NumPy is imported.
    for name in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ.setdefault(name, "1")
    # Once it has freed a block this large, glibc keeps freed arrays' memory rather than faulting it in anew.
    bytes(24 << 20)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    cli(prog_name="mcgrade")
