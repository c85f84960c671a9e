"""Whether an assignment is on the site, and on what terms."""

from dataclasses import asdict, dataclass
from pathlib import Path

from grader.course.layout import Layout
from grader.errors import InputError
from grader.files import as_json, read_versioned

FORMAT = 1
_REMEDY = "Delete it, and run `mcgrade publish` again."


@dataclass(frozen=True)
class Publication:
    feedback: str = "instant"  # or "held", until the solutions are released
    attempts: int | None = None
    closed: bool = False  # students still see it, but cannot hand in

    def __post_init__(self) -> None:
        if self.feedback not in ("instant", "held") or (self.attempts is not None and self.attempts < 1):
            raise ValueError("feedback is instant or held, and there is at least one attempt")

    def __str__(self) -> str:
        attempts = f"{self.attempts or 'any number of'} attempt{'s' * (self.attempts != 1)}"
        return f"{'closed' if self.closed else 'open'}, with {self.feedback} feedback and {attempts}"


def read_publication(root: Path) -> Publication | None:
    if not (path := Layout(root).publication).exists():
        return None
    document = read_versioned(path, FORMAT, _REMEDY)
    try:
        return Publication(document["feedback"], document["attempts"], document["closed"])
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"is damaged ({error!r}).", file=path, remedy=_REMEDY) from error


def publication_text(publication: Publication) -> str:
    return as_json({"format": FORMAT, **asdict(publication)})
