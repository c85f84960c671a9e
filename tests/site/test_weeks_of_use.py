"""Students, a group and staff use every way in, in any order, and the marks are compared with a simple model.

Set WEEKS_OF_USE to run more sequences than the usual twelve.
"""

import os
import shutil
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, precondition, rule

from tests.site.in_process import (
    A_DAY_LATE,
    DEADLINE,
    INVERSE,
    SAMPLER,
    VALUE,
    WRONG_SAMPLER,
    InProcess,
    script,
    stopped_clock,
    words,
)
from tests.site.serving import PROSE

TEAM = {"kim": "A", "lee": "A", "max": "max"}
CODE = "sample_exponential"
# The first of each is right.
OPTIONS = {"exp_inverse": [INVERSE, "u^2", "u^3"], "exp_value": [VALUE, "77", "88"], CODE: [SAMPLER, WRONG_SAMPLER]}
students = st.sampled_from(list(TEAM))
answers = st.fixed_dictionaries({}, optional={part: st.sampled_from(texts) for part, texts in OPTIONS.items()})
indexes = st.integers(0, 2)


def as_script(given):
    return script(given.get(CODE, ""), **{part: text for part, text in given.items() if part != CODE})


def box(part):
    return "answer-(code)" if part == CODE else f"answer-{part}"


@dataclass
class Sent:
    source: str  # the page, or a file's name
    sender: str
    answers: dict
    is_late: bool = False
    attempt: int = 0  # none for a download, and for a hand-in with nothing new


@dataclass
class Team:
    sent: list = field(default_factory=list)  # on the site
    download: dict = field(default_factory=dict)  # by part: the answer, and the number of attempts when it first came
    first_seen: dict = field(default_factory=dict)
    essays: set = field(default_factory=set)  # typed, and not typed over by anyone who could see them

    @property
    def attempts(self):
        return max((one.attempt for one in self.sent), default=0)

    def answers_to(self, part):
        """Each answer that was new when it came, and whether it was late each time that it was given."""
        sent = list(self.sent)
        if part in self.download:
            text, after = self.download[part]
            place = next((index for index, one in enumerate(sent) if one.attempt > after), len(sent))
            sent.insert(place, Sent("download", "", {p: t for p, (t, _) in self.download.items()}, attempt=-1))
        found, last, uploaded = [], {}, None
        for one in (one for one in sent if part in one.answers):
            text, own = one.answers[part], (one.source, "" if one.source == "page" else one.sender)
            renamed = uploaded if one.source != "page" and len(one.answers) > 1 else None
            is_repeat = text == last.get(own, last.get(one.source, renamed)) or (found and found[-1][0] == text)
            same = [lates for other, lates in found if other == text]
            if one.attempt and is_repeat and same:
                same[-1].append(one.is_late)
            elif one.attempt:
                found.append((text, [one.is_late]))
            last[own] = last[one.source] = text
            uploaded = uploaded if one.source == "page" else text
        return found

    def mark(self, part, counts, has_extension):
        given = [(text == OPTIONS[part][0], all(lates) and not has_extension) for text, lates in self.answers_to(part)]
        if counts == "latest":
            given = [one for one in given if not one[1]][-1:] + given[-1:]
        return max((is_right * (0.75 if is_late else 1) for is_right, is_late in given), default=0)


@dataclass
class OpenTab:
    tab: object
    owner: str
    attempts_seen: int
    untouched: dict  # the boxes, as it last saw them saved


