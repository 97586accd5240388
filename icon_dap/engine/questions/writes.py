"""Which ports may write to a variable, and what one of them has written."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator
from functools import partial

from icon_dap.engine.questions.events import (
    Global,
    How,
    Keyword,
    Local,
    Part,
    Place,
    Snapshot,
    Target,
    Write,
    coexpression_key,
    key_selector,
    kind_of,
    part,
    slot_of,
    snapshot,
    with_contents,
)
from icon_dap.engine.questions.operands import arms, inner
from icon_dap.engine.questions.shadow import CallShadow, Reference
from icon_dap.engine.running.build import DebugBuild
from icon_dap.engine.running.moments import Moment
from icon_runtime.machine.code import Port, Site, global_key, local_key, static_key
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import List, RecordValue, Set, Table, Value, from_key
from icon_runtime.program.model import DYNAMIC, Scope
from icon_runtime.syntax import tree

_MAKERS = {
    "list": {"list", "copy", "sort", "sortf"},
    "table": {"table", "copy"},
    "set": {"set", "copy"},
    "record": {"copy"},
}
_CHANGERS = {"list": {"put", "push"}, "table": {"insert", "delete"}, "set": {"insert", "delete"}}
_OPERATORS = {"list": {"|||"}, "set": {"++", "--", "**"}}
_EXCHANGES = (":=:", "<->")


# Before the search: the ports to turn on


def ports_that_write(build: DebugBuild, place: Place) -> set[int]:
    """The ports that a `WriteFinder` needs, in the procedures that have run."""
    names = [place.procedure] if isinstance(place, Local) else list(build.compiled)
    found, assigns_to_calls = set[int](), False
    for name in names:
        scope, nodes = build.linked[name], set[tree.Node]()
        for node in tree.walk(scope.procedure):
            targets = [each for each in _targets(node) if _may_be(each, place, scope)]
            if targets or _may_make(build, node, place, scope):
                nodes |= {node, *(inner(each) for each in _children(node))}
            for each in (below for target in targets for below in tree.walk(target)):
                nodes.add(each)
                assigns_to_calls |= isinstance(each, tree.CALLS)
        found.update(n for n in build.procedure(name).ports if build.sites[n].node in nodes)
    if assigns_to_calls and not isinstance(place, Local):
        found.update(_ports_of_results(build))
    if isinstance(place, Local) and place.is_copy:
        sites = build.sites.items()
        found.update(n for n, site in sites if site.port is Port.RESULT and _copies(site.node))
    return found


def _children(node: tree.Node) -> list[tree.Expr]:
    if isinstance(node, tree.Procedure):
        return []
    return [each for each in tree.child_list(node) if isinstance(each, tree.Expr)]


def _ports_of_results(build: DebugBuild) -> Iterator[int]:
    """The ports of each `return` and `suspend`, and of the expressions inside them."""
    for name, procedure in build.compiled.items():
        everything = tree.walk(build.linked[name].procedure)
        leaving = (each for each in everything if isinstance(each, tree.Return | tree.Suspend))
        nodes = {each for node in leaving for each in tree.walk(node)}
        yield from (number for number in procedure.ports if build.sites[number].node in nodes)


def _copies(node: tree.Node) -> bool:
    """Whether a node makes a co-expression, which has copies of a call's locals."""
    return isinstance(node, tree.Create) or (isinstance(node, tree.Unary) and node.op == "^")


def _targets(node: tree.Node) -> list[tree.Expr]:
    if not isinstance(node, tree.Assignment | tree.Augmented):
        return []
    return [node.target, node.value] if node.op in _EXCHANGES else [node.target]


