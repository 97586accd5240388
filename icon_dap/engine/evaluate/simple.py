"""Evaluates *simple* expressions, such as most conditions, with no transaction.

A simple expression changes nothing, runs none of the program's code, and is sure to end. It is made
of names, literals, comparisons, arithmetic, subscripts, fields, `&`, `|`, `not`, pure built-in
functions, and at most one generator over a string or a structure. It is compiled to a plain Python
function of the variables that it names.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from types import CodeType, FrameType
from typing import Any

from icon_dap.engine.evaluate.compiling import load_hidden, parse_in
from icon_dap.engine.evaluate.query import PORT_VALUE, port_value
from icon_dap.engine.evaluate.sandbox import MAX_INTEGER_BITS, MAX_VALUE_SIZE
from icon_dap.engine.inspect.locals import LocalReader, local_reader
from icon_dap.engine.running.run import Run
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import BuiltinFunction, Effect
from icon_runtime.builtins.flows import Argument, Contents
from icon_runtime.inspection.snippets import load_function, returning
from icon_runtime.machine.code import Routine, global_key, local_key, static_key
from icon_runtime.machine.reporting.frames import procedure_frame
from icon_runtime.machine.state import M
from icon_runtime.machine.values.core import List, Set, Table, Value
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree
from icon_runtime.syntax.fragments import PROCEDURE_NAME

SimpleExpression = Callable[[FrameType], Value]
"""Gives the first result at a port of this frame, or `FAIL`.

It raises an exception if there is an error, or if the expression is not simple for these values. A
full evaluation must then be made.
"""

_ALWAYS = (
    *(tree.Name, tree.Identifier, tree.NumberLiteral, tree.StringLiteral, tree.CsetLiteral),
    *(tree.Parentheses, tree.Empty, tree.Conjunction, tree.Alternation, tree.Not, tree.If),
    *(tree.Subscript, tree.Section, tree.Field),
)
_UNARY = frozenset("+-*/\\.~")
_COSTLY_BINARY = frozenset({"@", "^", "|||", "++", "--", "**"})
"""These run other code, make a structure, or may take very long."""
_STRUCTURES = frozenset({"list", "set", "table", "record"})
_ITERABLE = (List, Set, Table, str)


class _NotSimple(Exception):
    pass


def _is_pure(function: BuiltinFunction) -> bool:
    """Whether a function only reads its arguments and the scan, and has finitely many results."""
    gives = function.gives
    passes_on = gives is not None and all(isinstance(each, Argument | Contents) for each in gives)
    return (
        function.runs
        and function.effects in Effect.READS_SCAN
        and not function.needs
        and (passes_on or not function.types & _STRUCTURES)
        and not (function.generates and function.results.least)
    )


def _generates(run: Run, scope: Scope, node: tree.Node) -> bool:
    """Whether a node is a generator. Raises `_NotSimple` if it may not be in such an expression."""
    match node:
        case tree.Unary(op="!", operand=tree.Name()):
            return True
        case tree.Unary(op=op) if op in _UNARY:
            return False
        case tree.Binary(op=op) if op not in _COSTLY_BINARY:
            return False
        case tree.Keyword(name=name) if keyword := KEYWORDS.get(name):
            if keyword.effects in Effect.READS_SCAN and not (keyword.needs or keyword.generates):
                return False
        case tree.Call(callee=tree.Name(name=name)) if scope.symbols[name].kind == "function":
            if run.build.keeps_first_value(name) and _is_pure(FUNCTIONS[name]):
                return FUNCTIONS[name].generates
        case _ if isinstance(node, _ALWAYS):
            return False
    raise _NotSimple


def _compile(run: Run, text: str, routine: Routine) -> SimpleExpression:
    fragment = parse_in(run.build.program, text, routine.name)
    nodes = [*tree.walk(fragment.expression)]
    named = {node.name for node in nodes if isinstance(node, tree.Name)}
    own = (*routine.parameters, *routine.locals, *routine.statics, PORT_VALUE)
    names = [name for name in dict.fromkeys(own) if name in named]
    program = returning(run.build.program, fragment, names)
    scope = program.procedures[PROCEDURE_NAME]
    kinds = {symbol.kind for symbol in scope.symbols.values()}
    if program.problems or fragment.module.declarations or kinds & {"undeclared", "procedure"}:
        raise _NotSimple
    generators = [node for node in nodes if _generates(run, scope, node)]
    if len(generators) > 1:
        raise _NotSimple
    function = load_hidden(partial(load_function, run.loaded, program))
    if any(isinstance(node, tree.Call | tree.Section) for node in nodes):
        function = partial(_within_limits, function)
    match generators:
        case [tree.Unary(operand=tree.Name(name=name))]:
            function = partial(_if_iterable, function)
            names.insert(0, name)
    return _with_variables(function, partial(_readers, run, routine, names))


def _within_limits(function: Callable[..., Value], *arguments: Value) -> Value:
    """Limit the sizes of values, and give back the serial numbers of sections of lists."""
    saved = M.lists, M.largest, M.largest_integer
    M.largest, M.largest_integer = MAX_VALUE_SIZE, MAX_INTEGER_BITS
    try:
        return function(*arguments)
    finally:
        M.lists, M.largest, M.largest_integer = saved


def _if_iterable(function: Callable[..., Value], operand: Value, *arguments: Value) -> Value:
    """Check the operand of `!`, which would read a file or run a captured expression."""
    if operand.__class__ not in _ITERABLE:
        raise _NotSimple
    return function(*arguments)


def _readers(run: Run, routine: Routine, names: list[str], code: CodeType) -> list[LocalReader]:
    def reader(name: str) -> LocalReader:
        if name in routine.parameters or name in routine.locals:
            return local_reader(code, local_key(name))
        if name == PORT_VALUE and name not in routine.statics:
            return lambda frame: port_value(run)
        key = static_key(routine.name, name) if name in routine.statics else global_key(name)
        return lambda frame: frame.f_globals[key]

    return [*map(reader, names)]


def _with_variables(
    function: Callable[..., Value], readers_for: Callable[[CodeType], list[LocalReader]]
) -> SimpleExpression:
    """A routine has several Python functions, so the readers are those for the latest one."""
    code: Any = None
    readers: list[LocalReader] = []

    def evaluate(frame: FrameType) -> Value:
        nonlocal code, readers
        if frame.f_code is not code:
            frame = procedure_frame(frame)
            if frame.f_code is not code:
                code, readers = frame.f_code, readers_for(frame.f_code)
        if len(readers) == 1:
            return function(readers[0](frame))
        return function(*[read(frame) for read in readers])

    return evaluate


def simple_expression(run: Run, text: str, routine: Routine) -> SimpleExpression | None:
    """The expression compiled for a routine, or None if it is not simple. The run caches it."""
    key = text, routine.name, routine.parameters, routine.locals
    if key not in run.snippets:
        try:
            run.snippets[key] = _compile(run, text, routine)
        except _NotSimple:
            run.snippets[key] = None
    compiled: SimpleExpression | None = run.snippets[key]
    return compiled
