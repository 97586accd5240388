"""The interactive prompt. The main thread reads lines, because only it receives Ctrl-C.

A second thread, with a large stack, evaluates them.
"""

from __future__ import annotations

import io
import os
import sys
from collections.abc import Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue

from icon_runtime import __version__
from icon_runtime.command.prompt import Prompt
from icon_runtime.system.stack import start_deep

_END_OF_INPUT = "Ctrl-Z and Enter" if sys.platform == "win32" else "Ctrl-D"
HELP = f"""\
Type an expression to see its result sequence, or a declaration to add it.
Variables keep their values. Unfinished input goes on to the next line.
  :graph EXPR   the structures reachable from a value, in Graphviz's DOT
  :limit N      show at most N results
  :help         this text
  :quit         leave, as {_END_OF_INPUT} does
Ctrl-C abandons an evaluation or a line."""
_HISTORY_LENGTH = 1000
_POLL_SECONDS = 0.2
_INCOMPLETE = -1
"""Returned in place of an exit status when the input is incomplete."""


def _history_file() -> Path:
    base = os.environ.get("XDG_STATE_HOME", "")
    folder = Path(base if os.path.isabs(base) else os.path.expanduser("~/.local/state"))
    return folder / "icon-tools" / "history"


@contextmanager
def _line_editing() -> Iterator[None]:
    try:
        import readline
    except ImportError:
        yield
        return
    path = _history_file()
    readline.set_history_length(_HISTORY_LENGTH)
    with suppress(OSError):
        readline.read_history_file(path)
    try:
        yield
    finally:
        with suppress(OSError):
            path.parent.mkdir(parents=True, exist_ok=True)
            readline.write_history_file(path)


class Repl:
    def __init__(self, limit: int, strict: bool) -> None:
        self._terminal = sys.stdin.isatty()
        if isinstance(sys.stdin, io.TextIOWrapper):
            # Piped source is UTF-8, whatever the locale or code page. Other bytes stay as they are.
            encoding = sys.stdin.encoding if self._terminal else "utf-8"
            sys.stdin.reconfigure(encoding=encoding, errors="surrogateescape")
        self._inputs: SimpleQueue[tuple[str | None, bool, Future[int | None]]] = SimpleQueue()
        self._prompt: Future[Prompt] = Future()
        start_deep(lambda: self._evaluation_loop(limit, strict))

    def run(self) -> int:
        if not self._terminal:
            return self._read_loop()
        print(f"icon-run {__version__}. Type :help for help.")
        with _line_editing():
            return self._read_loop()

    def _read_loop(self) -> int:
        lines: list[str] = []
        while True:
            try:
                lines.append(input(("  ... " if lines else "icon> ") if self._terminal else ""))
            except KeyboardInterrupt:
                print()
                lines = []
                continue
            except EOFError:
                if self._terminal:
                    print()
                status = self._submit("\n".join(lines), last=True) if lines else None
                break
            if (status := self._submit("\n".join(lines), last=False)) is None:
                lines = []
            elif status != _INCOMPLETE:
                break
        self._submit(None, last=True)
        return status or 0

    def _submit(self, text: str | None, last: bool) -> int | None:
        """Send input to the evaluating thread, and wait for the result of `_execute`.

        A `text` of None closes the prompt. `last` means that no more input will follow.
        """
        prompt, answer = self._prompt.result(), Future[int | None]()
        prompt.interrupted = False
        self._inputs.put((text, last, answer))
        while True:
            try:
                # On Windows, Ctrl-C cannot interrupt a wait that has no timeout.
                while not answer.done():
                    wait([answer], _POLL_SECONDS)
                return answer.result()
            except KeyboardInterrupt:
                # An evaluation blocked on input misses the flag, so a second Ctrl-C exits.
                if prompt.interrupted:
                    raise
                prompt.interrupted = True

    def _evaluation_loop(self, limit: int, strict: bool) -> None:
        prompt = Prompt("input", limit, strict=strict)
        self._prompt.set_result(prompt)
        while True:
            text, last, answer = self._inputs.get()
            try:
                if text is None:
                    prompt.close()
                answer.set_result(None if text is None else _execute(prompt, text, last))
            except BaseException as error:
                answer.set_exception(error)


def _execute(prompt: Prompt, text: str, last: bool) -> int | None:
    """Execute one input. Returns None to continue, `_INCOMPLETE`, or an exit status."""
    command = ""
    if text.lstrip().startswith(":"):
        command, text = (*text.split(None, 1), "")[:2]
    if command == ":quit":
        return 0
    if command == ":help":
        print(HELP, flush=True)
    elif command == ":limit":
        if text.strip().isdecimal() and 0 < int(text[:12]) <= 10**9:
            prompt.limit = int(text)
        else:
            print(":limit needs a positive number", file=sys.stderr)
    elif command == ":graph" and not text:
        print(":graph needs an expression", file=sys.stderr)
    elif command in ("", ":graph"):
        fragment = prompt.parse(text)
        if fragment.incomplete and not last:
            return _INCOMPLETE
        ending = prompt.enter(fragment, graph=bool(command))
        return ending.status if ending.exited else None
    else:
        print(f"there is no command {command}; :help lists them", file=sys.stderr)
    return None
