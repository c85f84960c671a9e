"""What the site stored must open, whole, in every later release. Never regenerate the folder."""

import shutil
from pathlib import Path

from grader.site.lti.platforms import read_platforms

STORED = Path(__file__).parents[1] / "course/stored/site-1"


def test_links_drafts_terms_and_hand_ins_still_serve(own_site):
    shutil.copytree(STORED, own_site.folder, dirs_exist_ok=True)
    (own_site.folder / "site").rename(own_site.folder / ".mcgrade-site")  # stored under a name that git keeps
    token = (own_site.folder / "token-of-kim.txt").read_text()
    assert own_site.start().token("kim") == token
    assert own_site.marked("week1", "kim")["score"] == 2
    page = own_site.visitor("kim").get("/a/week1").text
    assert 'value="0.4321"' in page
    assert "1 of 2 attempts used" in page
    own_site.run("grade", own_site.folder / "week1", "--force", "--allow-unconfined", "--jobs", 1)
    assert own_site.grades("week1")["kim"] == "2"
    assert read_platforms(own_site.folder)[0].context_id == "42"
