"""Reads and validates the options of a `launch` request."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path

from icon_dap.engine.errors import DebuggerError
from icon_dap.protocol.messages import Arguments
from icon_dap.protocol.paths import from_editor, is_os_encodable

RECORD_LIMIT = 256
"""The default of `recordLimit`, in megabytes."""
CHECKPOINT_MEMORY = 1024
"""The default of `checkpointMemory`, in megabytes."""
STEPPING = ("line", "expression")


@dataclass(frozen=True)
class LaunchOptions:
    program: Path
    args: list[str]
    cwd: Path
    env: dict[str, str | None]
    """Changes to the environment. None removes a variable."""
    stdin: Path | None
    """The file to read as input. A relative path starts at `cwd`."""
    ipath: list[str]
    stop_on_entry: bool
    no_debug: bool
    in_terminal: bool
    record_limit: int
    """In bytes. It is 0 when `record` is false."""
    checkpoint_memory: int
    """In bytes. With 0, going back always replays from the start."""
    by_expression: bool
    strict: bool
    others: list[str]
    """The modules of `with`."""
    invocable: bool
    program_name: str | None
    has_cwd: bool
    """Whether the `cwd` option was given. Its default is the folder of `program`."""

    def starting_at(self, main: Path) -> LaunchOptions:
        """A copy whose `program`, and default `cwd`, are those of the program's main file."""
        return replace(self, program=main, cwd=self.cwd if self.has_cwd else main.parent)

    @property
    def name(self) -> str:
        """The file name that the program sees, as if `icon-run` had been run in `cwd`."""
        inside = self.program.is_relative_to(self.cwd)
        return str(self.program.relative_to(self.cwd) if inside else self.program)


def read_launch(arguments: Arguments, adapter_cwd: str) -> LaunchOptions:
    """A relative `program` starts at the `cwd` option if given, and otherwise at `adapter_cwd`."""
    env = Arguments(arguments.fields.get("env"), "`env`")
    variables = {name: env.get(name, str) for name in env.fields}
    texts = [*arguments.strings("args"), *variables, *filter(None, variables.values())]
    if not all(map(is_os_encodable, texts)) or any("=" in name for name in variables):
        raise DebuggerError("an argument or environment variable has a character that it cannot")
    if "" in variables:
        raise DebuggerError("a variable in `env` has no name")
    folder, stdin = (from_editor(arguments.get(name, str, "")) for name in ("cwd", "stdin"))
    file = from_editor(arguments.need("program", str))
    base = Path(os.path.abspath(os.path.join(adapter_cwd, folder)))
    if not os.path.isdir(base):
        raise DebuggerError(f"`cwd` is not a folder: {base}")
    program = Path(os.path.abspath(base / file))
    if not os.path.isfile(program):
        raise DebuggerError(f"cannot read {program}: there is no such file")
    ipath = arguments.fields.get("ipath")
    limit = arguments.get("recordLimit", int, RECORD_LIMIT)
    if limit < 1:
        raise DebuggerError("`recordLimit` must be at least 1 (megabyte)")
    checkpoint_memory = arguments.get("checkpointMemory", int, CHECKPOINT_MEMORY)
    if checkpoint_memory < 0:
        raise DebuggerError("`checkpointMemory` must be 0 or more (megabytes)")
    console = arguments.choice("console", ("internalConsole", "integratedTerminal"))
    folders = ipath.split(os.pathsep) if isinstance(ipath, str) else arguments.strings("ipath")
    cwd = base if folder else program.parent
    return LaunchOptions(
        program=program,
        args=arguments.strings("args"),
        cwd=cwd,
        env=variables,
        stdin=Path(stdin) if stdin else None,
        ipath=[*map(from_editor, folders)],
        stop_on_entry=arguments.get("stopOnEntry", bool, False),
        no_debug=arguments.get("noDebug", bool, False),
        in_terminal=console == "integratedTerminal",
        record_limit=limit << 20 if arguments.get("record", bool, True) else 0,
        checkpoint_memory=checkpoint_memory << 20,
        by_expression=arguments.choice("stepping", STEPPING) == "expression",
        strict=arguments.get("strict", bool, False),
        others=[*map(from_editor, arguments.strings("with"))],
        invocable=arguments.get("invocable", bool, False),
        program_name=arguments.get("programName", str),
        has_cwd=bool(folder),
    )
