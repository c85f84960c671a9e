import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import grader.portable
from grader.portable.loader.cells import Cell
from grader.portable.loader.loading import load_sheets
from grader.portable.loader.records import StudentFailure
from grader.portable.loader.statements import split
from tests.calls import sample

STUB = 'def f(n):\n    """Return n draws."""\n    raise NotImplementedError\nv = ...\n'
ATTEMPT = "def f(n):\n    return [2.0] * n\nv = 2\n"
needs_timer = pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="no CPU timers here")


def assert_marked(work):
    assert work.answer("v").numbers == (2.0,)
    assert list(sample(work, "f", 3, 1).values) == [2.0] * 3


@pytest.mark.parametrize(
    ("statement", "said"),
    [
        ("1 / 0", "ZeroDivisionError"),
        ("x = input('n?')", "input()"),
        ("exit()", "exit()"),
        ("import sys; sys.exit(3)", "exit()"),
        ("raise KeyboardInterrupt", "KeyboardInterrupt"),
        ("import not_installed_anywhere", "not_installed_anywhere"),
        ("x = (1,", "never closed"),
        ('x = """open', "unterminated"),
        ("print 'old'", "parentheses"),
        ("x = “a”", "Curly quotes"),
        ("return 3", "outside function"),
        ("x = 1\0", "SyntaxError"),
        ("x = " + "(" * 500 + ")" * 500, "SyntaxError"),
        ("def g(): g()\ng()", "RecursionError"),
        ("%run absent.py", "absent.py"),
    ],
    ids=lambda text: ascii(text[:20]),
)
def test_a_failing_statement_is_noted_and_the_rest_runs(submit, statement, said):
    work = submit(f"a = 2\n{statement}\n" + ATTEMPT.replace("v = 2", "v = a"))
    assert_marked(work)
    (note,) = work.notes
    assert note.place == "work.py, line 2"
    assert said in note.message


@pytest.mark.parametrize(
    "cells",
    [
        ["%matplotlib inline\n!echo it's\npip install x\nlen?\nfiles = !ls\n" + ATTEMPT],
        ["%%time\n" + ATTEMPT, "%%bash\nv=3"],
        [ATTEMPT, "v = 1\nfor i in [1]:\n    %timeit f(3)\n    %time v = 2"],
        [ATTEMPT, "%precision 3\nv = (5\n%len('abc'))\ntext = '''\nv = 3\n'''"],
        ["%%writefile tools.py\nTWO = 2", ATTEMPT, "import tools\nv = tools.TWO"],
        ["%%writefile data.csv\n2", ATTEMPT, "v = int(open('data.csv').read())"],
        [ATTEMPT, "display(v)\nget_ipython().run_line_magic('matplotlib', 'inline')"],
        ["from __future__ import annotations\ndef g(x: Unknown): pass", ATTEMPT],
        [ATTEMPT, "v = 1\nasync def two(): return 2\nv = await two()"],
        [ATTEMPT, "import numpy as np\nnp.seterr(all='raise')\nnp.log(0)"],
        [ATTEMPT, "import warnings\nwarnings.simplefilter('error')\nwarnings.warn('x')"],
        [ATTEMPT, "import time, argparse\ntime.sleep(1e6)\nargparse.ArgumentParser().parse_args()"],
        [ATTEMPT, "  v = 1\n  v = 2"],
        ["v = w + 1", "w = math.floor(1.5)", ATTEMPT.replace("v = 2", ""), "import math"],
        [ATTEMPT, "get_ipython().run_cell_magic('time', '', 'v = 1\\nw = 2')", "v = w"],
        [STUB, ATTEMPT, STUB, "def f(n): pass\nv = None", "def f(n): ...\nv = ''"],
        [ATTEMPT.replace("2", "1"), ATTEMPT],
        [ATTEMPT, "f = f(10)"],
        ["def f(n):\n    return [2] * n\n    raise NotImplementedError\nv = 2"],
        [ATTEMPT.replace("v = 2", ""), "import mcgrade_check as c\nv = 2\nc.run()"],
        [ATTEMPT, "try:\n    from mcgrade_check import check\nexcept ImportError:\n    v = 3\ncheck()"],
    ],
)
def test_notebook_habits_have_no_effect(submit, cells):
    work = submit(cells)
    assert work.notes == ()
    assert_marked(work)


