"""Recognises code that is written for Python, C or JavaScript, and rewrites it in Icon.

A habit is a special case of a general fault: `len(L)` calls a name that is never assigned. So it
has no code of its own. The general rule asks a module here, whose `mistaken` gives a `Finding` with
a better message and a fix, or None. Habits that are syntax errors are in `icon_runtime.syntax`.
"""
