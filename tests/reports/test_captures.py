"""The meaning of `$e` and `!e` (TR 86-20, sections 2 and 5)."""

import random
from types import CodeType

import pytest

from icon_runtime.compiler.options import CompileOptions
from icon_runtime.compiler.pipeline import translate
from icon_runtime.program.loader import load_file
from icon_runtime.system.stack import deep
from reports import expressions
from reports.harness import EXAMPLES, check, differences, lines, output, sequences
from support.commands import ROOT

HELPERS = """
global factor, g
record point(x, y)

procedure scaled(x); return $(x * factor); end
procedure counter(n); return $(n +:= 1); end
procedure accessors(); local kept; return [$kept, $(kept := 0)]; end
procedure invoke(e); suspend !e; end
procedure drain(e); every !e; return; end
procedure remembered(); static calls; initial calls := 0; return $(calls +:= 1); end
procedure rest(values[]); return $!values; end
procedure watching(); local i; every i := 1 to 3 do suspend $i; end
procedure changed_after(x); local e; e := $x; suspend e; x := 2; suspend e; end
procedure leaking(); local x; x := 1; return !$x; end
procedure levels(n, seen)
   put(seen, $n)
   if n > 1 then levels(n - 1, seen)
   return seen
end
"""


def test_a_capture_is_a_value_and_evaluates_nothing(icon):
    check(
        icon,
        {
            "type($1)": '{"expression"}',
            'e := $writes("ran"); 1': "{1}",
            "e := $&fail; type(e)": '{"expression"}',
            "type($(1 to 3))": '{"expression"}',
            "e := $1; e === e & 1": "{1}",
            "e := $1; e === copy(e) & 1": "{1}",
            "($1) === ($1)": "{}",
            "L := []; every 1 to 2 do put(L, $1); L[1] === L[2]": "{}",
            "e := $1; case e of {$1: 1; e: 2}": "{2}",
            "e := $1; string(e) | integer(e) | cset(e) | numeric(e) | proc(e)": "{}",
            'image($1) ? (="expression_" & tab(many(&digits)) & pos(0) & 1)': "{1}",
        },
    )


def test_invoking_generates_the_results_afresh_each_time(icon):
    check(
        icon,
        {
            "!$(1 to 3)": "{1, 2, 3}",
            "!$&fail": "{}",
            "e := $(1 | 2); !e | !e": "{1, 2, 1, 2}",
            "e := $(1 | 2); 10 * !e + !e": "{11, 12, 21, 22}",
            "e := $seq(); 3 < !e \\ 5": "{4, 5}",
            "e := $(writes(1 to 3)); !e; 0": "1{0}",
            "!!$$(1 | 2)": "{1, 2}",
            '"!"($(4 | 5))': "{4, 5}",
            'every x := "ab" | [3] | $(4 | 5) do writes(!x); 0': "a34{0}",
            "invoke($(4 | 5))": "{4, 5}",
            "!$(every i := 1 to 9 do if i > 2 then break i | 0)": "{3, 0}",
            "sp := 3; outside := $(sp < 0 | sp > 9); until !outside do sp -:= 1; sp": "{-1}",
        },
        HELPERS,
    )


def test_locals_are_shared_with_the_capturing_call(icon):
    check(
        icon,
        {
            "e := $(i := 2); i := 1; !e; i": "{2}",
            "i := 1; e := $i; i := 7; !e": "{7}",
            'i := 1; e := $(i := "2.5"); invoke(e); i + 1': "{3.5}",
            "i := 1; e := $(i := []); drain(e); type(i)": '{"list"}',
            "i := 1; e := $(i := &null); \\i & drain(e) & \\i": "{}",
            "i := 1; e := $(i +:= 10); i + invoke(e)": "{22}",
            "i := 1; e := $(i <- 5); (!e & writes(i) & &fail) | i": "5{1}",
            "i := 1; e := $(i <- 5); !e; i": "{5}",
            "i := 1; e := $$(i +:= 1); !!e; !!e; i": "{3}",
            "L := []; every i := 1 to 3 do put(L, $i); !!L": "{3, 3, 3}",
            "!watching()": "{1, 2, 3}",
            "!changed_after(1)": "{1, 2}",
            'i := 1; e := $i; variable("i") := 4; !e': "{4}",
        },
        HELPERS,
    )


def test_locals_outlive_the_call(icon):
    check(
        icon,
        {
            "L := [scaled(1), scaled(2), scaled(3)]; factor := 3; !!L": "{3, 6, 9}",
            "a := counter(0); b := counter(10); !a; !a; collect(); !(a | b)": "{3, 11}",
            "L := accessors(); !L[1] := 5; writes(!L[1]); !L[2]; !L[1]": "5{0}",
            "!remembered(); !remembered(); !remembered()": "{3}",
            "!rest(1, 2, 3)": "{1, 2, 3}",
            "!!levels(3, [])": "{3, 2, 1}",
        },
        HELPERS,
    )


