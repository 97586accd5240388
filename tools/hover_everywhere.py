"""Hovers at every token of some Icon files, and reports any exception and the slowest hovers.

python tools/hover_everywhere.py /usr/lib/icon-ipl/*.icn
"""

from __future__ import annotations

import statistics
import sys
import time
import traceback
from pathlib import Path

from icon_ls.hover import hover
from icon_ls.text.as_written import lex_range
from icon_runtime.analysis import analyze
from icon_runtime.program.loader import Loader
from icon_runtime.system.stack import deep


def main(paths: list[Path]) -> int:
    loader = Loader()
    times: list[tuple[float, str]] = []
    failures = 0
    for path in paths:
        source = loader.source(path)
        analysis = analyze(loader.load(source))
        for token in lex_range(source, 0, len(source.text)).tokens:
            if not token.text:
                continue
            place = f"{path}:{token.span.line}:{token.span.column}"
            start = time.thread_time()
            try:
                hover(analysis, source, token.span.start)
            except Exception:
                failures += 1
                print(place, traceback.format_exc(), flush=True)
            times.append((1000 * (time.thread_time() - start), place))
    median = statistics.median(taken for taken, _ in times)
    print(f"{len(times)} tokens, {failures} exceptions; processor time: median {median:.2f} ms")
    for taken, place in sorted(times, reverse=True)[:5]:
        print(f"{taken:6.0f} ms  {place}")
    return int(failures > 0)


if __name__ == "__main__":
    if not sys.argv[1:]:
        sys.exit(__doc__)
    sys.exit(deep(main, [Path(each) for each in sys.argv[1:]]))
