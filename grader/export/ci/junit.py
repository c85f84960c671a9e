"""JUnit XML: a suite for each file or student, and a case for each part."""

from collections.abc import Iterable
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from grader.export.ci.marked import Marked, out_of
from grader.export.wording import note_lines, part_feedback, printable
from grader.files import write_atomically
from grader.judge.results import PartResult, max_score

_OUTCOMES = {
    **dict.fromkeys(("partial", "wrong", "missing"), "failure"),
    **dict.fromkeys(("error", "timeout", "ungraded"), "error"),
}


def write_junit(path: Path, title: str, marked: Iterable[Marked]) -> None:
    root = Element("testsuites", name=printable(title))
    root.extend([_suite(one) for one in marked])
    _count(root)
    indent(root)
    write_atomically(path, tostring(root, "utf-8", xml_declaration=True) + b"\n")


def _suite(marked: Marked) -> Element:
    suite = Element("testsuite", name=printable(marked.name))
    properties = SubElement(suite, "properties")
    for name, value in (("score", marked.total), ("max_score", max_score(marked.parts))):
        if value is not None:
            SubElement(properties, "property", name=name, value=str(value))
    suite.extend([_case(marked, part) for part in marked.parts])
    if marked.notes:
        # GitLab and Jenkins would take [[ATTACHMENT|path]] here as a file to publish.
        SubElement(suite, "system-out").text = "\n".join(note_lines(marked.notes)).replace("[[ATT", "[[ ATT")
    _count(suite)
    return suite


def _case(marked: Marked, part: PartResult) -> Element:
    case = Element("testcase", classname=printable(marked.name), name=part.name)
    if marked.absent:
        SubElement(case, "skipped", message="Nothing was handed in.")
    elif part.review == "by-hand":
        SubElement(case, "skipped", message="To be marked by hand.")
    elif part.is_held:
        SubElement(case, "error", type="held", message="Not final: it waits for staff.").text = part_feedback(part)
    elif part.status != "correct":
        message = ", ".join(filter(None, (part.status, out_of(part.score, part.max_score), part.mistake)))
        outcome = SubElement(case, _OUTCOMES[part.status], type=part.status, message=printable(message))
        outcome.text = part_feedback(part)
    return case


def _count(element: Element) -> None:
    for name, tag in (("tests", "testcase"), ("failures", "failure"), ("errors", "error"), ("skipped", "skipped")):
        element.set(name, str(len(element.findall(f".//{tag}"))))
