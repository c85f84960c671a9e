"""A mistake, stated as the step of a right program that differs."""

import ast
import builtins
import inspect
import re
from collections.abc import Hashable, Mapping
from copy import copy, deepcopy
from dataclasses import dataclass
from functools import cached_property, lru_cache
from types import CodeType, FunctionType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from grader.errors import suggestion
from grader.portable.typed import Expression
from grader.programs.syntax import definition_of, mentioned, parameters_of, surroundings

RESULT = "returns"  # the name of a program's last step
_STEP = "_step_"
_Steps = tuple[tuple[str, tuple[str, ...] | None], ...]  # each with the variables that it takes, unless constant


@dataclass(frozen=True, eq=False)
class Changed:
    """A function with some of its steps, helpers or variant's values replaced. It is called as the function is."""

    function: FunctionType
    changes: Mapping[str, Any]

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if self.values:
            arguments = (self.seen_values(arguments[0]), *arguments[1:])
        return self._compiled(*arguments, **keywords)

    @property
    def __signature__(self) -> inspect.Signature:
        return inspect.signature(self.function)

    def seen_values(self, values: SimpleNamespace) -> SimpleNamespace:
        seen = copy(values)
        vars(seen).update(self.values)
        return seen

    @cached_property
    def values(self) -> dict[str, Any]:
        others = _step_names(definition_of(self.function)) | surroundings(self.function).keys()
        return {name: value for name, value in self.changes.items() if name not in others}

    @property
    def definition(self) -> ast.FunctionDef:
        return _rewritten(definition_of(self.function), self._steps)

    @property
    def surroundings(self) -> dict[str, Any]:
        around = surroundings(self.function)
        steps = {_STEP + name: self.changes[name] for name, _ in self._steps}
        return around | {name: self.changes[name] for name in around.keys() & self.changes.keys()} | steps

    @cached_property
    def _steps(self) -> _Steps:
        names = _step_names(definition_of(self.function))
        return tuple((name, _variables(step)) for name, step in self.changes.items() if name in names)

    @cached_property
    def _compiled(self) -> FunctionType:
        code = _code(self.definition, self.function.__code__.co_filename)
        return FunctionType(code, {"__builtins__": builtins, **self.surroundings}, argdefs=self.function.__defaults__)


def changed(program: Any, /, **changes: Any) -> Changed:
    """The program with some of its steps done another way.

    Each name is one of these, looked for in this order:

    - a variable that the program assigns, or `returns` for its result. The last such statement gets a new value: a
      constant, a formula, or a function whose parameters are named after the program's variables;
    - another function that the program calls;
    - one of the variant's values, such as `rate` for `v.rate`.
    """
    function, earlier = (program.function, program.changes) if isinstance(program, Changed) else (program, {})
    if not isinstance(function, FunctionType):
        raise TypeError(f"changed() takes a function written with def, not {program!r}")
    result = Changed(function, {**earlier, **changes})
    for name, step in changes.items():
        if name in _step_names(definition_of(function)) and callable(step) and _variables(step) is None:
            raise TypeError(f"give the step {name!r} as a lambda, whose parameters say which variables it takes")
    if result.values:
        read = _Reach(result).names
        for name in result.values.keys() - read:
            own = set(re.findall(r"\bv\.(\w+)", ast.unparse(definition_of(function))))
            advice = suggestion(name, sorted(_step_names(definition_of(function)) | own))
            problem = f"{function.__name__} has no step or value {name!r} (a step assigns one name, on its own)."
            raise ValueError(f"{problem} {advice}")
    return result


def takes_values(program: FunctionType | Changed) -> bool:
    return parameters_of(program.function if isinstance(program, Changed) else program)[:1] == ("v",)


def identity(program: FunctionType | Changed, *values: SimpleNamespace) -> Hashable:
    """Equal for two programs that must behave alike, even on variants that differ in what they never read."""
    reach = _Reach(program)
    reach.visit(values)
    index = 0
    while index < len(reach.namespaces):  # a value may be a function, which brings more
        held = vars(reach.namespaces[index])
        reach.visit([(name, held[name]) for name in sorted(reach.names & held.keys())])
        index += 1
    return tuple(reach.found)


class _Reach:
    """All that a program can get at: code, constants, and the names that it may look up in a variant's values."""

    def __init__(self, program: FunctionType | Changed) -> None:
        self.found: list[Hashable] = []
        self.names: set[str] = set()
        self.namespaces: list[SimpleNamespace] = []
        self._met: set[int] = set()
        self.visit(program)

    def visit(self, value: Any) -> None:
        if isinstance(value, FunctionType | SimpleNamespace):
            if id(value) in self._met:
                return
            self._met.add(id(value))
        if isinstance(value, SimpleNamespace):
            self.namespaces.append(value)
        elif isinstance(value, Changed):
            self.visit([value.function, value.changes])
        elif isinstance(value, FunctionType):
            self.found.append(value.__code__)
            self.names |= mentioned(value.__code__)
            self.visit([surroundings(value), value.__defaults__])
        elif isinstance(value, list | tuple | dict):
            self.found.append(len(value))
            for entry in sorted(value.items(), key=lambda item: str(item[0])) if isinstance(value, dict) else value:
                self.visit(entry)
        elif isinstance(value, np.ndarray):
            self.found.append((value.shape, value.tobytes()))
        elif not isinstance(value, ModuleType):
            self.found.append(value if _is_hashable(value) else object())


def _is_hashable(value: Any) -> bool:
    try:
        hash(value)
    except TypeError:
        return False
    return True


def _variables(step: Any) -> tuple[str, ...] | None:
    if isinstance(step, Expression):
        return step.variables
    function = step.function if isinstance(step, Changed) else step
    return parameters_of(function) if isinstance(function, FunctionType) else None


def _last_steps(definition: ast.FunctionDef) -> dict[str, ast.stmt]:
    steps: dict[str, ast.stmt] = {}
    statements = (node for node in ast.walk(definition) if isinstance(node, ast.stmt))
    for statement in sorted(statements, key=lambda node: node.lineno):
        match statement:
            case ast.Assign([ast.Name(name)]) | ast.AnnAssign(ast.Name(name)) | ast.AugAssign(ast.Name(name)):
                steps[name] = statement
            case ast.Return():
                steps[RESULT] = statement
    return steps


@lru_cache(maxsize=4096)
def _step_names(definition: ast.FunctionDef) -> frozenset[str]:
    return frozenset(_last_steps(definition))


@lru_cache(maxsize=4096)
def _rewritten(original: ast.FunctionDef, steps: _Steps) -> ast.FunctionDef:
    definition = deepcopy(original)
    last = _last_steps(definition)
    replacements = {}
    for name, variables in steps:
        value = _STEP + name + ("" if variables is None else f"({', '.join(variables)})")
        statement = ast.parse(f"return {value}" if name == RESULT else f"{name} = {value}").body[0]
        for node in ast.walk(statement):
            ast.copy_location(node, last[name])
        replacements[last[name]] = statement

    class Replacer(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            return replacements.get(node) or self.generic_visit(node)  # type: ignore[call-overload]

    return Replacer().visit(definition)


@lru_cache(maxsize=4096)
def _code(definition: ast.FunctionDef, file: str) -> CodeType:
    module = compile(ast.Module([definition], []), file, "exec")
    return next(c for c in module.co_consts if isinstance(c, CodeType) and c.co_name == definition.name)
