"""The errors that reach a user as a message rather than a traceback."""

from os import PathLike
from typing import Any, Self


class InputError(Exception):
    """Unusable input: says where the problem is, what it is and what to do. Commands exit 2."""

    def __init__(
        self, problem: str, *, file: str | PathLike[str] | None = None, place: str = "", remedy: str = ""
    ) -> None:
        super().__init__(problem)
        self.problem, self.file, self.place, self.remedy = problem, file, place, remedy

    def __str__(self) -> str:
        where = ", ".join(str(part) for part in (self.file, self.place) if part)
        return " ".join(part for part in (f"{where}:" if where else "", self.problem, self.remedy) if part)

    def but(self, **fields: Any) -> Self:
        """The same error, with other values for some of its fields."""
        own: dict[str, Any] = {"problem": self.problem, "file": self.file, "place": self.place, "remedy": self.remedy}
        return type(self)(**own | fields)

    def at(self, *, file: str | PathLike[str] | None = None, place: str = "") -> Self:
        """The error as met at that place. Any place that it has of its own stays in the message."""
        return self.but(problem=str(self.but(remedy="")), file=file, place=place)


class ExerciseError(InputError):
    """An exercise's own files failed, on the parameters that they were given."""

    def __init__(
        self, problem: str, *, file: str | PathLike[str] | None = None, place: str = "", remedy: str | None = None
    ) -> None:
        usual = "Correct the exercise or its parameters, then check it with `mcgrade audit`."
        super().__init__(problem, file=file, place=place, remedy=usual if remedy is None else remedy)


class GraderFault(Exception):
    """A failure of the grader or its machine. It never costs a student marks. Commands exit 1."""


def suggestion(name: str, known: "list[str] | tuple[str, ...]") -> str:
    """A remedy for an unknown name: the nearest known one, or else all of them."""
    from difflib import get_close_matches

    near = get_close_matches(name, known, n=1)
    return f"Did you mean {near[0]!r}?" if near else f"Choose from: {', '.join(known)}."