@pytest.mark.parametrize(
    "files",
    [
        {"a.ipynb": [STUB], "b.py": ATTEMPT, "c.txt": "v = ..."},
        {"a.ipynb": [ATTEMPT], "b.py": STUB, "test_answers.py": "v = 1/0", "mcgrade_check.py": "1/0"},
        {"a.py": ATTEMPT, ".ipynb_checkpoints/a.py": "1/0", "__MACOSX/._a.py": b"\0\5"},
        {"a.py": ATTEMPT.encode("utf-16")},
        {"random.py": "import random\nrandom.random()\n" + ATTEMPT},
        {"a.py": ATTEMPT + "import tools\nv = tools.x", "tools.py": "x = 2\nif __name__ == '__main__': 1/0"},
        {"a.py": ATTEMPT + "from lib import t\nimport lib.t\nv = t.x * lib.t.x - 2", "lib/t.py": "x = 2"},
        {"a.py": "from b import *", "b.py": "import a\n" + ATTEMPT},
        {"a.py": "def f(n):\n    import b\n    return [b.x] * n\nv = 2", "b.py": "x = 2"},
        {"a.py": ATTEMPT[:-6] + "if __name__ == '__main__':\n    v = 2", "plots.py": "import a"},
        {"a.ipynb": ["%run -i 'my tools.py'", ATTEMPT, "v = x"], "my tools.py": "x = 2"},
        {"s/a.py": "def f(n): return [float(open('d').read())] * n\nv = f(1)[0]", "s/d": "2"},
        {"a.py": ATTEMPT + "import os\nos.chdir('..')\nv = int(open('d').read())", "d": "2"},
        {"a.py": ATTEMPT + "import os\nos.chdir('s')\nv = int(open('d').read())", "s/d": "2"},
        {"a.py": "x = 2\ndef f(n): return [x] * n", "b.py": "x = 3\nv = 2"},
        {"a.ipynb": json.dumps({"worksheets": [{"cells": [{"cell_type": "code", "input": ATTEMPT}]}]})},
        {"a.py": json.dumps({"cells": [{"cell_type": "code", "source": ATTEMPT}]})},
    ],
)
def test_files_as_handed_in(submit, files):
    home = Path.cwd()
    work = submit(files)
    assert work.notes == ()
    assert_marked(work)
    assert Path.cwd() == home


def test_a_notebook_cut_short_keeps_its_whole_cells(submit):
    cells = [{"cell_type": "code", "source": [text]} for text in (ATTEMPT, "v = 3333333333")]
    work = submit({"a.ipynb": json.dumps({"cells": cells})[:-8]})
    assert_marked(work)
    assert "damaged" in work.notes[0].message


def test_a_later_failure_hides_nothing(submit):
    assert_marked(submit(["v = late", ATTEMPT, "late = 3"]))
    assert_marked(submit([ATTEMPT, "def f(n:\n    return 1\nv = 1 / 0"]))
    assert_marked(submit({"a.ipynb": ["v = 1 / 0\ndef f(n) 3"], "b.py": ATTEMPT}))


@pytest.mark.parametrize("fault", ["1 / 0", "x = = 1"])
def test_answers_under_a_main_guard_survive_a_fault_there(submit, fault):
    work = submit(f"if __name__ == '__main__':\n    {fault}\n    v = 2")
    assert work.answer("v").numbers == (2.0,)
    assert work.notes[0].place == "work.py, line 2"


def test_a_syntax_error_gives_cell_and_line(submit):
    work = submit([STUB, "v = 2\n\ndef f(n):\n    return n +* 2"])
    assert work.answer("v").numbers == (2.0,)
    assert (work.answer("f").kind, work.answer("f").place) == ("broken", "work.ipynb, cell 2, line 4")
    assert "return n +* 2" in work.answer("f").message


def test_a_name_error_points_at_its_cause(submit):
    work = submit(["rate = 1 / 0", "def f(n):\n    return rate"])
    with pytest.raises(StudentFailure, match=r"cell 2, line 2: NameError.*rate failed \(work.ipynb, cell 1"):
        sample(work, "f", 5, 1)


def test_errors_hold_no_path(submit, tmp_path):
    (note,) = submit("import os\nopen(os.path.abspath('gone.csv'))").notes
    assert "'gone.csv'" in note.message
    assert tmp_path.name not in note.message


def test_missing_names(submit):
    work = submit("def sample_exponental(n): return 1\nv = ...", names=["sample_exponential", "v"])
    assert "sample_exponental" in work.answer("sample_exponential").message
    assert "blank" in work.answer("v").message
    with pytest.raises(StudentFailure) as failure:
        sample(work, "sample_exponential", 5, 1)
    assert failure.value.status == "missing"
    assert submit({"a.py": "from b import *", "b.py": STUB}).answer("f").kind == "missing"


