"""Hovering over a text or a file."""

from icon_ls.hover import hover
from icon_ls.text.as_written import lex_range
from icon_runtime.analysis import analyze
from icon_runtime.analysis.inference import infer
from icon_runtime.program.loader import load_text
from icon_runtime.system.stack import deep

SHAPE = (
    r"\*\*(always fails|exactly 1 result|0 or 1 result|exactly \d+ results|\d+ to \d+ results"
    r"|\d+ or more results|endless|never returns)\*\*"
)


def hover_at(text, program_name=""):
    """`▸` marks the cursor."""
    return hovers(load_text(text.replace("▸", "")), [text.index("▸")], program_name)[0]


def hovers(program, offsets, program_name=""):
    """With a name for the program, its types are inferred. Without, the answers are local."""
    analysis, source = analyze(program), program.modules[0].source
    inferred = deep(infer, program) if program_name else None
    return deep(lambda: [hover(analysis, source, at, inferred, program_name) for at in offsets])


def token_offsets(program):
    source = program.modules[0].source
    tokens = lex_range(source, 0, len(source.text)).tokens
    return [token.span.start for token in tokens if token.text]
