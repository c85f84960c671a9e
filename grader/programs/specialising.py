"""A program's syntax tree with one variant's numbers and formulas put in, so that it stands alone."""

import ast
import builtins
from collections.abc import Hashable, Mapping
from copy import deepcopy
from types import FunctionType, SimpleNamespace
from typing import Any

from grader.errors import InputError
from grader.portable.typed import Expression
from grader.programs.changing import Changed, identity
from grader.programs.literals import Known, folded, formula_code, is_known, literal, value_of
from grader.programs.syntax import definition_of, import_of, parameters_of, surroundings

_WORKED_OUT = frozenset({"abs", "float", "int", "len", "max", "min", "round", "sum"})
_OURS = ("grader", "mcref")


class Writer:
    """Gathers the definitions and imports that some programs need."""

    def __init__(self) -> None:
        self.imports: dict[str, None] = {}
        self.definitions: dict[str, ast.FunctionDef] = {}  # each after those that it calls
        self._names: dict[Hashable, str] = {}

    def reserve(self, name: str, program: FunctionType | Changed, values: SimpleNamespace) -> None:
        """Another program that calls this one will do so by `name`."""
        self._names.setdefault(identity(program, values), name)

    def define(self, name: str, program: FunctionType | Changed, values: SimpleNamespace) -> None:
        if name not in self.definitions:
            self.definitions[name] = _specialised(self, program, name, {"v": values})

    def helper(self, program: FunctionType | Changed, values: SimpleNamespace, taken: frozenset[str]) -> str:
        key = identity(program, values)
        if key not in self._names:
            function = program.function if isinstance(program, Changed) else program
            self._names[key] = self._free(definition_of(function).name, taken)
            self.define(self._names[key], program, values)
        return self._names[key]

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
    transformer = _Specialiser(writer, function, {**around, **given}, _bound_in(definition))
    try:
        return transformer.finished(transformer.visit(definition))
    except _Unwritable as error:
        raise InputError(
            f"a program uses {error}, which a student could not hand in.",
            file=function.__code__.co_filename, place=f"line {function.__code__.co_firstlineno}",
            remedy="Give it only numbers, arrays, formulas, functions of this file and libraries that students have.",
        ) from None  # fmt: skip


def _bound_in(definition: ast.FunctionDef) -> frozenset[str]:
    names: set[str] = set()
    for node in ast.walk(definition):
        match node:
            case ast.Name(name, ast.Store()) | ast.arg(name):
                names.add(name)
            case ast.FunctionDef(name) if node is not definition:
                names.add(name)
            case ast.alias(name, other):
                names.add(other or name.partition(".")[0])
    return frozenset(names)


class _Unwritable(Exception):
    """Names what cannot be written out."""


