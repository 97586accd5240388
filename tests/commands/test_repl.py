"""The prompt."""

import os
import select
import signal
import subprocess
import sys
from textwrap import dedent

import pytest

from support.commands import HANG, command, run


def converse(dialogue):
    """Lines that start with `>` are typed, and the rest are expected."""
    lines = dedent(dialogue).strip().split("\n")
    typed = "".join(line[2:] + "\n" for line in lines if line.startswith(">"))
    outcome = run("icon-run", "-i", stdin=typed)
    printed = outcome.stdout.encode("latin-1").decode().splitlines()
    assert printed == [line for line in lines if not line.startswith(">")]
    return outcome


def test_variables_and_declarations_last(ipl):
    outcome = converse("""
        > n := 2
        {2}
        > procedure upto_n(n)
        >    suspend 1 to n
        > end
        > upto_n(n +
        >   1)
        {1, 2, 3}
        > record point(x)
        > point(n).x
        {2}
        > link strings
        > $define OLD "b"
        > replace("abc", OLD, "-")
        {"a-c"}
        > c := create upto_n(2); e := $n
        {expression_1 $n}
        > n := @c + @c; !e
        {3}
        > procedure upto_n(m); return n; end
        > upto_n()
        {&null}
        > global n
        > upto_n()
        {3}
        > :limit 2
        > seq()
        {1, 2, …}
    """)
    assert (outcome.status, outcome.stderr) == (0, "")


def test_it_survives_mistakes():
    outcome = converse("""
        > n := 1
        {1}
        > 1 2
        > "abc" ? (move(1), n / 0)
        > procedure f(); 1 1; end
        > procedure deep(); deep(); end
        > deep()
        > @create []+1
        > link nowhere
        > :what
        > :limit x
        > n | &pos | &current
        {1, 1, co-expression_1(1)}
        > exit(4)
        > "unseen"
    """)
    assert outcome.status == 4
    for said in (
        "expected",
        "error 201",
        "error 301",
        "error 102",
        "`nowhere`",
        ":what",
        ":limit needs",
    ):
        assert said in outcome.stderr


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_piped_input_does_not_depend_on_the_locale(encoding):
    typed = '*"\xc3\x81"\r\nord("\xe9")\r\n'
    outcome = run("icon-run", "-i", stdin=typed, env={"PYTHONIOENCODING": encoding})
    assert outcome == (0, "{2}\n{233}\n", "")


class Terminal:
    def __init__(self, env):
        pty = pytest.importorskip("pty")
        self._ours, theirs = pty.openpty()
        self.process = subprocess.Popen(
            [command("icon-run")],
            env=os.environ | {"TERM": "dumb"} | env,
            **dict.fromkeys(("stdin", "stdout", "stderr"), theirs),
        )
        os.close(theirs)
        self._shown = b""
        self.expect("icon> ")

    def type(self, keys, expected):
        os.write(self._ours, keys.encode())
        self.expect(expected)

    def expect(self, text):
        while text.encode() not in self._shown:
            assert select.select([self._ours], [], [], HANG)[0], self._shown
            self._shown += os.read(self._ours, 1000)
        self._shown = self._shown.partition(text.encode())[2]

    def leave(self):
        self.expect("icon> ")
        os.write(self._ours, b":quit\n")
        assert self.process.wait(HANG) == 0
        os.close(self._ours)


@pytest.mark.skipif(sys.platform == "win32", reason="it needs a pseudo-terminal")
def test_a_terminal_has_history_and_ctrl_c(tmp_path):
    first = Terminal({"XDG_STATE_HOME": str(tmp_path)})
    first.type("(n := 6 *\n", "  ... ")
    first.type('7) & write("on" || n) & 1 = |0\n', "on42")
    first.process.send_signal(signal.SIGINT)
    first.expect("interrupted")
    first.type("\\n + 1 | 3 * 5\n", "{43, 15}")
    first.leave()
    second = Terminal({"XDG_STATE_HOME": str(tmp_path)})
    second.type("\x10\x10\n", "{15}")
    second.leave()
