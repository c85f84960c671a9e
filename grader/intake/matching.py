"""Whose work each file or folder at the top of a download is."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from grader.intake.downloads import Label, parse_label
from grader.intake.entries import Entry
from grader.intake.headers import header_key
from grader.intake.students import Directory, Student, identity_key, name_words

RENAME = "Rename it to the student's id."
_ONLY_THE_END = f"Only part of its name is an id. {RENAME}"
_GROUP = (
    "The number fits but not the name, so it may be a group's. For group work, set `groups = true` and give the "
    f"roster a group column. Or else: {RENAME}"
)
# What blind marking calls everyone.
_ANONYMOUS = {"participant", "teilnehmer", "teilnehmerin", "deltagare", "deltaker", "participante", "deelnemer"}
_EXTENSION = re.compile(r"(\.[A-Za-z][A-Za-z0-9]{0,5}|\.7z)$")
_KNOWN_EXTENSIONS = re.compile(r"(\.(py|ipynb|json|txt|zip|pdf|html|tar|gz))+$", re.IGNORECASE)
_COPY_NUMBER = re.compile(r"( ?\(\d+\)| - Copy| copy( \d+)?)$")


@dataclass(frozen=True)
class Item:
    """A top-level file or folder, and the students it fits. It is marked only if `sure`."""

    name: str
    source: str
    entries: tuple[Entry, ...]
    label: Label | None = None
    students: tuple[Student, ...] = ()
    doubt: str = ""
    by_name: bool = False

    @property
    def is_folder(self) -> bool:
        return len(self.entries[0].parts) > 1

    @property
    def sure(self) -> bool:
        return len({student.group or student for student in self.students}) == 1 and not self.doubt


def match_all(items: Sequence[Item], directory: Directory) -> list[Item]:
    """The items, each with its label and the students it fits."""
    matched = [match_alone(item, directory) for item in items]
    endings = [_endings(item, directory) for item in matched]
    shared = Counter(prefix for found in endings for prefix in found)
    if len(items) == 1:
        shared += shared  # a lone repository has no others to agree with
    matched = [_by_ending(item, found, shared, directory) for item, found in zip(matched, endings, strict=True)]
    return _without_coincidences(matched)


def match_alone(item: Item, directory: Directory) -> Item:
    """The item, matched by what needs no comparison with its neighbours."""
    if students := find_plain(item.name, directory, is_folder=item.is_folder):
        return replace(item, students=students)
    label = parse_label(item.name)
    if label is None or label.platform == "Blackboard":
        return replace(item, label=label)
    if label.platform == "anonymous":
        return replace(item, doubt="Canvas hid the student's name. Download again with anonymous grading off.")
    labelled = _by_label(replace(item, label=label), label, directory)
    # Canvas makes no folders, so `lab_2026_10_kim` is more likely a repository than an upload unpacked.
    return item if label.platform == "Canvas" and item.is_folder and not labelled.students else labelled


def find_plain(name: str, directory: Directory, *, is_folder: bool = False) -> tuple[Student, ...]:
    """Those whom `<id>`, `<id>.py` or a browser's `<id> (1).py` fits."""
    stems = [name] if is_folder else [_EXTENSION.sub("", name), _KNOWN_EXTENSIONS.sub("", name), name]
    stems += [_COPY_NUMBER.sub("", stem) for stem in stems]
    for search in (directory.by_identifier, directory.by_group, directory.by_name):
        for stem in stems:
            if students := search(stem):
                return students
    return ()


def _by_label(item: Item, label: Label, directory: Directory) -> Item:
    if members := directory.by_group(label.name):
        return replace(item, students=members, label=replace(label, account=""))
    if label.platform == "Moodle" and (known := directory.by_alias(f"Participant {label.account}")):
        # A group's folder has the group's number, which some participant may have too.
        return replace(item, students=known, doubt="" if _may_be_called(known[0], label.name) else _GROUP)
    numbered = tuple(dict.fromkeys(directory.by_identifier(label.account) + directory.by_alias(label.account)))
    named = directory.by_name(label.name)
    if both := tuple(student for student in numbered if student in named):
        return replace(item, students=both)
    if label.platform != "Canvas":
        # These numbers are the platform's own, so one that equals a roster id may do so by chance.
        words = set(name_words(label.name))
        numbered = tuple(s for s in numbered if not s.name or len(words) < 2 or words & set(name_words(s.name)))
        if label.platform == "Moodle":
            numbered = tuple(student for student in numbered if _may_be_called(student, label.name))
    if numbered and named:
        return replace(item, students=numbered + named)
    return replace(item, students=numbered or named, by_name=not numbered)


