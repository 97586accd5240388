"""`link snobol`, and the patterns that TR 86-20 writes out in sections 3 and 4."""

import itertools
import random
import re

from reports.harness import braces, check, differences, sequences

LINK = "link snobol"


def test_coercion(icon):
    check(
        icon,
        {
            '("ab" | "ba") ? !pattern("a")': '{"a"}',
            '"12" ? !pattern(1)': '{"1"}',
            "e := $1; pattern(e) === e & 1": "{1}",
            's := "a"; p := pattern(s); s := "b"; "ab" ? !p': '{"a"}',
        },
        LINK,
    )


def test_what_is_no_pattern_is_refused_when_the_pattern_is_built(icon):
    failed = icon('link snobol\nprocedure main()\n   concat("a", [])\nend\n')
    assert failed.status == 1
    assert "expression or string expected, not list_" in failed.stderr


def test_constructors(icon):
    binary = 'concat("(", concat(arbno(alt("0", "1")), ")"))'
    check(
        icon,
        {
            f'("(101)" | "()" | "(12)" | "101" | "(0)1") ? !{binary}': '{"(101)", "()", "(0)"}',
            '"abc" ? !alt("ab", "b", "a")': '{"ab", "a"}',
            '"abc" ? !concat("a", $move(0 to 2))': '{"a", "ab", "abc"}',
            '"aab" ? !arbno("a")': '{"", "a", "aa"}',
            '"aab" ? !arbno(alt("", "a"))': '{"", "a", "aa"}',
            '"a" ? (!alt() | !concat())': '{""}',
            'p := concat("(", arbno($!p), ")"); "(()(()))" ? !p': '{"(()(()))"}',
            '*(repl("ab", 500) ? 1(!arbno("ab"), pos(0)))': "{1000}",
        },
        LINK,
    )


def test_the_wrapper_gives_any_expression_the_matching_protocol(icon):
    check(
        icon,
        {
            '"abcd" ? !mtch_proto($(&pos := 3 | 4))': '{"ab", "abc"}',
            '"abcd" ? {move(1); (!mtch_proto(${tab(0); 1}) & &fail) | tab(0)}': '{"bcd"}',
            '"abcd" ? {move(1); (!mtch_proto(${tab(0); &fail})) | tab(0)}': '{"bcd"}',
            'p := mtch_proto($*move(1 to 2)); "abc" ? (!p || "/" || !p)': (
                '{"a/b", "a/bc", "ab/c"}'
            ),
            'p := mtch_proto($(="(" & (!p | "") & =")")); "(())" ? !p': '{"(())"}',
        },
        LINK,
    )


def test_the_reports_patterns(icon):
    item = "item := $((writes(tab(upto(',')), \"/\") & move(1)) | (not pos(0) & writes(tab(0))))"
    check(
        icon,
        {
            'dept := $="FINANCE"; (s := "IN FINANCE" | "SALES") ? (move(0 to *s) & !dept & .s)': (
                '{"IN FINANCE"}'
            ),
            'dept := $(="FINANCE" | ="SHIPPING"); id := $(!dept || =" DEPT.")\n'
            '("SHIPPING DEPT." | "SHIPPING") ? !id': '{"SHIPPING DEPT."}',
            'int := $tab(many(&digits)); " 42 " ? !$(=" " || (i := !int) || =" "); i': '{"42"}',
            'i := 0; "42x" ? !$((i <- tab(many(&digits))) & pos(0)); i': "{0}",
            f'{item}; all := $if !item then !all; ("a,b,c" | "d,e,") ? !all': "a/b/cd/e/{}",
            "T := table(); entry := $(T[tab(upto(':'))] := (move(1) & tab(upto(',') | 0)))\n"
            '"k:v,x:,y:z" ? !$while !entry do move(1); !sort(T, 3)': (
                '{"k", "v", "x", "", "y", "z"}'
            ),
        },
    )


def random_pattern(rng, depth):
    """A pattern, and the regular expression for the same strings."""
    if depth == 0:
        text = rng.choice(["a", "b", "ab", ""])
        return f'pattern("{text}")', text
    name = rng.choice(["concat", "concat", "alt", "arbno", "mtch_proto"])
    count = rng.randint(2, 3) if name in ("concat", "alt") else 1
    parts = [random_pattern(rng, rng.randrange(depth)) for _ in range(count)]
    inside = ("|" if name == "alt" else "").join(f"(?:{regular})" for _, regular in parts)
    call = f"{name}({', '.join(text for text, _ in parts)})"
    return call, inside + ("*" if name == "arbno" else "")


def test_patterns_match_what_regular_expressions_do(icon):
    rng = random.Random(4)
    subjects = ["".join(s) for size in range(5) for s in itertools.product("ab", repeat=size)]
    patterns = [random_pattern(rng, 4) for _ in range(100)]
    listed = " | ".join(f'"{s}"' for s in subjects)
    trials = [f"p := {call}; subjects() ? (1(!p, pos(0)) \\ 1)" for call, _ in patterns]
    found = sequences(icon, trials, f"{LINK}\nprocedure subjects(); suspend {listed}; end")
    expected = [braces(s for s in subjects if re.fullmatch(r, s)) for _, r in patterns]
    assert differences(trials, found, expected) == []
