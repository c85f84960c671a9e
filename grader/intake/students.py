"""Students, the folder that each one gets, and finding one by whatever a file calls them."""

import hashlib
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from grader.errors import InputError

__all__ = ["Directory", "Student", "folder_name"]

_LONGEST_FOLDER = 80  # bytes of UTF-8, which leaves room in a Windows path
DEVICE_NAME = re.compile(r"(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[0-9¹²³]) *(\.|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Student:
    """A roster row. `aliases` are its other identifiers, such as a login or a Canvas id."""

    id: str
    name: str
    email: str = ""
    aliases: tuple[str, ...] = ()
    group: str = ""  # those who hand in together

    def __post_init__(self) -> None:
        object.__setattr__(self, "aliases", tuple(self.aliases))  # JSON gives back a list


def identity_key(text: str) -> str:
    """What is left of an identifier without letter case, spaces, invisible marks and Unicode form."""
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())
    return "".join(c for c in folded if not c.isspace() and unicodedata.category(c) != "Cf")


def name_words(name: str) -> list[str]:
    """The words of a person's name, without letter case or punctuation."""
    return re.findall(r"[^\W_]+", re.sub("['’]", "", unicodedata.normalize("NFKC", name).casefold()))


def folder_name(id: str) -> str:
    """The id itself where every system takes it as a file name, or else a short escape unique to it.

    Unsafe characters become `%XX`. An escape that is too long is cut, and ends in `%~` and a hash of the id.
    """
    pieces = [c if c.isprintable() and c not in '<>:"/\\|?*%' else _escaped(c) for c in id]
    if id.startswith((".", " ", "~$")) or DEVICE_NAME.match(id):
        pieces[0] = _escaped(id[0])
    if id.endswith((".", " ")):
        pieces[-1] = _escaped(id[-1])
    name = "".join(pieces).encode()
    if 0 < len(name) <= _LONGEST_FOLDER:
        return name.decode()
    digest = hashlib.sha256(id.encode(errors="surrogatepass")).hexdigest()[:32]
    return f"{name[: _LONGEST_FOLDER - 34].decode(errors='ignore')}%~{digest}"


def _escaped(character: str) -> str:
    return "".join(f"%{byte:02X}" for byte in character.encode(errors="surrogatepass"))


class Directory:
    """Looks students up. Every search returns all who fit: none, one or several."""

    def __init__(self, students: Iterable[Student]) -> None:
        self.students = tuple(students)
        self._index: defaultdict[tuple[str, str], dict[Student, None]] = defaultdict(dict)
        for student in self.students:
            for key in _keys(student):
                if key[1]:
                    self._index[key][student] = None

    def find(self, text: str) -> tuple[Student, ...]:
        """Those with this id or folder name; failing that, this alias or email; failing that, this name."""
        return self.by_identifier(text) or self.by_name(text)

    def one(self, text: str) -> Student:
        """The only student that `find` gives, or an InputError saying that there are none or several."""
        found = self.find(text)
        if len(found) == 1:
            return found[0]
        if not found:
            raise InputError(f"No student on the roster is known as {text!r}.", remedy="Give the roster id.")
        ids = ", ".join(student.id for student in found)
        raise InputError(f"{text!r} fits several students: {ids}.", remedy="Give one of those ids.")

    def by_identifier(self, text: str) -> tuple[Student, ...]:
        """Those with this id or folder name; failing that, this alias or email."""
        return self._get("id", identity_key(text)) or self.by_alias(text)

    def by_alias(self, text: str) -> tuple[Student, ...]:
        """Those with this alias or email."""
        return self._get("alias", identity_key(text))

    def by_number(self, text: str) -> tuple[Student, ...]:
        """Those with an identifier that is this number once a spreadsheet has dropped its leading zeros."""
        return self._get("number", text.lstrip("0"))

    def by_name(self, text: str) -> tuple[Student, ...]:
        """Those with this name, family name first or last, with or without spaces and punctuation."""
        return self._get("name", "".join(name_words(text)))

    def by_group(self, text: str) -> tuple[Student, ...]:
        """The members of the group of this name, with or without spaces and punctuation."""
        return self._get("group", "".join(name_words(text)))

    def _get(self, kind: str, key: str) -> tuple[Student, ...]:
        return tuple(self._index.get((kind, key), ()))


def _keys(student: Student) -> Iterable[tuple[str, str]]:
    yield "id", identity_key(student.id)
    yield "id", identity_key(folder_name(student.id))
    for alias in (student.email, *student.aliases):
        yield "alias", identity_key(alias)
    for identifier in (student.id, *student.aliases):
        if identifier.isdecimal():
            yield "number", identifier.lstrip("0")
    yield "group", "".join(name_words(student.group))
    words = name_words(student.name)
    for turn in range(len(words)):
        yield "name", "".join(words[turn:] + words[:turn])
