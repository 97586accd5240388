"""The `icon-run` command.

All that follows the program belongs to it, and a short run is mostly start-up, so the options are
read by hand and each way of running imports only what it needs.
"""

from __future__ import annotations

import gc
import os
import signal
import sys
from contextlib import suppress
from typing import NoReturn

from icon_runtime import __version__
from icon_runtime.command.interruption import report_on_quit
from icon_runtime.syntax import limits
from icon_runtime.system.process import prepare_process
from icon_runtime.system.stack import deep

USAGE = """\
usage: icon-run [OPTION...] FILE [ARG...]        run a program
       icon-run [OPTION...] -P PROGRAM [ARG...]  run this text
       icon-run [OPTION...] - [ARG...]           run the text on standard input
       icon-run [OPTION...] -e EXPR              print a result sequence
       icon-run [OPTION...] [-i]                 a prompt (-i: even without a terminal)"""
HELP = f"""\
{USAGE}

options:
  --project[=NAME] run the program that FILE belongs to, as `icon-ls programs` lists it. NAME
                   chooses among several
  --with OTHER     add a module, as source or ucode, as if it were on icont's command line
  --invocable      keep every procedure callable by its name, as icont -fs does
  --ports[=WHERE]  trace each expression's start, results, resumptions and failure on standard
                   error. WHERE lists procedures and lines: walk,10-20,lib.icn:7
  --emit FORM      print the compiled program and do not run it. FORM is python or ir
  --limit N        show at most N results of -e or at the prompt (default 100)
  --strict         reject what icont does not accept: captured expressions
  --version        print the version
  -h, --help       print this text

`link` and `$include` search IPATH and LPATH. TRACE gives &trace its first value."""

_FOR_PROGRAMS = ("--ports", "--project", "--with", "--invocable", "--emit")


class _BadCommandLine(Exception):
    """The command line is wrong."""


class _CommandLine:
    def __init__(self, words: list[str]) -> None:
        self.strict = False
        self.limit = 100
        self.ports: str | None = None
        self.project: str | None = None
        self.others: list[str] = []
        self.invocable = False
        self.emit: str | None = None
        self.mode = self.operand = ""
        self.arguments = words = list(words)
        for_program = ""
        # Only a program has arguments of its own.
        while words and self.mode in ("", "-e", "-i"):
            word = words.pop(0)
            option, equals, value = word.partition("=")
            if self.mode and option not in ("--strict", "--limit", *_FOR_PROGRAMS):
                raise _BadCommandLine(f"{word!r} is unexpected after {self.mode}")
            for_program = option if option in _FOR_PROGRAMS else for_program
            if word in ("-h", "--help", "--version", "-i", "-"):
                self.mode = word
            elif word in ("-P", "-e", "--"):
                self.mode, self.operand = word, self._value(word)
            elif word == "--strict":
                self.strict = True
            elif option == "--ports":
                self.ports = value
            elif option == "--project":
                self.project = value
            elif option == "--with":
                self.others.append(value if equals else self._value(option))
            elif word == "--invocable":
                self.invocable = True
            elif option == "--emit":
                self.emit = value if equals else self._value(option)
                if self.emit not in ("python", "ir"):
                    raise _BadCommandLine(f"--emit needs python or ir, not {self.emit!r}")
            elif option == "--limit":
                value = value if equals else self._value(option)
                if not (value.isdecimal() and len(value) < 10 and int(value)):
                    raise _BadCommandLine(f"--limit needs a positive number, not {value!r}")
                self.limit = int(value)
            elif word.startswith("-"):
                raise _BadCommandLine(f"there is no option {word}")
            else:
                self.mode, self.operand = "--", word
        if not self.mode:
            if not (sys.stdin and sys.stdin.isatty()):
                raise _BadCommandLine("no program was given")
            self.mode = "-i"
        if self.project is not None and self.mode in ("-e", "-i", "-P", "-"):
            raise _BadCommandLine("--project needs a file")
        if self.mode in ("-e", "-i") and for_program:
            raise _BadCommandLine(f"{for_program} needs a whole program; try -P")

    def _value(self, option: str) -> str:
        if not self.arguments:
            raise _BadCommandLine(f"{option} needs something after it")
        return self.arguments.pop(0)


def _run_program(request: _CommandLine) -> int:
    from icon_runtime.command.programs import Job, run_program

    path = request.operand if request.mode == "--" else None
    name = {"-P": "[inline]", "-": "stdin"}.get(request.mode, request.operand)
    try:
        if request.mode == "-P":
            source = os.fsencode(request.operand)
        else:
            with open(0 if path is None else path, "rb", closefd=path is not None) as file:
                source = file.read(limits.SOURCE_SIZE + 1)
        if len(source) > limits.SOURCE_SIZE:
            raise OSError(0, f"it is over {limits.SOURCE_SIZE >> 20} MB")
    except OSError as error:
        reason = error.strerror or str(error)
        print(f"icon-run: cannot read {name}: {reason[0].lower()}{reason[1:]}", file=sys.stderr)
        return 1
    job = Job(source, name, path, request.arguments, request.strict, request.ports)
    is_ucode = path is not None and path.endswith((".u1", ".u2"))
    if is_ucode or request.project is not None or request.others or request.invocable:
        from icon_runtime.command.joining import NoProgram, join

        try:
            job = join(job, request.project, request.others, request.invocable)
        except NoProgram as error:
            print(f"icon-run: {error}", file=sys.stderr)
            return 1
    if request.emit:
        from icon_runtime.command.emit import emit_program

        return emit_program(job, request.emit)
    return run_program(job)


def _print_sequence(request: _CommandLine) -> int:
    from icon_runtime.command.prompt import Prompt

    gc.enable()
    prompt = Prompt("expression", request.limit, strict=request.strict)
    ending = prompt.enter(prompt.parse(request.operand))
    prompt.close()
    return ending.status


def _obey(request: _CommandLine) -> int:
    if request.mode in ("-h", "--help", "--version"):
        print(f"icon-run {__version__}" if request.mode == "--version" else HELP)
        return 0
    prepare_process()
    if request.mode == "-i":
        from icon_runtime.command.repl import Repl

        gc.enable()
        return Repl(request.limit, request.strict).run()
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    report_on_quit()
    return deep(_print_sequence if request.mode == "-e" else _run_program, request)


def main() -> NoReturn:
    try:
        status = _obey(_CommandLine(sys.argv[1:]))
    except _BadCommandLine as error:
        print(f"icon-run: {error}\n{USAGE}", file=sys.stderr)
        status = 2
    except KeyboardInterrupt:
        status = 130
    except BrokenPipeError:
        status = 141
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError, ValueError):
            stream.flush()
    # Freeing a large heap value by value would take long, and do nothing for anyone.
    os._exit(status & 255)
