import os
import re
import shutil

import pytest

from tests.site.serving import PROSE, RATE_AS_SCALE, eventually

api = pytest.importorskip("playwright.sync_api")
Axe = pytest.importorskip("axe_playwright_python.sync_playwright").Axe
api.expect.set_options(timeout=60_000)


@pytest.fixture
def tab():
    if not (chromium := shutil.which("chromium")):
        pytest.skip("no chromium on PATH")
    with api.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=chromium, args=["--test-third-party-cookie-phaseout"])
        page, complaints = browser.new_context().new_page(), []
        page.set_default_timeout(60_000)
        page.on("pageerror", complaints.append)
        page.on("console", lambda said: "Content Security Policy" in said.text and complaints.append(said.text))
        yield page
        browser.close()
    assert complaints == []


def look(tab, name):
    """No accessibility violation, and nothing wider than a phone. Set SCREENSHOTS to a folder to keep pictures."""
    for width in (360, 1200):
        tab.set_viewport_size({"width": width, "height": 800})
        assert tab.evaluate("document.documentElement.scrollWidth") <= width, name
        if folder := os.environ.get("SCREENSHOTS"):
            tab.screenshot(path=f"{folder}/{name}-{width}.png", full_page=True, caret="initial")
    found = Axe().run(tab, options={"resultTypes": ["violations"], "preload": False, "iframes": False})
    assert found.violations_count == 0, f"{name}: {found.generate_report()}"


def test_a_student_goes_from_link_to_feedback(site, tab):
    site.assign("--attempts", 3, more=PROSE)
    tab.goto(site.link("kim"))
    look(tab, "home")
    tab.get_by_role("link", name="Week 3").last.click()
    tab.get_by_label("Answer to 1a").fill("-ln(1-u)/3")
    api.expect(tab.locator("#reading-exp_inverse math")).to_be_visible()
    tab.get_by_label("Write or paste your functions").fill(RATE_AS_SCALE.replace('exp_inverse = "-ln(1-u)/3"', ""))
    eventually(lambda: "* 3" in tab.request.get(tab.url).text())
    tab.get_by_label("Answer to 1a").press("Enter")
    api.expect(tab.get_by_text("0 of 3 attempts used")).to_be_visible()
    api.expect(tab.get_by_text("It is not handed in.")).to_be_visible()
    look(tab, "assignment")
    tab.get_by_role("button", name="Hand in").click()
    api.expect(tab.get_by_text("used as a scale").first).to_be_visible()
    api.expect(tab.get_by_text("Attempt 1 was received")).to_be_visible()
    look(tab, "feedback")
    tab.get_by_role("link", name="Practice").click()
    look(tab, "practice-list")
    tab.goto(f"{site.url}/practice/inverse-power/3")
    tab.get_by_label("Answer to 1a").fill("2")
    tab.get_by_role("button", name="Mark it").click()
    api.expect(tab.get_by_text("Try again")).to_be_visible()
    look(tab, "practice")
    tab.get_by_role("button", name="Sign out").click()
    look(tab, "message")


def test_two_tabs_a_chosen_file_and_an_ended_session_lose_nothing(site, tab):
    name = site.assign(more=PROSE)
    site.hand_in(name, "kim", RATE_AS_SCALE.replace("0.1999", "0.5")), site.marked(name, "kim")
    tab.goto(site.link("kim"))
    other = tab.context.new_page()
    for page in (tab, other):
        page.goto(f"{site.url}/a/{name}")
    other.get_by_label("Answer to 1d").fill("From the other tab.")
    api.expect(other.get_by_text("Draft saved")).to_be_visible()
    tab.get_by_label("Answer to 1d").fill("From this tab.")
    api.expect(tab.get_by_text("Both texts are kept: press")).to_be_visible()

    other.get_by_role("button", name="Sign out").click()
    tab.get_by_label("Answer to 1b").fill("0.1999")
    api.expect(tab.get_by_role("alert")).to_contain_text("You are not signed in")
    look(tab, "signed-out")
    other.goto(site.link("kim"))
    tab.get_by_label("Files, if you have any").set_input_files({"name": "scan.pdf", "mimeType": "", "buffer": b"%PDF-"})
    tab.get_by_label("Answer to 1b").press("Enter")
    api.expect(tab.get_by_text("The chosen files are sent only when you hand in.")).to_be_visible()
    tab.get_by_role("button", name="Hand in").click()
    api.expect(tab.get_by_text("From attempt 2.").first).to_be_visible()
    api.expect(tab.get_by_role("link", name="scan.pdf")).to_be_visible()
    look(tab, "second-attempt")

    tab.get_by_role("link", name="Back to your answers").click()
    look(tab, "two-texts")
    tab.get_by_role("button", name="Put this text in the box instead").click()
    api.expect(tab.get_by_label("Answer to 1d")).to_have_value("From this tab.")
    tab.get_by_role("button", name="Use that answer").click()
    api.expect(tab.get_by_text("No attempt was used.")).to_be_visible()
    assert site.grades(name)["kim"] == "1"

    tab.goto(site.link(staff="Ada"))
    tab.goto(f"{site.url}/staff/a/{name}")
    tab.get_by_role("link", name="Kim Okafor").click()
    look(tab, "every-answer")
    tab.get_by_role("button", name="Make this count").click()
    api.expect(tab.get_by_text("kim (1 to 2)")).to_be_visible()
    tab.get_by_role("link", name="Attempt 1").click()
    look(tab, "one-attempt")


