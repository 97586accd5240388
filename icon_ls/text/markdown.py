"""Markdown in which the user's text stays text, and plain text for clients that have no other."""

from __future__ import annotations

import re


def escape(text: str) -> str:
    return re.sub(r"([\\`*_{}\[\]<>#|!&~])", r"\\\1", text)


def code(text: str) -> str:
    """A Markdown code span, whatever the text holds."""
    fence = "`" * (1 + max(map(len, re.findall("`+", text)), default=0))
    return f"{fence} {text} {fence}" if "`" in text or not text else f"{fence}{text}{fence}"


def code_block(text: str, language: str = "icon") -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"


_MARKUP = re.compile(
    r"^(`{3,})\w*\n(?P<block>.*?)\n\1$|(`+)(?P<span>.+?)\3(?!`)|\\(?P<escaped>[^\w\s]|_)|\*\*",
    re.MULTILINE | re.DOTALL,
)


def plain_text(markdown: str) -> str:
    return _MARKUP.sub(lambda m: m["block"] or (m["span"] or m["escaped"] or "").strip(), markdown)
