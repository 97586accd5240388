"""Hovers at every token of some Icon files, and reports any exception and the slowest hovers.

python tools/hover_everywhere.py [--show] FILE…

A file with a `main` gets whole-program types, and the modules that it links from its own folder are
hovered too. `--show` prints each hover.
"""

from __future__ import annotations

import statistics
import sys
import time
import traceback
from pathlib import Path

from icon_ls.hover import hover
from icon_ls.text.as_written import lex_range
from icon_ls.text.markdown import plain_text
from icon_runtime.analysis import analyze
from icon_runtime.analysis.inference import infer
from icon_runtime.program.loader import Loader
from icon_runtime.system.stack import deep


def main(paths: list[Path], show: bool) -> int:
    loader = Loader()
    times: list[tuple[float, str]] = []
    failures = whole = 0
    for path in paths:
        program = loader.load(loader.source(path))
        inferred = infer(program)
        whole += inferred is not None
        for module in program.modules if inferred else program.modules[:1]:
            source = module.source
            if not source.path or source.path.resolve().parent != path.resolve().parent:
                continue
            analysis = analyze(program, module)
            for token in lex_range(source, 0, len(source.text)).tokens:
                if not token.text:
                    continue
                place = f"{source.path}:{token.span.line}:{token.span.column}"
                start, found = time.thread_time(), None
                try:
                    found = hover(analysis, source, token.span.start, inferred, path.stem)
                except Exception:
                    failures += 1
                    print(place, traceback.format_exc(), flush=True)
                times.append((1000 * (time.thread_time() - start), place))
                if show and found:
                    heading = f"==== {place}  {found.span.text.splitlines()[0]}"
                    print(heading, plain_text(found.markdown).replace("\n\n", "\n"), sep="\n")
    print(f"{len(paths)} files, {whole} with whole-program types")
    median = statistics.median(taken for taken, _ in times)
    print(f"{len(times)} tokens, {failures} exceptions; processor time: median {median:.2f} ms")
    for taken, place in sorted(times, reverse=True)[:5]:
        print(f"{taken:6.0f} ms  {place}")
    return int(failures > 0)


if __name__ == "__main__":
    files = [Path(each) for each in sys.argv[1:] if each != "--show"]
    if not files:
        sys.exit(__doc__)
    sys.exit(deep(main, files, "--show" in sys.argv))
