"""Writes docs/diagnostics.md, from the rules, to standard output."""

from __future__ import annotations

import sys

from icon_ls.rules.catalog import RULES
from icon_ls.rules.manual import ERRORS, paragraphs

INTRODUCTION = """\
<!-- Made from icon_ls/rules/codes by: python tools/diagnostics_page.py > docs/diagnostics.md -->

# Diagnostics

The language server and `icon-ls check` report the same things. In an editor each code links to its
explanation, which `icon-ls explain CODE` prints.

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
{errors}

## Habits from other languages

Code that is written for Python, C or JavaScript gets one message, which gives the Icon, and a quick
fix. Its code is that of the fault that Icon sees.

| Written | Icon | Code |
|---|---|---|
| `x = 5`, `n += 1` | `x := 5`, `n +:= 1` | `unused-comparison` |
| `a != b` | `a ~= b`, `a ~== b` or `a ~=== b` | `type-error` |
| `"n is " + n`, `s = "bob"`, `"-" * 3` | `"n is " \\|\\| n`, `s == "bob"`, `repl("-", 3)` | `type-error` |
| `len(L)`, `print(x)`, `str(x)`, `range(n)` | `*L`, `write(x)`, `string(x)`, `0 to n - 1` | `never-assigned` |
| `true`, `false`, `None`, `continue` | `1`, `&null` and `\\flag`, or `fail`; `next` | `never-assigned` |
| `printf(…)` with no `link` | `link printf` | `never-assigned` |
| `L.append(x)`, `L.length`, `s.lower()` | `put(L, x)`, `*L`, `map(s)` | `unknown-field` |
| `L[0]`, `if *L` | `L[1]`, `if *L > 0` | `zero-index`, `cannot-fail` |
| `a \\|\\| b` as a test, `2 ** 3`, `'text'`, `{}` | `a \\| b`, `2 ^ 3`, `"text"`, `table()` | `foreign-syntax` |
| `a && b`, `i++`, `// note` | `a & b`, `i +:= 1`, `# note` | `syntax`, `unknown-keyword` or `foreign-syntax` |
| `and`, `or`, `elif`, `if c:`, `if (c) {` | `&`, `\\|`, `else if`, `if c then` | `syntax` |
| `for x in L:`, `let n = 3` | `every x := !L do`, `n := 3` | `syntax` |
| `retrun x`, `&lettres` | `return x`, `&letters` | `syntax`, `unknown-keyword` |

A `link` is suggested from the installed libraries. The fix for `true` and `false` rewrites one
procedure; a flag that another procedure tests is then reported there, as `cannot-fail`.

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
| nrnrnr/noweb, eschen42/aceincl, and proebsting/jcon less its tests | 36,310 | yes | 23 | 22 |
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


def page() -> str:
    rows = [
        f"| [`{rule.code}`](#{rule.code}) | {rule.severity} | {rule.summary} |"
        for rule in RULES.values()
    ]
    table = "\n".join(["| Code | Severity | Catches |", "|---|---|---|", *rows])
    errors = "\n".join(f"| `{code}` | {meaning} |" for code, meaning in ERRORS.items())
    settings = SETTINGS.strip().replace("{errors}", errors)
    sections = [part for rule in RULES.values() for part in (f"## {rule.code}", *paragraphs(rule))]
    return "\n\n".join([INTRODUCTION.strip(), table, settings, *sections]) + "\n"


if __name__ == "__main__":
    sys.stdout.buffer.write(page().encode())
