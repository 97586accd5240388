"""The options of a launch, checked."""

from __future__ import annotations

import os
from dataclasses import dataclass, replace
from pathlib import Path

from icon_dap.debugger import Refusal
from icon_dap.paths import from_editor, suits_the_system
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
    """Changes to the environment. None removes a variable."""
    stdin: Path | None
    """If it is relative, it starts at `cwd`."""
    ipath: list[str]
    stop_on_entry: bool
    no_debug: bool
    in_terminal: bool
    record_limit: int
    """In bytes."""
    by_expression: bool
    strict: bool
    others: list[str]
    """The modules of `with`."""
    invocable: bool
    program_name: str | None
    has_cwd: bool
    """Whether `cwd` was given. If not, it is the folder of `program`."""

    def starting_at(self, main: Path) -> Launch:
        """This launch, once the main file of its program is known."""
        return replace(self, program=main, cwd=self.cwd if self.has_cwd else main.parent)

    @property
    def name(self) -> str:
        """What the program calls its file: as if `icon-run` had been given it in `cwd`."""
        inside = self.program.is_relative_to(self.cwd)
        return str(self.program.relative_to(self.cwd) if inside else self.program)


def read_launch(arguments: Arguments, here: str) -> Launch:
    """A relative `program` starts at `cwd` if that is given, and otherwise `here`."""
    env = Arguments(arguments.fields.get("env"), "`env`")
    variables = {name: env.get(name, str) for name in env.fields}
    texts = [*arguments.strings("args"), *variables, *filter(None, variables.values())]
    if not all(map(suits_the_system, texts)) or any("=" in name for name in variables):
        raise Refusal("an argument or environment variable has a character that it cannot")
    if "" in variables:
        raise Refusal("a variable in `env` has no name")
    folder, stdin = (from_editor(arguments.get(name, str, "")) for name in ("cwd", "stdin"))
    file = from_editor(arguments.need("program", str))
    base = Path(os.path.abspath(os.path.join(here, folder)))
    if not os.path.isdir(base):
        raise Refusal(f"`cwd` is not a folder: {base}")
    program = Path(os.path.abspath(base / file))
    if not os.path.isfile(program):
        raise Refusal(f"cannot read {program}: there is no such file")
    ipath = arguments.fields.get("ipath")
    limit = arguments.get("recordLimit", int, RECORD_LIMIT)
    if limit < 1:
        raise Refusal("`recordLimit` must be at least 1 (megabyte)")
    console = arguments.choice("console", ("internalConsole", "integratedTerminal"))
    folders = ipath.split(os.pathsep) if isinstance(ipath, str) else arguments.strings("ipath")
    cwd = base if folder else program.parent
    return Launch(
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
        by_expression=arguments.choice("stepping", STEPPING) == "expression",
        strict=arguments.get("strict", bool, False),
        others=[*map(from_editor, arguments.strings("with"))],
        invocable=arguments.get("invocable", bool, False),
        program_name=arguments.get("programName", str),
        has_cwd=bool(folder),
    )
