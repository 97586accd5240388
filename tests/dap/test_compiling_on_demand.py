"""Procedures are compiled when they are first needed, and the user cannot tell."""

import os
import threading

import pytest

from icon_dap.engine.breakpoints import locations
from icon_dap.engine.running.build import DebugBuild
from icon_dap.session.progress import launching
from icon_runtime.program.loader import load_file
from icon_runtime.system.stack import deep
from support.dap import Client

TEXT = """
    procedure main()
       write(first(1))
       write(count(), count())
       every write(gen())
    end

    procedure first(n)
       return second(n) + 1
    end

    procedure second(n)
       return n * 2
    end

    procedure count()
       static n
       initial n := 0
       return n +:= 1
    end

    procedure gen()
       suspend 1 to 2
    end
"""


def test_only_what_is_asked_for_is_compiled(source):
    path = source(TEXT)

    def compiled(ask):
        build = DebugBuild(load_file(path), "test", [], False)
        ask(build)
        return set(build.compiled)

    assert deep(compiled, lambda build: None) == set()
    assert deep(compiled, lambda b: locations.of_source(b, path, 10, None, "")) == {"second"}
    assert deep(compiled, lambda b: locations.of_source(b, path, 99, None, "")) == {"gen"}
    assert deep(compiled, lambda b: locations.of_filter(b, "suspend")) == {"gen"}
    assert deep(compiled, lambda b: locations.of_procedure(b, "write")) == {"main"}


def test_steps_enter_new_procedures_and_come_back(debug):
    client = debug(TEXT, stopOnEntry=True)
    assert client.wait().line == 2
    assert [client.go("stepIn").line for _ in range(2)] == [8, 12]
    assert [each["line"] for each in client.frames()] == [12, 8, 2]
    assert client.go("stepBack").line == 8


def test_going_back_to_a_breakpoint_that_was_set_later(debug):
    client = debug(TEXT, breakpoints=[4])
    client.wait()
    client.set_breakpoints(12, 22)
    assert client.go("reverseContinue")[1:3] == ("second", 12)
    assert client.go()[1:3] == ("gen", 22)


def test_a_watch_that_makes_the_first_call_leaves_no_trace(debug):
    client = debug(TEXT, breakpoints=[2, 4])
    client.wait()
    assert [client.evaluate("count()") for _ in range(2)] == ["1", "1"]
    client.go()
    assert client.evaluate("count()") == "3"


def test_a_changed_type_reaches_procedures_that_are_compiled_later(debug):
    client = debug(TEXT, breakpoints=[8])
    client.wait()
    client.evaluate('n := "4"', "repl")
    client.set_breakpoints(9, 3)
    client.go()
    assert "9\n" in [each["body"]["output"] for each in client.events if each["event"] == "output"]


def test_launches_of_a_large_program_follow_its_edits(source, tmp_path):
    env = os.environ | dict.fromkeys(("XDG_CACHE_HOME", "LOCALAPPDATA"), str(tmp_path / "cache"))
    text = TEXT.replace("suspend 1 to 2", "suspend 1 to 2" + "\n" * 2500)
    edited = text.replace("first(1))\n", "first(7))\n\n")
    for version, line, value in [(text, 12, "1"), (text, 12, "1"), (edited, 13, "7")]:
        with Client(env=env).launch(source(version), breakpoints=[line]) as client:
            assert client.wait()[1:4] == ("second", line, "return n * 2")
            assert client.evaluate("n") == value
            assert client.go("stepOut")[1:3] == ("first", line - 4)
            assert client.go("stepOut")[1:3] == ("main", 2)
            assert client.go("stepBack").procedure == "main"


@pytest.mark.parametrize("has_progress", [True, False])
def test_a_slow_launch_shows_progress(has_progress):
    seen, shown = [], threading.Event()

    def note(what, **details):
        seen.append(what)
        shown.set()

    with launching("a.icn", note if has_progress else None, note, after=3600):
        pass
    assert seen == []
    with launching("a.icn", note if has_progress else None, note, after=0):
        shown.wait()
    assert seen == (["progressStart", "progressEnd"] if has_progress else ["Compiling a.icn."])
