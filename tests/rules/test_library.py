"""The rules on real code: the Icon Program Library, and our own Icon."""

import pytest

from support.commands import ROOT, run

KNOWN_FAULTS = [
    ("calls", "every-needs-generator", "line := read(f)"),
    ("base64", "always-fails", "`not` binds more tightly"),
    ("datetime", "unused-comparison", "assignment is `:=`"),
    ("mapstr", "never-assigned", "last_l1"),
    ("vdialog", "type-error", "`/x` is null"),
    ("xform", "too-many-arguments", "`sqrt`"),
    ("abkform", "unknown-field", "did you mean `CheckOffDay`"),
]


@pytest.fixture(scope="module")
def warnings(ipl):
    outcome = run("icon-ls", "check", ipl)
    assert outcome.stderr == ""
    return [line for line in outcome.stdout.splitlines() if ": warning " in line]


def test_at_most_two_warnings_in_a_thousand_lines(warnings, ipl):
    lines = sum(path.read_bytes().count(b"\n") for path in ipl.glob("*.icn"))
    assert len(warnings) <= 2 * lines / 1000


@pytest.mark.parametrize(("module", "code", "words"), KNOWN_FAULTS)
def test_known_faults_are_found(warnings, module, code, words):
    assert any(f"{module}.icn:" in each and code in each and words in each for each in warnings)


def test_our_own_icon_is_clean():
    folders = ROOT / "examples" / "reports", ROOT / "runtime" / "icon_runtime" / "library"
    assert run("icon-ls", "check", *folders) == (0, "", "")
