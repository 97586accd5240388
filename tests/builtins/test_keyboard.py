"""The keyboard functions, on a terminal and off one."""

import os
import select
import subprocess
import time

import pytest

from support.commands import HANG, command

pty = pytest.importorskip("pty")
termios = pytest.importorskip("termios")


def test_keys_arrive_without_a_line_end_and_the_terminal_is_put_back():
    text = """procedure main()
        write(if kbhit() then "waiting" else "none")
        write(getch()); write(getche())
        until kbhit() do delay(5)
        write("hit")
        end"""
    ours, theirs = pty.openpty()
    before = termios.tcgetattr(theirs)

    def press(key, echoing):
        """Type once the program has set the terminal up for it."""
        deadline = time.monotonic() + HANG
        wanted = termios.ECHO if echoing else 0
        while termios.tcgetattr(theirs)[3] & (termios.ICANON | termios.ECHO) != wanted:
            assert time.monotonic() < deadline and process.poll() is None
            time.sleep(0.005)
        os.write(ours, key)

    words = [command("icon-run"), "-P", text]
    with subprocess.Popen(words, stdin=theirs, stdout=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"none\n"
        press(b"a", echoing=False)
        assert process.stdout.readline() == b"a\n"
        press(b"b", echoing=True)
        assert process.stdout.readline() == b"b\n"
        assert select.select([ours], [], [], HANG)[0]
        assert os.read(ours, 10) == b"b"
        os.write(ours, b"c")
        assert process.stdout.readline() == b"hit\n"
    assert termios.tcgetattr(theirs) == before
    os.close(ours)
    os.close(theirs)


def test_off_a_terminal_they_read_the_input(icon):
    outcome = icon('procedure main(); while writes(getch(), getche() | "."); end', stdin="a\nb")
    assert outcome == (0, "a\nb.", "")
