"""Ucode as icont writes it, read with no help from the code under test."""

import re

from support.commands import execute

_LABELLED = ("lab", "mark", "goto", "chfail", "create", "init")
_CONSTANTS = ("int", "real", "str", "cset")


def translate(icont, folder, *names, env=None):
    outcome = execute([icont, "-s", "-c", *names], cwd=folder, env=env)
    assert outcome.status == 0, outcome.stderr


def meaning(stem):
    """A module's declarations and code, without positions and the numbering of its tables."""
    header = stem.with_suffix(".u2").read_text("latin-1").splitlines()
    # icont lists invocables backwards, and `impl` only records its own options.
    unordered = sorted({line for line in header if line.startswith("invocable")})
    found = [line for line in header if not line.startswith(("invocable", "impl"))] + unordered
    procedures = {}
    for line in stem.with_suffix(".u1").read_text("latin-1").splitlines():
        op, operand = [*line.split(None, 1), ""][:2]
        if op == "proc":
            variables, constants, labels = {}, {}, {}
            code = procedures[operand] = []
        elif op == "local":
            index, variables[index] = operand.split(",", 1)
            code += [variables[index]] * (not re.match("0+,", variables[index]))
        elif op == "con":
            index, constants[index] = operand.split(",", 1)
        elif op == "declend":
            code.sort(key=lambda declared: declared[:6])
        elif op in _LABELLED:
            code.append(f"{op} {labels.setdefault(operand, len(labels))}")
        elif op not in ("line", "colm", "filen"):
            table = variables if op == "var" else constants if op in _CONSTANTS else {}
            code.append(f"{op} {table.get(operand, operand)}")
    return found, procedures
