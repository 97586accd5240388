"""The rows of an editor's variables view: six scopes, whose children are computed on demand."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice, pairwise

from icon_dap.engine.inspect.addresses import (
    Address,
    GlobalAt,
    KeywordAt,
    LocalAt,
    PartAt,
    key_name,
    part_at,
)
from icon_dap.engine.inspect.stacks import (
    CallFrame,
    CallStacks,
    GeneratorView,
    ScanVariables,
    is_exhausted,
    source_text,
)
from icon_runtime.builtins.catalog import KEYWORDS
from icon_runtime.inspection.captures import shared_variables
from icon_runtime.inspection.display import (
    escaped,
    one_line,
    quoted,
    readable,
    sequence,
    summary,
    whole_characters,
)
from icon_runtime.machine.code import global_key
from icon_runtime.machine.reporting.image import image
from icon_runtime.machine.state import M
from icon_runtime.machine.values.coexpressions import CoExpression
from icon_runtime.machine.values.core import (
    FAIL,
    Expression,
    List,
    ProcedureValue,
    RecordValue,
    Set,
    Table,
    Value,
    from_key,
    to_key,
    type_name,
)
from icon_runtime.machine.values.sorting import sort_key
from icon_runtime.machine.values.variables import GlobalVariable
from icon_runtime.program.origins import Origins
from icon_runtime.syntax.source import Span

ROW_BYTES = 1000
"""The most bytes of a string in one row. A longer string opens into rows of this size."""
CONTEXT_BYTES = 120
"""How much of a scan's subject is shown on each side of the position."""
MAX_SORTED = 2000
"""A set or table of up to this size is shown in order; a larger one, oldest entry first."""
_KEYWORDS = ("random", "error", "trace", "dump", "progname")
_READ_ONLY = ("errornumber", "errortext", "errorvalue", "current", "source", "main")


@dataclass
class RowChildren:
    """The rows under a scope or a value: a few named ones, and any number of indexed ones."""

    named: Callable[[], list[Row]] = list
    size: Callable[[], int] = int
    """Gives the number of indexed rows, which an assignment may change."""
    indexed: Callable[[int, int], list[Row]] = lambda start, stop: []
    """Gives the indexed rows from `start` up to `stop`, counting from 0."""
    value: Value = None
    """The structure or captured expression that the rows belong to, if any."""


@dataclass
class Row:
    name: str
    text: str
    type: str = ""
    children: RowChildren | None = None
    address: Address | None = None
    """The row's address if it is a variable. A row without one is read-only."""
    expression: str | None = None
    """An Icon expression for the row's value, such as `L[2].x`, if there is one."""
    member: PartAt | None = None
    """For a set's member, its address, which can be watched but not assigned to."""


def around(subject: str, pos: int) -> tuple[str, str]:
    """The text of a subject before and after a position, escaped and shortened for display."""
    start = whole_characters(subject, max(pos - 1 - CONTEXT_BYTES, 0))
    end = whole_characters(subject, pos - 1 + CONTEXT_BYTES)
    before, after = escaped(subject[start : pos - 1]), escaped(subject[pos - 1 : end])
    return "…" * (start > 0) + before, after + "…" * (end < len(subject))


def shown_scans(call: CallFrame) -> list[ScanVariables]:
    """A call's scans, without the empty environment that a program starts in unless it is alone."""
    scans = call.scans
    return scans[:-1] if len(scans) > 1 and not scans[-1].subject.get() else scans


def results_so_far(generator: GeneratorView) -> list[str]:
    """The images of a generator's first results and its latest, with "…" for any gap."""
    images = [readable(each, 40) for each in generator.first]
    return [*images[:-1], "…", images[-1]] if generator.total > len(images) else images


def label(coexpression: CoExpression) -> str:
    """A co-expression's image, followed by its source text."""
    text = source_text(coexpression)
    return f"{image(coexpression)} {text}".strip()


def role(coexpression: CoExpression, index: int) -> str:
    """A name such as `&source` for the co-expression at an index of the activation stack."""
    if coexpression is M.main:
        return "&main" if index else "&current (&main)"
    return ("&current", "&source")[index] if index < 2 else f"activator {index}"


def _where(span: Span, origins: Origins) -> str:
    original = origins.of(span)
    return f"{original.source.name}:{original.line}: {one_line(span.text)}"


