"""A Canvas quiz in QTI 1.2.

A Canvas question takes one number or one choice, and groups draw independently of each other. So each part is a
group of its own, and each of its questions repeats the statement.
"""

import hashlib
import html
from collections.abc import Sequence
from xml.etree.ElementTree import Element

from grader.export.archives import zipped
from grader.export.lms.fields import Carried
from grader.export.lms.markup import add, as_equation_image, serialised, to_html, to_phrase
from grader.export.lms.pools import Item, Pool
from grader.kinds.quiz import Abilities, Box, Menu

CANVAS = Abilities(gaps=False, decimals=4)

_RESPONSE = "response1"
_DESCRIPTION = "<p>Each question stands alone. Read its numbers afresh, even if it looks like the one before.</p>"


def qti_zip(name: str, title: str, pools: Sequence[Pool], *, solutions: bool) -> bytes:
    id = _ident(name, title)
    document = Element("questestinterop", xmlns="http://www.imsglobal.org/xsd/ims_qtiasiv1p2")
    root = add(add(document, "assessment", ident=id, title=title), "section", ident="root_section")
    for pool in pools:
        for parts in zip(*(item.parts for item in pool.items), strict=True):
            _group(root, id, pool, parts, solutions)
    points = sum(pool.items[0].points for pool in pools if pool.items)
    return zipped(
        {
            "imsmanifest.xml": serialised(_manifest(id)),
            f"{id}/{id}.xml": serialised(document),
            f"{id}/assessment_meta.xml": serialised(_settings(id, title, points, solutions)),
        }
    )


def _ident(*labels: object) -> str:
    """Canvas updates what it has imported under the same identifier, so these follow the content."""
    return "g" + hashlib.sha256(repr(labels).encode()).hexdigest()[:32]


def _manifest(id: str) -> Element:
    manifest = Element("manifest", identifier=f"{id}_manifest")
    manifest.set("xmlns", "http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1")
    metadata = add(manifest, "metadata")
    add(metadata, "schema", "IMS Content")
    add(metadata, "schemaversion", "1.1.3")
    add(manifest, "organizations")
    resources = add(manifest, "resources")
    quiz = add(resources, "resource", identifier=id, type="imsqti_xmlv1p2")
    add(quiz, "file", href=f"{id}/{id}.xml")
    add(quiz, "dependency", identifierref=f"{id}_meta")
    kind, href = "associatedcontent/imscc_xmlv1p1/learning-application-resource", f"{id}/assessment_meta.xml"
    add(add(resources, "resource", identifier=f"{id}_meta", type=kind, href=href), "file", href=href)
    return manifest


def _settings(id: str, title: str, points: float, solutions: bool) -> Element:
    quiz = Element("quiz", identifier=id, xmlns="http://canvas.instructure.com/xsd/cccv1p0")
    settings = {
        "title": title,
        "description": _DESCRIPTION,
        "shuffle_answers": "false",  # options are already shuffled, except where their order matters
        "scoring_policy": "keep_highest",
        "quiz_type": "assignment",
        "points_possible": f"{points:g}",
        "show_correct_answers": "true" if solutions else "false",
        "allowed_attempts": "1",
        "available": "false",
    }
    for tag, text in settings.items():
        add(quiz, tag, text)
    return quiz


def _group(root: Element, quiz: str, pool: Pool, parts: Sequence[Carried], solutions: bool) -> None:
    part = parts[0].part
    group = add(root, "section", ident=_ident(quiz, part.name), title=f"{pool.id}: {part.name}")
    selection = add(group, "selection_ordering/selection")
    add(selection, "selection_number", "1")
    add(selection, "selection_extension/points_per_item", f"{part.points:g}")
    for number, (item, carried) in enumerate(zip(pool.items, parts, strict=True), 1):
        ident = _ident(quiz, part.name, item.variant.key)
        _item(add(group, "item", ident=ident, title=f"{part.name} {number}"), item, carried, solutions)