def test_a_coexpression_copies_where_a_capture_shares(icon):
    check(
        icon,
        {
            "i := 1; c := create i; e := $i; i := 2; @c | !e": "{1, 2}",
            "i := 1; e := $(i +:= 1); c := create !e; @c; i": "{2}",
            "i := 1; c := create $(i +:= 1); e := @c; !e; .!e | i": "{3, 1}",
            "i := 1; e := $create i; i := 2; c := !e; i := 3; @c": "{2}",
            "e := $(1 to 3); c := create !e; 10 * !e + @c \\ 1": "{11, 22, 33}",
            "c := create 1 to 3; e := $|@c; !e": "{1, 2, 3}",
        },
    )


def test_results_may_be_variables(icon):
    check(
        icon,
        {
            "e := $x; !e := 3; x": "{3}",
            "e := $(x | y | g); every !e := 4; x | y | g": "{4, 4, 4}",
            "L := [1, 2]; e := $!L; every !e +:= 10; !L": "{11, 12}",
            'T := table(0); e := $T["k"]; !e +:= 1; key(T) | !T': '{"k", 1}',
            "p := point(1, 2); e := $p.y; !e := 5; p.y": "{5}",
            's := "abc"; e := $s[2]; !e := "--"; s': '{"a--c"}',
            "x := 1; y := 2; !$x :=: !$y; x | y": "{2, 1}",
            "x := 1; e := $x; (!e <- 9 & writes(x) & &fail) | x": "9{1}",
            "x := 1; e := $x; !e + (x := 10)": "{20}",
            "e := $x; name(!e)": '{"x"}',
            '"abc" ? (!$&pos := 3 & tab(0))': '{"c"}',
            "e := $g; invoke(e) := 8; g": "{8}",
            "leaking()": "{1}",
        },
        HELPERS,
    )


def test_invocation_uses_the_invokers_scanning_environment(icon):
    check(
        icon,
        {
            '"made" ? (e := $move(2)); "used" ? !e': '{"us"}',
            'e := $move(2); "abcd" ? (!e & .&pos)': "{3}",
            'e := $move(1 to 2); "abcd" ? (!e || "/" || tab(0))': '{"a/bcd", "ab/cd"}',
            'e := $move(2); "abcd" ? ((!e & &fail) | .&pos)': "{1}",
            'e := $move(2); "abcd" ? {!e; .&pos}': "{3}",
            'e := $move(1); "abcd" ? (invoke(e) || invoke(e))': '{"ab"}',
            'e := $&subject; ("a" | "b") ? .!e': '{"a", "b"}',
            'e := $("xy" ? move(1 to 2)); "abc" ? (!e || move(1))': '{"xa", "xya"}',
            'e := $(&subject := "new"); ("old" ? (!e & tab(0))) | &subject': '{"new", ""}',
        },
        HELPERS,
    )


def test_captures_are_set_members_and_table_keys(icon):
    check(
        icon,
        {
            "e := $1; *set([e, e, $1])": "{2}",
            "e := $1; S := set([e]); !member(S, e) | member(S, $1)": "{1}",
            "e := $1; S := set([e, $2]); delete(S, e); !!S": "{2}",
            "e := $1; S := set([e, $2]); *(S ** set([e])) | *(S -- S) | *(S ++ S)": "{1, 0, 2}",
            "e := $7; T := table(0); T[e] := 5; T[e] | T[$7] | !key(T)": "{5, 0, 7}",
            "S := set(); every insert(S, counter(1 to 99)); n := 0; every n +:= !!S; n": "{5049}",
            "!!sort(set([$3, $1, $2]))": "{3, 1, 2}",
            'type(!sort([$1, "a", 1]))': '{"integer", "string", "expression"}',
        },
        HELPERS,
    )


def test_recursion(icon):
    check(
        icon,
        {
            'each := ${writes(move(1), ".") || !each}; "abc" ? !each': "a.b.c.{}",
            'bits := $("" | !bits || !"01"); !bits \\ 5': '{"", "0", "1", "00", "01"}',
            "even := $(pos(0) | (move(1) & !odd)); odd := $(move(1) & !even)\n"
            '(s := "" | "a" | "ab" | "abc") ? !even & *s': "{0, 2}",
            "n := 0; down := $(if (n +:= 1) < 2000 then !down else n); !down": "{2000}",
        },
    )


def test_the_dollar_binds_as_a_prefix_operator_does(icon):
    check(
        icon,
        {
            "L := [5]; !$L[1]": "{5}",
            "!$*[1, 2] + 1": "{3}",
            "type($1 | 2)": '{"expression", "integer"}',
            '"ab" ? !$="a"': '{"a"}',
            "!$if 1 > 2 then 3 else 4 | 5": "{4, 5}",
            "!${1; 2 | 3}": "{2, 3}",
            "!$(1, 2)": "{2}",
            "e := $1\n$(2)\n!e": "{1}",
        },
    )


