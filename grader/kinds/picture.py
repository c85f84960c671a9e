"""A figure that the student's code draws, marked by hand."""

import base64
import io
import re
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from typing import Any

import numpy as np

from grader.charts.frames import Figure, Plot
from grader.kinds.declared import require_inputs
from grader.kinds.function import FunctionPart
from grader.kinds.verdicts import Case, Verdict
from grader.portable.loader.calls import Call, Floats, Returned, Signature
from grader.portable.loader.pictures import WIDTH
from grader.portable.loader.records import StudentFailure


@dataclass(frozen=True)
class Picture(FunctionPart):
    """A function that draws with Matplotlib. It is called once, with `arguments`. `model` says what to look for."""

    model: str = ""
    _: KW_ONLY
    arguments: Mapping[str, Any] = field(default_factory=dict)

    by_hand = True

    def _check(self) -> None:
        require_inputs(self.name, [self.arguments])

    @property
    def signature(self) -> Signature:
        example = list(self.arguments.values())
        return Signature(list(self.arguments), [Returned("figure", (None, WIDTH))], example, plots=True)

    @property
    def instruction(self) -> str:
        return f"Write a function `{self.heading}` that draws the figure with Matplotlib. It is marked by hand."

    @property
    def stub(self) -> str:
        return f'def {self.heading}:\n    """Draw the figure with Matplotlib."""\n    raise NotImplementedError'

    @property
    def expected(self) -> str:
        return self.model

    def judge_function(self, case: Case) -> Verdict:
        pixels = case.work.call(Call(self.name, self.signature, [self.signature.example], case.seed)).entries[0].values
        if not len(pixels):
            raise StudentFailure("error", f"{self.name} drew no figure.")
        return Verdict(0.0, "Marked by hand.", plot={"kind": "picture", "png": _encoded(pixels)})

    def figures(self, plot: Plot, *, released: bool) -> list[Figure]:
        data = re.sub(r"[^A-Za-z0-9+/=]", "", plot["png"])
        image = f'<img class="picture" alt="The figure that {self.name} drew" src="data:image/png;base64,{data}">'
        return [Figure(image, f"As drawn by {self.heading}.")]


def _encoded(pixels: Floats) -> str:
    from PIL import Image

    whole = np.clip(np.nan_to_num(pixels), 0, 0xFFFFFF).astype(np.uint32)
    colours = np.stack([whole >> 16, whole >> 8, whole], axis=-1).astype(np.uint8)
    Image.fromarray(colours).quantize().save(file := io.BytesIO(), "PNG")
    return base64.b64encode(file.getvalue()).decode()
