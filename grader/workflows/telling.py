"""Telling what a command changes, and asking first when that is drastic."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from grader.reports.final import points
from grader.terminal import counted

# Shown what is about to happen, it returns if that is wanted, and otherwise raises.
Confirm = Callable[[Sequence[str]], None]
_MOST_NAMED = 20


def unasked(consequences: Sequence[str]) -> None:
    """Scripts go on."""


def listed(what: str, entries: Sequence[str], noun: str = "student") -> list[str]:
    """A sentence such as "Dropped 2 students: a, b.", or none. `what` has {} for the count."""
    more = f" and {len(entries) - _MOST_NAMED:,} more" if len(entries) > _MOST_NAMED else ""
    return [f"{what.format(counted(len(entries), noun))}: {', '.join(entries[:_MOST_NAMED])}{more}."] * bool(entries)


@dataclass(frozen=True)
class Moved:
    """Totals by student id. None is no mark."""

    before: Mapping[str, float | None]
    after: Mapping[str, float | None]

    def _shown(self, keeps: Callable[[float, float | None], bool]) -> list[str]:
        pairs = ((id, total, self.after.get(id)) for id, total in self.before.items() if total is not None)
        return [f"{id} ({points(old)} to {points(new) or 'none'})" for id, old, new in pairs if keeps(old, new)]

    @property
    def erased(self) -> list[str]:
        return self._shown(lambda old, new: new is None)

    @property
    def lowered(self) -> list[str]:
        return self._shown(lambda old, new: new is not None and new < old - 1e-4)

    @property
    def is_drastic(self) -> bool:
        marked = sum(total is not None for total in self.before.values())
        return len(self.erased) + len(self.lowered) >= max(2, marked / 4)

    def told(self) -> list[str]:
        return [
            *listed("Erased the earlier marks of {}", self.erased),
            *listed("Lowered the marks of {}", self.lowered),
            *listed("Raised the marks of {}", self._shown(lambda old, new: new is not None and new > old + 1e-4)),
        ]
