import re
import shutil
from pathlib import Path
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from grader.authoring import Estimator, Sampler
from grader.charts.svg import ticks
from grader.course.adjustments import Adjustments
from grader.course.manifest import read_manifest
from grader.intake.students import Student
from grader.reports import Final, FinalPart, feedback_text, final_marks
from grader.reports.feedback import student_page
from grader.reports.feedbackpage import Evidence
from grader.reports.rendering import _environment
from grader.reports.tally import Tally

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")


def figures(plot, *, released):
    return (Estimator if plot["kind"] == "estimates" else Sampler).figures(None, plot, released=released)


def estimates(value, centre):
    group = {"n": 100, "estimates": [centre + step / 8 for step in range(-3, 4)]}
    return {"kind": "estimates", "panels": [{"label": "mean", "value": value, "sd": 1.0, "groups": [group]}]}


def test_feedback_explains_the_marks(marked):
    page = marked.page("s002")
    for wanted in ("<b>1</b> / 7", "rate-as-scale", "used as a scale", "no_such_package", "<mfrac>", "Kolmogorov"):
        assert wanted in page
    assert len(re.findall(r'<svg[^>]* role="img" aria-label="[^"]{40}', page)) == 4
    assert "No submission was found" in marked.page("00123")


@pytest.mark.parametrize("rejected", [False, True])
def test_work_that_is_slightly_off_is_told_truly_whether_a_test_rejected(rejected):
    cards = _environment().get_template("cards.html").module
    shown = cards.evidence_table(Evidence("1 in 10", 1, 100, rejected, []), True)
    assert ("none rejected" in shown) != rejected


def test_students_text_stays_text(marked):
    for page in (marked.report(), *map(marked.page, ("s001", "s002", "s003"))):
        assert not re.search("<script|<img|<b>Bo|\x1b", page)
    assert "&lt;script&gt;" in marked.report() and "&lt;img" in marked.page("s003")


def test_right_values_appear_only_while_released(course):
    manifest = read_manifest(course.root)
    final = list(final_marks(course.root, manifest))[1]
    mean = final.parts[-1].raw.plot["panels"][0]["value"]
    secrets = ["Worked solution", "<span>0.200</span>", f"{mean:.6g}"]
    before = course.page("s002")
    assert not any(secret in before for secret in secrets)
    course.run("release")
    assert all(secret in course.page("s002") for secret in secrets)
    course.run("release", "--undo")
    assert course.page("s002") == before
    questions = manifest.questions(manifest.papers[1])
    assert student_page("Week 1", final.student, questions, final.result, Adjustments()) == before
    assert "0.200" not in feedback_text(final) and "Right answer: 0.200" in feedback_text(final, released=True)
    assert "Mark: 1 out of 7." in feedback_text(final) and "rate-as-scale" in feedback_text(final)


def test_an_unreleased_plot_is_the_same_whatever_the_distant_right_value():
    one, other = estimates(2.0, 50.0), estimates(17.0, 50.0)
    assert figures(one, released=False) == figures(other, released=False)
    assert figures(one, released=True) != figures(other, released=True)


def test_the_band_holds_the_estimates_within_two_standard_errors():
    assert "3 of 7" in figures(estimates(2.0, 2.0), released=False)[0].caption


@pytest.mark.parametrize(
    "plot",
    [
        {"kind": "bars", "values": [1, 2, 3], "seen": [0.5, 0.5, 0], "target": [0.3, 0.3, 0.4]},
        {"kind": "bars", "values": [1], "seen": [1], "target": [1]},
        {"kind": "histogram", "edges": [1e9, 1e9, 1e9], "seen": [0, 0], "target": [0, 0]},
        estimates(2.0, 1e308),
    ],
)
@pytest.mark.parametrize("released", [False, True])
def test_odd_plots_are_still_drawn(plot, released):
    for figure in figures({"gap_x": [1, 1], "gap": [0, 0], **plot}, released=released):
        assert len(ElementTree.fromstring(figure.svg)) > 3 and not re.search(r"nan|inf", figure.svg)


@settings(derandomize=True, deadline=None)
@given(st.floats(-1e6, 1e6), st.floats(1e-6, 1e12))
def test_ticks_are_few_distinct_and_true(low, width):
    marks = ticks(low, low + width)
    assert 1 <= len({label for _, label in marks}) == len(marks) <= 7
    for value, label in marks:
        assert float(label.replace("−", "-")) == pytest.approx(value, abs=width / 100)


def test_difficulty_and_discrimination_agree_with_scipy():
    scores = np.random.default_rng(1).integers(0, 3, (12, 3)).astype(float)
    tally = Tally()
    for number, row in enumerate(scores):
        parts = [FinalPart(name, "e", "partial", score, 2) for name, score in zip("abc", row.tolist(), strict=True)]
        tally.add(Final(Student(str(number), ""), "graded", row.sum(), 6, parts, None))
    tally.add(Final(Student("away", ""), "absent", None, 6, [FinalPart("a", "e", "missing", None, 2)], None))
    first = next(tally.parts())
    assert first.mean_share == pytest.approx(scores[:, 0].mean() / 2)
    assert first.discrimination == pytest.approx(stats.pearsonr(scores[:, 0], scores[:, 1:].sum(1))[0])


def test_the_report_starts_with_the_queue_and_its_links_lead_somewhere(marked):
    report = marked.report()
    queue = report[report.index("<h2") : report.index('<h2 id="marks"')]
    for wanted in ("Review queue", "Crashes", "Unreadable", "To mark by hand", "F increases", "nobody.py"):
        assert wanted in queue
    links = [unquote(link) for link in re.findall(r'href="([^#"]+)"', queue)]
    assert {"feedback/s003.html", "../../submissions/s003.py"} <= set(links)
    assert all((marked.root / "results" / link).exists() for link in links)


@pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")
def test_pages_fit_a_phone_and_need_no_network(course):
    api = pytest.importorskip("playwright.sync_api")
    course.run("release")
    pages = [course.root / "results/report.html", *Path(course.root / "results/feedback").glob("s*.html")]
    requested = []
    with api.sync_playwright() as playwright:
        tab = playwright.chromium.launch(executable_path=CHROMIUM).new_page(viewport={"width": 320, "height": 640})
        tab.on("request", lambda request: requested.append(request.url))
        for page in pages:
            tab.goto(page.as_uri(), timeout=0)
            tab.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
            assert tab.evaluate("document.documentElement.scrollWidth") <= 320, page.name
    assert [url for url in requested if not url.startswith("data:")] == [page.as_uri() for page in pages]