def test_the_closing_bracket_tells_a_capture_from_the_digraph(icon):
    check(
        icon,
        {
            "type($( 1 $))": '{"integer"}',
            "type($( 1 })": '{"integer"}',
            "type($( 1 ))": '{"expression"}',
            "type($( (1) + (2) $))": '{"integer"}',
            "type($( $( 1; 2 $) ))": '{"expression"}',
            "!$( $(1 | 2) $)": "{1, 2}",
            "!$( $<1, 2$>$<2$> )": "{2}",
            "type($( \")\" || ')' # )\n$))": '{"string"}',
            '!$( "$)" # $)\n)': '{"$)"}',
        },
    )


def test_standard_programs_that_use_the_dollar_keep_their_meaning(either):
    program = """
$define TWICE 2 *
   $ifdef TWICE
procedure count(a); return *a; end
   $endif
procedure main()
   L := $<1, 2$>
   every i := !L do $(
      write(TWICE (i)); write("$(", i, ")")
   $)
   x := 3
   $( x := (x + 1) $)
   write(case x of $( 4: "four" $), count$( 1, (2) $), $( (x) })
end
"""
    assert output(either(program)) == ["2", "$(1)", "4", "$(2)", "four24"]


def test_a_line_that_starts_with_a_dollar_and_a_letter_is_a_directive(icon):
    refused = icon("procedure main()\n   e :=\n      $x\nend\n")
    assert refused.status == 1
    assert "`$x` is not a preprocessor directive" in refused.stderr
    assert "write `$(" in refused.stderr


@pytest.mark.parametrize("word", ["return", "suspend 1", "fail", "break", "next"])
def test_control_cannot_leave_a_capture(icon, word):
    refused = icon(f"procedure main()\n   every 1 do e := $({word})\nend\n")
    assert refused.status == 1
    assert "a captured expression" in refused.stderr


@pytest.mark.parametrize(
    ("body", "number"),
    [("!$1 := 2", 111), ("*$1", 112), ("1 + $1", 102), ("write($1)", 109), ("e := $!e; !e", 301)],
)
def test_misuse_is_an_icon_error(icon, body, number):
    failed = icon(f"procedure main()\n   {body}\nend\n")
    assert failed.status == 1
    assert f"Run-time error {number}\nFile test.icn; Line 2\n" in failed.stderr


def test_an_error_is_reported_where_the_expression_was_written(icon):
    program = 'procedure main()\n   !made("a")\nend\nprocedure made(x)\n   return $(x + 1)\nend\n'
    assert 'Line 5\nnumeric expected\noffending value: "a"\n' in icon(program).stderr


CAPTURED = [("(!$({0}))", "{0}")] * 6


def test_invoking_is_like_writing_the_expression_in_place(icon, oracle):
    rng = random.Random(8620)
    forms = expressions.INTEGER_FORMS + expressions.CONTROL_FORMS + CAPTURED
    pairs = [expressions.grow(rng, 4, expressions.INTEGER_LEAVES, forms) for _ in range(150)]
    captured, plain = (
        [f"{expressions.RESET}; ({text} \\ 30) | x | y | z" for text in texts]
        for texts in zip(*pairs, strict=True)
    )
    assert differences(captured, sequences(icon, captured), sequences(oracle, plain)) == []


def test_invoking_is_like_writing_the_expression_in_place_while_scanning(icon, oracle):
    rng = random.Random(1986)
    forms = [*expressions.SCANNING_FORMS, "({0} ? {1})", *CAPTURED[:3]]
    pairs = [expressions.grow(rng, 4, expressions.SCANNING_LEAVES, forms) for _ in range(120)]
    captured, plain = ([*map(expressions.scanning_trial, t)] for t in zip(*pairs, strict=True))
    found = lines(icon, captured, expressions.LOOK)
    assert differences(captured, found, lines(oracle, plain, expressions.LOOK)) == []


@pytest.mark.parametrize(
    "program",
    [EXAMPLES / "expevl.icn", *sorted((ROOT / "benchmarks" / "programs").glob("*.icn"))],
    ids=lambda path: path.stem,
)
def test_procedures_that_capture_nothing_pay_nothing(tmp_path, program):
    """Their Python code is the same, whether or not another procedure captures."""

    def compiled(made):
        text = program.read_text().replace("procedure main(", "procedure old_main(")
        text += "procedure main(a)\n   probe(a)\n   old_main(a)\nend\n"
        path = tmp_path / "test.icn"
        path.write_text(f"{text}procedure probe(n)\n   !{made}\nend\n")
        unit = deep(lambda: translate(load_file(path), CompileOptions()))
        functions = (each for each in unit.code.co_consts if isinstance(each, CodeType))
        return {f.co_name: (f.co_cellvars, f.co_code) for f in functions if f.co_name[:2] == "p_"}

    plain, capturing = compiled("[*n]"), compiled("$*n")
    assert "p_old_main" in plain
    assert [name for name in plain if plain[name] != capturing[name]] == ["p_probe"]
