"""`:origin`: follows a value back to where it was made.

The search alternates between two kinds of lead. An expression's result leads to one of its
operands, to a callee's `return`, or to a variable. A variable leads to its latest write, and so to
the expression that was written.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from icon_dap.engine.errors import DebuggerError
from icon_dap.engine.questions.answers import Answer, Step, step, where, with_values
from icon_dap.engine.questions.events import (
    NULL,
    CallKey,
    Event,
    Global,
    How,
    Keyword,
    Part,
    Place,
    Snapshot,
    Target,
    Write,
    named,
    snapshot,
)
from icon_dap.engine.questions.operands import COMPARISONS, LITERALS, arms, inner, operands
from icon_dap.engine.questions.past import Past
from icon_dap.engine.questions.shadow import selected_argument
from icon_dap.engine.questions.subjects import Subject
from icon_dap.engine.questions.why import failed_alternative, root_cause
from icon_dap.engine.running.moments import Moment
from icon_runtime.inspection.display import quoted
from icon_runtime.machine.code import Port, Routine, global_key
from icon_runtime.machine.values.core import FAIL
from icon_runtime.syntax import tree

_MOST_STEPS = 60
_RECENT_TICKS = 20_000
"""How far back to look for what removed a missing key, or failed to assign to it."""
_GIVE_FIRST_ARGUMENT = frozenset({"put", "push", "insert", "delete"})
_GIVE_AN_ARGUMENT = frozenset(
    ["copy", "string", "integer", "real", "numeric", "cset", "member", "write", "writes", "proc"]
)
"""Built-in functions whose result counts as an argument's, if the two are the same value."""

_Lead = Callable[[], Any] | None
"""Adds steps, and returns the next lead. A loop follows the leads, so a chain needs no stack."""


def origin(past: Past, subject: Subject) -> Answer:
    trail = _Trail(past, subject.value)
    if subject.is_default:
        return trail.follow(subject.name, partial(trail.missing_key, subject, None))
    return trail.follow(subject.name, partial(trail.variable, subject.name, subject.place, None))


def origin_of_port_value(past: Past) -> Answer:
    """The origin of `_`: the result that has just been produced, returned or suspended."""
    event = past.at(past.present)
    site = past.site(event)
    if not event.value or site.port not in (Port.RESULT, Port.RETURN, Port.SUSPEND):
        raise DebuggerError("no result has just been produced: ask about a variable")
    trail = _Trail(past, event.value)
    if site.port is not Port.RESULT:
        return trail.follow("_", partial(trail.left, event))
    is_leaf = isinstance(site.node, (tree.Name, *LITERALS))
    lead = partial(trail.expression, site.node, event) if is_leaf else partial(trail.result, event)
    return trail.follow(quoted(site.node), lead)


def offending_value(past: Past) -> Answer:
    """The origin of the offending value of the run-time error that the program is stopped at."""
    ending = past.stacks.run.ending
    assert ending and ending.error and ending.error.value is not FAIL
    value, event = snapshot(ending.error.value), past.at(past.present)
    node = past.site(event).node
    given = [(each, past.operand(event, n)) for n, each in enumerate(operands(node))]
    # An operand may have been converted before it was refused.
    suspects = [each for each in given if value.is_same(each[1])] or [
        each for each in given if each[1] and str(each[1]).strip("\"'") == str(value).strip("\"'")
    ]
    if isinstance(node, tree.Assignment):
        suspects.reverse()
    if not suspects:
        note = f"{value} is not an operand of the operation that failed: ask about a variable"
        return Answer("Origin of the offending value", [], note)
    operand, held = suspects[0]
    trail = _Trail(past, held or value)
    trail.add(event, f"{quoted(operand)} is {trail.value} in {quoted(node)}")
    return trail.follow(quoted(operand), partial(trail.expression, operand, event))


