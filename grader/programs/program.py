"""A program from a solution file. It is trusted, so it runs in this process."""

import ast
import re
import textwrap
import warnings
from collections.abc import Callable, Hashable, Sequence
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass, replace
from functools import cached_property, partial
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from grader.errors import ExerciseError
from grader.portable.loader.calls import Call, Floats, Output, Signature
from grader.portable.loader.failures import OutOfTime
from grader.portable.loader.patching import patched
from grader.portable.loader.performing import perform
from grader.portable.loader.records import Answer, Note, StudentFailure
from grader.portable.loader.returns import BadReturn
from grader.portable.loader.seeding import Seeder
from grader.portable.loader.signatures import plan_call
from grader.portable.loader.sources import WATCH
from grader.portable.loader.timing import Timer
from grader.portable.typed.expression import Expression
from grader.programs.changing import Changed, identity, takes_values
from grader.programs.printing import printed
from grader.programs.specialising import Writer

IMPORTS = "import math\nimport random\n\nimport numpy as np\n"


@dataclass(frozen=True, eq=False)
class Program:
    """A `Work` that holds one function, which is seeded and watched just as a student's is.

    `code` is a function, which gets the variant's `values` if its first parameter is `v`; or a `def` as text.
    """

    name: str
    code: FunctionType | Changed | str
    values: SimpleNamespace
    signature: Signature | None = None  # with it, the written program is checked against the function
    notes: Sequence[Note] = ()
    is_handed_in: bool = False  # if so, its errors count as a student's
    most_seconds: float = 120.0

    @classmethod
    def from_body(cls, name: str, parameters: Sequence[str], body: str) -> "Program":
        if re.search(rf"(?m)^def {name}\(", body):  # a whole script
            return cls(name, body.strip() + "\n", SimpleNamespace())
        indented = textwrap.indent(textwrap.dedent(body).strip(), "    ")
        return cls(name, f"def {name}({', '.join(parameters)}):\n{indented}\n", SimpleNamespace())

    def answer(self, name: str) -> Answer:
        return Answer("function" if name == self.name else "missing")

    def call(self, call: Call) -> Output:
        plan, timer = plan_call(self.name, self._function, call.signature), Timer(self.most_seconds)
        with patched(call.seed, seeder := self._seeder) as patches, redirect_stdout(None):
            WATCH.reset(call.spoil, once=True)
            try:
                entries = timer.run(lambda: perform(plan, call, patches, seeder))
            except BadReturn as error:
                raise StudentFailure("error", f"{self.name} {error}") from None
            except OutOfTime as error:
                raise StudentFailure("timeout", f"A program for {self.name} did not finish. {error}") from None
            except Exception as error:
                if self.is_handed_in:
                    raise StudentFailure("error", f"{self.name} failed. {error!r}") from None
                raise
            return Output(entries, timer.spent, frozenset(WATCH.seen), seeder.ledger.settled())

    @cached_property
    def identity(self) -> Hashable:
        return (
            self.code if isinstance(self.code, str) else identity(self.code, *[self.values] * takes_values(self.code))
        )

    @cached_property
    def definition(self) -> str:
        """One `def`, with any helpers inside it, that needs only `IMPORTS`."""
        if isinstance(self.code, str):
            return self.code
        return self._tidy if self.stays_tidy else self._written(tidy=False)

    @cached_property
    def _tidy(self) -> str:
        return self._written(tidy=True)

    @cached_property
    def stays_tidy(self) -> bool:
        """Whether it may be written as a lecturer would. That can change its meaning, as 2 for 2.0 does in an array."""
        if isinstance(self.code, str) or self.signature is None:
            return True
        if not (wanted := self._trial()) or _alike(replace(self, code=self._tidy)._trial(), wanted):
            return True  # one that fails anyway is reported where it is run
        if _alike(replace(self, code=self._written(tidy=False))._trial(), wanted):
            return False
        code = (self.code.function if isinstance(self.code, Changed) else self.code).__code__
        raise ExerciseError(
            "a program gives other results once it is written out as a student's code.",
            file=code.co_filename, place=f"line {code.co_firstlineno}",
            remedy="Let it change nothing outside itself, and use `v` only as in `v.rate` or to pass it on.",
        )  # fmt: skip

    def _written(self, *, tidy: bool) -> str:
        writer = _writer([self], tidy=tidy)
        own = writer.definitions.pop(self.name)
        assert isinstance(own, ast.FunctionDef)
        imports = [ast.parse(line).body[0] for line in writer.imports if line not in IMPORTS.splitlines()]
        start = ast.get_docstring(own) is not None
        own.body[start:start] = [*imports, *writer.definitions.values()]
        return printed(own)

    def _trial(self) -> list[Floats]:
        """The results of a tiny call; none if it fails."""
        assert self.signature
        tiny = Call(self.name, self.signature, [self.signature.example])
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            return [entry.values for entry in replace(self, most_seconds=2).call(tiny).entries]
        return []

    @cached_property
    def handed_in(self) -> "Program":
        """The same program, run from its text: quicker in a loop, and just what the audit marks."""
        return self if self.is_handed_in else replace(self, code=self.definition, is_handed_in=True)

    @cached_property
    def written_out(self) -> "Program":
        """Far quicker in a loop, as `handed_in` is, but neither tidied nor tried."""
        if self.is_handed_in or isinstance(self.code, str):
            return self.handed_in
        return replace(self, code=self._written(tidy=False), is_handed_in=True)

    @cached_property
    def as_it_is(self) -> "Program":
        """With its errors counted as a student's. It is written out only for a formula, which is slow in a loop."""
        function = self.code.function if isinstance(self.code, Changed) else self.code
        named = () if isinstance(function, str) else function.__code__.co_names
        if any(isinstance(vars(self.values).get(name), Expression) for name in named):
            return self.written_out
        return self if self.is_handed_in else replace(self, is_handed_in=True)

    @cached_property
    def _seeder(self) -> Seeder:
        return Seeder()

    @cached_property
    def _function(self) -> Callable[..., Any]:
        if isinstance(self.code, str):
            source = f"{IMPORTS}\n\n{self.code}"
            namespace: dict[str, Any] = {"__program__": source}  # for pointing at a line that fails
            with patched(0, self._seeder), redirect_stdout(None):  # a script may make a generator
                exec(compile(source, f"<a program for {self.name}>", "exec"), namespace)
            return namespace[self.name]
        code, given = self.code, [self.values] * takes_values(self.code)
        return partial(code, *given)


