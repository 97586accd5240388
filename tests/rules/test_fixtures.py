"""Each fixture marks what a line gets, as `# warning: code, code`. Nothing else may be reported.

Hints count only in a file that marks one of their code.
"""

import json
import re
from collections import Counter
from pathlib import Path

import pytest

from icon_ls.rules import suppression_fix
from rules.checking import applied, check
from support.commands import run

FOLDER = Path(__file__).parent / "fixtures"
FIXTURES = sorted(FOLDER.glob("*.icn"))
MARK = re.compile(r"# (error|warning|info|hint): ([\w, -]+)$")


@pytest.fixture(scope="module")
def reported():
    outcome = run("icon-ls", "check", "--json", FOLDER)
    assert (outcome.status, outcome.stderr) == (1, "")
    return [json.loads(line) for line in outcome.stdout.splitlines()]


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_just_what_is_marked_is_reported(path, reported):
    marked = [
        (number, mark[1], code)
        for number, line in enumerate(path.read_text().splitlines(), 1)
        if (mark := MARK.search(line))
        for code in mark[2].split(", ")
    ]
    hinted = {code for _, severity, code in marked if severity == "hint"}
    found = [
        (each["line"], each["severity"], each["code"])
        for each in reported
        if each["path"] == str(path) and (each["severity"] != "hint" or each["code"] in hinted)
    ]
    assert sorted(found) == sorted(marked)


@pytest.mark.parametrize("path", FIXTURES, ids=lambda path: path.stem)
def test_each_fix_removes_its_diagnostic_and_adds_no_error(path):
    diagnostics = check(path.read_text())
    before = Counter(each.code for each in diagnostics)
    for diagnostic in diagnostics:
        for fix in filter(None, [*diagnostic.fixes, suppression_fix(diagnostic)]):
            after = Counter(each.code for each in check(applied(fix)))
            assert after[diagnostic.code] < before[diagnostic.code], (diagnostic, fix)
            assert after["syntax"] == before["syntax"], (diagnostic, fix)
