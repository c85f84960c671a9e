"""A program's syntax tree with one variant's numbers and formulas put in, so that it stands alone."""

import ast
import builtins
import random
from collections.abc import Hashable, Mapping
from copy import deepcopy
from fractions import Fraction
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from grader.errors import ExerciseError, suggestion
from grader.portable.typed import Expression
from grader.programs.changing import Changed, identity, takes_values
from grader.programs.literals import Known, folded, formula_code, is_known, literal, value_of
from grader.programs.syntax import bound_in, definition_of, import_of, parameters_of, statement_of, surroundings

_WORKED_OUT = frozenset({"abs", "float", "int", "len", "max", "min", "round", "sum"})
_OURS = ("grader", "mcref")


_GENERATORS = (np.random.Generator, np.random.RandomState, random.Random)
_PLAIN = (int, float, str, tuple, Fraction, FunctionType, Changed, Expression, type(None), np.generic)


class Writer:
    """Gathers the definitions and imports that some programs need. Unless `tidy`, it simplifies nothing."""

    def __init__(self, *, tidy: bool) -> None:
        self.tidy = tidy
        self.imports: dict[str, None] = {}
        self.definitions: dict[str, ast.stmt] = {}  # each after those that it uses
        self._names: dict[Hashable, str] = {}
        self._under_way: set[Hashable] = set()

    def reserve(self, name: str, program: FunctionType | Changed, values: SimpleNamespace) -> None:
        """Another program that calls this one will do so by `name`."""
        self._names.setdefault(_key(program, {"v": values} if takes_values(program) else {}), name)

    def define(self, name: str, program: FunctionType | Changed, values: SimpleNamespace) -> None:
        if name not in self.definitions:
            self.definitions[name] = _specialised(self, program, name, {"v": values} if takes_values(program) else {})

    def helper(
        self, program: FunctionType | Changed, given: Mapping[str, SimpleNamespace], called: str, taken: frozenset[str]
    ) -> str:
        """`given` has the parameters that get a variant's values. A lambda is named as it was `called`."""
        key = _key(program, given)
        if key not in self._names:
            own = (program.function if isinstance(program, Changed) else program).__name__
            self._names[key] = self._free(own if own.isidentifier() else called, taken)
            self.definitions[self._names[key]] = _specialised(self, program, self._names[key], given)
        return self._names[key]

    def copy(self, name: str, statement: ast.stmt, function: FunctionType) -> None:
        """A statement at the top of the function's file, such as an array or a class."""
        if name not in self._under_way:
            self._under_way.add(name)
            transformer = _Specialiser(self, function, function.__globals__, frozenset({name}))
            self.definitions[name] = transformer.written_out(deepcopy(statement))

    def formula(self, expression: Expression, name: str, taken: frozenset[str]) -> str:
        if expression not in self._names:
            self._names[expression] = name = self._free(name, taken)
            definition = ast.parse(f"def {name}({', '.join(expression.variables)}): pass").body[0]
            assert isinstance(definition, ast.FunctionDef)
            definition.body = [ast.Return(self.code_of(expression))]
            self.definitions[name] = definition
        return self._names[expression]

    def code_of(self, expression: Expression) -> ast.expr:
        code, imports = formula_code(expression)
        self.imports |= dict.fromkeys(imports)
        return code

    def _free(self, name: str, taken: frozenset[str]) -> str:
        while name in taken or name in self._names.values():
            name += "_"
        return name


def _numpy(function: str, *arguments: ast.expr) -> ast.expr:
    return ast.Call(ast.Attribute(ast.Name("np", ast.Load()), function, ast.Load()), list(arguments), [])


def _key(program: FunctionType | Changed, given: Mapping[str, SimpleNamespace]) -> Hashable:
    return tuple(given), identity(program, *given.values())


