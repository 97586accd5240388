import pytest

from reports.harness import LIBRARY
from support.commands import execute


@pytest.fixture(params=["icon-run", "iconx"])
def either(request, tmp_path):
    """Run a program's text with our runtime, and again with Arizona's."""
    if request.param == "icon-run":
        return request.getfixturevalue("icon")
    modules = [LIBRARY / "control.icn", LIBRARY / "scanenv.icn"]
    translated = execute([request.getfixturevalue("icont"), "-suc", *modules], cwd=tmp_path)
    assert translated == (0, "", "")
    return request.getfixturevalue("oracle")
