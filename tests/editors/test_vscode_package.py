"""The parts of the extension that need no editor to test."""

import json
import re
import sys
import zipfile

from editors.harness.installs import EXTENSION, call
from icon_dap.protocol.launch import read_launch
from icon_dap.protocol.messages import Arguments
from icon_ls.features.snippets import DECLARATIONS, EXPRESSIONS
from icon_runtime import __version__
from icon_runtime.syntax.tokens import KEYWORDS, OPERATORS, RESERVED
from support.commands import command, run

MANIFEST = json.loads((EXTENSION / "package.json").read_text(encoding="utf-8"))


def check_grammar(node_modules, file):
    output = call([node_modules / ".bin" / "vscode-tmgrammar-test", file], cwd=EXTENSION)
    assert file.name in output


def test_the_grammar(node_modules):
    check_grammar(node_modules, EXTENSION / "test" / "grammar.icn")


def test_the_grammar_knows_every_word_and_operator_that_the_lexer_does(node_modules, tmp_path):
    storage = dict.fromkeys(["procedure", "record", "end"], "storage.type.icon")
    storage |= dict.fromkeys(["global", "invocable", "local", "static"], "storage.modifier.icon")
    scopes = {word: storage.get(word, "keyword.control.icon") for word in RESERVED - {"link"}}
    scopes |= {f"&{name}": "variable.language.icon" for name in KEYWORDS}
    of_kind = {
        "ASSIGN": "keyword.operator.assignment.icon",
        **dict.fromkeys(["ORDER", "EQUAL"], "keyword.operator.comparison.icon"),
        **dict.fromkeys(["COLON", "COMMA", "SEMICOLON"], "punctuation.separator.icon"),
    }
    for operator, kind in OPERATORS.items():
        is_bracket = re.fullmatch("[LR](PAREN|BRACK|BRACE)", kind)
        plain = "punctuation.section.brackets.icon" if is_bracket else "keyword.operator.icon"
        scopes[operator] = of_kind.get(kind, plain)
    file = tmp_path / "words.icn"
    marked = (f" {text}\n#{'^' * len(text)} {scope}\n" for text, scope in scopes.items())
    file.write_text('# SYNTAX TEST "source.icon"\n' + "".join(marked))
    check_grammar(node_modules, file)


def test_every_snippet_is_icon(tmp_path):
    snippets = json.loads((EXTENSION / "snippets" / "icon.json").read_text(encoding="utf-8"))
    for name, snippet in snippets.items():
        text = "\n".join(snippet["body"])
        text = re.sub(r"\$\d", "x", re.sub(r"\$\{\d:([^}]*)\}", r"\1", text))
        # The server offers the control structures, and a list should not hold them twice.
        assert snippet["prefix"] not in DECLARATIONS | EXPRESSIONS
        is_declaration = text.startswith(("procedure", "record"))
        whole = text if is_declaration else f"procedure main()\n{text}\nend"
        (tmp_path / f"{name}.icn").write_text(whole + "\n")
    checked = run("icon-ls", "check", "--json", tmp_path)
    found = [json.loads(line) for line in checked.stdout.splitlines()]
    assert (checked.stderr, [each for each in found if each["severity"] == "error"]) == ("", [])


def test_the_package_holds_the_wheel_of_its_own_version(vsix):
    with zipfile.ZipFile(vsix) as archive:
        names = archive.namelist()
    assert MANIFEST["version"] == __version__
    assert f"extension/dist/icon_tools-{__version__}-py3-none-any.whl" in names
    assert not [name for name in names if "node_modules" in name]


def test_the_schema_has_each_launch_option_that_the_adapter_reads():
    class Noting(dict):
        def get(self, name, default=None):
            read.add(name)
            return super().get(name, default)

    [debugger] = MANIFEST["contributes"]["debuggers"]
    schema = debugger["configurationAttributes"]["launch"]["properties"]
    read = set()
    plain = read_launch(Arguments(Noting(program=__file__)), ".")
    assert read == set(schema)

    # These two have no fixed default; theirs is what VS Code fills in.
    defaults = {name: each.get("default") for name, each in schema.items()}
    del defaults["cwd"], defaults["console"]
    assert read_launch(Arguments(defaults | {"program": __file__}), ".") == plain


def test_the_lock_file_names_no_registry():
    locked = json.loads((EXTENSION / "package-lock.json").read_text(encoding="utf-8"))
    assert not [name for name, package in locked["packages"].items() if "resolved" in package]


def test_microsofts_client_launches_breaks_steps_and_inspects(node_modules, tmp_path):
    words = [sys.executable, command("icon-dap"), EXTENSION / "test" / "dialogue.icn"]
    output = call(["node", EXTENSION / "test" / "dialogue.mjs", *words], cwd=tmp_path)
    assert output == "The dialogue passed.\n"