class _Trail:
    """The steps so far, newest first, of one value's way to the present."""

    def __init__(self, past: Past, value: Snapshot) -> None:
        self.value = value
        """The value as it was at the step being followed: a structure's size changes."""
        self._past = past
        self._steps: list[Step] = []
        self._note = ""

    def follow(self, name: str, lead: _Lead) -> Answer:
        heading = f"Origin of {name}, which is {self.value}"
        while lead and len(self._steps) < _MOST_STEPS:
            lead = lead()
        if lead:
            self._note = "the value is older still: go to the last step, and ask again"
        return Answer(heading, self._steps, self._note)

    def add(self, at: Event | Write, text: str, depth: int = 0) -> None:
        self._steps.append(step(self._past, at, text, depth))

    def _update(self, earlier: Snapshot | None) -> None:
        if earlier and self.value.is_same(earlier):
            self.value = earlier

    def _end(self, at: Event, text: str) -> None:
        """Add the last step. If it is at the same moment as the one before, they become one."""
        if self._steps and self._steps[-1].moment == at.moment:
            last = self._steps.pop()
            self._steps.append(last._replace(text=f"{last.text}; {text}"))
        else:
            self.add(at, text)

    # Expressions

    def expression(self, node: tree.Expr, user: Event, in_caller: bool = False) -> _Lead:
        """Follow an operand of the event `user`, or with `in_caller`, of its caller's call."""
        past, node = self._past, inner(node)
        call, routine = self._call_of(user, in_caller)
        if isinstance(node, tree.Name):
            return partial(self.variable, node.name, named(call, routine, node.name), user)
        if isinstance(node, (*LITERALS, tree.Empty)):
            is_empty = isinstance(node, tree.Empty)
            self._end(user, "an omitted expression is &null" if is_empty else "it is a literal")
            return None
        if isinstance(node, tree.Keyword):
            self._end(user, f"it is the value of {quoted(node)}")
            return None
        event = past.latest(user, call, routine.name, node, Port.RESULT)
        return partial(self.result, event) if event else self._lost(quoted(node))

    def _call_of(self, event: Event, in_caller: bool) -> tuple[CallKey, Routine]:
        if in_caller and event.caller is not None and event.call_site is not None:
            call, routine = event.caller, self._past.build.sites[event.call_site].routine
        else:
            call, routine = event.call, self._past.site(event).routine
        assert routine
        return call, routine

    def _lost(self, what: str) -> _Lead:
        self._note = f"the value could not be followed beyond {what}"
        return None

    def result(self, event: Event) -> _Lead:
        """Follow the result that an expression has produced at an event."""
        node = self._past.site(event).node
        self._update(event.value)
        if isinstance(node, tree.Assignment | tree.Augmented):
            self.add(event, f"{quoted(node)} produced {self.value}")
            is_copy = isinstance(node, tree.Assignment) and event.place
            return partial(self._assigned, event, 1 if is_copy else None)
        if choices := arms(node):
            if event.arm is None:
                return self._lost(quoted(node))
            if isinstance(node, tree.Alternation) and event.arm:
                self._steps += filter(None, [failed_alternative(self._past, event, node)])
            return partial(self.expression, choices[event.arm], event)
        match node:
            case tree.Unary(op="."):
                return partial(self.expression, node.operand, event)
            case tree.Binary() if node.op in COMPARISONS:
                if self.value.is_same(self._past.operand(event, 1)):
                    return partial(self.expression, node.right, event)
            case (
                tree.Unary(op="@" | "!")
                | tree.Binary(op="@")
                | tree.Call()
                | tree.Apply()
                | tree.BraceCall()
            ):
                if lead := self._from_elsewhere(event) or self._from_argument(event):
                    return lead
        event = self._past.complete(event)
        return (
            self._read(event, event.place) if isinstance(event.place, Part) else self._made(event)
        )

    def _from_elsewhere(self, event: Event) -> _Lead:
        """The lead for a result that another call or co-expression has just handed over."""
        past = self._past
        before = past.previous(event)
        while before and before.call != event.call and past.site(before).port is Port.LEAVE_SCAN:
            before = past.previous(before)
        if not before or before.call == event.call:
            return None
        site = past.site(before)
        if site.port is Port.ACTIVATE:
            self.add(before, f"{quoted(site.node)} transmitted {self.value}")
            if isinstance(site.node, tree.Unary):
                return None
            return partial(self.expression, operands(site.node)[0], before)
        if site.port is Port.PRODUCE:
            self.add(before, f"create {quoted(site.node.body)} produced {self.value}")
            return partial(self.expression, site.node.body, before)
        if site.port is Port.RESULT and site.routine:
            self.add(before, f"${quoted(site.routine.node.body)} produced {self.value}")
            is_leaf = not tree.child_list(site.node)
            return (
                partial(self.expression, site.node, before)
                if is_leaf
                else partial(self.result, before)
            )
        return partial(self.left, before) if site.port in (Port.RETURN, Port.SUSPEND) else None

    def left(self, event: Event) -> _Lead:
        """Follow the result of `return` or `suspend`."""
        site = self._past.site(event)
        self._update(event.value)
        verb = "returned" if site.port is Port.RETURN else "suspended"
        self.add(
            event, f"{self._past.procedure(event)} {verb} {self.value}, by {quoted(site.node)}"
        )
        return partial(self.expression, site.node.value, event)

    def _from_argument(self, event: Event) -> _Lead:
        """The lead for a call of a built-in that has handed back one of its arguments."""
        node = self._past.site(event).node
        if not isinstance(node, tree.Call) or not (callee := self._past.operand(event, 0)):
            return None
        if chosen := selected_argument(node, callee.identity):
            return partial(self.expression, chosen, event)
        if callee.kind != "function":
            return None
        if callee.identity == "key" and (table := self._past.operand(event, 1)):
            self.add(event, f"{quoted(node)} produced {self.value}, a key of {table}")
            return partial(
                self._key, Part(table.kind, table.identity, self.value[:2]), event.moment
            )
        if callee.identity in _GIVE_FIRST_ARGUMENT | _GIVE_AN_ARGUMENT:
            for index in range(len(node.arguments), 0, -1):
                if self.value.is_same(self._past.operand(event, index)):
                    return partial(self.expression, node.arguments[index - 1], event)
        return None

    def _made(self, event: Event) -> _Lead:
        node, values = self._past.site(event).node, with_values(self._past, event)
        if event.place and not isinstance(event.place, Keyword):
            # `variable` has produced a variable.
            return partial(self.variable, quoted(node), event.place, event)
        self.add(event, f"{quoted(node)} made {self.value}" + f": {values}" * bool(values))
        if values:
            self._note = "to follow an operand, go to the last step and ask about it"
        return None

    def _read(self, event: Event, place: Part) -> _Lead:
        name, values = quoted(self._past.site(event).node), with_values(self._past, event)
        if event.is_default:
            return partial(self.missing_key, Subject(name, place, self.value), event)
        self.add(event, f"{name} produced {self.value}" + f": {values}" * bool(values))
        return partial(self.variable, name, place, event)

    # Variables

    def variable(self, name: str, place: Place, reader: Event | Moment | None) -> _Lead:
        """Follow what a variable held just before an event, or else holds at present."""
        past = self._past
        if self.value.kind in ("procedure", "function", "record constructor") and place == Global(
            global_key(str(self.value.identity))
        ):
            self._end(self._event(reader), f"{name} is the {self.value.kind} of that name")
            return None
        before = reader.moment if isinstance(reader, Event) else reader
        writes = past.writes(Target(place, self.value), before, 1)
        if writes and writes[-1].how is How.FAILED:
            is_cause = self.value == NULL
            self._failed(name, writes.pop(), is_cause)
            if is_cause:
                return None
        if not writes:
            if self.value == NULL or isinstance(place, Keyword):
                self._end(self._event(reader), f"nothing has been assigned to {name}")
                return None
            return self._changed_unseen(name)
        if not self.value.is_same(writes[0].value):
            return self._changed_unseen(name)
        return partial(self._written, name, place, writes[0])

    def _event(self, reader: Event | Moment | None) -> Event:
        return reader if isinstance(reader, Event) else self._past.at(reader or self._past.present)

    def _changed_unseen(self, name: str) -> _Lead:
        if not self._past.has_edits:
            return self._lost(name)
        self._note = f"the program did not give {name} this value: it was set from the debugger"
        return None

    def _failed(self, name: str, write: Write, is_cause: bool) -> None:
        past = self._past
        (cause, tried), source = root_cause(past, write.moment), quoted(past.site(write).node)
        text = f"{source} failed, so {name} stayed {self.value}"
        if not cause.text.startswith(f"{source} failed"):
            text += f"; because {cause.text} ({where(past, cause)})"
        self.add(write, text, depth=0 if is_cause else 1)
        self._steps += tried if is_cause else []

    def missing_key(self, entry: Subject, reader: Event | None) -> _Lead:
        past, event = self._past, self._event(reader)
        assert isinstance(entry.place, Part)
        table = f"table_{entry.place.serial}"
        key = past.operand(reader, 1) if reader else None
        missing = f"{table} has no key {key}" if key else f"{table} has no such key"
        self.add(event, f"{entry.name} is the table's default, {self.value}: {missing}")
        writes = past.writes(Target(entry.place), reader and reader.moment, 1, _RECENT_TICKS)
        if writes and writes[-1].how is How.FAILED:
            self._failed(entry.name, writes[-1], is_cause=True)
        elif writes and writes[-1].how is How.REMOVED:
            self.add(writes[-1], f"{quoted(past.site(writes[-1]).node)} removed the key")
        return None

    def _key(self, entry: Part, before: Moment) -> _Lead:
        """Follow a table's key, from the latest write to its entry."""
        writes = [w for w in self._past.writes(Target(entry), before, 1) if w.how is not How.FAILED]
        if not writes:
            return self._lost("the table")
        event = self._past.at(writes[0].moment)
        node = self._past.site(event).node
        self.add(event, f"{quoted(node)} used the key {self.value}")
        if writes[0].source:
            return partial(self._key, writes[0].source, event.moment)
        if isinstance(node, tree.Call) and len(node.arguments) > 1:
            return partial(self.expression, node.arguments[1], event)
        target = operands(node)[0]
        while isinstance(target := inner(target), tree.Unary) and target.op in "/\\":
            target = target.operand
        is_keyed = isinstance(target, tree.Subscript)
        return partial(self.expression, operands(target)[1], event) if is_keyed else None

    def _written(self, name: str, place: Place, write: Write) -> _Lead:
        self._update(write.value)
        past, value = self._past, self.value
        event = past.at(write.moment)
        site = past.site(event)
        source = quoted(site.node)
        match write.how:
            case How.CALLED:
                return partial(self._parameter, name, event)
            case How.MADE if site.port is Port.CALL:
                assert write.operand
                return partial(self._argument, name, event, write.operand)
            case How.UNDONE:
                self.add(event, f"backtracking into {source} restored {name} to {value}")
                done = past.latest(event, event.call, past.procedure(event), site.node, Port.RESULT)
                return partial(self.variable, name, place, done) if done else None
            case How.COPIED:
                self.add(event, f"{source} copied {name}, which was {value}")
                return partial(self._copied, name, event)
            case How.ASSIGNED | How.CHANGED:
                self.add(event, f"{name} became {value}, by {source}")
                return partial(self._assigned, event, write.operand)
        self.add(event, f"{source} stored {value}")
        if write.source:
            if write.is_key:
                return partial(self._key, write.source, event.moment)
            return partial(self.variable, "the original", write.source, event)
        if write.operand is None:
            return None
        if isinstance(site.node, tree.Apply):
            return partial(self._spread, event, site.node, False)
        if write.operand >= len(given := operands(site.node)):
            self._end(event, "the argument is omitted")
            return None
        return partial(self.expression, given[write.operand], event)

    def _assigned(self, event: Event, operand: int | None) -> _Lead:
        """Follow the value that an assignment has stored."""
        node = self._past.site(event).node
        if operand is not None:
            return partial(self.expression, operands(node)[operand], event)
        if not isinstance(node, tree.Augmented):
            return None
        if node.op == "@":
            return self._from_elsewhere(event)
        right = self._past.operand(event, 1)
        if node.op in ("?", "&", *COMPARISONS) and (node.op == "?" or self.value.is_same(right)):
            return partial(self.expression, node.value, event)
        is_plain = isinstance(inner(node.value), LITERALS) or not right
        self._end(
            event, "it was made here" + f", with {quoted(node.value)} as {right}" * (not is_plain)
        )
        return None

    def _copied(self, name: str, event: Event) -> _Lead:
        """Follow a co-expression's copy of a local, from `create` or `^`."""
        site = self._past.site(event)
        assert site.routine
        if isinstance(site.node, tree.Create):
            return partial(self.variable, name, named(event.call, site.routine, name), event)
        return None

    def _parameter(self, name: str, event: Event) -> _Lead:
        routine = self._past.site(event).routine
        assert routine
        if name not in routine.parameters:
            self.add(event, f"{name} has been &null since {routine.name} was called")
            return None
        position = routine.parameters.index(name) + 1
        if routine.node.variadic and position == len(routine.parameters):
            self.add(event, f"{name} is the list of the remaining arguments of {routine.name}")
            return None
        return partial(self._argument, name, event, position)

    def _argument(self, name: str, event: Event, position: int) -> _Lead:
        """Follow an argument, counted from 1, from the CALL port of the procedure."""
        past = self._past
        if event.call_site is None:
            self.add(event, f"{name} is from the program's command line")
            return None
        call = past.build.sites[event.call_site].node
        given = call.arguments[position - 1 : position] if isinstance(call, tree.Call) else ()
        is_omitted = isinstance(call, tree.Call) and all(type(each) is tree.Empty for each in given)
        told = (
            f"{quoted(call)} omits argument {position}, so {name} is &null"
            if is_omitted
            else f"{quoted(call)} passed {self.value} as {name}"
        )
        self._steps.append(Step(event.moment, event.call_site, told))
        if isinstance(call, tree.Apply):
            return partial(self._spread, event, call, True)
        return partial(self.expression, given[0], event, True) if given and not is_omitted else None

    def _spread(self, event: Event, node: tree.Apply, in_caller: bool) -> _Lead:
        """Follow an argument of `p ! L` into the structure `L`."""
        call, routine = self._call_of(event, in_caller)
        applied = self._past.latest(event, call, routine.name, node, Port.APPLY)
        structure = self._past.operand(applied, 1) if applied else None
        if not structure:
            return self._lost(quoted(node))
        place = Part(structure.kind, structure.identity, None)
        return partial(self.variable, f"an element of {quoted(node.arguments)}", place, event)
