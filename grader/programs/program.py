"""A program from a solution file. It is trusted, so it runs in this process."""

import ast
import textwrap
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import FunctionType, SimpleNamespace
from typing import Any

from grader.portable.loader.calls import Call, Output
from grader.portable.loader.patching import patched
from grader.portable.loader.performing import perform
from grader.portable.loader.records import Answer, Note, StudentFailure
from grader.portable.loader.returns import BadReturn
from grader.portable.loader.seeding import Seeder
from grader.portable.loader.signatures import plan_call
from grader.portable.loader.sources import WATCH
from grader.portable.loader.timing import Timer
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
    notes: Sequence[Note] = ()

    @classmethod
    def from_body(cls, name: str, parameters: Sequence[str], body: str) -> "Program":
        indented = textwrap.indent(textwrap.dedent(body).strip(), "    ")
        return cls(name, f"def {name}({', '.join(parameters)}):\n{indented}\n", SimpleNamespace())

    def answer(self, name: str) -> Answer:
        return Answer("function" if name == self.name else "missing")

    def call(self, call: Call) -> Output:
        plan, timer = plan_call(self.name, self._function, call.signature), Timer()
        with patched(call.seed, seeder := Seeder()) as patches:
            WATCH.reset(call.spoil)
            try:
                entries = timer.run(lambda: perform(plan, call, patches, seeder))
            except BadReturn as error:
                raise StudentFailure("error", f"{self.name} {error}") from None
            return Output(entries, timer.spent, frozenset(WATCH.seen), seeder.ledger.settled())

    @cached_property
    def identity(self) -> Hashable:
        return self.code if isinstance(self.code, str) else identity(self.code, self.values)

    @cached_property
    def definition(self) -> str:
        """One `def`, with any helpers inside it, that needs only `IMPORTS`."""
        if isinstance(self.code, str):
            return self.code
        writer = _writer([self])
        own = writer.definitions.pop(self.name)
        imports = [ast.parse(line).body[0] for line in _further_imports(writer)]
        start = ast.get_docstring(own) is not None
        own.body[start:start] = [*imports, *writer.definitions.values()]
        return printed(own)

    def as_handed_in(self) -> "Program":
        """The same program, run from its text: quicker in a loop, and just what the audit marks."""
        return replace(self, code=self.definition)

    @cached_property
    def _function(self) -> Callable[..., Any]:
        if isinstance(self.code, str):
            source = f"{IMPORTS}\n\n{self.code}"
            namespace: dict[str, Any] = {"__program__": source}  # for pointing at a line that fails
            exec(compile(source, f"<a program for {self.name}>", "exec"), namespace)
            return namespace[self.name]
        code, given = self.code, [self.values] * takes_values(self.code)
        return lambda *arguments: code(*given, *arguments)


def listing(programs: Sequence[Program]) -> str:
    """The programs as a lecturer would show them together: shared helpers once, and first."""
    writer = _writer(programs)
    definitions = [*map(printed, writer.definitions.values()), *(p.code for p in programs if isinstance(p.code, str))]
    imports = "".join(f"{line}\n" for line in _further_imports(writer))
    return "\n\n".join(filter(None, [imports, *definitions]))


def _writer(programs: Sequence[Program]) -> Writer:
    writer = Writer()
    for step in (writer.reserve, writer.define):
        for program in programs:
            if not isinstance(program.code, str):
                step(program.name, program.code, program.values)
    return writer


def _further_imports(writer: Writer) -> list[str]:
    return [line for line in writer.imports if line not in IMPORTS.splitlines()]
