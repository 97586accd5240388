"""Launching, input and output, ending, and editors that misbehave."""

import json
import os
import signal
import socket
import subprocess
import time
from pathlib import Path

import pytest

from support.commands import HANG, command, run
from support.dap import Client, Refused

ECHO = 'procedure main()\n while line := read() do\n  write("<", line, ">")\nend\n'


def wait_until_gone(pid):
    deadline = time.monotonic() + HANG
    while True:
        state = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True).stdout
        if state.strip()[:1] in (b"", b"Z"):
            return
        assert time.monotonic() < deadline, f"process {pid} has been left behind"
        time.sleep(0.05)


@pytest.mark.parametrize("no_debug", [False, True])
def test_arguments_environment_folder_and_input(client, source, tmp_path, no_debug):
    (tmp_path / "lib").mkdir()
    source("procedure helper(); return 42; end", "lib/helper.icn")
    source("typed\n", "lib/input.txt")
    source("raise SystemExit", "lib/socket.py")
    program = source(
        """
        link helper
        procedure main(args)
           every write(!args | getenv("ONE" | "HOME") | read() | read(open("input.txt")) | helper())
           write(&errout, "oops"); system("echo child")
           exit(7)
        end
        """
    )
    options = {"args": ["a b", "é"], "env": {"ONE": "1", "HOME": None}, "stdin": "input.txt"}
    client.launch(program, cwd=str(tmp_path / "lib"), ipath=["."], noDebug=no_debug, **options)
    assert client.wait() == 7
    assert (client.output(), client.output("stderr")) == (
        "a b\né\n1\ntyped\ntyped\n42\nchild\n",
        "oops\n",
    )


def test_no_debug_ignores_breakpoints_and_errors(debug):
    client = debug(
        "procedure main()\n 1 / 0\nend\n", noDebug=True, breakpoints=[2], stopOnEntry=True
    )
    assert not client.verified[0]["verified"]
    assert client.wait() == 1


def test_with_no_input_a_read_fails(debug):
    client = debug('procedure main()\n write(read() | "none"); system("cat")\nend\n')
    assert (client.wait(), client.output()) == (0, "none\n")


def test_output_is_text_whatever_its_bytes(debug):
    client = debug('procedure main()\n writes("\\xc3"); writes("\\xa9\\xff\\x00\\xc3")\nend\n')
    assert (client.wait(), client.output()) == (0, "éÿ\0Ã")


def test_input_typed_in_a_terminal(client, source):
    pty = pytest.importorskip("pty")
    ours, theirs = pty.openpty()
    started = []

    def run_in_terminal(request):
        asked = request["arguments"]
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), theirs)
        env = os.environ | asked["env"]
        started.append(
            subprocess.Popen(
                asked["args"], cwd=asked["cwd"], env=env, start_new_session=True, **streams
            )
        )
        return {"processId": started[0].pid}

    client.on_request = run_in_terminal
    client.launch(source(ECHO), console="integratedTerminal", breakpoints=[3])
    os.write(ours, b"one\n")
    client.wait()
    assert client.evaluate("line") == '"one"'
    client.go("stepBack")
    client.go()
    assert client.evaluate("line") == '"one"'
    client.request("continue", threadId=1)
    shown = b""
    while b"<one>" not in shown:
        shown += os.read(ours, 100)
    assert client.go("pause").line == 2
    os.write(ours, b"\x04")
    assert client.go() == 0
    assert started[0].wait(HANG) == 0
    os.close(ours)
    os.close(theirs)


def test_a_terminal_that_cannot_be_had(client, source):
    client.on_request = lambda request: None
    with pytest.raises(Refused, match="the terminal could not be started"):
        client.launch(source(ECHO), console="integratedTerminal")
    with (
        Client(supportsRunInTerminalRequest=False) as other,
        pytest.raises(Refused, match="internalConsole"),
    ):
        other.launch(source(ECHO), console="integratedTerminal")


def test_translation_errors_have_positions(client, source):
    path = source("procedure main()\n   write(1 2)\n   x := * \nend\n")
    with pytest.raises(Refused, match=r"test.icn:2:12: expected .* \(and 1 more\)"):
        client.launch(path)
    first = client.event("output")["body"]
    assert (first["source"]["path"], first["line"], first["column"]) == (str(path), 2, 12)
    assert client.event("terminated")


def test_strict_rejects_captures(debug):
    with pytest.raises(Refused, match="not portable"):
        debug("procedure main()\n e := $1\nend\n", strict=True)


def test_a_program_with_no_main(debug):
    with pytest.raises(Refused, match="has no `main` procedure"):
        debug("procedure f(); end\n")


