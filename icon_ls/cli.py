"""The `icon-ls` command. Each subcommand imports only what it needs, to start quickly."""

from __future__ import annotations

import argparse
import errno
import gc
import io
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from icon_runtime import __version__
from icon_runtime.system.stack import deep


def _port(text: str) -> int:
    if not (text.isascii() and text.isdigit() and int(text) < 65536):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port from 0 to 65535")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="icon-ls",
        description="The Icon language server. With no command, it serves an editor.",
    )
    parser.add_argument("--version", action="version", version=f"icon-ls {__version__}")
    transport = parser.add_mutually_exclusive_group()
    transport.add_argument(
        "--stdio", action="store_true", help="serve on standard input and output (the default)"
    )
    transport.add_argument(
        "--tcp", type=_port, metavar="PORT", help="serve one client on 127.0.0.1; 0 picks a port"
    )
    # VS Code's client library adds this.
    parser.add_argument("--clientProcessId", help=argparse.SUPPRESS)
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, statuses: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=summary, epilog=statuses)

    check = command(
        "check",
        "print diagnostics for files and folders",
        "Exits with 1 on an error or warning, and with 2 if a file cannot be read.",
    )
    check.add_argument("--json", action="store_true", help="one object a line, with hints too")
    check.add_argument("--strict", action="store_true", help="report what icont does not accept")
    check.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    programs = command(
        "programs",
        "list the programs in a folder, their files, and where that was learnt",
        "Exits with 2 if the path or a [programs] table cannot be read.",
    )
    programs.add_argument("--json", action="store_true", help="one object a line")
    programs.add_argument("path", nargs="?", type=Path, default=Path(), metavar="PATH")
    explain = command(
        "explain", "print what a diagnostic's code means", "Exits with 2 if there is no such code."
    )
    explain.add_argument("code", metavar="CODE")
    shape = command(
        "shape",
        "print the shape of an expression's result sequence",
        "Exits with 1 if the expression has an error.",
    )
    shape.add_argument("--json", action="store_true", help="one object a line")
    shape.add_argument("expression", metavar="EXPR", help="`-` reads one expression a line")
    format_ = command(
        "format",
        "format files and folders in place",
        "Exits with 1 if --check finds a file to change, and with 2 if one cannot be formatted.",
    )
    format_.add_argument("--check", action="store_true", help="only list the files to change")
    format_.add_argument("paths", nargs="+", type=Path, metavar="PATH")
    return parser


def _protect_expression(words: list[str]) -> list[str]:
    """Insert `--` before the argument of `shape`, so that `-x` is not parsed as an option."""
    if words[:1] != ["shape"] or "--" in words:
        return words
    options = [word for word in words[1:] if word in ("--json", "--help", "-h")]
    return ["shape", *options, "--", *(word for word in words[1:] if word not in options)]


def _run(arguments: argparse.Namespace) -> int:
    if arguments.command is None:
        from icon_ls.server import serve

        # Skip interpreter shutdown, which can fail while the reader thread is blocked on the input.
        os._exit(serve(arguments.tcp))
    if arguments.command == "shape":
        from icon_ls.commands import shape

        return shape.run(arguments.expression, as_json=arguments.json)
    if arguments.command == "explain":
        from icon_ls.rules.manual import explanation

        if page := explanation(arguments.code):
            print(page, end="")
            return 0
        print(f"icon-ls: no diagnostic has the code {arguments.code!r}", file=sys.stderr)
        return 2
    if arguments.command == "programs":
        from icon_ls.commands import programs

        return programs.run(arguments.path, as_json=arguments.json)
    if arguments.command == "format":
        from icon_ls.commands import format

        return format.run(arguments.paths, check=arguments.check)
    from icon_ls.commands import check
    from icon_ls.workspace.options import EditorOptions

    options = EditorOptions(strict=arguments.strict)
    return check.run(arguments.paths, options, as_json=arguments.json)


def _prepare_streams() -> None:
    """Replace missing standard streams with the null device, and set the output encoding."""
    # Opened in this order, each missing stream gets its usual file descriptor.
    for name, mode in [("stdin", "r"), ("stdout", "w"), ("stderr", "w")]:
        if getattr(sys, name) is None:
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            # A pipe on Windows would get a code page, which lacks much of what a source may hold.
            is_chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=None if is_chosen else "utf-8", errors="backslashreplace")


def _exit_status_for(error: OSError) -> int:
    """Report an I/O error and return the exit status: 141 (as for SIGPIPE) if the pipe closed."""
    # Python flushes standard output at exit, which would raise the same error again.
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    if error.errno == errno.EPIPE or (os.name == "nt" and error.errno == errno.EINVAL):
        return 141
    print(f"icon-ls: cannot go on: {error.strerror or error}", file=sys.stderr)
    return 2


def main(words: Sequence[str] | None = None) -> int:
    _prepare_streams()
    arguments = _parser().parse_args(_protect_expression(list(words or sys.argv[1:])))
    # Syntax trees are many long-lived objects, which the default thresholds rescan too often.
    gc.set_threshold(20_000, 10, 50)
    try:
        status = deep(_run, arguments)
        sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except OSError as error:
        return _exit_status_for(error)
    return status
