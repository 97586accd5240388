"""Run programs of the Icon Program Library under icon-run and iconx, and compare what they print.

Each gets real input: the library's own texts, grammars and sources. They run in a scratch folder,
and none of those chosen starts a command or writes a file. icont and iconx are those on PATH.
"""

from __future__ import annotations

import argparse
import os
import re
import shlex
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

ICON_RUN = Path(sysconfig.get_path("scripts")) / "icon-run"
_ON_PROSE = """blnk2tab catlines chars concord diffword former iwriter kwic lc ll
    longest maccvt monkeys morse paginate revfile revsort shortest slice streamer tablc tablw
    tabulate textcnt unique xtable"""
_ON_SOURCE = "ibar icalls ipsort ipxref irsort isrcline istrip"
RUNS = [
    *(f"{name} <darwin.txt" for name in _ON_PROSE.split()),
    *(f"{name} <rsg.icn" for name in _ON_SOURCE.split()),
    "applyfnc reverse <poe.txt",
    "colm -w 100 icon.wrd",
    "fileprnt poe.txt",
    "icvt -e <rsg.icn",
    "iiencode darwin.txt <darwin.txt",
    "deal -h 5 -s 3",
    "dellines 2 5 <poe.txt",
    "diffn joyce1.txt joyce2.txt joyce3.txt",
    "diffu joyce1.txt joyce2.txt",
    "filerepl 3 <dylan.txt",
    "filesect 3 10 <dickens.txt",
    "findstr -l 12 poe.txt",
    "format -w 50 -j <dickens.txt",
    "fract 3.14159265",
    "genqueen 12",
    "icontent rsg.icn",
    "igrep -n 'th[a-z]+e|(in)+g$' darwin.txt gilbert.txt",
    "inter icon.wrd icon.wrd",
    "ipower -b 7 -l 60",
    "irunerr",
    "iseq -b 3 -e 99 -i 7",
    "kross <icon.wrd",
    "lam poe.txt -: dylan.txt",
    "miu 5",
    "pack poe.txt dylan.txt",
    "papply reverse <spencer.txt",
    "pt <pt1.gmr",
    "queens -n 7",
    "rcat gilbert.txt",
    "repro",
    "rsg -s 5 <poem.rsg",
    "ruler 70",
    "setmerge icon.wrd + noci.wrd",
    "sing",
    "trim 30 <carroll.txt",
    "turing <bb3.tur",
]
"""Each is a program, its arguments, and after `<` its input."""


def _outcome(words: list[str], data: bytes, folder: Path) -> tuple[int, bytes, bytes] | None:
    try:
        done = subprocess.run(words, input=data, capture_output=True, cwd=folder, timeout=120)
    except subprocess.TimeoutExpired:
        return None
    return done.returncode, done.stdout, done.stderr


def _verdict(run: str, programs: Path, folder: Path) -> str:
    command, _, source = run.partition(" <")
    name, *arguments = shlex.split(command)
    data = (folder / source).read_bytes() if source else b""
    shutil.copy(programs / f"{name}.icn", folder)
    subprocess.run(["icont", "-s", f"{name}.icn"], cwd=folder, check=True)
    expected = _outcome(["iconx", name, *arguments], data, folder)
    if not expected or expected[0] or not re.search(rb"\S", expected[1]):
        return "does no work under iconx"
    actual = _outcome([str(ICON_RUN), f"{name}.icn", *arguments], data, folder)
    return "matches" if actual == expected else "differs"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("library", type=Path, help="the ipl folder of Arizona's Icon")
    parser.add_argument("names", nargs="*", help="the programs to run (default: all)")
    options = parser.parse_args()
    library = options.library.resolve()
    if not all((library / part).is_dir() for part in ("progs", "procs", "data")):
        parser.error(f"{options.library} lacks one of the folders progs, procs and data")
    if not (shutil.which("icont") and shutil.which("iconx")):
        parser.error("icont and iconx are not on PATH")
    runs = [run for run in RUNS if not options.names or run.split()[0] in options.names]
    os.environ.pop("TRACE", None)
    matched = 0
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["IPATH"] = f"{library / 'procs'} {scratch}"
        os.environ["LPATH"] = str(library / "incl")
        modules = sorted((library / "procs").glob("*.icn"))
        subprocess.run(["icont", "-s", "-c", *modules], cwd=scratch, check=True)
        folder = Path(shutil.copytree(library / "data", Path(scratch) / "data"))
        shutil.copy(library / "progs" / "rsg.icn", folder)
        for run in runs:
            verdict = _verdict(run, library / "progs", folder)
            print(f"{run}: {verdict}", flush=True)
            matched += verdict == "matches"
    print(f"{matched} of {len(runs)} match")
    return 0 if runs and matched == len(runs) else 1


if __name__ == "__main__":
    sys.exit(main())