def test_bad_launch_options(client, source):
    program = str(source(ECHO))
    for options, message in [
        ({}, "`program` is required"),
        ({"program": "nowhere.icn"}, "nowhere.icn: there is no such file"),
        ({"program": program, "args": "a b"}, "`args` must be a list"),
        ({"program": program, "args": ["\0"]}, "a character that it cannot"),
        ({"program": program, "env": {"A": 1}}, "`A` must be a string"),
        ({"program": program, "env": {"": "1"}}, "has no name"),
        ({"program": program, "ipath": ["\0"]}, "no file can have the path"),
        ({"program": program, "cwd": program}, "`cwd` is not a folder"),
        ({"program": program, "console": "other"}, "`console` must be one of"),
        ({"program": program, "stdin": "absent"}, "cannot read .*absent for `stdin`"),
    ]:
        with pytest.raises(Refused, match=message):
            client.request("launch", **options)


def test_configuration_may_come_before_the_launch(client, source):
    client.program = source(ECHO)
    (early,) = client.set_breakpoints(1)
    assert not early["verified"]
    client.request("configurationDone")
    client.request("launch", program=str(client.program))
    changed = client.event("breakpoint")["body"]["breakpoint"]
    assert (changed["id"], changed["verified"], changed["line"]) == (early["id"], True, 2)
    assert client.wait().line == 2


def test_restart_reads_the_file_again_and_keeps_breakpoints(debug, source):
    client = debug('procedure main(a)\n write("old")\n 1\nend\n', breakpoints=[3])
    client.wait()
    first = client.event("process")["body"]["systemProcessId"]
    source('procedure main(a)\n write("new", a[1])\n 1\nend\n')
    client.request("restart", arguments={"program": str(client.program), "args": ["!"]})
    assert client.wait().line == 3
    assert client.output() == "old\nnew!\n"
    wait_until_gone(first)


def test_malformed_and_unknown_requests_get_errors(debug):
    client = debug(ECHO, stopOnEntry=True)
    client.wait()
    for body in (b"{", b"[1]", b"\xff", b'{"type": "request"}', b"[" * 100_000):
        client.write_bytes(body)
        with pytest.raises(Refused):
            client.response(0)
    for name, arguments in [
        ("fly", {}),
        ("stackTrace", {}),
        ("stackTrace", {"threadId": "1"}),
        ("variables", {"variablesReference": 12345}),
        ("scopes", {"frameId": -1}),
        ("setBreakpoints", {"source": 3}),
        ("setBreakpoints", {"source": {"path": "x"}, "breakpoints": [3]}),
        ("setBreakpoints", {"source": {"path": "x"}, "breakpoints": [{}]}),
        ("setExceptionBreakpoints", {"filters": [1]}),
        ("evaluate", {"expression": None}),
        ("next", {"granularity": "leap"}),
        ("launch", {"program": "again.icn"}),
        ("icon/graph", {}),
    ]:
        with pytest.raises(Refused, match=r"\w"):
            client.request(name, **arguments)
    with pytest.raises(Refused, match="must be an object"):
        client.response(client.write({"type": "request", "command": "next", "arguments": []}))
    assert client.go() == 0


def test_looking_at_a_running_program_is_refused(debug):
    client = debug("procedure main()\n repeat {}\nend\n")
    assert client.threads() == {1: "&main"}
    for name in ("stackTrace", "next", "stepBack"):
        with pytest.raises(Refused, match="the program is running"):
            client.request(name, threadId=1)


def test_a_stream_that_is_not_dap():
    outcome = run("icon-dap", stdin="GET / HTTP/1.1\r\n\r\n")
    assert outcome == (1, "", "icon-dap: a message has no valid Content-Length\n")


@pytest.mark.parametrize("end", ["terminate", "disconnect", "editor", "adapter", "program"])
def test_no_process_is_left_behind(debug, end):
    client = debug('procedure main()\n system("echo $$; exec sleep 1000")\nend\n')
    child = int(client.event("output")["body"]["output"])
    program = client.event("process")["body"]["systemProcessId"]
    if end == "editor":
        client.close()
    elif end == "adapter":
        client.process.kill()
    elif end == "program":
        os.kill(program, signal.SIGKILL)
        assert client.wait() == 128 + signal.SIGKILL
        assert "ended unexpectedly" in client.output("stderr")
    else:
        client.request(end)
        assert client.event("terminated")
    wait_until_gone(program)
    wait_until_gone(child)


def test_serving_on_a_port():
    with subprocess.Popen([command("icon-dap"), "--port", "0"], stderr=subprocess.PIPE) as server:
        host, port = server.stderr.readline().decode().split()[-1].split(":")
        assert host == "127.0.0.1"
        assert "cannot listen" in run("icon-dap", "--port", port).stderr
        with (
            socket.create_connection((host, int(port))) as editor,
            editor.makefile("rb") as answers,
        ):
            body = json.dumps({"seq": 1, "type": "request", "command": "initialize"}).encode()
            editor.sendall(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            length = int(answers.readline().split(b":")[1])
            assert json.loads(answers.read(length + 2))["body"]["supportsStepBack"]
        assert server.wait(HANG) == 0


def test_a_path_relative_to_the_adapter(source, tmp_path):
    source("procedure main()\n write(&file, &progname)\nend\n")
    with Client(cwd=tmp_path).launch(Path("test.icn")) as client:
        assert (client.wait(), client.output()) == (0, "test.icntest.icn\n")
