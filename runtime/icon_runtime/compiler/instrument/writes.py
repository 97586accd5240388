"""Code around writes, for data breakpoints and for evaluations that must change nothing.

The first port after a write has a *trigger*, which turns that port on while its line's flag is off.
A *barrier* comes before a write to a structure. `L[i] := 0` becomes:

    box = v_L.items; key = ...
    if before_write: before_write(box, v_L)                       # the barrier
    box[key] = 0
    if k1_4 and after_write(box, key) or on_a_icn_2: port(9, 0)   # the trigger, at RESULT

`k1_4` is on while the debugger wants one of the write's keys (see `written`), and `after_write`
says whether something watched has changed. Fast paths have neither triggers nor barriers.

Both functions get the write's target, in one of these forms:

    a Python list or dict, and   an element or an entry. The barrier gets the structure as well,
      an index or key              in place of the key
    a structure, and a value     a record's field, or a built-in function's first two arguments
    a `Variable` or a `Box`      any variable
    a tuple                      an indirect call: the callee and the arguments
    a string                     the local with that name
    None                         a global, a static or a keyword; or a structure has been created
"""

from __future__ import annotations

import ast
from collections.abc import Sequence

from icon_runtime.analysis.structure.passing import targets
from icon_runtime.builtins.declaration import TYPES, BuiltinFunction, Effect
from icon_runtime.compiler.emit.emitter import Emitter
from icon_runtime.compiler.emit.results import (
    KeywordLvalue,
    NamedLvalue,
    Result,
    Rvalue,
    SlotLvalue,
)
from icon_runtime.compiler.emit.unit import UnitBuilder
from icon_runtime.compiler.emit.variables import VariableAccess
from icon_runtime.compiler.instrument.written import WrittenKeys
from icon_runtime.compiler.ir import templates
from icon_runtime.compiler.ir.ops import PortsOp, Trigger
from icon_runtime.machine.code import (
    WRITES_ANYTHING,
    Port,
    Routine,
    creation_key,
    write_key_of_local,
)
from icon_runtime.program.model import Scope
from icon_runtime.syntax import tree

_Keys = tuple[frozenset[str], frozenset[str]]
"""A port's write keys if the inferred types hold, and its keys for any types."""
_NO_KEYS: _Keys = frozenset(), frozenset()
_NEW_LIST: _Keys = frozenset({creation_key("list")}), frozenset({creation_key("list")})
_ASSIGNMENTS = (tree.Assignment, tree.Augmented)
_WRITING = (*_ASSIGNMENTS, *tree.CALLS, tree.Binary, tree.Section, tree.ListLiteral)