class Weeks(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.patch = pytest.MonkeyPatch()
        self.clock = stopped_clock(self.patch)
        self.course = InProcess(Path(tempfile.mkdtemp())).start()
        self.name = self.course.assign(settings="groups = true\nfollow_through = 0", more=PROSE)
        self.folder, self.path = self.course.folder / self.name, f"/a/{self.name}"
        self.course.run("deadline", self.folder, *DEADLINE)
        self.teams, self.tabs, self.essays = {"A": Team(), "max": Team()}, [], {}
        self.counts, self.is_held, self.is_hidden, self.extended, self.overrides = "latest", False, False, set(), {}
        self.marks, self.may_fall = {}, set()
        # Two computers, and who is signed in at each.
        self.computers = {self.course.browser(id): id for id in ("kim", "lee")}
        self.open_a_tab(0)
        self.open_a_tab(1)

    def teardown(self):
        self.patch.undo()
        self.course.kill()
        shutil.rmtree(self.course.folder)

    def shown_to(self, id, text):
        assert not [essay for essay, team in self.essays.items() if essay in text and id and team != TEAM[id]]

    def received(self, id, sendings, before):
        """`before` is how many attempts the site listed earlier. Whether this used one is checked apart."""
        team = self.teams[TEAM[id]]
        listed = len(self.course.site.course.assignments[self.name].standing(id).hand_ins)
        earlier = {part: team.answers_to(part) for part in OPTIONS}
        trial = Team([*team.sent, *(Sent(s, id, given, attempt=listed + 1) for s, given in sendings)], team.download)
        new = {part for part in OPTIONS if len(trial.answers_to(part)) > len(earlier[part])}
        assert listed == before + 1 or not new, "a new answer was not kept"
        for source, given in sendings:
            team.sent.append(Sent(source, id, given, self.clock.time == A_DAY_LATE, listed if listed > before else 0))
        self.may_fall |= {(mate, part) for mate in TEAM if TEAM[mate] == TEAM[id] for part in new}

    def staff_acted(self):
        self.may_fall |= {(id, part) for id in TEAM for part in OPTIONS}

    @rule(id=students, given=answers, file=st.sampled_from(["answers.py", "other.py"]), scan=st.booleans())
    def send_through_the_api(self, id, given, file, scan):
        files = {file: as_script(given) or "pass\n"} | ({"scan.pdf": "%PDF-1.4\n"} if scan else {})
        before = self.teams[TEAM[id]].attempts
        reply = self.course.send(self.name, id, files)
        assert reply.status_code == (404 if self.is_hidden else 201)
        if not self.is_hidden:
            self.received(id, [(file, given)], before)
            attempts = self.teams[TEAM[id]].attempts
            assert self.course.send(self.name, id, files).json["attempt"] <= attempts, "a repeat used an attempt"

    @initialize(counts=st.sampled_from(["best", "latest"]), first=answers, second=answers, is_late=st.booleans())
    def the_first_week(self, counts, first, second, is_late):
        """Several answers to one part, and two texts in one box, which a short sequence seldom reaches by itself."""
        self.change_the_terms(counts, is_held=False)
        self.send_through_the_api("kim", {"exp_value": VALUE} | first, "answers.py", scan=False)
        if is_late:
            self.the_deadline_passes()
        self.send_through_the_api("kim", {"exp_value": "77"} | second, "other.py", scan=False)
        for index in (0, 1):
            self.use_a_tab(index, {}, writes=True, hands_in=False, upload={})

    @rule(index=indexes, more=answers)
    def send_an_old_file_again(self, index, more):
        uploads = [one for one in self.teams["A"].sent if one.source != "page"]
        old = uploads[index % len(uploads)]
        self.send_through_the_api(old.sender, more | old.answers, old.source, scan=True)

    @rule(computer=st.integers(0, 1), id=st.sampled_from([*TEAM, None, "staff"]))
    def sign_in(self, computer, id):
        browser = list(self.computers)[computer]
        if id is None:
            browser.tab("/").post("/leave")
        else:
            browser.sign_in(staff="Ada") if id == "staff" else browser.sign_in(id)
        self.computers[browser] = id
        assert (browser.get("/staff").status_code == 200) == (id == "staff")

    @rule(index=indexes, id=students, given=answers, hands_in=st.booleans())
    def sit_down_at_an_open_tab(self, index, id, given, hands_in):
        self.sign_in(list(self.computers).index(self.tabs[index % len(self.tabs)].tab.browser), id)
        self.use_a_tab(index, given, writes=True, hands_in=hands_in, upload={})

    @rule(computer=st.integers(0, 1))
    def open_a_tab(self, computer):
        browser, id = list(self.computers.items())[computer]
        if id in TEAM and not self.is_hidden:
            tab = browser.tab(self.path)
            self.tabs = [*self.tabs[-2:], OpenTab(tab, id, self.teams[TEAM[id]].attempts, dict(tab.fields))]

    @rule(index=indexes, given=answers, writes=st.booleans(), hands_in=st.booleans(), upload=answers)
    def use_a_tab(self, index, given, writes, hands_in, upload):
        opened = self.tabs[index % len(self.tabs)]
        tab, id, team = opened.tab, opened.owner, self.teams[TEAM[opened.owner]]
        tab.fields |= {box(part): text for part, text in given.items()}
        if writes:
            team.essays.discard(tab.fields["answer-why"])
            self.essays[essay := f"Essay number {len(self.essays)}."] = TEAM[id]
            team.essays.add(essay)
            tab.type(why=essay)
        typed = {part: tab.fields[box(part)] for part in OPTIONS if tab.fields[box(part)] in OPTIONS[part]}
        upload = {part: text for part, text in upload.items() if part not in typed}
        files, before, at_the_computer = (
            {"answers.py": as_script(upload)} if upload else {},
            team.attempts,
            self.computers[tab.browser],
        )
        reply = tab.hand_in(files) if hands_in else tab.save()
        self.shown_to(at_the_computer if at_the_computer in TEAM else None, reply.text)
        if at_the_computer != id or self.is_hidden:
            assert reply.status_code in (401, 403, 404)
        draft = self.course.site.drafts.of(self.course.site.course.assignments[self.name], id).texts
        in_draft = {part: draft.get(box(part).removeprefix("answer-"), "") for part in OPTIONS}
        if hands_in and reply.status_code == 200:
            since = {part for one in team.sent if one.attempt > opened.attempts_seen for part in one.answers}
            stale = [p for p in since if typed.get(p) == opened.untouched[box(p)] != in_draft[p]]
            self.received(
                id, [("page", {p: t for p, t in typed.items() if p not in stale}), ("answers.py", upload)], before
            )
        opened.untouched |= {box(part): text for part, text in typed.items() if in_draft[part] == text}

    @rule(team=st.sampled_from(["kim", "max"]), given=answers.filter(bool))
    def grade_a_download(self, team, given):
        self.course.grade(self.name, {f"{team}.py": as_script(given)}, "--add")
        model = self.teams[TEAM[team]]
        earlier = {(part, text): after for part, (text, after) in model.download.items()}
        placed = {part: (text, earlier.get((part, text), model.attempts)) for part, text in given.items()}
        model.download = model.first_seen.setdefault(as_script(given), placed)
        self.staff_acted()

    @precondition(lambda self: (self.folder / "results").exists())
    @rule()
    def grade_again(self):
        self.course.grade(self.name)

    @rule()
    def the_deadline_passes(self):
        self.clock.time = A_DAY_LATE

    @rule(id=students)
    def extend_for_one(self, id):
        self.course.run("extend", self.folder, id, "--until", "2020-02-01", "--individual")
        self.extended.add(id)
        self.staff_acted()

    @rule()
    def hide_or_show(self):
        self.is_hidden = not self.is_hidden
        self.course.run("publish", self.folder, *(["--withdraw"] if self.is_hidden else []))

    @rule(counts=st.sampled_from(["latest", "best"]), is_held=st.booleans())
    def change_the_terms(self, counts, is_held):
        self.course.run("publish", self.folder, "--counts", counts, "--feedback", "held" if is_held else "instant")
        if counts != self.counts:
            self.staff_acted()
        self.counts, self.is_held, self.is_hidden = counts, is_held, False

    @invariant()
    def every_door_gives_the_models_marks_and_none_falls_by_itself(self):
        assignment = self.course.site.course.assignments[self.name]
        for id, team in ((id, self.teams[name]) for id, name in TEAM.items()):
            final = assignment.final(id, assignment.questions(id))
            marks = {part.name: (part.score or 0) * (1 - part.lateness.percent / 100) for part in final.parts[:3]}
            assert marks == {part: team.mark(part, self.counts, id in self.extended) for part in OPTIONS}
            for part, mark in marks.items():
                assert mark >= self.marks.get((id, part), 0) or (id, part) in self.may_fall
                self.marks[id, part] = mark
            if final.total is not None:
                assert self.course.total(self.name, id) == sum(marks.values())
                assert self.course.stored(self.name, id)["score"] == sum(part.score or 0 for part in final.parts)
            for_the_lms = self.course.for_the_lms(self.name, id)
            assert (for_the_lms is None) == (self.is_hidden or self.is_held)
            assert not for_the_lms or for_the_lms[0] == sum(marks.values())
            if team.attempts:
                said = self.course.result(self.name, id, team.attempts)
                assert ("score" in said) == (for_the_lms is not None)
                assert "score" not in said or said["score"] == final.total
        self.may_fall.clear()

    @invariant()
    def no_text_is_lost_and_none_reaches_another_team(self):
        for id in () if self.is_hidden else ("lee", "max"):
            page = words(self.course.browser(id).get(self.path).text)
            self.shown_to(id, page)
            assert [essay for essay in self.teams[TEAM[id]].essays if essay not in page] == []


Weeks.TestCase.settings = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("WEEKS_OF_USE", 12)),
    stateful_step_count=20,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.generate],  # shrinking would take many minutes
)
TestWeeksOfUse = Weeks.TestCase
