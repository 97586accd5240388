"""Helpers that every layer shares, for reading source text and for writing text for the user.

`as_written` reads a file without preprocessing. `markdown`, `links`, `wording` and `labels` build
the parts of messages:

    >>> markdown.code(wording.plural(2, "result"))
    '`2 results`'
"""