class WriteWriter:
    """Writes nothing in a build without `CompileOptions.writes`."""

    def __init__(
        self,
        unit: UnitBuilder,
        code: Emitter,
        variables: VariableAccess,
        scope: Scope,
        routine: Routine,
    ) -> None:
        self._unit = unit
        self._code = code
        self._vars = variables
        self._scope = scope
        self._routine = routine
        self._keys: dict[tree.Node, _Keys] = {}
        self._assignments: dict[tree.Expr, tree.Expr] = {}
        """For each operand that is assigned to, the assignment."""
        self._results: dict[tree.Expr, Result] = {}
        self._targets: dict[tree.Node, list[tuple[object, object]]] = {}
        """For each node that writes, the arguments of its calls of `after_write`."""

    # Targets and barriers

    def begin(self, node: tree.Expr) -> None:
        self._targets.pop(node, None)
        self._assignments.update(dict.fromkeys(targets(node), node))

    def end(self, node: tree.Expr, result: Result) -> None:
        """If a node's result is about to be assigned to, note it and write its barrier."""
        self._results[node] = result
        if isinstance(node, tree.Subscript) and isinstance(result, SlotLvalue):
            base = self._results[node.base]
            is_named = isinstance(base, NamedLvalue)
            self._barrier(result.box, base if is_named else self._vars.as_object(base))
        if not (assignment := self._assignments.pop(node, None)):
            return
        target: tuple[object, object]
        match result:
            case SlotLvalue():
                target = result.box, result.key
            case NamedLvalue(expr=ast.Attribute(value=record)):
                self._barrier(*(target := (record, None)))
            case NamedLvalue(kind="local"):
                target = result.name, None
                if self._routine.kind == "capture":
                    self._barrier(self._vars.as_object(result), None)
            case NamedLvalue() | KeywordLvalue() | Rvalue():
                return
            case _:
                self._barrier(*(target := (self._vars.as_object(result), None)))
        self._targets.setdefault(assignment, []).append(target)

    def builtin_call(
        self, node: tree.Expr, function: BuiltinFunction, arguments: Sequence[Rvalue]
    ) -> None:
        """Call this just before the call itself is written."""
        if self._unit.options.writes and changes_first_argument(function):
            first, second, *_ = *arguments, None, None
            self._barrier(first, second)
            self._targets[node] = [(first, second)]

    def indirect_call(self, node: tree.Expr, callee: Rvalue, arguments: ast.expr) -> None:
        """Call this just before the call itself is written."""
        if self._unit.options.writes:
            call = self._code.expr("f, given", f=callee, given=arguments)
            self._barrier(call, None)
            self._targets[node] = [(call, None)]

    def _barrier(self, target: object, detail: object) -> None:
        given = {"x": target, "y": detail}
        call = templates.statements("before_write(x, y)", self._code.position, given)
        self._code.append(PortsOp("before_write", call))

    # Triggers

    def keys_at(self, port: Port, node: tree.Node) -> _Keys:
        """The keys of the writes that a port follows. At START, of those to locals that follow it.

        A local's old value can be read only from its frame, so the debugger needs both ports.
        """
        if not self._unit.options.writes:
            return _NO_KEYS
        if isinstance(node, tree.Procedure):
            has_list = node.variadic or (node.name.name == "main" and node.parameters)
            return _NEW_LIST if port is Port.CALL and has_list else _NO_KEYS
        if not isinstance(node, _WRITING):
            return _NO_KEYS
        if port is Port.APPLY:
            return _NEW_LIST if isinstance(node, tree.BraceCall) else _NO_KEYS
        likely, possible = keys = self._keys_of(node)
        if port is Port.START:
            return self._local_keys(likely), self._local_keys(possible)
        if port is Port.DEPLETED:
            return keys if isinstance(node, _ASSIGNMENTS) or WRITES_ANYTHING in likely else _NO_KEYS
        # An exchange with `&pos` can fail after its first half.
        is_after = port is Port.RESULT or (port is Port.REJECT and len(targets(node)) == 2)
        return keys if is_after else _NO_KEYS

    def _keys_of(self, node: tree.Node) -> _Keys:
        if node not in self._keys:
            assumptions, scope = self._unit.assumptions, self._scope
            self._keys[node] = (
                frozenset(WrittenKeys(assumptions, scope, assumptions.inferred_types).of(node)),
                frozenset(WrittenKeys(assumptions, scope, lambda _: TYPES).of(node)),
            )
        return self._keys[node]

    def _local_keys(self, keys: frozenset[str]) -> frozenset[str]:
        prefix = write_key_of_local(self._routine.name, "")
        own = frozenset(key for key in keys if key.startswith(prefix))
        return own | {prefix} if WRITES_ANYTHING in keys else own

    def trigger(self, port: Port, node: tree.Node, keys: _Keys, site: int) -> Trigger | None:
        """`keys` is the result of `keys_at`, and `site` is the port's number."""
        likely, possible = keys
        if not possible:
            return None
        flag, at = self._unit.link("writes", likely, possible), templates.position(site)
        if port is Port.START:
            return Trigger(likely, flag)
        first, *others = (
            templates.expression("after_write(x, y)", at, {"x": target, "y": detail})
            for target, detail in self._targets.get(node) or [(None, None)]
        )
        for other in others:
            first = ast.BinOp(first, ast.BitOr(), other, **at)
        return Trigger(likely, templates.all_of([flag, first], at))


def changes_first_argument(function: BuiltinFunction) -> bool:
    return Effect.CHANGES_STRUCTURE in function.effects or function.name == "close"
