"""Personal links. A token is worked out from the site's key, so none is stored, and each lasts until it is revoked."""

import base64
import hmac
import json
import secrets
from collections.abc import Iterable
from dataclasses import dataclass

from grader.site.database import Database

STUDENT, STAFF = "student", "staff"


@dataclass(frozen=True)
class Person:
    role: str
    id: str  # a member of staff's is their name


def is_same(secret: str, given: str) -> bool:
    return hmac.compare_digest(secret.encode(), given.encode(errors="replace"))


class Tokens:
    def __init__(self, database: Database) -> None:
        self._database = database
        self.key: str = database.once("key", "site", make=lambda: secrets.token_hex(32))
        self._people: dict[str, Person] = {}  # by the start of their tokens, which revoking leaves alone

    def signed(self, *words: object) -> str:
        digest = hmac.digest(self.key.encode(), json.dumps(words).encode(), "sha256")
        return base64.b32encode(digest).decode().lower()

    def of(self, person: Person) -> str:
        return self._start(person) + self.signed("token", person.role, person.id, self.edition(person))[:32]

    def link(self, person: Person, base: str) -> str:
        if person.role == STAFF:
            self._database.once("staff", person.id, make=lambda: True)
        return f"{base.rstrip('/')}/go/{self.of(person)}"

    def edition(self, person: Person) -> int:
        return int(self._database.get("revoked", person.role, person.id) or 0)

    def revoke(self, person: Person) -> None:
        """The old link, its token and every session that came from it stop working."""
        self._database.put("revoked", person.role, person.id, value=self.edition(person) + 1)

    @property
    def staff(self) -> list[Person]:
        return [Person(STAFF, name) for (name,) in self._database.all("staff")]

    def for_forms(self, person: Person) -> str:
        """Shows that a form came from one of our pages, and whom it was made for. It outlasts their session."""
        return self._start(person) + self.signed("form", person.role, person.id, self.edition(person))[:32]

    def owner(self, token: str, student_ids: Iterable[str], *, of_form: bool = False) -> Person | None:
        if token[:12] not in self._people:
            known = set(self._people.values())
            people = [*self.staff, *(Person(STUDENT, id) for id in student_ids)]
            self._people |= {self._start(person): person for person in people if person not in known}
        if not (person := self._people.get(token[:12])):
            return None
        return person if is_same(self.for_forms(person) if of_form else self.of(person), token) else None

    def _start(self, person: Person) -> str:
        return self.signed("who", person.role, person.id)[:12]