class _Specialiser(ast.NodeTransformer):
    """Works from the leaves up, leaving `Known` nodes wherever the variant settles a value."""

    def __init__(self, writer: Writer, function: FunctionType, around: Mapping[str, Any], own: frozenset[str]) -> None:
        self._writer, self._function, self._around, self._own = writer, function, around, own

    def visit(self, node: ast.AST) -> Any:
        return node if isinstance(node, Known) else super().visit(node)

    def visit_Name(self, node: ast.Name) -> ast.expr:
        if node.id in self._own or node.id not in self._around:
            return node
        value = self._around[node.id]
        statement = import_of(node.id, self._function) if value is self._function.__globals__.get(node.id) else None
        if statement is None:
            return Known(value, node.id)
        if (getattr(statement, "module", None) or statement.names[0].name).partition(".")[0] in _OURS:
            raise _Unwritable(node.id)
        self._writer.imports[ast.unparse(statement)] = None
        return node

    def visit_Attribute(self, node: ast.Attribute) -> ast.expr:
        self.generic_visit(node)
        if not isinstance(node.value, Known):
            return node
        value = getattr(node.value.value, node.attr)
        is_method = getattr(value, "__self__", None) is node.value.value
        return node if is_method else Known(value, f"{node.value.origin}.{node.attr}")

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
            case Known(value=FunctionType() | Changed() as program):
                return self._helper_call(program, node)
            case ast.Name(name) if name in _WORKED_OUT - self._own and not node.keywords:
                if all(map(is_known, node.args)) and any(isinstance(argument, Known) for argument in node.args):
                    # A fraction or a constant formula is written as it is, which is a float already.
                    worked_out = getattr(builtins, name)(*map(value_of, node.args))
                    return node.args[0] if name == "float" else Known(worked_out, name)
        return node

    def visit_If(self, node: ast.If | ast.IfExp) -> Any:
        node.test = self.visit(node.test)
        if not isinstance(node.test, Known):
            return self.generic_visit(node)
        chosen = node.body if node.test.value else node.orelse
        if isinstance(chosen, ast.expr):
            return self.visit(chosen)
        return vars(self.generic_visit(ast.Module(chosen, [])))["body"]

    visit_IfExp = visit_If

    def _operation(self, node: ast.expr) -> ast.expr:
        self.generic_visit(node)
        return folded(node)

    visit_BinOp = visit_UnaryOp = visit_Compare = _operation

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        node.returns = None
        return self.generic_visit(node)

    def visit_arg(self, node: ast.arg) -> ast.arg:
        return ast.arg(node.arg)

    def visit_AnnAssign(self, node: ast.AnnAssign) -> ast.stmt | None:
        if node.value is None:
            return None
        plain = ast.copy_location(ast.Assign([node.target], node.value), node)
        vars(plain)["remark"] = getattr(node, "remark", "")
        return self.visit(plain)

    def finished(self, tree: Any) -> Any:
        """The tree with every known value written out."""
        outer = self

        class Finisher(ast.NodeTransformer):
            def visit_Known(self, node: Known) -> ast.expr:
                return self.visit(node.shown) if node.shown else outer._written(node)

        return Finisher().visit(tree)

    def _written(self, node: Known) -> ast.expr:
        value = node.value
        if isinstance(value, FunctionType | Changed):
            return ast.Name(self._writer.helper(value, SimpleNamespace(), self._own), ast.Load())
        if isinstance(value, Expression) and value.variables:
            return ast.Name(self._writer.formula(value, node.name, self._own), ast.Load())
        try:
            return self._writer.code_of(value) if isinstance(value, Expression) else literal(value)
        except TypeError:
            raise _Unwritable(node.origin) from None

    def _formula_call(self, expression: Expression, node: ast.Call) -> ast.expr:
        given = dict(zip(expression.variables, node.args, strict=False)) | {k.arg: k.value for k in node.keywords}
        code = self._writer.code_of(expression)
        uses = [name.id for name in ast.walk(code) if isinstance(name, ast.Name)]
        for variable, argument in given.items():
            # Put in twice, an argument that draws random numbers would draw them twice.
            if uses.count(variable or "") > 1 and any(isinstance(n, ast.Call | ast.BinOp) for n in ast.walk(argument)):
                return node

        class Substitution(ast.NodeTransformer):
            def visit_Name(self, name: ast.Name) -> ast.expr:
                return given.get(name.id, name)

        return Substitution().visit(code)

    def _helper_call(self, program: FunctionType | Changed, node: ast.Call) -> ast.expr:
        function = program.function if isinstance(program, Changed) else program
        arguments = dict(zip(parameters_of(function), node.args, strict=False))
        given = {name: argument.value for name, argument in arguments.items() if isinstance(argument, Known)}
        keeps_names = all(name in given or getattr(arg, "id", "") == name for name, arg in arguments.items())
        if function.__name__ == "<lambda>" and keeps_names and not node.keywords:
            optional = function.__code__.co_varnames[len(arguments) : function.__code__.co_argcount]
            given |= dict(zip(optional, function.__defaults__ or (), strict=False))
            return vars(_specialised(self._writer, program, "step", given).body[0])["value"]
        values = given["v"] if list(arguments)[:1] == ["v"] and "v" in given else None
        name = self._writer.helper(program, values or SimpleNamespace(), self._own)
        return ast.Call(ast.Name(name, ast.Load()), node.args[values is not None :], node.keywords)
