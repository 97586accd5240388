"""Hovering over a text or a file."""

from icon_ls.hover import hover
from icon_ls.text.as_written import lex_range
from icon_runtime.analysis import analyze
from icon_runtime.program.loader import load_text
from icon_runtime.system.stack import deep

SHAPE = (
    r"\*\*(always fails|exactly 1 result|0 or 1 result|exactly \d+ results|\d+ to \d+ results"
    r"|\d+ or more results|endless|never returns)\*\*"
)


def hover_at(text):
    """`▸` marks the cursor."""
    program = load_text(text.replace("▸", ""))
    return deep(hover, analyze(program), program.modules[0].source, text.index("▸"))


def hovers(program, offsets):
    analysis, source = analyze(program), program.modules[0].source
    return deep(lambda: [hover(analysis, source, offset) for offset in offsets])


def token_offsets(program):
    source = program.modules[0].source
    tokens = lex_range(source, 0, len(source.text)).tokens
    return [token.span.start for token in tokens if token.text]
