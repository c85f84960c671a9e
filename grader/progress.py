"""Showing how far a long job has come."""

import sys
import time
from collections.abc import Iterable, Iterator
from typing import Protocol, TypeVar

import click

T = TypeVar("T")


class Progress(Protocol):
    def __call__(self, items: Iterable[T], total: int, label: str) -> Iterator[T]: ...


def silently(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    return iter(items)


def on_stderr(items: Iterable[T], total: int, label: str) -> Iterator[T]:
    """A bar on a terminal. In a log, a line at the end, and one every so often until then."""
    if sys.stderr.isatty():
        with click.progressbar(items, total, label=label, show_pos=True, file=sys.stderr) as bar:
            yield from bar
        return
    last = time.monotonic()
    for done, item in enumerate(items, 1):
        yield item
        if done == total or (total >= 100 and done % (total // 10) == 0) or time.monotonic() > last + 10:
            last = time.monotonic()
            click.echo(f"{label}: {done}/{total}", err=True)
