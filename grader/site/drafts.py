"""What has been typed in the page. A group shares one draft, and any of its members may have several tabs open.

A tab sends every field, with a digest of what each held when the tab last saw it. So only what the tab has changed
is saved, and a field that somebody else has changed too is never overwritten: both texts are kept until one is chosen.
"""

import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from typing import TypeVar

from grader.course.hand_ins import key_of_paper
from grader.course.work import short_digest
from grader.site.assignments import Assignment
from grader.site.database import Database

_MOST_TABS = 20  # whose last saves are remembered. An older one is asked about a field that it changed twice
_KIND, _KIND_IN_FORMAT_1 = "shared draft", "draft"
_SAVING = threading.Lock()
T = TypeVar("T")


def seen_as(text: str) -> str:
    return short_digest(text)[:10]


@dataclass(frozen=True)
class Posted:
    """One tab's fields. `loaded` lacks those that a script sent without having read the page."""

    tab: str
    texts: Mapping[str, str]
    loaded: Mapping[str, str]


@dataclass
class Draft:
    texts: dict[str, str] = field(default_factory=dict)  # by field
    rivals: dict[str, dict[str, str]] = field(default_factory=dict)  # by field and tab: texts that wait to be chosen
    tabs: dict[str, dict[str, str]] = field(default_factory=dict)  # by tab and field: a digest of its last save
    writers: list[str] = field(default_factory=list)

    def save(self, posted: Posted, *, replaces: bool = True) -> set[str]:
        """Returns the fields that the tab has not changed, though another has. Unless it `replaces`, it only adds."""
        saved, behind = self.tabs.pop(posted.tab, {}), set()
        for name, text in posted.texts.items():
            stored, last_seen = self.texts.get(name, ""), saved.get(name, posted.loaded.get(name))
            self.forget(name, posted.tab)
            if text != stored and seen_as(text) == last_seen:
                behind.add(name)
            elif text == stored or not stored.strip() or (replaces and seen_as(stored) == last_seen):
                self.texts[name], saved[name] = text, seen_as(text)
            elif text.strip() and replaces and last_seen is None:
                self.texts[name] = text
            elif text.strip() and text not in self.rivals.get(name, {}).values():
                self.rivals.setdefault(name, {})[posted.tab] = text
        self.tabs = dict([*self.tabs.items(), *([(posted.tab, saved)] if posted.tab else [])][-_MOST_TABS:])
        return behind

    def forget(self, name: str, tab: str) -> str | None:
        text = self.rivals.get(name, {}).pop(tab, None)
        self.rivals = {name: texts for name, texts in self.rivals.items() if texts}
        return text

    def prefer(self, name: str, tab: str) -> None:
        if (text := self.forget(name, tab)) is not None:
            self.texts[name] = text

    def swap(self, name: str, tab: str) -> None:
        """The tab's text goes in the field, and the field's waits in its place."""
        text, self.texts[name] = self.texts.get(name, ""), self.rivals[name].pop(tab)
        self.rivals[name][f"before-{seen_as(text)}"] = text
        self.tabs.setdefault(tab, {})[name] = seen_as(self.texts[name])


class Drafts:
    def __init__(self, database: Database) -> None:
        self._database = database

    def of(self, assignment: Assignment, id: str) -> Draft:
        if stored := self._database.get(_KIND, *_key(assignment, id)):
            return Draft(**stored)
        # Renaming a group or mending an id changes the key, but not whose text it is.
        team, paper = set(assignment.team(id)), _key(assignment, id)[:2]
        for stored in self._database.newest_under(_KIND, *paper):
            if any(writer in team or writer not in assignment.papers for writer in stored["writers"]):
                return Draft(**stored)
        return Draft(self._database.get(_KIND_IN_FORMAT_1, *paper) or {})

    def change(self, assignment: Assignment, id: str, edit: Callable[[Draft], T]) -> tuple[Draft, T]:
        with _SAVING:
            draft = self.of(assignment, id)
            outcome = edit(draft)
            draft.writers = sorted({*draft.writers, id} & set(assignment.team(id)))
            self._database.put(_KIND, *_key(assignment, id), value=asdict(draft))
        return draft, outcome


def _key(assignment: Assignment, id: str) -> tuple[str, str, str]:
    """Whoever leaves a group keeps its paper, but no longer shares its draft."""
    paper = assignment.papers[id]
    return assignment.name, key_of_paper(paper), f"group {paper.student.group}" if paper.student.group else id
