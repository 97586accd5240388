"""Built-ins on random arguments, against iconx and against their own declarations."""

import os
import random

import pytest

from icon_runtime.builtins.catalog import FUNCTIONS
from icon_runtime.builtins.declaration import TYPES, Effect

SEEDS = range(int(os.environ.get("SEEDS", 2)))
CALLS_EACH = 20
MOST_SHOWN = 12

POSITIONS = [*map(str, range(-7, 10)), '"3"', '" 2 "', "2.7", "'1'", '"2r11"', "12", "33"]
INTEGERS = [*POSITIONS, "64", "-64", "255", "256", "300"]
LARGE = ["2 ^ 63", "2 ^ 63 - 1", "-(2 ^ 63)", "2 ^ 64 + 5", "-(3 ^ 50)", "10 ^ 40", "2 ^ 31"]
REALS = ["0.0", "0.5", "-0.25", "1.0", "-1.5", "1e10", "1e-7", "700.0", "1e300", '"1.5e2"', '".5"']
STRINGS = [
    '""', '"a"', '"ab"', '"abcabc"', '"Hello, World"', '"(a+(b))*c)"', '"  a  b   "', '"-+"',
    r'"a\tb\t\tc"', r'"a          b\n\t c  \bd"', r'"\x00\xe9\"\\"', "'abc'", "&digits", "''",
    "123", "1.5", '"1e"', '"+7"', '"16rFF"', '"37r1"', '"- 1"', '"1."', '"1_0"',
]  # fmt: skip
CSETS = [*STRINGS, "&letters", "&cset", "'()'", "' '", r"'^]\\-'"]
LISTS = [
    "[]", "[3, 1, 2]", '[2.0, "b", 1, &null, \'c\', "a", 2, write, []]',
    "[[2, 1], [1, 2], [1], [], pair(1, 0), pair(0, 1), 7]",
]  # fmt: skip
SETS = [f"set({members})" for members in LISTS]
TABLES = ["table()", "filled(5)", "filled(30)"]
RECORDS = ["pair(2, 1)", 'pair("x")']
STRUCTURES = LISTS + SETS + TABLES + RECORDS
ANYTHING = [*INTEGERS, *REALS, *STRINGS, *LARGE, *STRUCTURES, "&null", "main", "&output", "&main"]
WRONG = ["&null", "[]", '"x"', "main"]
POOLS = {
    "integer": INTEGERS,
    "real": REALS + INTEGERS,
    "number": REALS + INTEGERS + LARGE,
    "string": STRINGS,
    "cset": CSETS,
    "list": LISTS,
    "table": TABLES,
    "set | table": SETS + TABLES,
    "list | set | table | record": STRUCTURES,
    "list | set | record": STRUCTURES,
}
TAKES_LARGE = {"iand", "ior", "ixor", "icom"}
SMALL = ["1", "2", "3", "4", "-1", "0", "5"]

PRELUDE = """
record pair(a, b)
procedure filled(n)
   t := table(0)
   every i := 1 to n do t[if i % 2 = 0 then i * 7 else "k" || i] := i % 3
   return t
end
procedure deep(x)
   s := image(x)
   if type(x) == ("list" | "set" | "table" | "pair") then every s ||:= " " || deep(!x)
   return s
end
procedure begin(n)
   errorclear()
   map("", "a", "b")   # iconx forgets to check the lengths of the pair that it saw last
   &subject := "(ab) abc"
   &pos := 1 + n % 4
   writes(n)
end
procedure result(x)
   writes("\\t", type(x), " ", deep(x), " at ", &pos)
end
procedure finish()
   writes("\\terror ", &errornumber, " ", image(&errorvalue) | "")
   write("\\tpos ", &pos)
end
"""


def pure_functions():
    outside = Effect.HOST | Effect.STATE
    return [
        f
        for f in FUNCTIONS.values()
        if not f.effects & outside and f.name not in ("name", "function")
    ]


def random_call(function, rng):
    """At most one argument is of the wrong type: which of two is reported may differ."""
    parameters = [*function.fixed, *function.parameters[len(function.fixed) :] * rng.randrange(4)]
    arguments = []
    for parameter in parameters:
        pool = POOLS.get(parameter.conversion.name, ANYTHING)
        if function.name in TAKES_LARGE:
            pool = pool + LARGE
        elif function.name == "ord":
            # iconx reports a converted argument from a buffer that it has since reused.
            pool = [text for text in pool if text.startswith('"')]
        elif function.name.startswith("sort") and parameter.name == "i":
            pool = SMALL
        omitted = parameter.default is not ... and rng.random() < 0.35
        arguments.append("&null" if omitted else rng.choice(pool))
    if arguments and rng.random() < 0.2:
        wrong = rng.randrange(len(arguments))
        arguments[wrong] = rng.choice(WRONG)
        # iconx fails for a position that is out of range before it looks for errors.
        if function.effects & Effect.READS_SCAN:
            del arguments[wrong + 1 :]
            arguments[:wrong] = ["1"] * wrong
    while arguments and arguments[-1] == "&null" and rng.random() < 0.7:
        arguments.pop()
    # Half the calls go through the function as a value, which the compiler cannot see into.
    callee = function.name if rng.random() < 0.5 else f'proc("{function.name}", 0)'
    return f"{callee}({', '.join(arguments)})"


def program(calls):
    steps = [
        f"begin({number}); every result({call} \\ {MOST_SHOWN}); finish()"
        for number, call in enumerate(calls)
    ]
    groups = ["\n".join(steps[at : at + 40]) for at in range(0, len(steps), 40)]
    procedures = [f"procedure p{n}()\n{group}\nend" for n, group in enumerate(groups)]
    main = "\n".join(f"p{n}()" for n in range(len(groups)))
    return "\n".join([PRELUDE, *procedures, f"procedure main()\n&error := -1\n{main}\nend\n"])


def assert_as_declared(function, call, line):
    _, *fields, _ = line.split("\t")
    had_error = bool(fields) and fields[-1].startswith("error ")
    types = [field.split()[0] for field in fields[: len(fields) - had_error]]
    assert {name if name in TYPES else "record" for name in types} <= function.types, call
    least, most, endless, _ = function.results
    assert most is None or len(types) <= most, call
    if not had_error:
        assert len(types) >= (MOST_SHOWN if endless else least), call


@pytest.mark.parametrize("seed", SEEDS)
def test_random_calls_agree_with_iconx_and_with_the_declarations(seed, icon, oracle):
    rng = random.Random(seed)
    functions = [function for function in pure_functions() for _ in range(CALLS_EACH)]
    calls = [random_call(function, rng) for function in functions]
    expected, actual = oracle(program(calls)), icon(program(calls))
    assert (expected.status, actual.stderr) == (0, "")
    rows = zip(calls, expected.stdout.splitlines(), actual.stdout.splitlines(), strict=True)
    different = [row for row in rows if row[1] != row[2]]
    assert not different, "\n".join(line for row in different for line in row)
    for function, call, line in zip(functions, calls, actual.stdout.splitlines(), strict=True):
        assert_as_declared(function, call, line)
