"""The examples in the rules are true, and docs/diagnostics.md is made from them."""

import sys

import pytest

from icon_ls.rules.catalog import RULES
from rules.checking import check
from support.commands import ROOT, execute

SHOWN = [rule for rule in RULES.values() if rule.wrong]


@pytest.mark.parametrize("rule", SHOWN, ids=lambda rule: rule.code)
def test_the_wrong_example_gets_its_code_and_the_right_one_nothing(rule):
    wrong = check(rule.wrong, strict=True)
    assert [each.severity for each in wrong if each.code == rule.code] == [rule.severity]
    assert all(each.code == rule.code or each.severity == "hint" for each in wrong)
    assert check(rule.right, strict=True) == []


def test_the_page_is_up_to_date():
    made = execute([sys.executable, ROOT / "tools" / "diagnostics_page.py"])
    page = (ROOT / "docs" / "diagnostics.md").read_bytes().decode("latin-1")
    assert page == made.stdout, "run: python tools/diagnostics_page.py > docs/diagnostics.md"
