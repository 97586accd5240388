"""What the analysis does know. Soundness alone would be met by claiming nothing."""

import pytest

from icon_runtime.analysis import analyze
from icon_runtime.analysis.inference import infer
from icon_runtime.analysis.type_text import type_text
from icon_runtime.program.loader import load_text
from icon_runtime.syntax import tree


def types_at_mark(text, *, whole_program):
    """Of the argument of the one call of `image`."""
    program = load_text(text)
    (call,) = [
        node
        for scope in program.procedures.values()
        for node in tree.walk(scope.procedure)
        if isinstance(node, tree.Call) and node.callee.span.text == "image"
    ]
    return analyze(program, whole_program=whole_program).shape(call.arguments[0]).types


@pytest.mark.parametrize(
    ("body", "types"),
    [
        ('x := "s"; x := 1; image(x)', "integer"),
        ("x := 1; while read() do { image(x); x +:= 0.5 }", "integer real"),
        ("if read() then x := []; image(\\x)", "list"),
        ("if read() then x := []; /x := set(); image(x)", "list set"),
        ('x := 1; (x <- "s") & &fail; image(x)', "integer"),
        ("x := 1; y := []; x :=: y; image(x)", "list"),
        ('x := 1; c := create x := "s"; @c; image(x)', "integer"),
        ("image(![1, 2.5])", "integer real"),
        ("image(2(1, 'c'))", "cset"),
        ("image(*read() / 2 ^ 3)", "integer"),
    ],
)
def test_types_of_locals(body, types):
    text = f"procedure main()\n{body}\nend\n"
    assert types_at_mark(text, whole_program=False) == set(types.split())


@pytest.mark.parametrize(
    ("body", "rest", "types"),
    [
        ("p(1); p(2)", "procedure p(n); image(n); end", "integer"),
        ("p()", "procedure p(n); image(n); end", "null"),
        ("g := 1; p()", "global g\nprocedure p(); image(g); end", "integer"),
        ("p(); g := 1; p()", "global g\nprocedure p(); image(g); end", "integer null"),
        ("p(); p()", "procedure p(); static s; initial s := 0; image(s); end", "integer"),
        ("L := list(3, 0); put(L, 1); image(L[1])", "", "integer"),
        ('image(r(1, "s").b)', "record r(a, b)", "string"),
        ("image(f(9))", "procedure f(n); return (n < 2 & n) | f(n - 1) + f(n - 2); end", "integer"),
    ],
)
def test_types_across_a_whole_program(body, rest, types):
    text = f"procedure main()\n{body}\nend\n{rest}\n"
    assert types_at_mark(text, whole_program=True) == set(types.split())


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("write(x)", "always fails"),
        ("return x", "exactly 1 result"),
        ("return x < 1", "0 or 1 result"),
        ("if \\x then return 1 else return 2", "exactly 1 result"),
        ("suspend 1 to 3; return 4", "exactly 4 results"),
        ("every 1 to 3 do suspend x | x", "exactly 6 results"),
        ("suspend 1; if \\x then fail; suspend 2 to 3", "1 to 3 results"),
        ("suspend x; suspend !x", "1 or more results"),
        ("repeat suspend x", "endless"),
        ("stop(x)", "never returns"),
        ("suspend x do while next", "exactly 1 result"),
        ("return p(x)", "never returns"),
        ("return if x = 0 then 1 else x * p(x - 1)", "exactly 1 result"),
        ("suspend x | p(!x)", "1 or more results"),
        ("x ? return tab(0)", "exactly 1 result"),
    ],
)
def test_the_shape_of_a_call(body, words):
    assert analyze(load_text(f"procedure p(x)\n{body}\nend\n")).summary("p").words == words


def test_a_shape_comes_from_a_linked_file(tmp_path, monkeypatch):
    (tmp_path / "other.icn").write_text("procedure pair()\n   suspend 1 | 2\nend\n")
    monkeypatch.setenv("IPATH", str(tmp_path))
    program = load_text("link other\nprocedure p()\n   suspend pair() + pair()\nend\n")
    assert analyze(program).summary("p").words == "exactly 4 results"


@pytest.mark.parametrize(
    ("body", "rest", "text"),
    [
        ('image([1]); ["a"]', "", "list[integer]"),
        ('T := table(); T["k"] := [p(1)]; image(T)', "record p(x)", "table[string → list[p]]"),
        ("image(set(['a']))", "", "set[cset]"),
        ("image(create 1 to 2)", "", "co-expression[integer]"),
        ("L := []; put(L, L); image(L)", "", "list[list[…]]"),
        ('T := table(); T["k"] := 1; image((!sort(T))[2])', "", "integer"),
        ('same("a"); image(same(1))', "procedure same(x); return x; end", "integer"),
        ("f := one; image(f())", "procedure one(); return 1; end", "integer"),
        ('every x := 1 | "a" | [] do if type(x) == "string" then image(x)', "", "string"),
        ('every x := 1 | "a" do case type(x) of {"string": 0; default: image(x)}', "", "integer"),
        ("x := read(); *x; image(x)", "", "string"),
        ("g := []; g := 1; p(); image(g)", "global g\nprocedure p(); end", "integer"),
        ("x := read(); p(x); image(x)", "procedure p(s); *s; end", "string"),
        ('proc("===", 2)("a", "b"); p(1)', "procedure p(n); image(n); end", "integer"),
        ('loadfunc("a", "b"); p(1)', "procedure p(n); image(n); end", "any type"),
        ("proc(read())(1); p(1)", "procedure p(n); image(n); end", "integer"),
        ("g := [1]; x := ?g; image(x)", "global g", "integer"),
        (
            "p()",
            "procedure p(); static s; initial s := q(); image(s); end\n"
            "procedure q(); return 1; end",
            "integer",
        ),
        ("p(1)\nx := (", "procedure p(n); image(n); end", "integer"),
    ],
)
def test_types_with_their_contents(body, rest, text):
    program = load_text(f"procedure main()\n{body}\nend\n{rest}\n")
    inferred = infer(program)
    (result,) = [
        inferred.result(scope, node.arguments[0])
        for scope in program.procedures.values()
        for node in tree.walk(scope.procedure)
        if isinstance(node, tree.Call) and node.callee.span.text == "image"
    ]
    assert type_text(result.full_types, inferred) == text
