"""Reads a makefile's rules, and gives the recipe of each file that it mentions."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from icon_runtime.project.builds.make_variables import (
    TooComplex,
    Variables,
    outside_references,
    stem_of,
)
from icon_runtime.project.builds.scripts import UNKNOWN
from icon_runtime.syntax.source import Source, Span

_MAX_NAMES = 5000
_MAX_INCLUDES = 50
_LONGEST_CHAIN = 3
"""The longest chain of implicit rules, as from `.nw` to `.icn` to `.u1` to a program."""
_LOGICAL_LINE = re.compile(r"(?:\\\n|[^\n])*+\n")
_ASSIGNMENT = re.compile(r"(?:(?:export|override)\s+)*+([^\s:=+?!]+)\s*(:{0,3}=|[+?!]=)(.*)", re.S)


class RecipeLine(NamedTuple):
    text: str
    place: Span


class Recipe(NamedTuple):
    target: str
    lines: list[RecipeLine]
    """The lines, with make's variables expanded. Each runs in its own shell."""


@dataclass
class _MakeRule:
    prerequisites: list[str]
    recipe: list[RecipeLine] = field(default_factory=list)
    stem: str | None = None


class Makefile:
    """A parsed makefile. Raises `TooComplex`. `read` returns an included file's text, or None."""

    def __init__(self, source: Source, folder: Path, read: Callable[[Path], Source | None]) -> None:
        self.variables = Variables(folder)
        self._folder = folder
        self._read = read
        self._rules: dict[str, list[_MakeRule]] = {}
        self._patterns: list[tuple[str, _MakeRule]] = []
        self._includes = 0
        self._parse(source)

    def _parse(self, source: Source) -> None:
        recipe: list[RecipeLine] | None = None
        conditions: list[str] = []
        """For each open conditional: "on", "off" until a branch is taken, or "done"."""
        lines = _LOGICAL_LINE.finditer(source.text)
        for found in lines:
            raw, place = found[0][:-1], source.span(found.start(), found.end() - 1)
            text = re.sub(r"(?<!\\)#.*", "", raw.replace("\\\n", " ")).strip()
            word, rest = [*text.split(None, 1), "", ""][:2]
            is_active = all(each == "on" for each in conditions[-1:])
            if raw.startswith("\t") and recipe is not None:
                recipe += [RecipeLine(raw, place)] * is_active
            elif word in ("ifdef", "ifndef", "ifeq", "ifneq"):
                conditions.append(self._branch_state(text) if is_active else "done")
            elif word == "else" and conditions:
                conditions[-1] = self._branch_state(rest) if conditions[-1] == "off" else "done"
            elif word == "endif":
                del conditions[-1:]
            elif not (text and is_active):
                continue
            elif word == "define":
                body = []
                while (line := next(lines, None)) and line[0].strip() != "endef":
                    body.append(line[0])
                self.variables.assign(rest.rstrip(":=+? \t"), "=", "".join(body))
            elif word in ("include", "-include", "sinclude"):
                self._include(rest)
            elif assignment := _ASSIGNMENT.fullmatch(text):
                name, operator, value = assignment.groups()
                self.variables.assign(self.variables.expand(name), operator, value)
                recipe = None
            elif raw.startswith(" ") and recipe is not None and not re.search(r":(?:\s|$)", text):
                # Versions of make for Windows accept spaces in place of the tab.
                recipe.append(RecipeLine(raw, place))
            else:
                recipe = self._rule(text, place)

    def _branch_state(self, condition: str) -> str:
        """Evaluate a conditional directive: "on" if its branch is taken, or else "off"."""
        word, rest = [*condition.split(None, 1), "", ""][:2]
        if word in ("ifdef", "ifndef"):
            holds = self.variables.expand(rest) in self.variables
        else:
            inside = rest[1:-1] if rest.startswith("(") else re.sub(r"""['"]\s+['"]""", ",", rest)
            comma = next(outside_references(inside, ","), len(inside))
            sides = (inside[:comma], inside[comma + 1 :])
            holds = len({self.variables.expand(each).strip().strip("'\"") for each in sides}) == 1
        return "on" if holds != word.startswith("ifn") else "off"

    def _include(self, names: str) -> None:
        for name in self.variables.expand(names).split():
            self._includes += 1
            if self._includes > _MAX_INCLUDES:
                raise TooComplex
            if included := self._read(Path(os.path.normpath(self._folder / name))):
                self._parse(included)
            else:
                self.variables.may_be_set_elsewhere = True

    def _rule(self, text: str, place: Span) -> list[RecipeLine] | None:
        """Record a rule, and return its recipe, to which the caller appends the following lines."""
        semicolon = next(outside_references(text, ";"), len(text))
        recipe = [RecipeLine(text[semicolon + 1 :], place)] if text[semicolon + 1 :] else []
        head = self.variables.expand(text[:semicolon])
        parts = [each.split() for each in re.split(r"::?(?![\\/])", head.partition("|")[0])]
        if len(parts) < 2 or "=" in head:
            return None
        targets, *static, prerequisites = parts
        for target in targets:
            suffixes = re.fullmatch(r"(\.[a-z]\w*)(\.\w+)?", target)
            if static and static[0] and (stem := stem_of(static[0][0], target)) is not None:
                named = [each.replace("%", stem, 1) for each in prerequisites]
                self._rules.setdefault(target, []).append(_MakeRule(named, recipe, stem))
            elif "%" in target:
                self._patterns.append((target, _MakeRule(prerequisites, recipe)))
            elif suffixes and not prerequisites:
                self._patterns.append(
                    ("%" + (suffixes[2] or ""), _MakeRule(["%" + suffixes[1]], recipe))
                )
            elif not re.fullmatch(r"\.[A-Z_]+", target):
                self._rules.setdefault(target, []).append(_MakeRule(prerequisites, recipe))
        return recipe

    def recipes(self) -> Iterator[Recipe]:
        """The recipes of all targets and their prerequisites, in order of first mention."""
        names = list(self._rules)
        seen = set(names)
        for name in names:
            rules = self._rules.get(name, [])
            making = [each for each in rules if each.recipe] or self._implicit(name, _LONGEST_CHAIN)
            for rule in making or [_MakeRule([])]:
                needed = [*rule.prerequisites, *(p for each in rules for p in each.prerequisites)]
                needed = list(dict.fromkeys(needed))
                if len(names) < _MAX_NAMES:
                    names += [each for each in needed if each not in seen]
                    seen.update(needed)
                if rule.recipe:
                    yield self._expanded(name, rule, [self._located(each) for each in needed])

    def _expanded(self, name: str, rule: _MakeRule, needed: list[str]) -> Recipe:
        automatic = dict.fromkeys("^+?>", " ".join(needed))
        stem = os.path.splitext(name)[0] if rule.stem is None else rule.stem
        automatic |= {"@": name, "<": "".join(needed[:1]), "*": stem}
        lines = [
            RecipeLine(
                re.sub(r"(?m)(?<!\\\n)^[\s@+-]+", "", self.variables.expand(text, automatic)), place
            )
            for text, place in rule.recipe
        ]
        if ".ONESHELL" in lines[0].place.source.text:
            lines = [RecipeLine("\n".join(each.text for each in lines), lines[0].place)]
        return Recipe(name, lines)

    def _implicit(self, name: str, chain: int) -> list[_MakeRule]:
        """The first pattern rule that fits, and whose prerequisites exist or can be made."""
        for pattern, rule in self._patterns if chain and UNKNOWN not in name else ():
            stem = stem_of(pattern, name)
            # As in make, a match-anything rule cannot be used within a chain.
            if not (stem and rule.recipe) or (pattern == "%" and chain < _LONGEST_CHAIN):
                continue
            self.variables.expand(pattern)  # The search counts towards the limit on work.
            needed = [each.replace("%", stem, 1) for each in rule.prerequisites]
            if all(
                os.path.lexists(self._folder / self._located(each))
                or each in self._rules
                or self._implicit(each, chain - 1)
                for each in needed
            ):
                return [_MakeRule(needed, rule.recipe, stem)]
        return []

    def _located(self, name: str) -> str:
        """A prerequisite's path, searched for along VPATH."""
        folders = self.variables.expand("$(VPATH)") if "VPATH" in self.variables else ""
        paths = (os.path.join(each, name) for each in ["", *folders.replace(":", " ").split()])
        return next((each for each in paths if os.path.lexists(self._folder / each)), name)
