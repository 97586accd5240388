"""Each built-in's declaration is checked against what the built-in does."""

import io
import random
from itertools import islice

import pytest

from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.builtins.declaration import SCALARS, Effect, Gives, Needs, Store
from icon_runtime.execution.loading import SUPPORT, LoadedProgram
from icon_runtime.machine.host.requests import Host
from icon_runtime.machine.host.system import SystemHost
from icon_runtime.machine.operations.invocation import fit_arguments
from icon_runtime.machine.state import M, fresh_machine
from icon_runtime.machine.values import core
from icon_runtime.machine.values.conversions import as_numeric
from icon_runtime.machine.values.core import FAIL, List, Set, Table, new_cset, new_list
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


class Pair(core.RecordValue):
    __slots__ = slots = ("f_a", "f_b")
    type_name, field_names, made = "pair", ("a", "b"), [0]


def values():
    """One of every kind. Structures hold only reals, so anything else in one has been stored."""
    pair = Pair()
    pair.serial, pair.f_a, pair.f_b = 1, 0.5, 0.25
    structures = [
        new_list([0.5, 0.25]),
        new_list([]),
        Set({"m": None}),
        Table({"k": 0.5}, 0.5),
        pair,
    ]
    others = [None, None, 2.5, M.input, M.output, M.main, M.function("abs")]
    return [*CONSTANTS, *others, *structures * 2]


def contents(value):
    """Each value in a list, table or record, with the name of that kind of place."""
    if isinstance(value, List):
        return [("elements", each) for each in value.values()]
    if isinstance(value, Table):
        return [("entries", each) for each in (*value.entries.values(), value.default)]
    return [("fields", each) for each in value.values()] if kind(value) == "record" else []


def state(value):
    return contents(value), list(getattr(value, "entries", ()))


def may_store(function, arguments, into, value):
    def allows(store):
        given = [*arguments, None, None, None]
        if store.into != into or kind(given[0]) not in store.only_if:
            return False
        stop = None if store.rest else (store.argument or 0) + 1
        return store.argument is None or kind(value) in map(kind, given[store.argument : stop])

    return function.stores is None or any(map(allows, function.stores))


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


def result_faults(function, arguments, results, elements):
    first = [*arguments, None][0]
    for result in results:
        if not {
            Gives.DECLARED: True,
            Gives.FIRST_ARGUMENT: kind(result) == kind(first),
            Gives.NUMBER: kind(result) == kind(as_numeric(first)),
            Gives.ELEMENT: result in elements,
        }[function.gives]:
            yield f"does not give {function.gives.name}"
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
    old = [pair for each in pool for pair in contents(each)]
    lists = [(each, each.before + each.origin) for each in pool if isinstance(each, List)]
    try:
        results = run(function, arguments)
    except (IconError, ProgramExit):
        return
    yield from shape_faults(function, results)
    yield from result_faults(function, arguments, results, [value for _, value in old])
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
    for into, value in (pair for each in pool + results for pair in contents(each)):
        if kind(value) != "real" and not may_store(function, arguments, into, value):
            yield f"stores a {kind(value)} in {into}"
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
        ("put", {"stores": (Store("elements", 1),)}, "stores a table in elements"),
        ("put", {"effects": Effect.NONE}, "changes a structure"),
        ("push", {"needs": Needs.NONE}, "pushes"),
        ("get", {"results": FUNCTIONS["abs"].results}, "has 0 results"),
        ("abs", {"types": frozenset({"integer"})}, "gives a real"),
        ("abs", {"gives": Gives.FIRST_ARGUMENT}, "does not give FIRST_ARGUMENT"),
        ("upto", {"effects": Effect.NONE}, "reads the subject"),
        ("read", {"effects": Effect.READS_SCAN}, "has the effect HOST"),
        ("iand", {"inline": FUNCTIONS["ior"].inline}, "is not x | y"),
    ],
)
def test_a_false_promise_is_found(name, lie, fault):
    assert fault in faults(FUNCTIONS[name]._replace(**lie))
