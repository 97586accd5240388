"""Works out what ports do not report: an operation's operands, and which variable a result is.

Names and literals have no ports, so they are read when they are needed. The latest result of each
other expression is remembered for each call.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from itertools import islice
from types import FrameType
from typing import Any, Final, NamedTuple

from icon_dap.engine.questions.events import (
    CallKey,
    Keyword,
    Local,
    Place,
    callee_key,
    coexpression_key,
    key_selector,
    named,
    part,
    slot_of,
)
from icon_dap.engine.questions.operands import arms, inner, operands
from icon_runtime.builtins.catalog import KEYWORDS
from icon_runtime.builtins.declaration import Effect
from icon_runtime.inspection.narration import contains, is_generator
from icon_runtime.machine.code import Port, Routine, Site, local_key
from icon_runtime.machine.reporting.frames import Frame, procedure_frame, stack
from icon_runtime.machine.state import M
from icon_runtime.machine.values.conversions import as_integer
from icon_runtime.machine.values.core import (
    List,
    ProcedureValue,
    RecordValue,
    Set,
    Table,
    Value,
    field_slot,
    new_cset,
    same,
)
from icon_runtime.machine.values.variables import KEYWORD_VARIABLES, TableEntry, element, peek
from icon_runtime.syntax import tree

UNKNOWN: Final[Any] = object()
"""Stands for the value of an operand that was evaluated before the search began."""
_MOST_CALLS = 4000
"""How many calls that are not running are remembered."""


class Reference(NamedTuple):
    """A variable of the replay, or a part of one of its structures."""

    place: Place
    read: Callable[[], Value] | None
    """Gives its value now. None if it is not known which part of a structure is meant."""
    is_substring: bool = False
    """Whether the result is only a piece of the string in `place`."""


class CallShadow:
    """What is known of one call, from the ports that it has been shown."""

    def __init__(self, frame: Frame, caller: CallShadow | None, call_site: int | None) -> None:
        self.python = frame.python
        self.routine: Routine = frame.routine
        self.caller: CallKey | None = caller.key if caller else None
        self.call_site = call_site
        self.key: CallKey = coexpression_key(M.current.serial)
        self.last: Site | None = None
        """The site of the latest port."""
        self.results: dict[tree.Node, tuple[Value, Reference | None]] = {}
        """Each expression's latest result, and its variable if it is one."""
        self.applied: dict[tree.Node, tuple[str, list[Value], int]] = {}
        """For each call of a built-in: its name, its arguments, and `M.lists` just before it."""
        self.taken: dict[tree.Node, Reference] = {}
        """For each call of `get`, `pop` or `pull`, the element that it takes."""

    def variable(self, name: str) -> Reference:
        if isinstance(place := named(self.key, self.routine, name), Local):
            return Reference(place, partial(self.read, name))
        return Reference(place, partial(self.python.f_globals.get, place.key))

    def read(self, name: str) -> Value:
        """The value of a parameter or local."""
        return self.python.f_locals.get(local_key(name))

    def value(self, node: tree.Expr) -> Value:
        """The value of an operand that has been evaluated, or `UNKNOWN`."""
        match node := inner(node):
            case tree.NumberLiteral() | tree.StringLiteral():
                return node.value
            case tree.CsetLiteral():
                return new_cset(node.value)
            case tree.Empty():
                return None
            case tree.Unary(op="-", operand=tree.NumberLiteral(value=number)):
                return -number
            case tree.Keyword() if not (keyword := KEYWORDS[node.name]).variable:
                is_constant = keyword.effects is Effect.NONE and keyword.results.least
                if is_constant and keyword.implementation and not keyword.generates:
                    return keyword.implementation()
        if node in self.results and not isinstance(node, tree.Name | tree.Keyword):
            return self.results[node][0]
        reference = self.reference(node)
        is_whole = reference and not reference.is_substring
        return reference.read() if reference and reference.read and is_whole else UNKNOWN

    def reference(self, node: tree.Expr) -> Reference | None:
        """The variable that an evaluated operand produced, if it is known to be one."""
        match node := inner(node):
            case tree.Name():
                return self.variable(node.name)
            case tree.Keyword() if node.name in KEYWORD_VARIABLES:
                return Reference(Keyword(node.name), KEYWORD_VARIABLES[node.name].get)
        if node in self.results:
            return self.results[node][1]
        # It was evaluated before the search began, but these can be worked out again.
        if isinstance(node, tree.Subscript | tree.Field):
            return self._selected(node)
        is_test = isinstance(node, tree.Unary) and node.op in "/\\"
        return self.reference(operands(node)[0]) if is_test else None

    def note_application(self, node: tree.Node, callee: Value, arguments: Iterable[Any]) -> None:
        """Call this at an APPLY port."""
        self.applied.pop(node, None)
        self.taken.pop(node, None)
        if isinstance(callee, ProcedureValue) and callee.kind == "function":
            callee = callee.name
        if not isinstance(callee, str):
            return
        given = [*map(peek, arguments)]
        self.applied[node] = callee, given, M.lists
        if callee in ("get", "pop", "pull") and given and isinstance(owner := given[0], List):
            slot = slot_of(owner, owner.size if callee == "pull" else 1)
            self.taken[node] = Reference(part(owner, slot), None)

    def note_result(
        self, site: Site, frame: FrameType, value: Value, returned: Reference | None
    ) -> int | None:
        """Call this at a RESULT port. Returns the index of the arm that gave the result, if any.

        `returned` is the variable that a callee has just produced.
        """
        node, choices = site.node, arms(site.node)
        arm = self._arm(site, frame, choices, value) if choices else None
        reference = self.reference(choices[arm]) if arm is not None else None
        match node:
            case tree.Assignment() | tree.Augmented():
                reference = self.reference(node.target)
            case tree.Subscript() | tree.Section() | tree.Field():
                reference = self._selected(node)
            case tree.Unary(op="!" | "?"):
                reference = returned or self._generated(site, frame, value)
            case tree.Call() | tree.Apply():
                reference = returned or self._called(node)
        self.results[node] = value, reference
        return arm

    def _arm(
        self, site: Site, frame: FrameType, choices: list[tree.Expr], value: Value
    ) -> int | None:
        if len(choices) == 1:
            return 0
        if isinstance(site.node, tree.Alternation) and is_generator(site):
            taken: int = next(stack(frame)).read(site.suspended[-1].guards[0][0])
            return taken
        if last := self.last:
            for index, choice in enumerate(choices):
                if contains(choice, last.node) or getattr(last.node, "value", None) is choice:
                    return index
            if isinstance(site.node, tree.If):
                return int(last.port is Port.FAIL)
        # The arm is a name or a literal, which has no ports.
        leaves = (n for n, each in enumerate(choices) if not tree.child_list(inner(each)))
        return next((n for n in leaves if same(self.value(choices[n]), value)), None)

    def _selected(self, node: tree.Subscript | tree.Section | tree.Field) -> Reference | None:
        base = self.value(node.base)
        if isinstance(node, tree.Field):
            return select(base, node.field.name) if isinstance(base, RecordValue) else None
        if isinstance(base, List | Table | RecordValue):
            return select(base, self.value(node.index)) if type(node) is tree.Subscript else None
        return self._substring_of(node.base)

    def _substring_of(self, base: tree.Expr) -> Reference | None:
        whole = self.reference(base)
        return whole._replace(is_substring=True) if whole else None

    def _generated(self, site: Site, frame: FrameType, value: Value) -> Reference | None:
        """The part that `!x` or `?x` has produced."""
        base = self.value(site.node.operand)
        if isinstance(base, str):
            return self._substring_of(site.node.operand)
        if isinstance(base, Set):
            return Reference(part(base, key_selector(value)), None)
        if not isinstance(base, List | Table | RecordValue):
            return None
        if is_generator(site) and (total := site.suspended[-1].total) and type(base) is not Table:
            counted = select(base, next(stack(frame)).read(total))
            if counted and counted.read and same(counted.read(), value):
                return counted
        return Reference(part(base, None), None)

    def _called(self, node: tree.Call | tree.Apply) -> Reference | None:
        match self.applied.get(node):
            case "variable", [str(name), *_], _:
                return self.variable(name)
            case None if isinstance(node, tree.Call):
                chosen = selected_argument(node, self.value(node.callee))
                return self.reference(chosen) if chosen else None
        return self.taken.get(node)