def listing(programs: Sequence[Program]) -> str:
    """The programs as a lecturer would show them together: shared helpers once, and first."""
    writer = _writer(programs, tidy=all(program.stays_tidy for program in programs))
    texts = dict.fromkeys(program.code for program in programs if isinstance(program.code, str))
    definitions = [*map(printed, writer.definitions.values()), *texts]
    usual = [f"import {name}" for name in ("math", "random") if re.search(rf"(?<![.\w]){name}\.", "".join(definitions))]
    imports = dict.fromkeys([*usual, *(line for line in writer.imports if line not in IMPORTS.splitlines())])
    needed = "".join(f"{line}\n" for line in imports if not any(f"\n{line}\n" in f"\n{text}" for text in texts))
    return "\n\n".join(filter(None, [needed, *definitions]))


def _writer(programs: Sequence[Program], *, tidy: bool) -> Writer:
    writer = Writer(tidy=tidy)
    for step in (writer.reserve, writer.define):
        for program in programs:
            if not isinstance(program.code, str):
                step(program.name, program.code, program.values)
    return writer


def _alike(found: Sequence[Floats], wanted: Sequence[Floats]) -> bool:
    return [values.shape for values in found] == [values.shape for values in wanted] and all(
        np.allclose(one, other, rtol=1e-7, atol=1e-10, equal_nan=True) for one, other in zip(found, wanted, strict=True)
    )
