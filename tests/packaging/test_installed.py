"""The package as a user installs it, away from the checkout."""

import shutil
import sys

import pytest

from support.commands import ROOT, execute
from support.dap import Client
from support.needs import missing

PROGRAM = "link control\nprocedure main()\n   every write(Alt{1, 2})\n   every x := read()\nend\n"
SHIPPED = ("pyproject.toml", "README.md", "LICENSE", "runtime", "icon_ls", "icon_dap")


def succeed(*words, **options):
    outcome = execute(words, **options)
    assert outcome.status == 0, outcome.stderr
    return outcome.stdout


def as_wheel(tmp_path):
    succeed(sys.executable, "-m", "build", "--outdir", tmp_path / "dist", ROOT)
    (wheel,) = (tmp_path / "dist").glob("*.whl")
    return wheel


def as_git_url(tmp_path):
    """A repository of its own, so that the test needs none, and sees what is not yet committed."""
    git, repository = (
        shutil.which("git") or missing("git is not installed"),
        tmp_path / "repository",
    )
    repository.mkdir()
    for name in (*SHIPPED, ".gitignore"):
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, repository / name)
    author = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "All"]):
        succeed(git, *words, cwd=repository)
    return f"git+{repository.as_uri()}"


@pytest.mark.parametrize("form", [as_wheel, as_git_url])
def test_all_three_commands_work(tmp_path, form):
    scripts = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    succeed(sys.executable, "-m", "venv", tmp_path / "env")
    succeed(scripts / "python", "-m", "pip", "install", "--no-compile", form(tmp_path))
    (tmp_path / "a.icn").write_text(PROGRAM)

    assert succeed(scripts / "icon-run", "a.icn", cwd=tmp_path) == "1\n2\n"
    checked = execute([scripts / "icon-ls", "check", "a.icn"], cwd=tmp_path)
    assert "a.icn:4:4: warning every-needs-generator" in checked.stdout
    assert "exactly 3 results" in succeed(scripts / "icon-ls", "shape", "1 to 3", cwd=tmp_path)
    with Client(words=[scripts / "icon-dap"], cwd=tmp_path) as client:
        assert client.launch(tmp_path / "a.icn", filters=["suspend"]).wait().reason == "suspend"
        assert client.frames()[0]["source"]["path"].startswith(str(tmp_path / "env"))
