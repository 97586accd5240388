"""The explanation of each diagnostic code, in Markdown."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator

from icon_ls.rules.catalog import RULES
from icon_ls.rules.model import Rule

ERRORS = {
    "syntax": "The text is not Icon. The rest of the file, and of the procedure, is still checked",
    "preprocessor": "A faulty directive",
    "unresolved-include": "An `$include` that finds no file",
    "redeclared": "One name is declared twice",
    "unknown-keyword": "`&` comes before a name that is not a keyword",
    "invalid-context": "`break` or `next` outside a loop, or an exit from inside `create` or `$`",
    "unicon": "The file is Unicon",
    "limit": "The file is past one of the [limits](source-files.md) on size and nesting",
}
"""The codes that have no rule, and cannot be turned off."""


def _wrapped(text: str) -> str:
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)


def paragraphs(rule: Rule) -> Iterator[str]:
    """A rule's reason, examples and quick fix, as Markdown paragraphs."""
    yield _wrapped(rule.reason)
    for title, example in (("Wrong", rule.wrong), ("Right", rule.right)):
        if example:
            yield f"{title}:\n\n```icon\n{example.strip()}\n```"
    if rule.fix:
        yield _wrapped(f"Quick fix: {rule.fix[0].lower()}{rule.fix[1:]}")


def explanation(code: str) -> str | None:
    """A standalone Markdown page for a code, without links. None if the code is unknown."""
    if code in ERRORS:
        parts = [f"{ERRORS[code]}.", "The program cannot run until this is put right."]
    elif rule := RULES.get(code):
        parts = [f"{rule.summary}.", *paragraphs(rule)]
        parts.append(f"To turn it off for one line, end that line with `# icon: ignore {code}`.")
    else:
        return None
    page = "\n\n".join([f"# {code}", *parts]) + "\n"
    return re.sub(r"\[([^][]+)\]\([\w-]+\.md[\w#-]*\)", r"\1", page)
