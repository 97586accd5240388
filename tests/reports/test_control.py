"""`link control` (TR 82-8a), under our runtime and under Arizona's."""

import itertools
import random

import pytest

from reports import expressions
from reports.harness import braces, check, differences, lines, output, sequences

DECLARATIONS = """
link control
global g, h

procedure octal(); suspend (0 to 1) || (0 to 7) || (0 to 7); end
procedure decimal(); suspend right(0 to 127, 3, "0"); end
procedure hexadecimal(); suspend (0 to 7) || !"0123456789ABCDEF"; end
procedure odd(); suspend seq(1, 2); end
procedure pair(a, b); return a || b; end
procedure joined(parts[]); s := ""; every s ||:= !parts; return s; end

# Shows when it is evaluated and resumed, so that order counts as well as results.
procedure noisy(n)
   writes("+", n)
   suspend 1 to n do writes("^", n)
end
"""


def test_the_reports_results(either):
    check(
        either,
        {
            "Galt{1 to 5, 4 to 6, 2 to 5}": "{1, 2, 3, 4, 5, 4, 5, 6, 2, 3, 4, 5}",
            "Alt{1 to 4, 6 to 10}": "{1, 2, 3, 4, 6, 7, 8, 9, 10}",
            "Limit{1 to 3, 1 to 3}": "{1, 1, 2, 1, 2, 3}",
            "Repalt{1 to 3} \\ 9": "{1, 2, 3, 1, 2, 3, 1, 2, 3}",
            'Every{g := 1 to 5, writes(g * g, " ")}': "1 4 9 16 25 {}",
            "Select{octal(), odd()}": braces(f"{n:03o}" for n in range(0, 128, 2)),
            "Colseq{1 to 5, 6 to 10}": "{1, 6, 2, 7, 3, 8, 4, 9, 5, 10}",
            "Colseq{1 to 3, 6 to 10}": "{1, 6, 2, 7, 3, 8, 9, 10}",
            'Lifo{pair, "1" | "2", "3" | "4"}': '{"13", "14", "23", "24"}',
            'Fifo{pair, "1" | "2", "3" | "4"}': '{"13", "23", "14", "24"}',
            'Parallel{|joined, octal(), |" ", decimal(), |" ", hexadecimal()}': braces(
                f"{n:03o} {n:03} {n:02X}" for n in range(128)
            ),
        },
        DECLARATIONS,
    )


def test_corners(either):
    check(
        either,
        {
            "Galt{} | Cond{} | Lcond{} | Colseq{} | Ranseq{}": "{}",
            "Lifo{} | Fifo{} | Parallel{}": "{}",
            "Every{writes(1 to 3)}": "123{}",
            "g := 0; Repalt{3 > (g +:= 1) & g}": "{1, 2}",
            "Select{10 to 50 by 10, 2 | 2 | 5 | 6 | 1}": "{20, 20, 50}",
            "Select{&null | 1, 1}": "{&null}",
            "Comseq{&fail, &fail}": "{0}",
            'Comseq{1, "1"}': "{}",
            "Comseq{seq(), 1 to 3} | Comseq{1 to 3, seq()}": "{}",
            "Colseq{seq(), |0} \\ 5": "{1, 0, 2, 0, 3}",
            'Fifo{find, "a" | "b", "aba" | "b"}': "{1, 3, 2, 1}",
            'Parallel{|find, "a" | "b", "aba" | "b"}': "{1, 3, 1}",
            'Lifo{find | upto, "ab", "bab"}': "{2, 1, 2, 3}",
            "Fifo{noisy(1), noisy(2)}": "+2+1^1^2+1^1^2{1, 2}",
            f"Lifo{{joined, {', '.join(['1'] * 40)}, 2 | 3}}": braces("1" * 40 + d for d in "23"),
        },
        DECLARATIONS,
    )


MODELS = [
    ("Alt{{{0}, {1}}}", "({0} | {1})"),
    ("Galt{{{0}, {1}, {2}}}", "({0} | {1} | {2})"),
    ("{{Every{{{0}, {1}}}; {2}}}", "{{every {0} do {1}; {2}}}"),
    ("Limit{{{0}, {1}}}", "({0} \\ {1})"),
    ("(Repalt{{{0}}} \\ 4)", "(|{0} \\ 4)"),
    ("(Resume{{{0}, {1}}} | 1)", "((every {0} \\ {1}) | 1)"),
    ("Lcond{{{0}, {1}, {2}, {3}}}", "(if {0} then {1} else if {2} then {3})"),
    ("Lifo{{noisy, {0}}}", "noisy({0})"),
    ('Lifo{{proc("<", 2), {0}, {1}}}', "({0} < {1})"),
    ("Lifo{{1 | 3, {0}, {1}, {2}}}", "(1 | 3)({0}, {1}, {2})"),
]


def test_the_models_agree_with_the_built_in_control_structures(either):
    rng = random.Random(828)
    leaves = ["noisy(0)", "noisy(1)", "noisy(2)", "noisy(3)", "(2 | 0)", "1"]
    pairs = [expressions.grow(rng, rng.randint(1, 3), leaves, MODELS) for _ in range(120)]
    modelled, built_in = ([f"{text} \\ 25" for text in side] for side in zip(*pairs, strict=True))
    found = sequences(either, modelled + built_in, DECLARATIONS)
    assert differences(modelled, found[: len(pairs)], found[len(pairs) :]) == []


