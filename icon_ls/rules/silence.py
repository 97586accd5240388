"""Comments that turn diagnostics off on their line: `# icon: ignore CODE, CODE`."""

from __future__ import annotations

from icon_ls.rules.model import Diagnostic, Edit, Fix


def silencing_fix(diagnostic: Diagnostic) -> Fix | None:
    if diagnostic.severity == "error":
        return None
    source = diagnostic.span.source
    end = source.text.index("\n", diagnostic.span.start)
    edit = Edit(source.span(end, end), f"  # icon: ignore {diagnostic.code}")
    return Fix(f"Ignore {diagnostic.code} on this line", (edit,))