def selected_argument(node: tree.Call, callee: Value) -> tree.Expr | None:
    """The argument that a call such as `2(a, b)` produces."""
    is_selection = isinstance(callee, int) and 0 < abs(callee) <= len(node.arguments)
    return node.arguments[callee - (callee > 0)] if is_selection else None


def select(structure: List | Table | RecordValue, key: Value) -> Reference | None:
    """The part that a subscript or a field's name selects. The key may be `UNKNOWN`."""
    selector: Hashable
    if key is UNKNOWN:
        return Reference(part(structure, None), None)
    if isinstance(structure, Table):
        return Reference(part(structure, key_selector(key)), TableEntry(structure, key).get)
    size = structure.size if isinstance(structure, List) else len(structure.slots)
    index = as_integer(key) or 0
    index += (size + 1) * (index < 0)
    if isinstance(structure, List):
        if not 0 < index <= size:
            return None
        variable = element(structure, structure.before + index)
        return Reference(part(structure, slot_of(structure, index)), variable.get)
    selector = structure.field_names[index - 1] if 0 < index <= size else key
    if selector not in structure.field_names:
        return None
    return Reference(part(structure, selector), partial(getattr, structure, field_slot(selector)))


class Shadow:
    """The `CallShadow`s of one replay."""

    def __init__(self) -> None:
        self._calls: dict[FrameType, CallShadow] = {}
        self._limit = _MOST_CALLS
        self._returned: tuple[CallKey | None, Reference | None] = None, None
        """The caller of the call that has just produced a result, and the result's variable."""

    def call(self, frame: FrameType) -> CallShadow:
        """The call that a port's Python frame belongs to."""
        return self._calls.get(procedure_frame(frame)) or self.top_of(stack(frame))

    def top_of(self, frames: Iterable[Frame]) -> CallShadow:
        """The innermost of the running co-expression's calls."""
        if len(self._calls) > self._limit:
            frames = list(frames)
            self._forget_old_calls({each.python for each in frames})
        new, caller, waiting = list[Frame](), None, None
        for frame in frames:
            if caller := self._calls.get(frame.python):
                waiting = frame
                break
            new.append(frame)
        for frame in reversed(new):
            call = CallShadow(frame, caller, waiting.parts[0].f_lineno if waiting else None)
            if caller and waiting:
                call.key = callee_key(caller.key, waiting.site.node)
            caller, waiting = self._calls.setdefault(frame.python, call), frame
        assert caller
        return caller

    def _forget_old_calls(self, running: set[FrameType]) -> None:
        for frame in list(islice(self._calls, len(self._calls) - _MOST_CALLS // 2)):
            if frame not in running:
                del self._calls[frame]
        self._limit = 2 * len(self._calls)

    def note(self, call: CallShadow, site: Site, frame: FrameType, value: Value) -> int | None:
        """Take in a port. Returns the same as `CallShadow.note_result`."""
        port, node, arm = site.port, site.node, None
        (caller, returned), self._returned = self._returned, (None, None)
        if port is Port.RESULT:
            arm = call.note_result(site, frame, value, returned if caller == call.key else None)
            if call.routine.kind == "capture" and node is inner(call.routine.node.body):
                self._returned = call.caller, call.reference(node)
        elif port is Port.APPLY:
            call.note_application(node, *value)
        elif port in (Port.RETURN, Port.SUSPEND):
            variable = call.reference(node.value)
            if variable and not isinstance(variable.place, Local):
                self._returned = call.caller, variable
        elif port is Port.LEAVE_SCAN:
            self._returned = caller, returned
        call.last = site
        return arm