def _item(element: Element, item: Item, carried: Carried, solutions: bool) -> None:
    (field,) = carried.fields
    _metadata(element, field, carried.part.points)
    presentation = add(element, "presentation")
    _material(presentation, to_html(f"{item.variant.statement_with_data}\n\n{carried.prompt}", as_equation_image))
    rules = add(element, "resprocessing")
    add(rules, "outcomes/decvar", maxvalue="100", minvalue="0", varname="SCORE", vartype="Decimal")
    if solutions:
        _feedback(element, rules, "general_fb", to_html(item.variant.worked_solution, as_equation_image))
    if isinstance(field, Box):
        _numerical(element, presentation, rules, field)
    else:
        _choice(element, presentation, rules, field)


def _labels(menu: Menu) -> list[str]:
    """Digits only: Canvas takes feedback whose identifier holds a word such as "all" for the whole question's."""
    return [str(1001 + index) for index in range(len(menu.options))]


def _metadata(element: Element, field: Box | Menu, points: float) -> None:
    entries = {
        "question_type": "numerical_question" if isinstance(field, Box) else "multiple_choice_question",
        "points_possible": f"{points:g}",
        "original_answer_ids": "1001" if isinstance(field, Box) else ",".join(_labels(field)),
        "assessment_question_identifierref": _ident(element.get("ident")),
    }
    metadata = add(element, "itemmetadata/qtimetadata")
    for label, entry in entries.items():
        pair = add(metadata, "qtimetadatafield")
        add(pair, "fieldlabel", label)
        add(pair, "fieldentry", entry)


def _numerical(element: Element, presentation: Element, rules: Element, box: Box) -> None:
    response = add(presentation, "response_str", ident=_RESPONSE, rcardinality="Single")
    add(add(response, "render_fib", fibtype="Decimal"), "response_label", ident="answer1")
    right = box.intervals[0]
    either = add(_full_marks(rules), "or")
    add(either, "varequal", f"{right.value:f}", respident=_RESPONSE)
    both = add(either, "and")
    add(both, "vargte", f"{right.value - right.tolerance:f}", respident=_RESPONSE)
    add(both, "varlte", f"{right.value + right.tolerance:f}", respident=_RESPONSE)
    # Canvas would import a condition on a mistaken value as one more right answer.
    hints = [f"<li>{each.mistake}: {html.escape(each.feedback)}</li>" for each in box.intervals if each.mistake]
    if hints:
        _feedback(
            element, rules, "general_incorrect_fb", f"<p>Is your answer one of these?</p><ul>{''.join(hints)}</ul>"
        )


def _choice(element: Element, presentation: Element, rules: Element, menu: Menu) -> None:
    choices = add(add(presentation, "response_lid", ident=_RESPONSE, rcardinality="Single"), "render_choice")
    options = dict(zip(_labels(menu), menu.options, strict=True))
    for label, option in options.items():
        _material(add(choices, "response_label", ident=label), to_phrase(option.text, as_equation_image))
        if option.feedback:
            _feedback(element, rules, f"{label}_fb", f"<p>{html.escape(option.feedback)}</p>", chosen=label)
    right = next(label for label, option in options.items() if option.credit == 1)
    add(_full_marks(rules), "varequal", right, respident=_RESPONSE)


def _full_marks(rules: Element) -> Element:
    """A rule that gives full marks; returns the place for its condition."""
    rule = add(rules, "respcondition", **{"continue": "No"})
    condition = add(rule, "conditionvar")
    add(rule, "setvar", "100", action="Set", varname="SCORE")
    return condition


def _feedback(element: Element, rules: Element, ident: str, markup: str, chosen: str | None = None) -> None:
    rule = add(rules, "respcondition", **{"continue": "Yes"})
    if chosen:
        add(rule, "conditionvar/varequal", chosen, respident=_RESPONSE)
    else:
        add(rule, "conditionvar/other")
    add(rule, "displayfeedback", feedbacktype="Response", linkrefid=ident)
    _material(add(add(element, "itemfeedback", ident=ident), "flow_mat"), markup)


def _material(parent: Element, markup: str) -> None:
    add(parent, "material/mattext", markup, texttype="text/html")
