"""Rules and request handlers are found without being listed."""

import re
import sys
from importlib import import_module

import pytest

from icon_ls.rules.catalog import RULES, find_rules
from icon_ls.server.handlers import import_handlers
from icon_ls.server.session import LspSession
from support.commands import ROOT

RULE = """
from icon_ls.rules.model import Rule
ANY_NAME = Rule({!r}, "summary", "reason", wrong="", right="", check=None)
"""


@pytest.fixture
def rules_of(tmp_path, monkeypatch):
    """Make a package from the texts of its modules, and find its rules."""

    def find(**modules):
        (tmp_path / "new_rules").mkdir()
        for name, text in {"__init__": "", **modules}.items():
            (tmp_path / "new_rules" / f"{name}.py").write_text(text)
        monkeypatch.syspath_prepend(tmp_path)
        return find_rules(import_module("new_rules"))

    yield find
    for name in [each for each in sys.modules if each.startswith("new_rules")]:
        del sys.modules[name]


def count_in_sources(pattern):
    texts = (path.read_text(encoding="utf-8") for path in (ROOT / "icon_ls").rglob("*.py"))
    return sum(len(re.findall(pattern, text, re.MULTILINE)) for text in texts)


def test_a_new_module_is_found(rules_of):
    assert list(rules_of(a=RULE.format("one"), b=RULE.format("two"))) == ["one", "two"]


def test_a_module_without_a_rule_is_an_error(rules_of):
    with pytest.raises(ImportError, match=r"new_rules\.a defines no Rule"):
        rules_of(a="def check(view): ...")


def test_two_rules_with_one_code_are_an_error(rules_of):
    with pytest.raises(ImportError, match="second rule with the code 'one'"):
        rules_of(a=RULE.format("one"), b=RULE.format("one"))


def test_no_rule_is_defined_where_the_catalogue_does_not_look():
    assert count_in_sources(r"^\w+ = Rule\(") == len(RULES)


def test_no_handler_is_defined_where_the_server_does_not_look():
    import_handlers()
    assert count_in_sources(r"^@handles\(") == len(LspSession().protocol.fm.features)
