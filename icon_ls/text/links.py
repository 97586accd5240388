"""Markdown links to lines of source files."""

from __future__ import annotations

from icon_ls.text.markdown import escape
from icon_ls.text.wording import printable
from icon_runtime.syntax.source import Source, Span
from icon_runtime.ucode import DecompiledSource


def line_link(span: Span, here: Source) -> str:
    """A link that reads `line 12`, or `lexer.icn:12` if the span is not in the file `here`.

    Text with no file of its own, such as decompiled ucode, gets the words without a link.
    """
    source = span.source
    if isinstance(source, DecompiledSource):
        return f"in {escape(printable(source.name))}"
    name = source.path.name if source.path else source.name
    label = f"line {span.line}" if source is here else f"{escape(printable(name))}:{span.line}"
    return f"[{label}]({source.path.absolute().as_uri()}#L{span.line})" if source.path else label
