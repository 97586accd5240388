"""Writes docs/diagnostics.md, from the rules, to standard output."""

from __future__ import annotations

import sys
import textwrap
from collections.abc import Iterator

from icon_ls.rules.catalog import RULES
from icon_ls.rules.model import Rule

INTRODUCTION = """\
<!-- Made from icon_ls/rules/codes by: python tools/diagnostics_page.py > docs/diagnostics.md -->

# Diagnostics

The language server and `icon-ls check` report the same things.

- An **error** is what `icont` rejects.
- A **warning** is legal Icon that is almost certainly a mistake. Most come from the analysis of
  result sequences that [hover](hover.md) shows.
- A **hint** is a matter of taste. `check` prints hints only with `--json`.
- An **info** says that [a program is not fully known](programs.md), or rests on that.

A warning that follows from another is left out. A quick fix is marked as preferred only where the
warning is certain.
"""
SETTINGS = """\
The errors below have no rule, and cannot be turned off:

| Code | Meaning |
|---|---|
| `syntax` | The text is not Icon. The rest of the file, and of the procedure, is still checked |
| `preprocessor`, `unresolved-include` | A faulty directive, or an `$include` that finds no file |
| `redeclared` | One name is declared twice |
| `unknown-keyword` | `&` comes before a name that is not a keyword |
| `invalid-context` | `break` or `next` outside a loop, or an exit from inside `create` or `$` |
| `unicon` | The file is Unicon |
| `limit` | The file is past one of the [limits](source-files.md) on size and nesting |

## Turning them off

A comment turns codes off on the line where they start, or all of them if it names none. Each
diagnostic has a quick fix that adds it.

```icon
every write(*line)  # icon: ignore every-needs-generator
name = 1  # icon: ignore unused-comparison, assigns-builtin
```

For a project, put `icon-tools.toml` in a folder at or above its files. Only the nearest is read.

```toml
disable = ["undeclared", "unused"]
ipath = ["lib"]  # more folders for link, from this file's folder
strict = true    # report what icont does not accept
```

An editor's own settings [add to these](language-server.md). A fault in the file is reported by
name, and `check` then exits with 2.

## On real code

Each warning of `icon-ls check` was read and model-labelled. It is *real* if it shows a fault or
plainly dubious code, and not if the code is so on purpose. Missed faults are not counted.

| Code | Lines | Tuned on | Warnings | Real |
|---|---|---|---|---|
| Debian's `icon-ipl` 9.4.3 | 75,680 | yes | 71 | 69 |
| Icon 9.5's `ipl/packs`: euler, ibpag2, idol, skeem and tcll1 | 13,097 | yes | 10 | 9 |
| Its `ipl/progs` | 41,938 | yes | 28 | 26 |
| nrnrnr/noweb, eschen42/aceincl, and proebsting/jcon less its `test` folder | 36,310 | yes | 23 | 22 |
| Icon 9.5's `ipl/gpacks` | 31,202 | no | 32 | 31 |
| nrnrnr/qc--, mdarul/Icon and Lukasz1928/Logic-minimalization | 2,692 | no | 3 | 3 |

Code that is odd on purpose is the main source of false alarms. A compiler's test suite, such as
jcon's, gets hundreds. Among the faults in `icon-ipl`:

| Where | Code | Fault |
|---|---|---|
| `calls.icn:140` | `every-needs-generator` | `every line := read(f)` reads one line only |
| `base64.icn:62` | `always-fails` | `not s ? (…)` never rejects anything |
| `datetime.icn:575` | `unused-comparison` | `min=0` assigns nothing |
| `xform.icn:54` | `too-many-arguments` | `sqrt(x ^ 2, y ^ 2)` has a comma for `+` |
| `ngrams.icn:41` | `never-assigned` | It reads the standard input, not the given file |
| `xformimg.icn:134` | `unreachable` | A `case` of loops fails, so `\\| stop(…)` always runs |
"""


def wrapped(text: str) -> str:
    return textwrap.fill(text, 100, break_long_words=False, break_on_hyphens=False)


def section(rule: Rule) -> Iterator[str]:
    yield f"## {rule.code}"
    yield wrapped(rule.reason)
    for title, example in (("Wrong", rule.wrong), ("Right", rule.right)):
        if example:
            yield f"{title}:\n\n```icon\n{example.strip()}\n```"
    if rule.fix:
        yield wrapped(f"Quick fix: {rule.fix[0].lower()}{rule.fix[1:]}")


def page() -> str:
    rows = [
        f"| [`{rule.code}`](#{rule.code}) | {rule.severity} | {rule.summary} |"
        for rule in RULES.values()
    ]
    table = "\n".join(["| Code | Severity | Catches |", "|---|---|---|", *rows])
    sections = [part for rule in RULES.values() for part in section(rule)]
    return "\n\n".join([INTRODUCTION.strip(), table, SETTINGS.strip(), *sections]) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
