import shutil
import sys

from support.commands import ROOT, execute


def test_the_language_cases_are_the_same_when_stopped_often(tmp_path):
    cases = shutil.copytree(ROOT / "tests" / "language" / "cases", tmp_path / "cases")
    outcome = execute([sys.executable, ROOT / "tools" / "debugged.py", cases, "--stops", "25"])
    count = len(list(cases.glob("*.std")))
    assert outcome.status == 0, outcome.stdout + outcome.stderr
    assert f"{count} of {count} match" in outcome.stdout
    assert "corners matches (25 stops)" in outcome.stdout
