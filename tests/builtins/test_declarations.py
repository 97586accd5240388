"""Each built-in's declaration is checked against what the built-in does."""

import io
import random
from itertools import islice

import pytest

from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import SCALARS, Effect, Needs
from icon_runtime.builtins.flows import Argument, Contents, Derived, New, Pair, Store, When
from icon_runtime.execution.loading import SUPPORT, LoadedProgram
from icon_runtime.machine.host.requests import Host
from icon_runtime.machine.host.system import SystemHost
from icon_runtime.machine.operations.invocation import fit_arguments
from icon_runtime.machine.state import M, fresh_machine
from icon_runtime.machine.values import core
from icon_runtime.machine.values.conversions import as_numeric, as_string, as_word
from icon_runtime.machine.values.core import FAIL, List, Set, Table, from_key, new_cset, new_list
from icon_runtime.machine.values.errors import IconError, ProgramExit

TRIALS = 300
CONSTANTS = (0, 1, 2, -1, 65, "", "a", "ab(c)", "12", "1.5", new_cset("a("), new_cset(""))
# Without a running call, it has no locals to look at.
NEED_A_CALL = ("variable",)


class Watched(Host):
    """It answers harmless requests, fails the others, and notes that it was asked."""

    def __init__(self):
        self.real, self.asked = SystemHost(io.BytesIO(b"line\n" * 9), io.BytesIO(), io.BytesIO()), 0


def _answer(name):
    def answer(self, *arguments):
        self.asked += 1
        if name in ("read_line", "read", "write", "local_time", "processor_time", "name"):
            return getattr(self.real, name)(*arguments)
        return 0 if name == "system" else None

    return answer


for _name in vars(Host):
    if not _name.startswith("_"):
        setattr(Watched, _name, _answer(_name))


def kind(value):
    return "record" if isinstance(value, core.RecordValue) else core.type_name(value)


class Point(core.RecordValue):
    __slots__ = slots = ("f_a", "f_b")
    type_name, field_names, made = "pair", ("a", "b"), [0]


def values():
    """One of every kind. Each part of each structure holds values of its own."""
    pair = Point()
    pair.serial, pair.f_a, pair.f_b = 1, 0.75, 0.125
    structures = [
        new_list([0.5, 0.25]),
        new_list([]),
        Set({"m": None}),
        Table({"k": 1.25}, 1.75),
        pair,
    ]
    others = [None, None, 2.5, M.input, M.output, M.main, M.function("abs")]
    return [*CONSTANTS, *others, *structures * 2]


def contents(value):
    """Each value in a structure, with the name of the part that holds it."""
    if isinstance(value, Table):
        keys = [("keys", from_key(each)) for each in value.entries]
        return [*keys, *(("values", each) for each in value.entries.values())]
    if isinstance(value, Set):
        return [("elements", from_key(each)) for each in value.entries]
    return [("elements", each) for each in value.values()] if is_structure(value) else []


def is_structure(value):
    return kind(value) in ("list", "set", "table", "record")


def state(value):
    return contents(value), getattr(value, "default", None)


def same(a, b):
    return a is b or (kind(a) == kind(b) and kind(a) in SCALARS and a == b)


def allows(flow, value, arguments, held):
    """Whether a flow accounts for a value. `held` is what the first argument held before."""
    given = [*arguments, None, None, None]

    def inner(flows, each):
        return any(allows(one, each, arguments, held) for one in flows)

    match flow:
        case Argument(at, rest):
            stop = max(len(arguments), at + 1) if rest else at + 1
            return any(same(value, each) for each in given[at:stop])
        case Contents(part):
            return any(into == part and same(value, each) for into, each in held)
        case New(name, holds):
            inside = [value.default] if kind(value) == "table" else [v for _, v in contents(value)]
            is_new = kind(value) == name and not any(value is each for each in arguments)
            return is_new and all(inner(holds, each) for each in inside)
        case Pair():
            two = value.values() if kind(value) == "list" and value.size == 2 else ()
            return bool(two) and all(inner([one], v) for one, v in zip(flow, two, strict=True))
        case When(at, among):
            number = None if given[at] is None else as_word(given[at])
            return number in among and inner([flow.flow], value)
        case Derived.NUMBER:
            return kind(value) == kind(as_numeric(given[0]))
        case Derived.COPY:
            return kind(value) == kind(given[0]) and state(value) == state(given[0])
        case Derived.TYPE_NAME:
            return value == core.type_name(given[0])
        case Derived.PROCEDURE:
            return value is given[0] or value.name == as_string(given[0])


def run(function, arguments):
    procedure = function.procedure()
    outcome = procedure.code(*fit_arguments(procedure, arguments))
    if function.generates:
        return list(islice(outcome, 9))
    return [] if outcome is FAIL else [outcome]


def shape_faults(declared, results):
    least, most, endless, returns = declared.results
    if not returns or len(results) < min(least, 9) or (most is not None and len(results) > most):
        yield f"has {len(results)} results"
    if endless and len(results) < 9:
        yield "ends"
    yield from (f"gives a {kind(each)}" for each in results if kind(each) not in declared.types)


def store_faults(function, arguments, structure, old, held):
    stores = function.stores if arguments and structure is arguments[0] else ()
    for into, value in contents(structure):
        flows = [each.flow for each in stores if each.into == into]
        is_old = any(part == into and same(value, each) for part, each in old)
        if not is_old and not any(allows(flow, value, arguments, held) for flow in flows):
            yield f"stores a {kind(value)} in {into}"
    if function.keeps_positions and contents(structure)[: len(old)] != old:
        yield "moves elements"


