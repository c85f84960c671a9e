"""Whether an assignment is on the site, and on what terms."""

import json
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from grader.course.history import contents_of, kept_file, read_history
from grader.course.layout import Layout
from grader.errors import InputError
from grader.files import as_json, read_versioned

FORMAT = 2
LATEST, BEST = "latest", "best"
WHOLE = "whole"  # the last hand-in replaces all the others. Only assignments begun under format 1 have this rule
_RULES = {
    LATEST: "the latest answer to each part counts",
    BEST: "the best answer to each part counts",
    WHOLE: "the latest attempt counts as a whole",
}
_REMEDY = "Delete it, and run `mcgrade publish` again."


@dataclass(frozen=True)
class Publication:
    feedback: str = "instant"  # or "held", until the solutions are released
    attempts: int | None = None
    closed: bool = False  # students still see it, but cannot hand in
    counts: str = LATEST
    hidden: bool = False

    def __post_init__(self) -> None:
        if self.feedback not in ("instant", "held") or (self.attempts is not None and self.attempts < 1):
            raise ValueError("feedback is instant or held, and there is at least one attempt")
        if self.counts not in _RULES:
            raise ValueError("the latest or the best answer counts")

    @property
    def state(self) -> str:
        return "hidden" if self.hidden else "closed" if self.closed else "open"

    @property
    def rule(self) -> str:
        return _RULES[self.counts]

    def __str__(self) -> str:
        attempts = f"{self.attempts or 'any number of'} attempt{'s' * (self.attempts != 1)}"
        return f"{self.state}, with {self.feedback} feedback and {attempts}; {self.rule}"

    def revised(self, **changes: Any) -> "Publication":
        """The old rule lasts through closing and hiding, and ends when any other term changes."""
        terms = replace(self, **changes)
        if terms.counts == WHOLE and (terms.feedback, terms.attempts) != (self.feedback, self.attempts):
            return replace(terms, counts=LATEST)
        return terms


def read_publication(root: Path) -> Publication:
    """An assignment that was never published is hidden."""
    layout = Layout(root)
    document = read_versioned(layout.publication, FORMAT, _REMEDY) if layout.publication.exists() else None
    try:
        return terms_in(root, document)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(f"is damaged ({error!r}).", file=layout.publication, remedy=_REMEDY) from error


def terms_in(root: Path, document: dict[str, Any] | None) -> Publication:
    if document and document["format"] > 1:
        return Publication(**{key: value for key, value in document.items() if key != "format"})
    has_old_hand_ins = Layout(root).hand_ins.exists() and not Layout(root).counted_by_part.exists()
    terms = _from_format_1(document) if document else Publication(hidden=True)
    return replace(terms, counts=WHOLE) if has_old_hand_ins else terms


def terms_to_revise(root: Path) -> Publication:
    """Format 1 hid an assignment by deleting its terms, so then they are taken from the history."""
    terms, path = read_publication(root), Layout(root).publication
    name = path.relative_to(root).as_posix()
    for entry in reversed(read_history(root)) if not path.exists() else ():
        if name in entry.files and entry.action == "publish":
            with suppress(KeyError, TypeError, ValueError):
                earlier = _from_format_1(json.loads(contents_of(kept_file(root, entry.files[name][0])) or b""))
                return replace(earlier, hidden=True, counts=terms.counts)
            break
    return terms


def publication_text(publication: Publication) -> str:
    return as_json({"format": FORMAT, **asdict(publication)})


def _from_format_1(document: dict[str, Any]) -> Publication:
    return Publication(document["feedback"], document["attempts"], document["closed"])
