import base64
import io

import numpy as np
import pytest
from PIL import Image

EXERCISE = """
from grader.authoring import Exercise, Picture
exercise = Exercise(
    title="A plot", topic="simulation", level="pass", minutes=5, statement="Plot the data.", draw=lambda pick: {},
    lecture={}, files=lambda v: {"d.csv": "1\\n4\\n2\\n"},
    parts=lambda v: [Picture("plot_data", "", arguments={"colour": "#ff0000"})],
)
"""
PLOT = """import matplotlib.pyplot as plt
def plot_data(colour):
    plt.bar([0, 1, 2], np.loadtxt("d.csv"), color=colour)
"""


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    solution = "from grader.authoring import Solution\nsolution = Solution(worked='Bars.', mistakes=lambda v: [])"
    for name, text in (("exercises", EXERCISE), ("solutions", solution)):
        (folder / name).mkdir()
        (folder / name / "plot.py").write_text(text)
    return folder


@pytest.mark.parametrize(
    "ending",
    [
        "",
        "    plt.show()",
        *(f"    plt.savefig('a.png'); plt.{wipe}()" for wipe in ("close", "clf", "cla")),
        "    plt.show(); plt.clf()\nplot_data('blue')",
    ],
)
def test_a_figure_of_the_handed_out_data_waits_for_staff_as_pixels(marked, course, ending):
    result = marked("plot", "plot_data", PLOT + ending, course, "week/a.py")
    assert (result.score, result.review) == (None, "by-hand"), result.feedback
    pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(result.plot["png"]))).convert("RGB"))
    assert pixels.shape == (600, 800, 3) and 0.2 < np.mean((pixels == [255, 0, 0]).all(axis=2)) < 0.6


def test_no_figure_is_shown_to_staff_too(marked, course):
    result = marked("plot", "plot_data", "def plot_data(colour): return '<svg onload=x>'", course)
    assert (result.review, result.plot) == ("crash", None) and "drew no figure" in result.feedback