class RowBuilder:
    """Makes the rows for one stop."""

    def __init__(self, stacks: CallStacks) -> None:
        self._stacks = stacks

    def scopes(self, call: CallFrame) -> dict[str, RowChildren]:
        chain = self._stacks.activations

        def activations(start: int, stop: int) -> list[Row]:
            return [self.of(role(chain[i], i), chain[i]) for i in range(start, stop)]

        return {
            "Locals": RowChildren(partial(self._locals, call)),
            "Scanning": RowChildren(partial(self._scanning, call)),
            "Generators": RowChildren(partial(self._generators, call)),
            "Co-expressions": RowChildren(size=lambda: len(chain), indexed=activations),
            "Globals": RowChildren(partial(self._globals, call)),
            "Keywords": RowChildren(self._keywords),
        }

    def of(
        self, name: str, value: Value, address: Address | None = None, expression: str | None = None
    ) -> Row:
        """The row for a value, with children if the value can be expanded."""
        text = label(value) if isinstance(value, CoExpression) else summary(value, ROW_BYTES)
        return Row(
            name, text, type_name(value), self._children(value, expression), address, expression
        )

    def _locals(self, call: CallFrame, *, evaluable: bool = True) -> list[Row]:
        """`evaluable` is false for a call in which the editor cannot evaluate these names."""
        rows = []
        for name, variable in call.frame.variables().items():
            address: Address = LocalAt(call.id, call.frame.routine.name, name)
            if isinstance(variable, GlobalVariable):
                address = GlobalAt(variable.key)
            rows.append(self.of(name, variable.get(), address, name if evaluable else None))
        return rows

    def _scanning(self, call: CallFrame) -> list[Row]:
        def marked(name: str, scan: ScanVariables) -> Row:
            return Row(name, '"{}▸{}"'.format(*around(scan.subject.get(), scan.pos.get())))

        own, *outer = shown_scans(call)
        return [
            self.of("&subject", own.subject.get(), KeywordAt("subject"), "&subject"),
            self.of("&pos", own.pos.get(), KeywordAt("pos"), "&pos"),
            marked("position", own),
            *(marked(f"enclosing {depth}", scan) for depth, scan in enumerate(outer, 1)),
        ]

    def _generators(self, call: CallFrame) -> list[Row]:
        rows, origins = [], self._stacks.run.build.origins
        names = Counter(quoted(each.generator.node) for each in call.generators)
        for each in call.generators:
            name = quoted(each.generator.node)
            span, at, own = map(origins.of, (each.generator.node.span, each.waits_at, call.span))
            name += f" at {span.line}:{span.column}" * (names[name] > 1)
            file = "" if at.source is own.source else f" of {os.path.basename(at.source.name)}"
            text = f"{sequence(results_so_far(each))} waits at line {at.line}{file}"
            rows.append(Row(name, text, "generator", RowChildren(partial(self._generator, each))))
        return distinct(rows)

    def _generator(self, generator: GeneratorView) -> list[Row]:
        def results() -> list[Row]:
            numbers = [*range(1, len(generator.first)), generator.total]
            return [self.of(f"[{n}]", v) for n, v in zip(numbers, generator.first, strict=True)]

        rows = [
            Row("(waits at)", _where(generator.waits_at, self._stacks.run.build.origins)),
            Row("(results)", sequence(results_so_far(generator)), children=RowChildren(results)),
            Row("(count)", str(generator.total)),
        ]
        return rows + (self._suspended_call(generator.call) if generator.call else [])

    def _suspended_call(self, call: CallFrame) -> list[Row]:
        """The locals, scan and generators of a suspended procedure or a co-expression."""
        rows = self._locals(call, evaluable=False)
        if call.scans[0].subject.get():
            rows.append(Row("(scanning)", self._scanning(call)[2].text))
        if call.generators:
            text = ", ".join(quoted(each.generator.node) for each in call.generators)
            rows.append(
                Row("(generators)", text, children=RowChildren(partial(self._generators, call)))
            )
        return rows

    def _globals(self, call: CallFrame) -> list[Row]:
        rows, hidden = [], call.frame.variables()
        for name in sorted(M.globals):
            value = M.globals[name].get()
            if not (isinstance(value, ProcedureValue) and value.name == name):
                expression = None if name in hidden else name
                rows.append(self.of(name, value, GlobalAt(global_key(name)), expression))
        return rows

    def _keywords(self) -> list[Row]:
        rows = [self.of(f"&{k}", getattr(M, k), KeywordAt(k), f"&{k}") for k in _KEYWORDS]
        for name in _READ_ONLY:
            implementation = KEYWORDS[name].implementation
            if implementation and (value := implementation()) is not FAIL:
                rows.append(self.of(f"&{name}", value, None, f"&{name}"))
        return rows

    def _children(self, value: Value, expression: str | None) -> RowChildren | None:
        def part(name: str, element: Value, selector: int | str, suffix: str | None) -> Row:
            path = expression and suffix and expression + suffix
            return self.of(name, element, part_at(value, selector), path)

        def elements(start: int, stop: int) -> list[Row]:
            slots = range(value.before + 1 + start, value.before + 1 + min(stop, value.size))
            names = (f"[{slot - value.before}]" for slot in slots)
            return [
                part(name, value.items[slot], slot + value.origin, name)
                for slot, name in zip(slots, names, strict=True)
            ]

        def entries(start: int, stop: int) -> list[Row]:
            rows = []
            for key in _keys(value, start, stop):
                name = f"[{readable(key, 100)}]"
                plain = isinstance(key, int | float | str) and len(name) < 100 and "~" not in name
                element = value.entries[to_key(key)]
                rows.append(part(name, element, key_name(key), name if plain else None))
            return distinct(rows)

        def members(start: int, stop: int) -> list[Row]:
            return [
                replace(self.of(f"[{i}]", key), member=part_at(value, key_name(key)))
                for i, key in enumerate(_keys(value, start, stop), start + 1)
            ]

        def fields() -> list[Row]:
            pairs = zip(value.field_names, value.values(), strict=True)
            return [part(name, element, name, f".{name}") for name, element in pairs]

        def pieces(start: int, stop: int) -> list[Row]:
            cuts = [
                min(whole_characters(value, i * ROW_BYTES), len(value))
                for i in range(start, stop + 1)
            ]
            return [
                Row(f"[{a + 1}:{b + 1}]", readable(value[a:b]), "string") for a, b in pairwise(cuts)
            ]

        match value:
            case List():
                return RowChildren(list, lambda: value.size, elements, value)
            case Table():
                return RowChildren(
                    lambda: [self.of("(default)", value.default)],
                    lambda: len(value.entries),
                    entries,
                    value,
                )
            case Set():
                return RowChildren(list, lambda: len(value.entries), members, value)
            case RecordValue():
                return RowChildren(fields, value=value)
            case CoExpression():
                return RowChildren(partial(self._coexpression, value))
            case Expression():
                return RowChildren(partial(self._captured, value), value=value)
            case str() if len(value) > ROW_BYTES:
                return RowChildren(
                    lambda: [self.of("(size)", len(value))],
                    lambda: -(-len(value) // ROW_BYTES),
                    pieces,
                )
        return None

    def _coexpression(self, value: CoExpression) -> list[Row]:
        rows = [
            Row("(expression)", source_text(value) or "the program"),
            self.of("(results)", value.size),
        ]
        if value.activator:
            rows.append(self.of("(activator)", value.activator))
        # A co-expression made by a discarded debugger evaluation is unknown to the run, and has no
        # calls.
        known = self._stacks.run.coexpressions.get(value.serial) is value
        if is_exhausted(value):
            rows.append(Row("(state)", "exhausted"))
        elif known and (calls := self._stacks.calls(value)):
            where = "(running at)" if value is M.current else "(waits at)"
            rows += [
                Row(where, _where(calls[0].span, self._stacks.run.build.origins)),
                *self._suspended_call(calls[0]),
            ]
        return rows

    def _captured(self, value: Expression) -> list[Row]:
        shared = shared_variables(value).items()
        rows = [self.of(name, each.get(), part_at(value, name)) for name, each in shared]
        return [Row("(source)", "$" + one_line(value.text, ROW_BYTES)), *rows]


def _keys(container: Set | Table, start: int, stop: int) -> Iterator[Value]:
    if len(container.entries) <= MAX_SORTED:
        return iter(sorted(map(from_key, container.entries), key=sort_key)[start:stop])
    return map(from_key, islice(container.entries, start, stop))


def distinct(rows: list[Row]) -> list[Row]:
    """Number any repeated names, because editors tell rows apart by name."""
    seen: dict[str, int] = {}
    for row in rows:
        count = seen[row.name] = seen.get(row.name, 0) + 1
        row.name += f" ({count})" * (count > 1)
    return rows