def _may_be(node: tree.Expr, place: Place, scope: Scope) -> bool:
    """Whether an expression may produce a place's variable, or a substring of it."""
    match node := inner(node):
        case tree.Name(name=name):
            kind = scope.symbols[name].kind
            if kind in DYNAMIC:
                return isinstance(place, Local) and place.name == name
            procedure = scope.procedure.name.name
            key = static_key(procedure, name) if kind == "static" else global_key(name)
            return place == Global(key)
        case tree.Field():
            is_field = isinstance(place, Part) and place.kind.startswith("record ")
            return (
                isinstance(place, Part) and is_field and place.selector in (None, node.field.name)
            )
        case tree.Subscript(base=base) | tree.Unary(op="!" | "?", operand=base):
            return isinstance(place, Part) or _may_be(base, place, scope)
        case tree.Section(base=base) | tree.Assignment(target=base) | tree.Augmented(target=base):
            return _may_be(base, place, scope)
    return isinstance(node, tree.CALLS) or any(_may_be(each, place, scope) for each in arms(node))


def _may_make(build: DebugBuild, node: tree.Node, place: Place, scope: Scope) -> bool:
    """Whether a node may create a place, or add it to its structure, or remove it."""
    if isinstance(node, tree.Procedure):
        takes_list = node.variadic or node.name.name == "main"
        is_list = isinstance(place, Part) and place.kind == "list"
        return isinstance(place, Local) or (is_list and takes_list)
    if not isinstance(place, Part):
        return False
    family, _, record = place.kind.partition(" ")
    match node:
        case tree.ListLiteral() | tree.Section():
            return family == "list"
        case tree.Binary() | tree.Augmented():
            return node.op in _OPERATORS.get(family, ())
        case tree.Call(callee=tree.Name(name=name)) if build.calls_directly(scope, node):
            return name in {record, *_MAKERS.get(family, ()), *_CHANGERS.get(family, ())}
    return isinstance(node, tree.CALLS)


# During the search


def parts_of(structure: Value) -> Iterator[tuple[Hashable, Value]]:
    """The selector and the value of each part of a structure."""
    match structure:
        case List():
            return enumerate(structure.values(), slot_of(structure, 1))
        case Table(entries=entries):
            return ((key_selector(from_key(key)), value) for key, value in entries.items())
        case Set(entries=entries):
            return ((key_selector(from_key(key)), from_key(key)) for key in entries)
    return zip(structure.field_names, structure.values(), strict=True)