def generator(results):
    return " | ".join(map(str, results)) or "&fail"


def random_arguments(rng):
    return [rng.choices(range(1, 4), k=rng.randrange(4)) for _ in range(rng.randint(1, 4))]


def test_the_new_operations_agree_with_their_definitions(either):
    rng = random.Random(1983)
    expected = {}

    def expect(name, arguments, results):
        texts = (each if isinstance(each, str) else generator(each) for each in arguments)
        expected[f"{name}{{{', '.join(texts)}}}"] = braces(results)

    def joined(rows):
        return ["".join(map(str, row)) for row in rows]

    for _ in range(25):
        given = random_arguments(rng)
        first, last = given[0], given[-1]
        rounds = itertools.chain(*itertools.zip_longest(*given))
        expect("Cond", given, next(filter(None, given), []))
        expect("Colseq", given, filter(None, rounds))
        expect("Comseq", [first, last], [len(first)] if first == last else [])
        expect(
            "Select", [first, sorted(last)], [first[i - 1] for i in sorted(last) if first[i - 1 :]]
        )
        expect("Lifo", ["joined", *given], joined(itertools.product(*given)))
        expect("Fifo", ["joined", *given], joined(r[::-1] for r in itertools.product(*given[::-1])))
        expect("Parallel", ["|joined", *given], joined(zip(*given, strict=False)))
    check(either, expected, DECLARATIONS)


def test_ranseq_interleaves_until_it_chooses_a_spent_argument(either):
    trial = 'every 1 to 200 do {every writes(Ranseq{!"abc", !"xy"}); writes(" ")}'
    runs = set(lines(either, [trial], DECLARATIONS)[0].split())
    assert len(runs) > 10
    for each in runs:
        left, right = ("".join(c for c in each if c in part) for part in ("abc", "xy"))
        assert "abc".startswith(left) and "xy".startswith(right)
        assert left == "abc" or right == "xy"


def test_arguments_share_globals_but_not_locals(either):
    check(
        either,
        {
            'i := 0; Every{i := find("a", "banana"), writes(i)}': "000{}",
            'Every{g := find("a", "banana"), writes(g)}': "246{}",
            "every (i := odd()) \\ 7; i": "{13}",
            "Resume{i := odd(), 7}; i": "{&null}",
            "Resume{g := odd(), 7}; g": "{13}",
        },
        DECLARATIONS,
    )


def test_refreshing_forgets_what_was_assigned_to_locals(either):
    check(
        either,
        {
            "i := 0; |(i +:= 1) \\ (1 to 3)": "{1, 2, 3, 4, 5, 6}",
            "i := 0; Limit{|(i +:= 1), 1 to 3}": "{1, 1, 2, 1, 2, 3}",
            "i := 0; Repalt{i +:= 1} \\ (1 to 3)": "{1, 1, 1, 1, 1, 1}",
            "g := 0; Repalt{g +:= 1} \\ (1 to 3)": "{1, 2, 3, 4, 5, 6}",
        },
        DECLARATIONS,
    )


def test_results_are_never_variables(either):
    calls = ["Alt{g, h}", "Galt{x, y}", "Galt{g, h}", "Limit{g, 1}", "Repalt{g}", "Lcond{1, g}"]
    calls += ["Cond{g}", "Select{g, 1}", "Colseq{g}", "Ranseq{g}", "Comseq{g, g}"]
    calls += [f'{regime}{{variable, "g"}}' for regime in ("Lifo", "Fifo", "Parallel")]
    attempts = {f"errorclear(); &error := 1; {c} \\ 1 := 0; &errornumber": "{111}" for c in calls}
    check(either, attempts, DECLARATIONS)


@pytest.mark.parametrize(
    "call",
    ["Alt{1, fail}", "Alt{1, return}", "Alt{1, suspend}", "Every{1, break}", "Every{1, next}"],
)
def test_control_cannot_leave_an_argument(icon, call):
    refused = icon(f"link control\nprocedure main()\n   every 1 do {call}\nend\n")
    assert refused.status == 1
    assert "co-expression" in refused.stderr


def test_a_loop_inside_an_argument_may_break(either):
    program = "link control\nprocedure main()\n   every write(Alt{repeat break 1, 2})\nend\n"
    assert output(either(program)) == ["1", "2"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("Alt{1}", "Alt takes 2 arguments, not 1"),
        ("Repalt{1, 2}", "Repalt takes 1 argument, not 2"),
        ("Lcond{1, 2, 3}", "Lcond takes its arguments in pairs"),
        ("Galt(1, 2)", "Galt takes its arguments in braces: Galt{...}"),
        ("Select{1 to 5, 3 | 2}", "Select: position 2 is out of order"),
        ("Select{1 to 5, 0}", "Select: position 0 is out of order"),
    ],
)
def test_misuse_names_its_cause(icon, call, message):
    assert icon(f"link control\nprocedure main()\n   every {call}\nend\n") == (
        1,
        "",
        message + "\n",
    )
