"""The reports' systems in the real debug adapter."""

import re

import pytest

from reports.drawing import draw
from reports.harness import EXAMPLES, LIBRARY
from support.commands import run
from support.dap import SCOPES, Client, Stop


@pytest.fixture
def client():
    with Client() as client:
        yield client


@pytest.fixture
def debug(client, tmp_path):
    """Start a program, with a breakpoint on each line that says `# stop`; give its first stop."""

    def start(text, **options):
        (tmp_path / "test.icn").write_text(text)
        marked = [n for n, line in enumerate(text.splitlines(), 1) if line.endswith("# stop")]
        return client.launch(tmp_path / "test.icn", breakpoints=marked, **options).wait()

    return start


def stack(client):
    return [(frame["name"], frame["line"]) for frame in client.frames()]


def line_in(module, text):
    lines = (LIBRARY / module).read_text().splitlines()
    return next(n for n, line in enumerate(lines, 1) if text in line)


COUNTER = """\
procedure main()
   local e
   e := counter(10)
   write(!e)  # stop
   write(!e)  # stop
end
procedure counter(n)
   local unshared
   return $(n +:= step())
end
procedure step()
   return 1
end
"""


def test_a_captured_expression_shows_its_source_and_shared_variables(client, debug):
    debug(COUNTER)
    e = client.rows("Locals")["e"]
    assert e["value"].endswith(" $(n +:= step())")
    inside = client.values(e)
    assert "n +:= step()" in inside.pop("(source)")
    assert inside == {"n": "10"}
    client.go()
    assert client.values(client.rows("Locals")["e"])["n"] == "11"


def test_a_shared_variable_can_be_set_and_a_watch_leaves_it_alone(client, debug):
    debug(COUNTER)
    reference = client.rows("Locals")["e"]["variablesReference"]
    client.request("setVariable", variablesReference=reference, name="n", value="40")
    assert [client.evaluate("!e") for _ in range(2)] == ["41", "41"]
    assert client.evaluate("!e", "repl") == "{41}"
    client.go()
    assert (client.go(), client.output()) == (0, "42\n43\n")


def test_an_invocation_is_a_frame(client, debug):
    debug(COUNTER)
    assert client.go("stepIn").text == "n +:= step()"
    client.go("stepIn")
    assert stack(client) == [("step", 12), ("$(n +:= step())", 9), ("main", 4)]
    assert client.values(client.scope("Locals", frame=1)) == {"n": "10"}
    assert client.evaluate("n * 2", frame=1) == "20"
    client.go("stepOut")
    client.go("stepOut")
    assert stack(client) == [("main", 4)]


def test_recursive_invocations_are_frames_in_the_invokers_scan(client, debug):
    program = """\
procedure main()
   local rest
   rest := $(move(1) & (done() | !rest))
   "abc" ? !rest
end
procedure done()
   if pos(0) then
      return  # stop
end
"""
    debug(program)
    invocation = ("$(move(1) & (done() | !rest))", 3)
    assert stack(client) == [("done", 8), *[invocation] * 3, ("main", 4)]
    assert '"abc▸"' in client.values("Scanning").values()


def test_an_error_in_a_captured_expression_stops_there(client, debug):
    stop = debug(COUNTER.replace("10", '"ten"').replace("# stop", ""))
    assert (stop.reason, stop.procedure) == ("exception", "$(n +:= step())")
    assert client.values("Locals") == {"n": '"ten"'}


CONTROL = """\
link control
procedure main()
   every write(Colseq{1 to 2, shout("a" | "b")})
end
procedure shout(s)
   return s || "!"  # stop
end
"""
ARGUMENTS = ["1 to 2", 'shout("a" | "b")']


def test_the_arguments_of_a_control_operation_are_labelled_with_their_source(client, debug):
    def labels(texts):
        found = (re.match(r"co-expression_\d+\(\d+\) (.*?)( \(activated.*)?$", t) for t in texts)
        return [each[1] for each in found if each]

    assert debug(CONTROL, functions=["Colseq"]).procedure == "Colseq"
    assert labels(client.values(client.rows("Locals")["a"]).values()) == ARGUMENTS
    assert client.go().procedure == "shout"
    assert labels(client.threads().values()) == ARGUMENTS
    assert labels(client.values("Co-expressions").values()) == ARGUMENTS[1:]
    assert [frame["name"] for frame in client.frames(thread=1)] == ["Colseq(list_1(2))", "main"]


def test_a_refreshed_argument_keeps_its_label(client, debug):
    debug(CONTROL.replace("Colseq{1 to 2,", "Lifo{repl, 1 to 2,").replace('"!"', '"" & 1'))
    assert ARGUMENTS[1] in client.values("Co-expressions")["&current"]


def test_a_breakpoint_in_the_scanning_model_sees_the_environments_exchanged(client, tmp_path):
    path = tmp_path / "test.icn"
    path.write_text(
        'link scanenv\nprocedure main()\n   "out" ? every Escan(Bscan("in"), move(1))\nend\n'
    )
    client.launch(path, stopOnEntry=True).wait()
    client.set_breakpoints(line_in("scanenv.icn", "suspend result"), path=LIBRARY / "scanenv.icn")
    assert client.go().procedure == "Escan"
    assert client.values("Scanning")["&subject"] == '"out"'
    assert client.values(client.rows("Locals")["other"]) == {"subject": '"in"', "pos": "2"}


def test_the_debugger_draws_what_the_prompt_does(client):
    rings = EXAMPLES / "pointers" / "rings.icn"
    typed = '$include "rings.icn"\n:graph ring("red", "green", "blue")\n'
    prompted = draw(run("icon-run", "-i", stdin=typed, cwd=rings.parent).stdout)
    assert prompted.arrows == [(0, 1), (1, 2), (2, 0)]

    client.launch(rings, functions=["around"]).wait()
    assert draw(client.evaluate(":graph here", "repl")) == prompted
    reference = client.rows("Locals")["here"]["variablesReference"]
    assert draw(client.request("icon/graph", variablesReference=reference)["dot"]) == prompted


INPUT = {
    "anbncn": "AABBCC\nAB\n",
    "expevl": "(1 | 2) + 3\n",
    "keywords": "cholla\npalm\n",
    "recognizer": "[1,1]:=1+2\n",
    "spreadsheet": "[1,1]:=[1,2]+1\n[1,2]:=5\n",
}


@pytest.mark.parametrize("path", sorted(EXAMPLES.rglob("*.icn")), ids=lambda path: path.stem)
def test_each_example_steps_both_ways_and_writes_the_same(client, tmp_path, path):
    def view():
        return stack(client), [client.values(name) for name in SCOPES[:4]]

    given = INPUT.get(path.stem, "")
    arguments = ["keywords.txt"] if path.stem == "keywords" else []
    (tmp_path / "input").write_text(given)
    options = {"args": arguments, "stdin": str(tmp_path / "input"), "stepping": "expression"}
    client.launch(path, stopOnEntry=True, filters=[], **options).wait()
    for _ in range(25):
        assert isinstance(client.go("stepIn"), Stop)
    before = view()
    for request in ["stepIn"] * 3 + ["stepBack"] * 3:
        client.go(request)
    assert view() == before
    status, output, errors = run("icon-run", path, *arguments, stdin=given, cwd=path.parent)
    assert (client.go(), client.output()) == (status, output)
    has_planted_bug = path.stem == "rooms"
    assert bool(status) == bool(errors) == has_planted_bug