def result_faults(function, arguments, results, held):
    first = [*arguments, None][0]
    for result in results if function.gives is not None else ():
        if not any(allows(flow, result, arguments, held) for flow in function.gives):
            yield "gives something else"
    for parameter, value in zip(function.fixed, arguments, strict=False):
        is_default = value is None and parameter.default is not FAIL
        if not is_default and kind(value) not in parameter.conversion.accepts:
            yield f"accepts a {kind(value)} as {parameter.name}"
    if function.converts and (
        kind(first) in function.converts if not results else kind(first) not in SCALARS
    ):
        yield "converts otherwise"
    is_constant = arguments and any(first is each for each in CONSTANTS)
    said = function.succeeds_for(first) if function.succeeds_for and is_constant else None
    if said not in (None, bool(results)):
        yield f"succeeds_for({first!r}) is wrong"


def machine_state():
    return {
        Effect.MOVES_POS: (M.subject, M.pos),
        Effect.RANDOM: M.random,
        Effect.HOST: M.host.asked,
    }


def trial_faults(function, generator):
    pool = values()
    count = generator.randint(0, len(function.parameters) + function.variadic)
    arguments = [generator.choice(pool) for _ in range(count)]
    M.subject, M.pos = "ab(c)a", generator.randint(1, 7)
    before, outside = [state(each) for each in pool], machine_state()
    held = contents(arguments[0]) if arguments else []
    lists = [(each, each.before + each.origin) for each in pool if isinstance(each, List)]
    try:
        results = run(function, arguments)
    except (IconError, ProgramExit):
        return
    yield from shape_faults(function, results)
    yield from result_faults(function, arguments, results, held)
    for effect, was in outside.items():
        if was != machine_state()[effect] and effect not in function.effects:
            yield f"has the effect {effect.name}"
    if (
        before != [state(each) for each in pool]
        and Effect.CHANGES_STRUCTURE not in function.effects
    ):
        yield "changes a structure"
    if Needs.PUSHING not in function.needs and any(e.before + e.origin < at for e, at in lists):
        yield "pushes"
    for structure, (old, _) in (
        zip(pool, before, strict=True) if function.stores is not None else ()
    ):
        yield from store_faults(function, arguments, structure, old, held)
    if not function.effects & (Effect.READS_SCAN | Effect.HOST | Effect.CHANGES_STRUCTURE):
        M.subject, M.pos = "", 1
        plain = [each for each in results if kind(each) in SCALARS]
        if plain != [each for each in run(function, arguments) if kind(each) in SCALARS]:
            yield "reads the subject"


def inline_faults(function, generator):
    for form in function.inline:
        picks = [generator.randrange(len(values())) for _ in form.kinds]
        ours, theirs = ([pool[at] for at in picks] for pool in (values(), values()))
        names = {**SUPPORT, "FAIL": FAIL, **dict(zip("xyz", ours, strict=False))}
        fits = (
            k in ("any", kind(v)) or (k == "key" != kind(v) != "real")
            for k, v in zip(form.kinds, ours, strict=True)
        )
        if all(fits) and eval(form.test or "True", names):
            exec(form.effect, names)
            outcomes = (
                [eval(form.result, names), *ours],
                [*(run(function, theirs) or [FAIL]), *theirs],
            )
            if _outline(outcomes[0]) != _outline(outcomes[1]):
                yield f"is not {form.result}"


def _outline(value, depth=2):
    """A value without its serial numbers."""
    if isinstance(value, list | tuple):
        return [_outline(each, depth) for each in value]
    if value is FAIL or kind(value) in (*SCALARS, "null"):
        return value
    return kind(value), depth and _outline(state(value), depth - 1)


def faults(function):
    generator, found = random.Random(1), set()
    for _ in range(TRIALS):
        with fresh_machine(Watched()):
            LoadedProgram()
            found.update(trial_faults(function, generator), inline_faults(function, generator))
    return found


@pytest.mark.parametrize(
    "name", [n for n, f in FUNCTIONS.items() if f.runs and n not in NEED_A_CALL]
)
def test_a_function_keeps_its_promises(name):
    assert faults(FUNCTIONS[name]) == set()


def test_a_keyword_keeps_its_promises():
    with fresh_machine(Watched()):
        LoadedProgram()
        for name, keyword in KEYWORDS.items():
            if keyword.implementation:
                asked, outcome = M.host.asked, keyword.implementation()
                results = list(outcome) if keyword.generates else [outcome] * (outcome is not FAIL)
                assert list(shape_faults(keyword, results)) == [], name
                assert M.host.asked == asked or Effect.HOST in keyword.effects, name


@pytest.mark.parametrize(
    ("name", "lie", "fault"),
    [
        ("put", {"stores": ()}, "stores a string in elements"),
        ("put", {"stores": (Store("elements", Argument(1)),)}, "stores a table in elements"),
        ("put", {"effects": Effect.NONE}, "changes a structure"),
        ("push", {"needs": Needs.NONE}, "pushes"),
        ("get", {"results": FUNCTIONS["abs"].results}, "has 0 results"),
        ("abs", {"types": frozenset({"integer"})}, "gives a real"),
        ("abs", {"gives": (Argument(0),)}, "gives something else"),
        ("key", {"gives": (Contents("values"),)}, "gives something else"),
        ("sort", {"gives": FUNCTIONS["sortf"].gives}, "gives something else"),
        ("get", {"keeps_positions": True}, "moves elements"),
        ("upto", {"effects": Effect.NONE}, "reads the subject"),
        ("read", {"effects": Effect.READS_SCAN}, "has the effect HOST"),
        ("iand", {"inline": FUNCTIONS["ior"].inline}, "is not x | y"),
    ],
)
def test_a_false_promise_is_found(name, lie, fault):
    assert fault in faults(FUNCTIONS[name]._replace(**lie))
