"""The site without its server: requests go straight to the application, and jobs are done at once."""

import csv
import html
import io
import json
import re
from concurrent.futures import Future
from datetime import datetime

from grader.errors import GraderFault, InputError
from grader.site import answer_page, api, jobs
from grader.site.app import application
from grader.site.bench import Bench
from grader.site.context import Site
from grader.site.tokens import STAFF, STUDENT, Person
from tests.site.serving import Served

# With rate 3. Each machine-marked part is worth one point.
INVERSE, VALUE = "-ln(1-u)/3", "0.1999"
SAMPLER = "import numpy as np\ndef sample_exponential(n):\n    return -np.log(np.random.rand(n)) / 3\n"
WRONG_SAMPLER = SAMPLER.replace("/ 3", "* 3")
DEADLINE = "2020-01-10", "--zone", "UTC", "--penalty", 25, "--yes"
ON_TIME, A_DAY_LATE = "2020-01-09T12:00", "2020-01-11T12:00"


def script(code="", **typed):
    return "".join(f"{name} = {text!r}\n" for name, text in typed.items()) + code


def sheet(**typed):
    return "".join(f"{name} = {text}\n" for name, text in typed.items())


def words(page):
    """What a reader of the page sees."""
    return " ".join(html.unescape(re.sub("<[^>]*>", " ", page)).split())


def stopped_clock(monkeypatch):
    class Clock(datetime):
        time = ON_TIME

        @classmethod
        def now(cls, zone):
            return datetime.fromisoformat(cls.time).replace(tzinfo=zone)

    for module in (api, answer_page):
        monkeypatch.setattr(module, "datetime", Clock)
    return Clock


class AtOnce:
    is_quiet = True

    def __init__(self, folder):
        self.bench = Bench(folder, "best")

    def submit(self, urgency, owner, job, *arguments):
        outcome = Future()
        try:
            outcome.set_result(job(self.bench, *arguments))
        except (InputError, GraderFault) as error:
            outcome.set_exception(error)
        return outcome

    def call(self, job, *arguments):
        return job(self.bench, *arguments)


class InProcess(Served):
    def start(self, url=""):
        self.site = Site(self.folder, url, "best")
        self.site.workers = self.site.desk._workers = AtOnce(self.folder)
        self.site.desk.pace = lambda id: None
        self.app = application(self.site)
        self.app.testing = True
        return self

    def kill(self):
        if runner := self.site.workers.bench._runner:
            runner.close()

    def token(self, id):
        return self.site.tokens.of(Person(STUDENT, id))

    def browser(self, id="", staff=""):
        return Browser(self).sign_in(id, staff)

    def send(self, name, id, files):
        data = {"file": [(io.BytesIO(text.encode()), file) for file, text in files.items()]}
        return self.app.test_client().post(f"/api/{name}/submissions", data=data, headers=self._bearer(id))

    def result(self, name, id, attempt):
        return self.app.test_client().get(f"/api/{name}/submissions/{attempt}", headers=self._bearer(id)).json

    def _bearer(self, id):
        return {"Authorization": f"Bearer {self.token(id)}"}

    def grade(self, name, files=None, *options):
        """`files` make a new download."""
        folder = self.folder / f"download{len(list(self.folder.glob('download*')))}"
        for file, text in (files or {}).items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_text(text)
        given = [folder] if files else []
        return self.run("grade", self.folder / name, *given, "--jobs", 1, "--allow-unconfined", *options)

    def row(self, name, id):
        with (self.folder / name / "results/grades.csv").open(encoding="utf-8-sig") as file:
            return next(row for row in csv.DictReader(file) if row["id"] == id)

    def total(self, name, id):
        return float(self.row(name, id)["total"] or "nan")

    def stored(self, name, id):
        return json.loads((self.folder / name / f"results/students/{id}.json").read_text())

    def for_the_lms(self, name, id):
        return self.site.workers.call(jobs.totals_for_students, name, [id]).get(id)


class Browser:
    def __init__(self, course):
        self.course, self.client = course, course.app.test_client()

    def sign_in(self, id="", staff=""):
        self.client.get(self.course.site.tokens.link(Person(STAFF, staff) if staff else Person(STUDENT, id), ""))
        return self

    def get(self, path):
        return self.client.get(path, follow_redirects=True)

    def tab(self, path):
        return Tab(self, path)


class Tab:
    """A page as it was loaded, with whatever has been typed in it since."""

    def __init__(self, browser, path):
        loaded = browser.get(path)
        self.browser, self.path, self.page, self.fields = browser, loaded.request.path, loaded.text, {}
        for tag in re.findall("<input[^>]*>", self.page):
            field = dict(re.findall(r'([\w-]+)="([^"]*)"', tag))
            is_unset = field.get("type") in ("radio", "checkbox") and "checked" not in tag
            if "name" in field and field.get("type") != "file" and not is_unset:
                self.fields[field["name"]] = html.unescape(field.get("value", ""))
        for name, text in re.findall(r'<textarea[^>]*name="([^"]+)"[^>]*>\n?(.*?)</textarea>', self.page, re.S):
            self.fields[name] = html.unescape(text)

    def type(self, code=None, **typed):
        self.fields |= {f"answer-{name}": text for name, text in typed.items()}
        self.fields |= {} if code is None else {"answer-(code)": code}
        return self

    def post(self, path, files=None, **more):
        uploads = [(io.BytesIO(text.encode()), name) for name, text in (files or {}).items()]
        data = {**self.fields, **more, "file": uploads}
        return self.browser.client.post(path, data=data, content_type="multipart/form-data", follow_redirects=True)

    def save(self, files=None, **more):
        return self.post(f"{self.path}/draft", files, **more)

    def hand_in(self, files=None):
        return self.post(self.path, files)

    def buttons(self, name):
        return [html.unescape(value) for value in re.findall(rf'<button[^>]*name="{name}" value="([^"]*)"', self.page)]
