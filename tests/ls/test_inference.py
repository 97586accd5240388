"""When the server infers types, and what a hover gets meanwhile.

The server here has a hover that shows what it was given, and an inference that can misbehave.
"""

import subprocess
import sys

import pytest

from support.lsp import Client, Refused

SERVER = """
import sys, time
from icon_ls import cli
from icon_ls.hover import Hover
from icon_ls.server import inference
from icon_ls.server.handlers import display
from icon_ls.workspace import inferences
from icon_runtime.analysis.type_text import type_text

def hover(analysis, source, offset, inferred, name):
    types = inferred and type_text(inferred.parameters("show")[0], inferred)
    return Hover(source.span(0, 0), f"{types} in {name}" if inferred else "local")

def infer(program, checkpoint, *rest, real=inferences.infer):
    while "endless" in program.procedures:
        checkpoint()
        time.sleep(0.001)
    types = 1 / 0 if "faulty" in program.procedures else real(program, checkpoint, *rest)
    print("inferred", file=sys.stderr, flush=True)
    return types

display.hover, inferences.infer = hover, infer
inference.types_if_soon.__defaults__ = (float(sys.argv[1]),)
cli.main(["--stdio"])
"""
SHOW = "procedure show(value)\nend\n"
MAIN = "procedure main()\n   show(1)\nend\n"
ENDLESS = "procedure endless()\nend\n"


@pytest.fixture
def serve(tmp_path):
    """Start a server whose hover waits for so many seconds. Its `log` has a line per inference."""
    processes = []

    def start(wait=600):
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        process = subprocess.Popen([sys.executable, "-c", SERVER, str(wait)], **pipes)
        processes.append(process)
        client = Client(tmp_path, streams=(process.stdout, process.stdin)).initialize()
        client.log = process.stderr
        return client

    yield start
    for process in processes:
        with process:
            process.kill()


def begin_hover(buffer):
    params = {**buffer.identifier, "position": buffer.at("value")}
    buffer.client.write(request := buffer.client.prepare("textDocument/hover", params))
    return request["id"]


def test_hover_has_the_types_of_the_present_text(serve):
    buffer = serve().open("main.icn", MAIN + SHOW)
    assert buffer.hover("value") == "integer in main"
    buffer.replace("1", '"one"')
    assert buffer.hover("value") == "string in main"
    buffer.replace("end\n", "   write(1 +)\nend\n")
    assert buffer.hover("value") == "string in main"


def test_the_files_of_a_program_share_one_inference(serve, save):
    save(main="link part\n" + MAIN, part=SHOW)
    client = serve()
    main, part = client.open("main.icn"), client.open("part.icn")
    assert part.hover("value") == main.hover("show") == "integer in main"
    main.replace("1", "[1]")
    assert part.hover("value") == main.hover("show") == "list[integer] in main"
    main.close()
    assert part.hover("value") == "integer in main"
    client.stop()
    assert client.log.read().count(b"inferred") == 3


def test_inference_starts_unasked_and_is_not_repeated(serve):
    client = serve()
    buffer = client.open("main.icn", MAIN + SHOW)
    assert client.log.readline().strip() == b"inferred"
    assert buffer.errors() == []
    client.notify("textDocument/didSave", buffer.identifier)
    assert {buffer.hover("value") for _ in range(10)} == {"integer in main"}
    client.stop()
    assert client.log.read() == b""


def test_a_module_has_the_types_of_its_selected_program_or_none(serve, save, tmp_path):
    save(part=SHOW)
    client = serve()
    part = client.open("part.icn")
    assert part.hover("value") == "local"
    save(one="link part\n" + MAIN, two="link part\n" + MAIN.replace("1", "1.5"))
    client.notify("workspace/didChangeWatchedFiles", {"changes": []})
    for name, expected in (("two", "real in two"), ("one", "integer in one")):
        main = (tmp_path / f"{name}.icn").as_uri()
        client.request("icon/selectProgram", {"name": name, "main": main})
        assert part.hover("value") == expected


def test_a_slow_inference_gives_the_local_answer_and_never_an_older_one(serve):
    buffer = serve(wait=0.2).open("main.icn", MAIN + SHOW)
    while buffer.hover("value") != "integer in main":
        pass
    buffer.replace(SHOW, SHOW + ENDLESS)
    assert buffer.hover("value") == "local"


def test_a_waiting_hover_lets_diagnostics_out_and_gives_way(serve):
    client = serve()
    buffer = client.open("main.icn", MAIN + SHOW + ENDLESS)
    waiting = begin_hover(buffer)
    assert buffer.errors() == []
    client.notify("$/cancelRequest", {"id": waiting})
    with pytest.raises(Refused) as refusal:
        client.answer(waiting)
    assert refusal.value.code == -32800
    buffer.replace("show(1)", "show(1 +)")
    waiting = begin_hover(buffer)
    assert [code for code, _ in buffer.errors()] == ["syntax"]
    buffer.replace(" +", "")
    assert client.answer(waiting)["contents"]["value"] == "local"
    assert buffer.errors() == []


def test_a_fault_in_inference_is_logged_once_and_gives_local_answers(serve):
    buffer = serve().open("main.icn", MAIN + SHOW + "procedure faulty()\nend\n")
    waiting = begin_hover(buffer)
    with pytest.raises(AssertionError, match="ZeroDivisionError"):
        buffer.client.answer(waiting)
    assert buffer.client.answer(waiting)["contents"]["value"] == buffer.hover("value") == "local"
    buffer.replace("faulty", "sound")
    assert buffer.hover("value") == "integer in main"
