"""The ways in which a program ends, and what is not implemented."""

import os
import signal
import subprocess

import pytest

from support.commands import HANG, command

posix = pytest.mark.skipif(os.name != "posix", reason="uses signals")


@pytest.mark.parametrize(
    ("ending", "status", "message"),
    [
        ("", 0, ""),
        ("return 5", 0, ""),
        ("fail", 0, ""),
        ("suspend 1 to 3", 0, ""),
        ("exit()", 0, ""),
        ("exit(7)", 7, ""),
        ("exit(-1)", 255, ""),
        ("@create exit(3)", 3, ""),
        ("stop()", 1, "\n"),
        ('stop("no ", 1)', 1, "no 1\n"),
        ("1 / 0", 1, "\nRun-time error 201\n"),
        ("runerr(500, 1)", 1, "\nRun-time error 500\n"),
    ],
)
def test_output_survives_each_ending(ending, status, message, icon, tmp_path):
    outcome = icon(f"""
        procedure main()
           writes("out"); writes(open("data", "w"), "file")
           {ending}
        end
    """)
    assert (outcome.status, outcome.stdout) == (status, "out")
    assert outcome.stderr.partition("File")[0] == message
    assert (tmp_path / "data").read_text() == "file"


def test_the_start_of_a_write_that_meets_an_error_is_not_lost(icon):
    outcome = icon('procedure main(); write("start", []); end')
    assert (outcome.status, outcome.stdout) == (1, "start")


def start(body):
    words = [command("icon-run"), "-P", f"procedure main(); {body}; end"]
    return subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


@posix
def test_a_closed_pipe_ends_the_program_quietly():
    with start("&error := -1; every write(seq())") as process:
        assert process.stdout.readline() == b"1\n"
        process.stdout.close()
        assert process.stderr.read() == b""
        assert process.wait(HANG) == 141


@posix
@pytest.mark.parametrize("wait", ["repeat 1", "delay(1000000)", "@create repeat 1"])
def test_an_interrupt_ends_the_program_quietly(wait):
    with start(f'write("ready"); {wait}') as process:
        assert process.stdout.readline() == b"ready\n"
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=HANG) == (b"", b"")
        assert process.returncode in (130, -signal.SIGINT)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("DrawLine(0, 0, 9, 9)", "DrawLine() needs graphics"),
        ("every Pixel()", "Pixel() needs graphics"),
        ('loadfunc("lib.so", "f")', "loadfunc() needs dynamic loading"),
    ],
)
def test_what_does_not_run_says_so(call, message, icon):
    outcome = icon(f"procedure main(); {call}; end")
    assert outcome.status == 1
    assert "Run-time error 121" in outcome.stderr
    assert message in outcome.stderr


def test_graphics_keywords_fail(icon):
    outcome = icon("procedure main(); write(&window | &x | &shift | (&row := 1) | &lpress); end")
    assert outcome == (0, "-1\n", "")


@pytest.mark.parametrize(
    ("call", "number"),
    [
        ('repl("ab", 10 ^ 15)', 306),
        ('left("", 10 ^ 15)', 306),
        ('detab("\\t", 10 ^ 15)', 306),
        ("reads(, 10 ^ 15)", 306),
        ("list(10 ^ 15)", 307),
        ("ishift(1, 10 ^ 15)", 307),
    ],
)
def test_an_impossible_allocation_is_an_icon_error(call, number, icon):
    outcome = icon(f"procedure main(); x := {call}; end")
    assert outcome.status == 1
    assert outcome.stderr.startswith(f"\nRun-time error {number}\n")
