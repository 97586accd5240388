"""Counts how many types hover names, at each read of a variable in some programs.

python tools/type_census.py FILE…

A read is a name that is not a procedure, a record or a function, nor the target of `:=` or `<-`.
The modules that a file links are analysed with it, but their reads are not counted.
"""

from __future__ import annotations

import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from icon_ls.hover import hover
from icon_ls.text.markdown import plain_text
from icon_ls.workspace.options import EditorOptions
from icon_ls.workspace.snapshots import ProgramCache
from icon_runtime.analysis.inference import infer
from icon_runtime.analysis.structure.callees import CALLABLE
from icon_runtime.program.loader import Loader
from icon_runtime.program.model import Scope
from icon_runtime.project.projects import Projects
from icon_runtime.syntax import tree
from icon_runtime.system.stack import deep

_YIELDS = re.compile(r"^Yields (.*), as (?:a )?(?:value|variable)", re.MULTILINE)
_BRACKETS = re.compile(r"\[[^\[\]]*\]")


def _reads(scope: Scope) -> Iterator[tree.Name]:
    nodes = list(tree.walk(scope.procedure))
    targets = {e.target for e in nodes if isinstance(e, tree.Assignment) and e.op in (":=", "<-")}
    for node in nodes:
        is_read = (
            isinstance(node, tree.Name) and node not in targets and node.span.text == node.name
        )
        if (
            is_read
            and isinstance(node, tree.Name)
            and scope.symbols[node.name].kind not in CALLABLE
        ):
            yield node


def _class_of(text: str) -> str:
    if not (found := _YIELDS.search(text)):
        return "no type"
    types = found[1]
    while _BRACKETS.search(types):
        types = _BRACKETS.sub("", types)
    return "any type" if types.startswith("any") else "several" if " or " in types else "one type"


def main(paths: list[Path]) -> int:
    loader = Loader()
    programs = ProgramCache(loader, Projects(loader))
    counts: Counter[str] = Counter()
    program, inferred = None, None
    for path in paths:
        file = programs.take(loader.source(path.resolve()), EditorOptions())
        if file.program is not program:
            program, inferred = file.program, infer(file.program) if file.is_in_program else None
        for scope in file.program.procedures.values():
            for name in _reads(scope) if scope.procedure.span.source is file.source else ():
                answer = hover(file.analysis, file.source, name.span.start, inferred)
                counts[_class_of(plain_text(answer.markdown) if answer else "")] += 1
        programs.retain(set(), 2)
    shares = (f"{kind} {count / counts.total():.1%}" for kind, count in counts.most_common())
    print(f"{counts.total()} reads:", ", ".join(shares))
    return 0


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    sys.exit(deep(main, [Path(each) for each in sys.argv[1:]]))
