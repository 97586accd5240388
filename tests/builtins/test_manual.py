"""The reference page, and the list of functions."""

import sys

from icon_runtime.builtins.catalog import FUNCTIONS
from support.commands import ROOT, execute


def test_the_page_is_up_to_date():
    made = execute([sys.executable, ROOT / "tools" / "builtins_page.py"])
    page = (ROOT / "docs" / "builtins.md").read_bytes().decode("latin-1")
    assert page == made.stdout, "run: python tools/builtins_page.py > docs/builtins.md"


def test_every_function_of_iconx_is_declared_with_its_number_of_arguments(oracle):
    listed = oracle(
        'procedure main(); every f := function() do write(f, " ", args(proc(f, 0))); end'
    )
    theirs = {name: int(count) for name, count in map(str.split, listed.stdout.splitlines())}
    assert len(theirs) > 80
    assert theirs.keys() <= FUNCTIONS.keys()
    ours = {name: each.procedure().arity for name, each in FUNCTIONS.items() if each.runs}
    del ours["open"]  # With graphics, it also takes a window's attributes.
    shared = ours.keys() & theirs.keys()
    assert len(shared) > 80
    assert {name: ours[name] for name in shared} == {name: theirs[name] for name in shared}
