"""Each mistake gets one message, in plain words, on the text that is at fault."""

import pytest

from icon_runtime.program.loader import load_text
from icon_runtime.syntax import tree

# `«` and `»` enclose the range of the error.
IN_A_BODY = {
    "x «:=»": "expected an expression after `:=`, but found `end`",
    'write«(»"a"': "this `(` has no matching `)`",
    "x := «[»1, 2)": "this `[` has no matching `]`",
    "if x then «{»\n y": "this `{` has no matching `}`",
    "x«)»": "this `)` has nothing to close",
    "f(«1»\n 2)": "expected `,` or `)`, but found the end of the line",
    "x[1:2«:»3]": "expected `]`, but found `:`",
    "if x «write»(1)": "expected `then` after the condition of `if`, but found `write`",
    "if 1 < 2 «{»\n y\n }": "expected `then` after the condition of `if`, but found `{`",
    "if f(x) «{»\n y\n z\n }": "expected `then` after the condition of `if`, but found `{`",
    "if x «{» y } else z": "expected `then` after the condition of `if`, but found `{`",
    "if x «{» if y then z }": "expected `then` after the condition of `if`, but found `{`",
    "while x «{» y; z }": "expected `do` after the control clause of `while`, but found `{`",
    "while x «write»(x)": "expected `do` or an operator before `write`",
    "if x then y«;» else z": "a semicolon ends the expression, so `else` cannot follow it",
    "if x then y else z «else» w": "this `else` has no `if … then` to belong to",
    "«then»": "this `then` has no `if` to belong to",
    "case x «{»1: 2}": "expected `of` after the value of `case`, but found `{`",
    "case x of «1»: 2": "expected `{` after `of`, but found `1`",
    "case x of {1 «2»}": "expected `:` in this clause of `case`, but found `2`",
    "case x of {1: 2«;» }": "a semicolon cannot follow the last clause of a `case`",
    "case x of {default: 1; «default»: 2}": "a `case` can have only one `default` clause",
    "x «y»": "expected an operator or the end of the expression before `y`",
    "«end» := 1": "`end` is a reserved word, and cannot be used as a name",
    "local a, «to»": "`to` is a reserved word, and cannot be used as a name",
    "local x «:=» 1": "a declaration cannot give a value; assign it in an expression",
    "x := 1\n«local» y": "`local` must come before `initial` and before the first expression",
    "local a\nstatic «a»": "`a` is declared twice",
    "«global» z": "a `global` declaration cannot be inside a procedure",
    "«break»": "`break` is not inside a loop",
    "repeat break «next»": "`next` is not inside a loop",
    "repeat create «break»": "`break` cannot leave a co-expression",
    "create «return»": "`return` cannot be used in a co-expression",
    "x := $(«suspend» 1)": "`suspend` cannot be used in a captured expression",
    "«&subjet»": "`&subjet` is not a keyword; did you mean `&subject`?",
    'write(«"a)»': "this string has no closing quote; to continue it, end the line with `_`",
    "«8r9»": "`9` is not a digit in radix 8",
    "«37r1»": "the radix of an integer must be from 2 to 36, not 37",
    "«1e+»": "this number has no digits in its exponent",
    "x := «\u201c»": "this is a typographic quote; Icon needs a straight one",
    "x :=«\xa0»1": "the character U+00A0 (no-break space) can only appear in a literal "
    "or a comment",
}
IN_A_FILE = {
    "procedure «main»\nend": "expected `(` after `main`",
    "procedure f(a «b»)\nend": "expected `,` or `)`, but found `b`",
    "procedure f(a[]«,» b)\nend": "expected `)`, but found `,`",
    "procedure f() «write»(1)\nend": "a line break or `;` must follow a procedure's heading",
    "procedure f()\nwrite(1) «end»": "a line break or `;` must come before `end`",
    "«procedure f»()\nprocedure g()\nend": "this procedure has no `end`",
    "procedure f()\nend\n«end»": "this `end` has no procedure to close",
    "procedure f()\nend«;»": "a semicolon cannot follow a declaration",
    "global a«;»": "a semicolon cannot follow a declaration",
    "procedure f()\nend\nrecord «f»()": "`f` is already declared at line 1",
    "«write»(1)": "`write` is outside any procedure, where only `procedure`, `record`, `global`, "
    "`link` and `invocable` declarations can be",
    "link a«.»b": "expected `,` after `a`, but found `.`",
    "invocable «f»": "`invocable` takes `all`, or names in double quotes",
    "«$define»": "`$define` needs a name",
    "«$define f(x) x»": "a definition has no parameters; put a space before `(`",
    "$define A 1\n«$define A 2»": "`A` is already defined with another value; `$undef` it first",
    "«$ifdef _V9»": "this condition has no `$endif`",
    "«$endif»": "this `$endif` has no `$ifdef` or `$ifndef` before it",
    "«$include <a>»": "`$include` takes one file name, in double quotes",
    "«$line 1 2»": "`$line` takes a line number, and may then name a file",
    "«$error not here»": "$error not here",
    "$define BAD 1 2\nprocedure f()\n«BAD»\nend": "expected an operator or the end of the "
    "expression before `2`",
}
CASES = {f"procedure main()\n{body}\nend": text for body, text in IN_A_BODY.items()} | IN_A_FILE


@pytest.mark.parametrize("marked", CASES)
def test_one_message_on_the_right_text(marked):
    problems = load_text(marked.replace("«", "").replace("»", "")).problems
    place = marked.index("«"), marked.index("»") - 1
    found = [((each.span.start, each.span.end), each.message) for each in problems]
    assert found == [(place, CASES[marked])]


def test_recovery_reports_each_mistake_and_keeps_the_rest():
    program = load_text("""\
record pair(a b)
procedure first()
   x := 1 +* )
   every i := 1 to 3 do {
      write(i i)
      kept(1)
      }
   case x of {
      1 2
      3: kept(2)
      }
end
procedure second(
   kept(3)
end
procedure third()
   if x then {
      kept(4)
end
procedure kept(n)
   return pair(n, n)
end
""")
    assert [each.span.line for each in program.problems] == [1, 3, 5, 9, 14, 17]
    assert list(program.procedures) == ["first", "second", "third", "kept"]
    assert [each.name for each in program.records["pair"].fields] == ["a", "b"]
    nodes = [node for scope in program.procedures.values() for node in tree.walk(scope.procedure)]
    calls = [node.span.text for node in nodes if isinstance(node, tree.Call)]
    assert calls == ["kept(1)", "kept(2)", "kept(4)", "pair(n, n)"]


@pytest.mark.parametrize(
    ("word", "text"),
    [
        ("class", "class Stack : List (top)\n   method push(x)\n   end\ninitially\n   1\nend\n"),
        ("class", "procedure main()\n   s := Stack()\n   s$push(1)\nend\nabstract class S()\nend"),
        ("import", "link strings\nimport gui\nprocedure main(n:integer)\nend\n"),
        ("package", "package tools\nprocedure f(x:1)\n   thread f()\nend\n"),
    ],
)
def test_unicon_gets_one_message(icon, word, text):
    outcome = icon(text)
    assert outcome.status == 1
    assert outcome.stderr.count("test.icn") == 1
    assert f"`{word}` is Unicon, not Icon" in outcome.stderr


def test_unicon_words_are_ordinary_names(icon):
    text = (
        "global class\nprocedure main()\n   class := import := package := 1\n   write(class)\nend"
    )
    assert icon(text).stdout == "1\n"
