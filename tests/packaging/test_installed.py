"""The package as a user installs it, away from the checkout."""

import ast
import re
import shutil
import subprocess
import sys
import tomllib

import pytest

from support.commands import ROOT, execute
from support.dap import Client
from support.lsp import Client as Editor
from support.needs import missing

PROGRAM = "link control\nprocedure main()\n   every write(Alt{1, 2})\n   every x := read()\nend\n"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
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


def lowest_versions():
    return [re.sub(r">=([\d.]+).*", r"==\1", each) for each in PROJECT["dependencies"]]


def test_all_that_is_imported_is_declared():
    paths = [p for name in ("runtime", "icon_ls", "icon_dap") for p in (ROOT / name).rglob("*.py")]
    imported = set()
    for node in (node for path in paths for node in ast.walk(ast.parse(path.read_bytes()))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = [each.name for each in node.names]
            imported.update(names if isinstance(node, ast.Import) else [node.module])
    packages = {name.partition(".")[0] for name in imported} - sys.stdlib_module_names
    declared = {re.match(r"[\w-]+", each)[0] for each in PROJECT["dependencies"]}
    assert packages - {"icon_runtime", "icon_ls", "icon_dap"} == declared


@pytest.mark.parametrize(("form", "pins"), [(as_wheel, lowest_versions), (as_git_url, list)])
def test_all_three_commands_work(tmp_path, form, pins):
    scripts = tmp_path / "env" / ("Scripts" if sys.platform == "win32" else "bin")
    succeed(sys.executable, "-m", "venv", tmp_path / "env")
    succeed(scripts / "python", "-m", "pip", "install", "--no-compile", form(tmp_path), *pins())
    (tmp_path / "a.icn").write_text(PROGRAM)

    assert succeed(scripts / "icon-run", "a.icn", cwd=tmp_path) == "1\n2\n"
    checked = execute([scripts / "icon-ls", "check", "a.icn"], cwd=tmp_path)
    assert "a.icn:4:4: warning every-needs-generator" in checked.stdout
    assert "exactly 3 results" in succeed(scripts / "icon-ls", "shape", "1 to 3", cwd=tmp_path)
    with Client(words=[scripts / "icon-dap"], cwd=tmp_path) as client:
        assert client.launch(tmp_path / "a.icn", filters=["suspend"]).wait().reason == "suspend"
        assert client.frames()[0]["source"]["path"].startswith(str(tmp_path / "env"))
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([scripts / "icon-ls"], cwd=tmp_path, **pipes) as server:
        editor = Editor(tmp_path, streams=(server.stdout, server.stdin)).initialize()
        buffer = editor.open("a.icn")
        assert "every-needs-generator" in [each["code"] for each in buffer.diagnostics()]
        assert buffer.ask("signatureHelp", position=buffer.position(PROGRAM.index("Alt")))
        editor.request("shutdown")
        editor.notify("exit")
