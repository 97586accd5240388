"""The scan that finds a file's declarations agrees with the parser."""

from icon_runtime.program.loader import Loader
from icon_runtime.project import outlines
from icon_runtime.syntax import files
from icon_runtime.system.stack import deep

AWKWARD = """\
link a, # link no
   "b c" global g,
   h record r(x, # y
      z) record
e()
procedure p(); write("procedure q _
   link no", 'record s("', "\\"global no"); linkage := 1; end
$ifdef NEVER
link no
$else
procedure main(); end
$endif
"""


def test_on_the_library(ipl):
    loader = Loader()
    sources = [loader.source(path) for path in sorted(ipl.glob("*.icn"))[::5]]
    for source in [files.from_text(AWKWARD, "awkward"), *sources]:
        parsed = outlines.of_module(deep(loader.parse_once, source))
        scanned = outlines.of_source(source, loader)
        for part in ("routines", "variables", "fields", "links", "includes"):
            assert getattr(scanned, part) == getattr(parsed, part), source.name