def test_a_marker_goes_through_the_queue_by_keyboard(site, tab):
    name = site.assign(more=PROSE)
    for id in ("kim", "lee"):
        files = {"file": ("answers.py", RATE_AS_SCALE)}
        (
            site.visitor(id).post(f"/a/{name}", {"answer-why": "Since F(X) is uniform."}, files=files),
            site.marked(name, id),
        )
    tab.goto(site.link(staff="Ada"))
    look(tab, "staff-home")
    tab.goto(f"{site.url}/staff/a/{name}")
    look(tab, "overview")
    tab.get_by_role("link", name="Mark 2").click()
    tab.get_by_role("button", name="Hide names").click()
    api.expect(tab.get_by_role("heading", level=1)).to_contain_text("Student ")
    assert not re.search("Okafor|Novak", tab.content())
    api.expect(tab.locator("#points")).to_be_focused()
    tab.keyboard.type("1.5")
    tab.keyboard.press("Tab")
    tab.keyboard.type("Say why it is uniform.")
    with tab.expect_navigation():
        tab.keyboard.press("Control+Enter")
    look(tab, "marking")
    tab.keyboard.press("Alt+1")
    tab.keyboard.press("Enter")
    api.expect(tab.get_by_text("Nothing more waits for why.")).to_be_visible()
    eventually(lambda: [site.grades(name)[id] for id in ("kim", "lee")] == ["3.5", "3.5"])

    for link in ("Class report", "Kim Okafor", "History"):
        tab.goto(f"{site.url}/staff/a/{name}")
        tab.get_by_role("link", name=link).click()
        look(tab, link.split()[0].lower())
    tab.on("dialog", lambda dialog: dialog.accept())
    tab.get_by_role("button", name="Undo").first.click()
    api.expect(tab.get_by_text("(taken back)")).to_be_visible()
    assert sorted(site.marked(name, id)["parts"][3]["score"] or 0 for id in ("kim", "lee")) == [0, 1.5]


def test_a_launch_in_a_frame_without_third_party_cookies_gets_the_student_in(site, lms, tab):
    name = site.assign()
    tab.goto(lms.address("lee", name, page="frame"))
    with tab.context.expect_page() as opened:
        tab.frame_locator("iframe").get_by_role("link", name="Open it in a new tab").click()
    api.expect(opened.value.get_by_label("Answer to 1a")).to_be_visible()
    tab.goto(lms.address("ada", role="Instructor"))
    api.expect(tab.get_by_role("heading", name="Choose an assignment")).to_be_visible()
    look(tab, "picker")
    tab.get_by_role("button", name="Link").first.click()
    api.expect(tab.get_by_text("Linked")).to_be_visible()


def test_the_one_page_gives_a_student_their_own_handout_and_lists_nobody(own_site, tab):
    name, folder = own_site.assign(publish=False), own_site.folder
    own_site.run(
        "generate",
        folder / f"{name}.toml",
        "--roster",
        folder / "roster.csv",
        "--out",
        folder / name,
        "--page",
        folder / "all.html",
        "--jobs",
        1,
    )
    assert not re.search(r'Okafor|example\.edu|"kim"|Find the inverse', (folder / "all.html").read_text())
    tab.goto((folder / "all.html").as_uri())
    for id, said in (("nobody", "There is no handout"), (" KIM", "This is your handout")):
        tab.get_by_label("Your student id").fill(id)
        tab.keyboard.press("Enter")
        api.expect(tab.get_by_role("status")).to_contain_text(said)
    look(tab, "one-page")
    with tab.expect_download() as download:
        tab.get_by_role("link", name="mcgrade_check.py").click()
    assert download.value.path().read_text() == (folder / name / "handouts/kim/mcgrade_check.py").read_text()
