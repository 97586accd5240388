"""The options of a launch, checked."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from icon_dap.debugger import Refusal
from icon_dap.wire import Arguments

RECORD_LIMIT = 256
"""In megabytes."""
STEPPING = ("line", "expression")
TOKEN = "ICON_DAP_TOKEN"
"""The environment variable by which a debuggee proves that the adapter started it."""


@dataclass(frozen=True)
class Launch:
    program: Path
    args: list[str]
    cwd: Path
    env: dict[str, str | None]
    stdin: Path | None
    ipath: list[str]
    stop_on_entry: bool
    no_debug: bool
    in_terminal: bool
    record_limit: int
    """In bytes."""
    by_expression: bool
    strict: bool

    @property
    def name(self) -> str:
        """What the program calls its file: as if `icon-run` had been given it in `cwd`."""
        inside = self.program.is_relative_to(self.cwd)
        return str(self.program.relative_to(self.cwd) if inside else self.program)

    def environment(self, base: Mapping[str, str]) -> dict[str, str]:
        return {name: value for name, value in {**base, **self.env}.items() if value is not None}


def read_launch(arguments: Arguments, here: str) -> Launch:
    """A relative `program` starts at `cwd` if that is given, and otherwise `here`."""
    env = Arguments(arguments.fields.get("env"), "`env`")
    variables = {name: env.get(name, str) for name in env.fields}
    paths = [arguments.get(name, str, "") for name in ("cwd", "stdin")]
    paths.append(arguments.need("program", str))
    texts = [*paths, *arguments.strings("args"), *variables, *filter(None, variables.values())]
    if not all(map(_suits_the_system, texts)) or any("=" in name for name in variables):
        raise Refusal("a path, argument or environment variable has a character that it cannot")
    base = Path(os.path.abspath(os.path.join(here, paths[0])))
    if not os.path.isdir(base):
        raise Refusal(f"`cwd` is not a folder: {base}")
    program = Path(os.path.abspath(base / paths[2]))
    if not os.path.isfile(program):
        raise Refusal(f"cannot read {program}: there is no such file")
    ipath = arguments.fields.get("ipath")
    limit = arguments.get("recordLimit", int, RECORD_LIMIT)
    if limit < 1:
        raise Refusal("`recordLimit` must be at least 1 (megabyte)")
    console = arguments.choice("console", ("internalConsole", "integratedTerminal"))
    cwd = base if paths[0] else program.parent
    return Launch(
        program,
        arguments.strings("args"),
        cwd,
        variables,
        cwd / paths[1] if paths[1] else None,
        ipath.split(os.pathsep) if isinstance(ipath, str) else arguments.strings("ipath"),
        arguments.get("stopOnEntry", bool, False),
        arguments.get("noDebug", bool, False),
        console == "integratedTerminal",
        limit << 20 if arguments.get("record", bool, True) else 0,
        arguments.choice("stepping", STEPPING) == "expression",
        arguments.get("strict", bool, False),
    )


def _suits_the_system(text: str) -> bool:
    try:
        return b"\0" not in os.fsencode(text)
    except UnicodeError:
        return False
