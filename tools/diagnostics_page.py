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
| `"n is " + n`, `"-" * 3` | `"n is " \\|\\| n`, `repl("-", 3)` | `type-error` |
| `s = "bob"`, `s < "bob"` | `s == "bob"`, `s << "bob"` | `type-error` |
| `len(L)`, `print(x)`, `range(n)` | `*L`, `write(x)`, `0 to n - 1` | `never-assigned` |
| `true`, `false` | `1` and `&null`, tested by `\\flag`; or `fail` | `never-assigned` |
| `None`, `continue` | `&null`, `next` | `never-assigned` |
| `printf(…)` with no `link` | `link printf` | `never-assigned` |
| `L.append(x)`, `L.length`, `s.lower()` | `put(L, x)`, `*L`, `map(s)` | `unknown-field` |
| `L[0]`, `if *L` | `L[1]`, `if *L > 0` | `zero-index`, `cannot-fail` |
| `a \\|\\| b` as a test, `2 ** 3` | `a \\| b`, `2 ^ 3` | `foreign-syntax` |
| `'text'`, `t := {}` | `"text"`, `t := table()` | `foreign-syntax` |
| `a && b` | `a & b` | `syntax`, `unknown-keyword` or `foreign-syntax` |
| `i++`, `// note` | `i +:= 1`, `# note` | `syntax` or `foreign-syntax` |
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
The rules are measured in three groups, which were tuned on different code.

### General rules

| Code | Lines | Tuned on | Warnings | Real |
|---|---|---|---|---|
| Debian's `icon-ipl` 9.4.3 | 75,680 | yes | 71 | 69 |
| Icon 9.5's `ipl/packs`: euler, ibpag2, idol, skeem and tcll1 | 13,097 | yes | 10 | 9 |
| Its `ipl/progs` | 41,938 | yes | 28 | 26 |
| nrnrnr/noweb, eschen42/aceincl, and proebsting/jcon less its tests | 36,310 | yes | 23 | 22 |
| Icon 9.5's `ipl/gpacks` | 31,202 | no | 32 | 31 |
| Its `ipl/gprogs` | 32,401 | no | 12 | 12 |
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

### Rules for silent mistakes

These are `cannot-fail`, `zero-index`, `fresh-key`, `scan-ends-early`, `misleading-indentation`,
`discarded-result`, `foreign-syntax`, `assigns-procedure` and `not-invocable`. Working programs
seldom have such faults, so the counts are small. The last column is for code that was held out,
and then tuned on.

| Code | Lines | Tuned on | Warnings | Real | Real while held out |
|---|---|---|---|---|---|
| `icon-ipl`, which has all of `ipl/gprocs` | 75,680 | yes | 1 | 1 | |
| `ipl/progs` | 41,938 | yes | 6 | 6 | |
| `ipl/gprogs` | 32,401 | yes | 0 | 0 | 0 of 6 |
| `ipl/gpacks` | 31,202 | yes | 4 | 4 | 4 of 5 |
| noweb, aceincl, and jcon less its tests | 36,310 | yes | 4 | 4 | 4 of 50 |
| All of `ipl/packs`; qc--, mdarul/Icon and Logic-minimalization | 20,612 | no | 0 | 0 | |
| uniconproject/unicon's own plain Icon, less its tests | 19,396 | no | 3 | 2 | |

The untuned sample is too small to give a rate. Of the 53 false alarms in held-out code, 41 were in
one benchmark, and 7 were a record's name written as a statement to keep it linked. Neither form is
reported. Among the faults:

| Where | Code | Fault |
|---|---|---|
| `ipp.icn:693` | `scan-ends-early` | All of `in_text` after the first `&` is outside its scan |
| `itrcline.icn:27` | `cannot-fail` | A string lacks the `=` that would match it |
| `yahtz.icn:142` | `fresh-key` | `shake === []` never holds |
| `heddle.icn:118` | `foreign-syntax` | `nrows > 256 \\|\\| ncols > 256` joins two numbers |

### Findings from whole-program types

`type-error`, `unknown-field`, `zero-index` and `cannot-fail` look again once a program's types are
known. They do not in a module that several programs share.

| Code | Tuned on | Warnings | Real | Real while held out |
|---|---|---|---|---|
| `ipl/progs`, the five packs, noweb and aceincl | yes | 2 | 2 | 2 of 4 |
| The other packs | yes | 0 | 0 | 0 of 4 |
| `ipl/gprogs`, `ipl/gpacks`, `tests/bench` and jcon's `tran` | no | 4 | 4 | |

The false alarms were in code behind a test of `type`, and in procedures that C code calls.
Neither form is reported. Among the faults, `ibpag2.icn:136` has `opttbl["m"] | ""`, whose
alternative is never used, and `drawdown.icn:56` omits an argument of `tie2tier`.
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
