"""Files as people save them work as the clean file does, with the right positions."""

import codecs
import json

import pytest

from support.commands import run
from support.lsp import Client, path_of

MAIN = """\
link helper
$include "words.icn"
# Café
procedure main()
   write(GREETING, "con_
      tinued ", &line)
   write(half("é" & 8)); half("x")
end
"""
HELPER = '# Naïve\nprocedure half(n)\n   "ü"; return n / 2\nend\n'
WORDS = '$define GREETING "hello " # ¡Hola!\n'

FORMS = {
    "clean": lambda text: text.encode(),
    "CRLF": lambda text: text.replace("\n", "\r\n").encode(),
    "CR": lambda text: text.replace("\n", "\r").encode(),
    "mixed line ends": lambda text: text.replace("\n", "\r\n", 2).encode(),
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: codecs.BOM_UTF16_LE + text.replace("\n", "\r\n").encode("utf-16-le"),
    "UTF-16, big-endian": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "Latin-1": lambda text: text.encode("latin-1"),
    "form feeds": lambda text: text.replace("\nend", "\f\n\fend").encode(),
    "Ctrl-Z": lambda text: text.replace("\n", "\r\n").encode() + b"\x1a",
    "no final newline": lambda text: text.rstrip().encode(),
}


@pytest.fixture(params=FORMS)
def saved(request, tmp_path):
    """A function that saves the program in one form, and returns its main file."""
    folder = tmp_path / "Mes données #1"
    folder.mkdir()

    def save(main=MAIN):
        for name, text in {"le café": main, "helper": HELPER, "words": WORDS}.items():
            (folder / f"{name}.icn").write_bytes(FORMS[request.param](text))
        return folder / "le café.icn"

    return save


def test_running(saved):
    outcome = run("icon-run", saved())
    assert outcome[:2] == (1, "hello continued 5\n4\n")
    assert "File helper.icn; Line 3" in outcome.stderr


def test_checking(saved):
    path = saved(MAIN.replace("& 8", "8"))
    found = map(json.loads, run("icon-ls", "check", "--json", path).stdout.splitlines())
    errors = [(e["path"], e["line"], e["column"]) for e in found if e["severity"] == "error"]
    assert errors == [(str(path), 7, 19)]


@pytest.fixture(scope="module")
def server():
    client = Client().initialize()
    yield client
    assert client.stop() == 0


def test_serving(saved, server):
    path = saved()
    unopened = {"textDocument": {"uri": path.as_uri()}, "position": {"line": 6, "character": 25}}
    (place,) = server.request("textDocument/definition", unopened)
    assert path_of(place["uri"]) == path.with_name("helper.icn")
    assert place["range"]["start"] == {"line": 1, "character": 10}


@pytest.mark.parametrize(
    "shown",
    [
        lambda text: "\ufeff" + text,
        lambda text: text.replace("\n", "\r\n") + "\x1a",
        lambda text: text.replace("\n", "\r").rstrip(),
    ],
)
def test_what_an_editor_leaves_in_its_buffer(server, shown):
    text = shown("$define N 3\nprocedure main()\n   write(N)\nend\n")
    buffer = server.open("untitled:saved", text)
    assert buffer.diagnostics() == []
    assert buffer.ask("definition", "(▸N")[0]["range"] == buffer.range("N")
    buffer.close()


def test_a_script_line(icon):
    assert icon("#!/usr/bin/env icon-run\nprocedure main()\n   write(&line)\nend\n").stdout == "3\n"


@pytest.mark.parametrize(
    ("encoding", "size"), [("utf-8", 2), ("utf-8-sig", 2), ("utf-16", 2), ("latin-1", 1)]
)
def test_a_literal_is_its_bytes(tmp_path, encoding, size):
    (path := tmp_path / "test.icn").write_text('procedure main()\nwrite(*"é")\nend\n', encoding)
    assert run("icon-run", path).stdout == f"{size}\n"


def test_a_return_in_a_literal_stays(icon):
    assert icon('procedure main()\n   write(image("a\rb"))\nend\n').stdout == '"a\\rb"\n'


@pytest.mark.parametrize("data", [MAIN.encode("utf-16-le"), bytes(range(256)) * 20])
def test_what_is_not_text_gets_one_message(tmp_path, data):
    (path := tmp_path / "test.icn").write_bytes(data)
    (line,) = run("icon-ls", "check", path).stdout.splitlines()
    assert "not a text file; if it is UTF-16, save it with a byte-order mark" in line
