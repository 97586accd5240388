"""Rename each global name of the programs in a folder, and check each result with icont.

A rename is right if every module's ucode is the same as before, up to that name, and no module of
a program that was changed still has the old global. The work is done in a copy of the folder.
"""

from __future__ import annotations

import argparse
import json
import re
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).parents[1] / "tests"))
from support.commands import command
from support.lsp import Client, Refused, edited, path_of
from support.ucode import meaning

FRESH = "fresh_name_0"
_GLOBAL_KINDS = {12, 13, 23}
"""LSP's function, variable and struct."""


def ucode_of(source: Path, text: str, scratch: Path) -> Any:
    (scratch / source.name).write_bytes(text.encode("latin-1"))
    subprocess.run(["icont", "-s", "-c", source.name], cwd=scratch, check=True)
    return meaning(scratch / source.stem)


def renamed(ucode: Any, old: str) -> Any:
    """The ucode with a global renamed. Declared locals and fields of that name stay."""
    header, procedures = ucode
    declared = rf"^(\t\d+,\d+,|record\t|invocable\t){old}\b"
    header = [re.sub(declared, rf"\1{FRESH}", line) for line in header]
    use, new_use = f"var 000000,{old}", f"var 000000,{FRESH}"
    return sorted(header), {
        FRESH if name == old else name: [new_use if each == use else each for each in code]
        for name, code in procedures.items()
    }


def verdict(
    old: str, answer: Any, programs: list[set[Path]], before: dict[Path, Any], scratch: Path
) -> str:
    after = {}
    for change in answer["documentChanges"]:
        path = path_of(change["textDocument"]["uri"])
        text = edited(path.read_bytes().decode("latin-1"), change["edits"])
        after[path] = ucode_of(path, text, scratch)
    declarers = {path for path in after if any(FRESH in line for line in after[path][0])}
    concerned = set(after).union(*(each for each in programs if each & declarers))
    for path in concerned:
        header, procedures = after.get(path, before[path])
        if (sorted(header), procedures) != renamed(before[path], old):
            return f"WRONG in {path.name}"
    return "right"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--verbose", action="store_true", help="print each refusal")
    options = parser.parse_args()
    tally: Counter[str] = Counter()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(shutil.copytree(options.folder, Path(name) / "project"))
        (scratch := Path(name) / "scratch").mkdir()
        words = [command("icon-ls"), "programs", "--json"]
        listed = subprocess.run(words, cwd=folder, capture_output=True, check=True).stdout
        sources = sorted(folder.glob("*.icn"))
        programs = [
            {folder / each for each in json.loads(line)["files"]}.intersection(sources)
            for line in listed.splitlines()
        ]
        before = {p: ucode_of(p, p.read_bytes().decode("latin-1"), scratch) for p in sources}
        client = Client(folder).initialize()
        for path in sources:
            document = {"textDocument": {"uri": path.as_uri()}}
            for symbol in client.request("textDocument/documentSymbol", document):
                if symbol["kind"] not in _GLOBAL_KINDS:
                    continue
                place = {"position": symbol["selectionRange"]["start"], "newName": FRESH}
                try:
                    answer = client.request("textDocument/rename", document | place)
                    outcome = note = verdict(symbol["name"], answer, programs, before, scratch)
                except Refused as refusal:
                    outcome, note = "refused", str(refusal)
                tally[outcome.split()[0]] += 1
                if outcome.startswith("WRONG") or (options.verbose and outcome == "refused"):
                    print(f"{path.name}: {symbol['name']}: {note}", flush=True)
        client.stop()
    print(", ".join(f"{count} {outcome}" for outcome, count in sorted(tally.items())))
    return 1 if tally["WRONG"] or not tally else 0


if __name__ == "__main__":
    sys.exit(main())
