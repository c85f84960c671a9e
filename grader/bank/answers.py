"""Writing an author's right and wrong answers as a student would hand them in."""

from collections.abc import Iterable
from typing import Any

from grader.authoring import Part
from grader.programs import IMPORTS


def as_script(answers: Iterable[tuple[Part, Any]]) -> str:
    return "\n\n".join([IMPORTS, *(part.definition(answer) for part, answer in answers)])
