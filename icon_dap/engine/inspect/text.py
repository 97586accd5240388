"""Decodes Icon strings for display."""


def as_text(string: str) -> str:
    """An Icon string's bytes, read as UTF-8."""
    return string.encode("latin-1", "replace").decode(errors="replace")