def _specialised(
    writer: Writer, program: FunctionType | Changed, name: str, given: Mapping[str, Any]
) -> ast.FunctionDef:
    """`given` holds values for some of the parameters, which then go."""
    if isinstance(program, Changed):
        function, definition, around = program.function, deepcopy(program.definition), program.surroundings
        given = {**given, "v": program.seen_values(given["v"])} if "v" in given else given
        for node in ast.walk(definition):
            vars(node).pop("remark", None)  # they describe the right program
    else:
        function, definition, around = program, deepcopy(definition_of(program)), surroundings(program)
    arguments = definition.args
    given = {name: value for name, value in given.items() if name in [argument.arg for argument in arguments.args]}
    arguments.defaults = [Known(value, "a default") for value in function.__defaults__ or ()]
    arguments.defaults = arguments.defaults[: len(arguments.defaults) - len(given.keys() - {*parameters_of(function)})]
    arguments.args = [argument for argument in arguments.args if argument.arg not in given]
    definition.name, definition.decorator_list = name, []
    return _Specialiser(writer, function, {**around, **given}, frozenset()).written_out(definition)


class _Specialiser(ast.NodeTransformer):
    """Works from the leaves up, leaving `Known` nodes wherever the variant settles a value."""

    def __init__(self, writer: Writer, function: FunctionType, around: Mapping[str, Any], own: frozenset[str]) -> None:
        self._writer, self._function, self._around = writer, function, around
        self._own = self._ever_own = own  # the names bound in the scope at hand, and in any
        self._line = function.__code__.co_firstlineno

    def written_out(self, tree: Any) -> Any:
        outer = self

        class Finisher(ast.NodeTransformer):
            def visit_Known(self, node: Known) -> ast.expr:
                return self.visit(node.shown) if node.shown else outer._written(node)

        return Finisher().visit(self.visit(tree))

    def _refusal(self, problem: str, remedy: str) -> ExerciseError:
        file = self._function.__code__.co_filename
        return ExerciseError(f"a program {problem}.", file=file, place=f"line {self._line}", remedy=remedy)

    def _unwritable(self, what: str) -> ExerciseError:
        remedy = "Give it only numbers, arrays, formulas, things of this file and libraries that students have."
        return self._refusal(f"uses {what}, which cannot be written out as a student's code", remedy)

    def visit(self, node: ast.AST) -> Any:
        self._line = getattr(node, "lineno", self._line)
        return node if isinstance(node, Known) else super().visit(node)

    def _scope(self, node: ast.AST) -> ast.AST:
        outer = self._own
        self._own |= bound_in(node)
        self._ever_own |= self._own
        self.generic_visit(node)
        self._own = outer
        return node

    visit_Lambda = visit_ListComp = visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ClassDef = _scope

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self._own or node.id not in self._around:
            return node
        value = self._around[node.id]
        is_global = value is self._function.__globals__.get(node.id)
        if is_global and (imported := import_of(node.id, self._function)):
            if (getattr(imported, "module", None) or imported.names[0].name).partition(".")[0] in _OURS:
                raise self._unwritable(node.id)
            self._writer.imports[ast.unparse(imported)] = None
        elif isinstance(value, _GENERATORS):
            raise self._refusal(f"shares the generator {node.id}", "Make it inside the function, where it is seeded.")
        elif is_global and not isinstance(value, _PLAIN) and (statement := statement_of(node.id, self._function)):
            self._writer.copy(node.id, statement, self._function)
        else:
            return Known(value, node.id)
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        self.generic_visit(node)
        if not isinstance(node.value, Known):
            return node
        holder, origin = node.value.value, f"{node.value.origin}.{node.attr}"
        if not hasattr(holder, node.attr):
            names = [name for name in dir(holder) if not name.startswith("_")]
            raise self._refusal(f"uses {origin}, which does not exist", suggestion(node.attr, names))
        value = getattr(holder, node.attr)
        return node if getattr(value, "__self__", None) is holder else Known(value, origin)

    def visit_Subscript(self, node: ast.Subscript) -> ast.expr:
        self.generic_visit(node)
        if isinstance(node.value, Known) and is_known(node.slice):
            return Known(node.value.value[value_of(node.slice)], node.value.origin)
        return node

    def visit_Call(self, node: ast.Call) -> ast.expr:
        self.generic_visit(node)
        match node.func:
            case Known(value=Expression() as expression):
                return self._formula_call(expression, node)
            case Known(value=FunctionType() | Changed() as program) as known:
                return self._helper_call(program, known.name, node)
            case ast.Name(name) if self._writer.tidy and name in _WORKED_OUT - self._own and not node.keywords:
                if all(map(is_known, node.args)) and any(isinstance(argument, Known) for argument in node.args):
                    # A fraction or a constant formula is written as it is, which is a float already.
                    worked_out = getattr(builtins, name)(*map(value_of, node.args))
                    return node.args[0] if name == "float" else Known(worked_out, name)
        return node

    def visit_If(self, node: ast.If | ast.IfExp) -> Any:
        test, node.test = self.visit(node.test), ast.Constant(None)  # so that it is not visited twice
        if not isinstance(test, Known):
            self.generic_visit(node)
            node.test = test
            return node
        chosen = node.body if test.value else node.orelse
        if isinstance(chosen, ast.expr):
            return self.visit(chosen)
        return vars(self.generic_visit(ast.Module(chosen, [])))["body"]

    visit_IfExp = visit_If

    def _operation(self, node: ast.expr) -> ast.expr:
        self.generic_visit(node)
        return folded(node) if self._writer.tidy else node

    visit_BinOp = visit_UnaryOp = visit_Compare = _operation

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self._scope(node)

    def visit_arg(self, node: ast.arg) -> ast.arg:
        return ast.arg(node.arg)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.stmt | None:
        if node.value is None:
            return None
        plain = ast.copy_location(ast.Assign([node.target], node.value), node)
        vars(plain)["remark"] = getattr(node, "remark", "")
        return self.visit(plain)

    def _written(self, node: Known) -> ast.expr:
        value = node.value
        if isinstance(value, FunctionType | Changed):
            return ast.Name(self._writer.helper(value, {}, node.name, self._ever_own), ast.Load())
        if isinstance(value, Expression) and value.variables:
            return ast.Name(self._writer.formula(value, node.name, self._ever_own), ast.Load())
        try:
            return (
                self._writer.code_of(value) if isinstance(value, Expression) else literal(value, tidy=self._writer.tidy)
            )
        except TypeError:
            raise self._unwritable(node.origin) from None

    def _formula_call(self, expression: Expression, node: ast.Call) -> ast.expr:
        given = dict(zip(expression.variables, node.args, strict=False)) | {k.arg: k.value for k in node.keywords}
        code = self._writer.code_of(expression)
        if not self._writer.tidy:  # a formula takes lists too
            given = {name: _numpy("asarray", argument) for name, argument in given.items()}
            if node.args and not expression.variables:
                return _numpy("full", _numpy("shape", node.args[0]), code)
        uses = [name.id for name in ast.walk(code) if isinstance(name, ast.Name)]
        for variable, argument in given.items():
            # Put in twice, an argument that draws random numbers would draw them twice.
            if uses.count(variable or "") > 1 and any(isinstance(n, ast.Call | ast.BinOp) for n in ast.walk(argument)):
                return node

        class Substitution(ast.NodeTransformer):
            def visit_Name(self, name: ast.Name) -> ast.expr:
                return given.get(name.id, name)

        return Substitution().visit(code)

    def _helper_call(self, program: FunctionType | Changed, called: str, node: ast.Call) -> ast.expr:
        function = program.function if isinstance(program, Changed) else program
        arguments = dict(zip(parameters_of(function), node.args, strict=False))
        given = {name: argument.value for name, argument in arguments.items() if isinstance(argument, Known)}
        keeps_names = all(name in given or getattr(arg, "id", "") == name for name, arg in arguments.items())
        if function.__name__ == "<lambda>" and keeps_names and not node.keywords:
            optional = function.__code__.co_varnames[len(arguments) : function.__code__.co_argcount]
            given |= dict(zip(optional, function.__defaults__ or (), strict=False))
            return vars(_specialised(self._writer, program, "step", given).body[0])["value"]
        named = arguments | {keyword.arg or "": keyword.value for keyword in node.keywords}
        values = {
            name: argument.value
            for name, argument in named.items()
            if isinstance(argument, Known) and isinstance(argument.value, SimpleNamespace)
        }
        gone = [named[name] for name in values]
        return ast.Call(
            ast.Name(self._writer.helper(program, values, called, self._ever_own), ast.Load()),
            [argument for argument in node.args if argument not in gone],
            [keyword for keyword in node.keywords if keyword.value not in gone],
        )
