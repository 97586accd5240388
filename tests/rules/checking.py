"""Diagnostics for a text, and the text after a quick fix."""

from icon_ls.rules import diagnose
from icon_ls.rules.settings import ProjectSettings
from icon_runtime.analysis import analyze
from icon_runtime.program.loader import load_text
from icon_runtime.system.stack import deep


def check(text, **settings):
    return deep(lambda: diagnose(analyze(load_text(text)), ProjectSettings(**settings)))


def applied(fix):
    text = fix.edits[0].span.source.text
    end = len(text)
    for span, new in sorted(fix.edits, key=lambda edit: (-edit.span.start, -edit.span.end)):
        assert span.end <= end, "the edits overlap"
        text, end = text[: span.start] + new + text[span.end :], span.start
    return text
