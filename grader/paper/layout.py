"""What goes on an exam paper and on its key."""

from collections.abc import Sequence
from typing import Any

from grader.bank.questions import Question
from grader.handouts.key import answer_markdown
from grader.handouts.outline import Item, outline, total_points
from grader.paper.nodes import markdown_node


def exam_content(questions: Sequence[Question]) -> dict[str, Any]:
    sections = [
        {
            "heading": section.heading,
            "points": section.points,
            "statement": markdown_node(section.statement),
            "items": [_task(item) for item in section.items],
        }
        for section in outline(questions)
    ]
    return {"points": total_points(questions), "sections": sections}


def key_content(questions: Sequence[Question], *, worked: bool) -> dict[str, Any]:
    sections = [
        {
            "heading": section.heading,
            "items": [_answer(item) for item in section.items],
            "worked": markdown_node(question.variant.worked_solution) if worked else None,
        }
        for question, section in zip(questions, outline(questions), strict=True)
    ]
    return {"sections": sections}


def _heading(item: Item) -> dict[str, str]:
    return {"label": item.label, "name": item.part.name, "points": item.points}


def _task(item: Item) -> dict[str, Any]:
    return {
        **_heading(item),
        "prompt": markdown_node(item.prompt),
        "options": [(letter, markdown_node(option)) for letter, option in item.options],
        "instruction": markdown_node(item.part.instruction),
        "room": item.part.paper_room_mm,
        "typed": not (item.is_code or item.part.by_hand),
    }


def _answer(item: Item) -> dict[str, Any]:
    return {**_heading(item), "answer": markdown_node(answer_markdown(item.part))}
