"""`RULES`: every `Rule` that a module of `icon_ls.rules.codes` defines, by its code.

The modules are found and imported here, so a new rule needs no registration.
"""

from __future__ import annotations

from importlib import import_module
from pkgutil import iter_modules
from types import ModuleType

from icon_ls.rules import codes
from icon_ls.rules.model import Rule

_ORDER = (
    "every-needs-generator",
    "while-restarts-generator",
    "suspend-undoes-match",
    "missing-return",
    "partial-return",
    "always-fails",
    "cannot-fail",
    "zero-index",
    "fresh-key",
    "scan-ends-early",
    "misleading-indentation",
    "unreachable",
    "black-hole",
    "shared-default",
    "coexpression-copy",
    "stray-operator",
    "unused-comparison",
    "discarded-result",
    "foreign-syntax",
    "type-error",
    "not-a-variable",
    "never-assigned",
    "assigns-builtin",
    "assigns-procedure",
    "not-invocable",
    "unknown-field",
    "too-many-arguments",
    "unresolved-link",
    "missing-file",
    "not-generated",
    "ambiguous-program",
    "bad-ucode",
    "ucode-only",
    "not-portable",
    "undeclared",
    "unused",
)
"""The order of docs/diagnostics.md. Rules that are not listed follow these."""


def find_rules(package: ModuleType) -> dict[str, Rule]:
    """Import each module of a package, and collect its top-level `Rule`s.

    Raises `ImportError` if a module has no rule, or if two rules have the same code.
    """
    found: dict[str, Rule] = {}
    for _, name, _ in iter_modules(package.__path__, f"{package.__name__}."):
        rules = [each for each in vars(import_module(name)).values() if isinstance(each, Rule)]
        if not rules:
            raise ImportError(f"{name} defines no Rule; add `RULE = Rule(...)` to it")
        for rule in rules:
            if found.setdefault(rule.code, rule) is not rule:
                raise ImportError(f"{name} defines a second rule with the code {rule.code!r}")
    return found


_FOUND = find_rules(codes)
RULES: dict[str, Rule] = {code: _FOUND[code] for code in (*_ORDER, *_FOUND)}
