import sys

from support.commands import ROOT, execute


def test_the_demo_shows_both_servers():
    outcome = execute([sys.executable, ROOT / "tools" / "demo.py"], env={"PYTHONUTF8": "1"})
    assert outcome.status == 0, outcome.stderr
    for shown in (
        "every-needs-generator",
        "exactly 4 results\n    {1, 2, 10, 20}",
        'suspend: words suspends "be"\n    &subject = "to be or", &pos = 6',
        "resume: words was resumed",
        "&main     co-expression_1(1)",
    ):
        assert shown in outcome.stdout
