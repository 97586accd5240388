"""Projects of several files, written to a scratch folder."""

import json
from textwrap import dedent

from support.commands import run


def lay_out(folder, files):
    """Write files, given by their paths from the folder."""
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(dedent(text).removeprefix("\n"), encoding="utf-8")
    return folder


def procedure(name, *statements):
    heading = name if "(" in name else f"{name}()"
    return "".join([f"procedure {heading}\n", *(f"   {each}\n" for each in statements), "end\n"])


def programs(folder, *path):
    """What `icon-ls programs --json` says, by name."""
    outcome = run("icon-ls", "programs", "--json", *path, cwd=folder)
    assert (outcome.status, outcome.stderr) == (0, "")
    return {each["name"]: each for each in map(json.loads, outcome.stdout.splitlines())}


def checked(folder, *paths, hints=False):
    """Each diagnostic of `icon-ls check`, as its path, line and code."""
    outcome = run("icon-ls", "check", "--json", *(paths or ["."]), cwd=folder)
    assert outcome.stderr == ""
    found = map(json.loads, outcome.stdout.splitlines())
    return [(e["path"], e["line"], e["code"]) for e in found if hints or e["severity"] != "hint"]
