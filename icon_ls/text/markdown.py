"""Builds Markdown that shows source text literally, and converts Markdown to plain text."""

from __future__ import annotations

import re


def escape(text: str) -> str:
    return re.sub(r"([\\`*_{}\[\]<>#|!&~])", r"\\\1", text)


def code(text: str) -> str:
    """An inline code span. The text may contain backquotes."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text or not text else f"{fence}{text}{fence}"


def code_block(text: str, language: str = "icon") -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"


_MARKUP = re.compile(
    r"^(`{3,})\w*\n(?P<block>.*?)\n\1$|(`+)(?P<span>.+?)\3(?!`)|\\(?P<escaped>[^\w\s]|_)|\*\*"
    r"|\[(?P<label>(?:\\.|[^][\\])*)\]\(file:[^\s()]*\)",
    re.MULTILINE | re.DOTALL,
)


def plain_text(markdown: str) -> str:
    """Strip the markup that this package generates, for clients that cannot show Markdown."""
    return _MARKUP.sub(_content, markdown)


def _content(markup: re.Match[str]) -> str:
    if markup["label"]:
        return plain_text(markup["label"])
    return markup["block"] or (markup["span"] or markup["escaped"] or "").strip()
