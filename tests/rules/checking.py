"""Diagnostics for a text, and the text after a quick fix."""

from icon_ls.rules import diagnose
from icon_ls.rules.settings import ProjectSettings
from icon_runtime.analysis import analyze
from icon_runtime.analysis.inference import infer
from icon_runtime.program.loader import load_text
from icon_runtime.system.stack import deep


def check(text, **settings):
    def work():
        program = load_text(text)
        return diagnose(analyze(program), ProjectSettings(**settings), inferred=infer(program))

    return deep(work)


def applied(fix):
    text = fix.edits[0].span.source.text
    end = len(text)
    for span, new in sorted(fix.edits, key=lambda edit: (-edit.span.start, -edit.span.end)):
        assert span.end <= end, "the edits overlap"
        text, end = text[: span.start] + new + text[span.end :], span.start
    return text
