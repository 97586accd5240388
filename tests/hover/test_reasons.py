"""Every failure has its words, and a "Why" is short and links to its places."""

import re
from urllib.parse import unquote, urlsplit

import pytest

from hover.hovering import hover_at, hovers
from icon_ls.hover import typed_signature
from icon_ls.text.markdown import plain_text
from icon_runtime.analysis.inference import infer
from icon_runtime.builtins.catalog import FUNCTIONS, KEYWORDS
from icon_runtime.machine.operations.operators import OPERATORS
from icon_runtime.program.loader import load_file, load_text
from icon_runtime.system.stack import deep

LINK = re.compile(r"\[((?:\\.|[^\]\\])*)\]\((file:[^\s()]*)\)")


def why(markdown):
    (paragraph,) = [each for each in markdown.split("\n\n") if each.startswith("Why: ")]
    return paragraph


def test_a_built_in_says_when_it_fails_if_and_only_if_it_may():
    builtins = [*FUNCTIONS.values(), *KEYWORDS.values()]
    may_fail = [each for each in builtins if each.results.least == 0 != each.results.most]
    assert len(may_fail) > 80
    assert [each.name for each in builtins if each.failure] == [each.name for each in may_fail]
    for each in may_fail:
        use = f"{each.name}(x)" if each in FUNCTIONS.values() else f"&{each.name}"
        found = hover_at(f"procedure p(x)\n   ▸{use}\nend\n")
        assert f"fails if {each.failure}." in why(found.markdown)


def test_every_operator_that_can_fail_says_when():
    forms = ["x▸[y]", "x▸[y:z]", "x▸[y+:z]", "x ▸to y", "x ▸to y by z", "x ▸@ y", "▸@x", "▸=x"]
    for name, arity in OPERATORS:
        if arity == 1:
            forms.append(f"▸{name}x")
        elif arity == 2 and name != "[]":
            forms += f"x ▸{name} y", f"x ▸{name}:= y"
    failing = []
    for form in forms:
        text = f"procedure p(x, y, z)\n   {form}\nend\n"
        if not load_text(text.replace("▸", "")).problems:
            markdown = hover_at(text).markdown
            if markdown.startswith("**0 "):
                failing.append(form)
                assert " fails if " in why(markdown), form
    assert len(failing) > 35


def test_links_lead_to_the_lines_of_files_with_any_names(tmp_path):
    folder = tmp_path / "a (b) [c] #1 é"
    folder.mkdir()
    module = folder / "[x](y)_z_.icn"
    module.write_text("procedure lines()\n   suspend |read()\nend\n")
    main = folder / "main.icn"
    main.write_text('link "[x](y)_z_"\nprocedure main()\n   every write(lines())\nend\n')
    program = load_file(main)
    (found,) = hovers(program, [main.read_text().index("lines")], "*`name`*")
    links = LINK.findall(why(found.markdown))
    assert links[0][0] == r"\[x\](y)\_z\_.icn:2"
    for _, uri in links:
        assert unquote(urlsplit(uri).path).endswith(module.as_posix().lstrip("/"))
    assert [urlsplit(uri).fragment for _, uri in links] == ["L2", "L3", "L2"]
    assert "([x](y)_z_.icn:2)" in plain_text(found.markdown)
    assert "file:" not in plain_text(found.markdown)
    assert "every run of `` *`name`* ``." in found.markdown


def test_a_record_s_name_is_not_emphasis():
    text = "record __a_b__(x)\nprocedure main(s)\n   ▸__a_b__(s)\nend\n"
    assert r"Yields \_\_a_b\_\_, as a value." in hover_at(text, "p").markdown


@pytest.mark.parametrize(
    ("link", "last", "start"),
    [
        ("return p{}(x) | p{}(x)", "return read()", "▸p0()"),
        ("suspend p{}(x) | p{}(x)", "suspend !x", "▸p0([])"),
        ("return p{}(p{}(x))", "return ▸x", "p0()"),
    ],
)
def test_a_long_chain_of_calls_has_a_short_explanation(link, last, start):
    procedures = [f"procedure p{n}(x)\n{link.format(n + 1, n + 1)}\nend\n" for n in range(60)]
    text = f"procedure main()\n{start}\nend\n{''.join(procedures)}procedure p60(x)\n{last}\nend\n"
    text = text.replace("procedure p60(x)\n", "procedure p60(x)\nread()\n")
    assert 40 < len(plain_text(why(hover_at(text, "p").markdown))) < 700


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("procedure p(x)\n   ▸x\nend\n", "no program with a `main`"),
        ("link absent\nprocedure main(x)\n   ▸x\nend\n", "a module is missing"),
    ],
)
def test_a_local_answer_says_why(text, reason):
    markdown = hover_at(text, "p").markdown
    assert "Yields any type" in markdown
    assert f"Local answer only: {reason}" in markdown


def test_a_syntax_error_elsewhere_leaves_the_types():
    text = "procedure main(x)\n   p(▸x)\nend\nprocedure p(y)\n   write(1 + )\nend\n"
    assert "Yields list[string], as a variable." in hover_at(text, "p").markdown


def test_a_typed_signature():
    program = load_text(
        'procedure main()\n   p(1, "a")\nend\n'
        "procedure p(n, rest[])\n   suspend n | rest\nend\nprocedure q()\nend\n"
    )
    inferred = deep(infer, program)
    typed = typed_signature(inferred, program.procedures["p"])
    assert typed.text == "p(n: integer, rest[]: list[string]): integer or list[string]"
    assert typed.shape.words == "exactly 2 results"
    assert typed_signature(inferred, program.procedures["q"]) is None