def _may_be_called(student: Student, name: str) -> bool:
    theirs, ours = ({header_key(word) for word in name_words(text)} for text in (name, student.name))
    if theirs - {"in"} and theirs - {"in"} <= _ANONYMOUS:
        return True
    if not ours:
        return not any(map(str.isdecimal, theirs))
    return len(theirs & ours) >= min(len(ours), 2) or (len(theirs) > 1 and theirs <= ours)


def _endings(item: Item, directory: Directory) -> dict[str, tuple[Student, ...]]:
    """For `week3-kim` or Blackboard's `Week_3_kim`: each prefix that leaves an id, and whose it is."""
    if item.students or item.doubt or (item.label and item.label.platform != "Blackboard"):
        return {}
    if item.label:
        text, delimiter = item.label.account, "_"
    else:
        text, delimiter = item.name if item.is_folder else _EXTENSION.sub("", item.name), "[-_ ]"
    cuts = (mark.end() for mark in re.finditer(delimiter, text))
    return {text[:cut]: students for cut in cuts if (students := directory.by_identifier(text[cut:]))}


def _by_ending(item: Item, endings: dict[str, tuple[Student, ...]], shared: Counter[str], directory: Directory) -> Item:
    if not endings:
        return item
    # The assignment's name is the prefix that most items have. It tells `week3-` `ann-lee` from `lee`.
    most = max(shared[prefix] for prefix in endings)
    prefixes = [prefix for prefix in endings if shared[prefix] == most]
    students = tuple(dict.fromkeys(student for prefix in prefixes for student in endings[prefix]))
    prefix = prefixes[0]
    partners = tuple(s for word in re.split("[-_ ]", prefix) for s in directory.by_identifier(word))
    if partners and most == 1 and not item.label:
        return replace(item, students=tuple(dict.fromkeys(partners + students)), doubt=_ONLY_THE_END)
    longer_id = any(shared[prefix[:cut]] >= most for cut in range(1, len(prefix)) if prefix[:cut] not in endings)
    packed = item.is_folder or item.name.lower().endswith(".zip")
    vouched = item.label is not None or (packed and (most > 1 or any(map(str.isdigit, prefix))))
    return replace(item, students=students, doubt="" if vouched and not longer_id else _ONLY_THE_END)


def _without_coincidences(items: list[Item]) -> list[Item]:
    """Doubt a match by name or number alone where the rest of the download speaks against it."""
    labelled = [(item, item.label) for item in items if item.sure and item.label and item.label.account]
    accounts = {(item.students, label.platform, label.account) for item, label in labelled}
    people = Counter((students, platform) for students, platform, _ in accounts)
    by_name = sum(item.by_name for item, _ in labelled)
    by_number = len(labelled) - by_name

    def doubt(item: Item, label: Label) -> str:
        student = item.students[0]
        if item.by_name and people[item.students, label.platform] > 1:
            return "Two accounts have this student's name."
        if item.by_name and by_number > by_name and any(map(str.isdecimal, (student.id, *student.aliases))):
            return f"The name fits, but not the number {label.account}."
        if (
            not item.by_name
            and by_name > by_number
            and label.platform == "Canvas"
            and not (student.group or _shares_a_name(label, student))
        ):
            return f"The number fits, but not the name {label.name!r}."
        return ""

    doubts = {item.source: found for item, label in labelled if (found := doubt(item, label))}
    return [replace(item, doubt=f"{doubts[item.source]} {RENAME}") if item.source in doubts else item for item in items]


def _shares_a_name(label: Label, student: Student) -> bool:
    return any(word in identity_key(label.name) for word in name_words(student.name))
