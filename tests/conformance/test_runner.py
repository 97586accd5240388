"""The runner for folders of test programs, such as Arizona's tests/general."""

import sys

import pytest

from support.commands import ROOT, execute


@pytest.fixture
def folder(tmp_path):
    """Laid out as Arizona's repository is."""
    files = {
        "ipl/procs/shout.icn": 'procedure shout(s); return s || "!"; end\n',
        "tests/general/good.icn": """link shout
            procedure main()
               write(shout(read())); write(&errout, "error"); write("end")
               close(open("litter", "w"))
            end\n""",
        "tests/general/good.dat": "hello\n",
        "tests/general/good.std": "hello!\nerror\nend\n",
        "tests/general/bad.icn": 'procedure main(); write("actual"); end\n',
        "tests/general/bad.std": "expected\n",
        "tests/general/helper.icn": "",
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_bytes(text.encode())
    return tmp_path / "tests" / "general"


def conformance(*arguments):
    return execute([sys.executable, ROOT / "tools" / "conformance.py", *arguments])


def test_counts_the_matches_and_leaves_the_folder_alone(folder):
    outcome = conformance(folder)
    assert outcome.stdout.splitlines() == [
        "bad differs",
        "good matches",
        "1 of 2 match",
        "Different: bad",
    ]
    assert outcome.status == 1
    assert not (folder / "litter").exists()


def test_chosen_tests_and_their_differences(folder):
    assert conformance(folder, "good").status == 0
    assert "-expected\n+actual\n" in conformance(folder, "--diff", "bad").stdout


def test_a_program_that_hangs_differs(folder):
    (folder / "bad.icn").write_text("procedure main(); repeat delay(100); end\n")
    assert "[stopped after 1 seconds]" in conformance(folder, "bad", "--diff", "--timeout=1").stdout


def test_nothing_to_run_is_an_error(folder):
    assert "has no .icn file" in conformance(folder.parent).stderr
    assert "has no test named helper" in conformance(folder, "helper").stderr