@pytest.mark.parametrize(
    ("value", "kind", "content"),
    [
        ("np.float32(0.5)", "numbers", (0.5,)),
        ("Fraction(1, 4)", "numbers", (0.25,)),
        ("np.array([[True], [False]])", "numbers", (1.0, 0.0)),
        ("range(2)", "numbers", (0.0, 1.0)),
        ("'1/5'", "text", "1/5"),
        ("['1/5', 2]", "text", "1/5; 2"),
        ("lambda u: u", "function", ""),
        ("1j", "other", ""),
        ("[1, [2, 3]]", "other", ""),
        ("np.eye(2)", "other", ""),
    ],
)
def test_kinds_of_value(submit, value, kind, content):
    answer = submit(f"import numpy as np\nfrom fractions import Fraction\nv = {value}").answer("v")
    assert (answer.kind, answer.numbers or answer.text) == (kind, content)


@needs_timer
@pytest.mark.parametrize("body", ["pass", "\n        try:\n            while True: pass\n        except: pass"])
def test_an_endless_statement_is_stopped(submit, body):
    work = submit(f"def g():\n    while True: {body}\nv = g()\ndef f(n): return 1", seconds=0.05)
    assert (work.answer("v").kind, work.answer("f").kind) == ("stalled", "function")


@needs_timer
def test_many_endless_statements_are_not_all_run(submit):
    started = []
    work = submit("while True: pass\n" * 200 + ATTEMPT, seconds=0.1, on_statement=started.append)
    assert_marked(work)
    assert len(started) < 30


@needs_timer
def test_importing_a_library_is_free(submit, tmp_path, monkeypatch):
    slow = "import time\nend = time.process_time() + 0.3\nwhile time.process_time() < end: pass\nx = 2"
    (tmp_path / "slow_library.py").write_text(slow)
    monkeypatch.syspath_prepend(tmp_path)
    assert submit("from slow_library import x as v", seconds=0.1).answer("v").numbers == (2.0,)


def test_a_supervisor_can_leave_statements_out(submit):
    started = []
    work = submit("v = 1\nf = 2\nx = 3", skip={0: "timeout", 1: "crash"}, on_statement=started.append)
    assert started == [2]
    assert (work.answer("v").kind, work.answer("f").kind) == ("stalled", "broken")


def test_two_attempts_are_noted_and_only_picks_one(submit):
    files = {"a.py": "v = 1", "b.py": "v = 2"}
    assert [note.place for note in submit(files).notes] == ["b.py, line 1"]
    assert submit(files, only=["b.py"]).answer("v").numbers == (2.0,)


def test_sheets_load_from_bytes():
    work = load_sheets({"a.txt": "\nv = 0,2\nexp_invers = u".encode("utf-16")}, ["v", "exp_inverse"])
    assert (work.answer("v").text, work.answer("v").place) == ("0,2", "a.txt, line 2")
    assert "defines exp_invers:" in work.answer("exp_inverse").message


def test_a_copy_runs_alone_without_timers_or_scipy(tmp_path):
    shutil.copytree(Path(grader.portable.__file__).parent, tmp_path / "copied")
    (tmp_path / "work").mkdir()
    (tmp_path / "work" / "a.py").write_text(ATTEMPT)
    program = (
        "import pathlib, signal, sys; vars(signal).pop('setitimer', None)\n"
        "from copied.loader import calls, loading, records\n"
        "work = loading.load(pathlib.Path('work'), ['f'], 1, records.Limits())\n"
        "call = calls.Call('f', calls.Signature(['n'], [calls.Returned('draws', ['n'])], [1]), [[2]])\n"
        "print(work.call(call).entries[0].values, {'grader', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    done = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert done.stdout == "[2. 2.] set()\n", done.stderr


@settings(derandomize=True, max_examples=100, deadline=None, database=None)
@given(st.text("ab=(:[ \n\t%!@#\\'", max_size=30))
def test_no_litter_costs_the_statements_around_it(litter):
    statements = split(Cell("a.py", f"first = 1\npass\n{litter.replace(chr(39) * 3, '')}\npass\nlast = 2"))
    assert {"first", "last"} <= {name for s in statements if s.node for name in s.binds}


def test_a_sympy_expression_arrives_as_text(submit):
    work = submit("from sympy import *\nu = Symbol('u')\nf = -log(1 - u) / 3\nv = Rational(1, 5)")
    assert (work.answer("f").text, work.answer("v").text) == ("-log(1 - u)/3", "1/5")
