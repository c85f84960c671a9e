"""A course folder with the real server on loopback, driven as its users would."""

import csv
import html
import os
import re
import subprocess
import sys
import time

import requests
from click.testing import CliRunner

from grader.cli import cli

# With rate 3: F^-1(u) = -ln(1 - u)/3, and F^-1(0.451) = 0.1999.
RIGHT = """import numpy as np
exp_inverse = "-ln(1-u)/3"
exp_value = 0.1999
def sample_exponential(n):
    return -np.log(np.random.rand(n)) / 3
"""
RATE_AS_SCALE = RIGHT.replace("rand(n)) / 3", "rand(n)) * 3")
ENDLESS = RIGHT.replace("    return", "    while True: pass\n    return")
ASSIGNMENT = """title = "Week 3"
{}
[[exercise]]
id = "inverse-exponential"
parts = ["exp_inverse", "exp_value", "sample_exponential"]
preset = "lecture"
"""
PROSE = 'by_hand = [{ name = "why", prompt = "Why does inversion work?", points = 2 }]\n'
MARKUP = "<img src=x onerror=alert(1)><script>alert(2)</script>"
ROSTER = f"id,name,email,group\nkim,Kim Okafor,kim@example.edu,A\nlee,Lee Novak,lee@example.edu,A\nmax,{MARKUP},,\n"


def eventually(condition, seconds=90):
    end = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < end, "it never happened"
        time.sleep(0.05)
    return value


def hidden(page, name):
    return html.unescape(re.search(rf'name="{name}" value="([^"]*)"', page)[1])


class Served:
    def __init__(self, folder):
        self.folder, self.process, self.count = folder, None, 0
        (folder / "roster.csv").write_text(ROSTER)

    def run(self, *arguments):
        result = CliRunner().invoke(cli, [str(argument) for argument in arguments], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.output

    def assign(self, *terms, settings="", more="", publish=True):
        """A new assignment, and its name."""
        self.count += 1
        (file := self.folder / f"week{self.count}.toml").write_text(ASSIGNMENT.format(settings) + more)
        self.run("generate", file, "--roster", self.folder / "roster.csv", "--out", file.with_suffix(""), "--jobs", 1)
        if publish:
            self.run("publish", file.with_suffix(""), *terms)
        return file.stem

    def start(self, options=("--allow-unconfined",), **environment):
        self.log = self.folder / "serve.log"
        command = [sys.executable, "-m", "grader", "serve", str(self.folder), "--port", "0", *options]
        with self.log.open("w") as log:
            self.process = subprocess.Popen(command, stdout=log, stderr=log, env=os.environ | environment)
        self.url = eventually(lambda: re.search(r"published, on (http://\S+)\n", self.log.read_text()))[1]
        return self

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.wait()

    def token(self, id):
        self.run("links", self.folder, "--url", self.url, "--out", self.folder / "links.csv")
        with (self.folder / "links.csv").open(encoding="utf-8-sig") as file:
            return next(row["token"] for row in csv.DictReader(file) if row["id"] == id)

    def link(self, id="", staff=""):
        if staff:
            return self.run("links", self.folder, "--url", self.url, "--staff", staff).split()[-1]
        return f"{self.url}/go/{self.token(id)}"

    def visitor(self, id="", staff=""):
        return Visitor(self.url, self.link(id, staff))

    def api(self, id, path, **options):
        headers = {"Authorization": f"Bearer {self.token(id)}"}
        return requests.request("POST" if options else "GET", f"{self.url}/api/{path}", headers=headers, **options)

    def hand_in(self, name, id, code=RIGHT, file="answers.py"):
        return self.api(id, f"{name}/submissions", files={"file": (file, code)})

    def marked(self, name, id, attempt=1):
        def look():
            said = self.api(id, f"{name}/submissions/{attempt}").json()
            return said["status"] == "marked" and said

        return eventually(look)

    def grades(self, name):
        with (self.folder / name / "results/grades.csv").open(encoding="utf-8-sig") as file:
            return {row["id"]: row["total"] for row in csv.DictReader(file)}


class Visitor:
    """Somebody who has opened their link."""

    def __init__(self, url, link):
        self.url, self.session = url, requests.Session()
        self.form = hidden(self.session.get(link).text, "form")

    def get(self, path):
        return self.session.get(self.url + path)

    def post(self, path, data=(), **options):
        return self.session.post(self.url + path, {"form": self.form, **dict(data)}, **options)