class WriteDetector:
    """Says whether a port has written to one target. The call's shadow must have seen the port."""

    def __init__(self, target: Target) -> None:
        self._place, self._value = target
        self._pending: dict[tuple[int, tree.Node], bool] = {}
        """For each assignment to the target, by call: whether it has yet to produce a result."""
        self._before: dict[tuple[int, tree.Node], Value] = {}
        """For each assignment such as `|||:=`, by call: the structure that it replaces."""
        self.is_unsure = False
        """Whether an assignment began before the search, so that what it did is not known."""

    def at(self, moment: Moment, call: CallShadow, site: Site, value: Value) -> Write | None:
        port, node, write = site.port, site.node, partial(Write, moment)
        if port is Port.CALL:
            return self._called(write, call)
        if isinstance(node, tree.Assignment | tree.Augmented) and (
            found := self._assigned(write, call, site, value)
        ):
            return found
        if port is not Port.RESULT:
            return None
        if isinstance(self._place, Part):
            return self._changed(write, call, node, value) or self._made(write, call, node, value)
        return self._copied(write, value) if _copies(node) else None

    def _is_target(self, reference: Reference | None) -> bool:
        if not reference:
            return False
        place, sought = reference.place, self._place
        if isinstance(place, Local) and isinstance(sought, Local):
            same_call = place.call == sought.call or None in (place.call, sought.call)
            return same_call and (place.procedure, place.name) == (sought.procedure, sought.name)
        if isinstance(place, Part) and isinstance(sought, Part):
            return place[:2] == sought[:2] and (
                place.selector == sought.selector or None in (place.selector, sought.selector)
            )
        return not isinstance(place, Keyword) and place == sought

    def _assigned(
        self, write: Callable[..., Write], call: CallShadow, site: Site, value: Value
    ) -> Write | None:
        node, port, evaluation = site.node, site.port, (call.key, site.node)
        if port is Port.START:
            # So that a target which fails is not mistaken for its result of last time.
            call.results.pop(inner(node.target), None)
            self._pending[evaluation] = True
            if node.op in ("|||", "++", "--", "**"):
                self._before[evaluation] = call.value(node.target)
            return None
        if port is Port.FAIL:
            has_failed = self._pending.pop(evaluation, None)
            found = self._failed(write, call, node) if has_failed is not False else None
            self.is_unsure |= bool(found) and has_failed is None
            return found
        is_undone = port is Port.DEPLETED and node.op in ("<-", "<->") and value
        if port is not Port.RESULT and not is_undone:
            return None
        self._pending[evaluation] = False
        for index, side in enumerate(_targets(node)):
            reference = call.reference(side)
            if not (reference and self._is_target(reference)):
                self.is_unsure |= not reference and inner(side) not in call.results
                continue
            held = with_contents(reference.read() if reference.read else value)
            place = reference.place
            is_sure = not isinstance(place, Part) or (reference.read and place == self._place)
            if (is_sure or held.is_same(self._value)) and not (is_undone and not reference.read):
                is_copy = isinstance(node, tree.Assignment) and not reference.is_substring
                how = How.UNDONE if is_undone else How.ASSIGNED
                return write(how, held, 1 - index if is_copy else None)
        return None

    def _failed(
        self, write: Callable[..., Write], call: CallShadow, node: tree.Assignment | tree.Augmented
    ) -> Write | None:
        target = inner(node.target)
        was_evaluated = target in call.results or isinstance(target, tree.Name)
        reference = call.reference(target) if was_evaluated else None
        if reference and reference.read and reference.place == self._place:
            return write(How.FAILED, snapshot(reference.read()))
        return None

    def _called(self, write: Callable[..., Write], call: CallShadow) -> Write | None:
        place, parameters = self._place, call.routine.parameters
        if isinstance(place, Local):
            is_own = self._is_target(call.variable(place.name))
            return write(How.CALLED, with_contents(call.read(place.name))) if is_own else None
        rest = call.read(parameters[-1]) if parameters else None
        is_new = call.routine.node.variadic or call.caller is None
        if not (is_new and self._owns(rest)):
            return None
        index, held = self._sought_in(rest)
        return write(How.MADE, held, len(parameters) + index)

    def _copied(self, write: Callable[..., Write], made: CoExpression) -> Write | None:
        place = self._place
        if isinstance(place, Local) and place.call == coexpression_key(made.serial) and made.body:
            copies = dict(zip(made.body.__code__.co_varnames, made.copies, strict=False))
            return write(How.COPIED, snapshot(copies.get(local_key(place.name))))
        return None

    def _owns(self, value: Value) -> bool:
        """Whether a value is the structure that the target is a part of."""
        is_structure = isinstance(value, List | Table | Set | RecordValue)
        return is_structure and (kind_of(value), value.serial) == self._place[:2]

    def _is_sought(self, selector: Hashable, value: Value) -> bool:
        assert isinstance(self._place, Part)
        if self._place.selector is None:
            return snapshot(value).is_same(self._value)
        return selector == self._place.selector

    def _sought_in(self, structure: Value) -> tuple[int, Snapshot | None]:
        """The target's position in its structure, from 0, and its value if it is there."""
        for index, (selector, value) in enumerate(parts_of(structure)):
            if self._is_sought(selector, value):
                return index, snapshot(value)
        return 0, None

    def _changed(
        self, write: Callable[..., Write], call: CallShadow, node: tree.Node, owner: Value
    ) -> Write | None:
        """A write by `put`, `push`, `insert` or `delete`, whose result is the structure."""
        name, arguments, _ = call.applied.get(node, ("", [], 0))
        if name not in ("put", "push", "insert", "delete") or not self._owns(owner):
            return None
        given = arguments[1:] or [None]
        if isinstance(owner, List):
            for offset, value in enumerate(reversed(given)):
                slot = slot_of(owner, owner.size - offset if name == "put" else 1 + offset)
                if self._is_sought(slot, value):
                    return write(How.ADDED, with_contents(value), 1 + len(given) - offset)
            return None
        index = int(isinstance(owner, Table))
        value = [*given, None][index]
        if name == "insert" and self._is_sought(key_selector(given[0]), value):
            return write(How.ADDED, with_contents(value), 2 + index)
        is_removed = name == "delete" and part(owner, key_selector(given[0])) == self._place
        return write(How.REMOVED, None) if is_removed else None

    def _made(
        self, write: Callable[..., Write], call: CallShadow, node: tree.Node, made: Value
    ) -> Write | None:
        """The creation of the target's structure."""
        name, arguments, lists_before = call.applied.get(node, ("", [], 0))
        if name == "sort" and isinstance(arguments[0], Table):
            return self._sorted_table(write, arguments[0], made, lists_before)
        if not self._owns(made):
            return None
        sources: list[Value] = []
        match node:
            case tree.ListLiteral():
                index, held = self._sought_in(made)
                return write(How.MADE, held, index)
            case tree.Section():
                sources = [call.value(node.base)]
            case tree.Binary() if node.op in _OPERATORS.get(made.type_name, ()):
                sources = [call.value(node.left), call.value(node.right)]
            case tree.Augmented() if node.op in _OPERATORS.get(made.type_name, ()):
                sources = [self._before.get((call.key, node)), call.value(node.value)]
            case tree.Call() | tree.Apply() if name in ("list", "table"):
                return write(How.MADE, self._sought_in(made)[1], 2)
            case tree.Call() | tree.Apply() if name in ("copy", "sort", "sortf", "set"):
                sources = arguments[:1]
            case tree.Call() | tree.Apply() if _constructs(call, node, name, made):
                index, held = self._sought_in(made)
                return write(How.MADE, held, 1 + index)
            case _:
                return None
        index, held = self._sought_in(made)
        if name == "copy" and held:
            selector = [*parts_of(sources[0])][index][0]
            return write(How.MADE, held, None, part(sources[0], selector))
        return write(How.MADE, held, None, held and _holding(sources, held))

    def _sorted_table(
        self, write: Callable[..., Write], table: Table, made: List, lists_before: int
    ) -> Write | None:
        """`sort` makes a list of keys and values in turn, or of a new list for each pair."""
        place = self._place
        assert isinstance(place, Part)
        if (
            place.kind != "list"
            or not isinstance(place.serial, int)
            or place.serial <= lists_before
        ):
            return None
        owner = next((each for each in (made, *made.values()) if self._owns(each)), None)
        if owner is None:
            return None
        index, held = self._sought_in(owner)
        if not held or (owner is made and made.size == len(table.entries)):
            return write(How.MADE, held)
        key = owner.values()[index - index % 2]
        return write(How.MADE, held, None, part(table, key_selector(key)), index % 2 == 0)


def _constructs(call: CallShadow, node: tree.Call | tree.Apply, name: str, made: Value) -> bool:
    """Whether a call is of the constructor of the record that it produced."""
    if not isinstance(made, RecordValue):
        return False
    callee = inner(node.callee)
    named = callee.name if isinstance(callee, tree.Name) else None
    return made.type_name in (name, named, getattr(call.value(callee), "name", None))


def _holding(structures: list[Value], value: Snapshot) -> Part | None:
    """The first part of some structures that holds a value."""
    for structure in structures:
        if isinstance(structure, List | Table | Set | RecordValue):
            for selector, each in parts_of(structure):
                if snapshot(each).is_same(value):
                    return part(structure, selector)
    return None
