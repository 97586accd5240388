import contextlib
import os
import sys

import pytest
from playwright.sync_api import sync_playwright

from editors.harness import installs, vscode
from editors.harness.neovim import SCRIPTS, Neovim


@pytest.fixture
def start_neovim(tmp_path):
    with contextlib.ExitStack() as stack:
        yield lambda **options: stack.enter_context(contextlib.closing(Neovim(tmp_path, **options)))


@pytest.fixture(scope="session")
def run_folder(tmp_path_factory):
    """A folder that all the workers of one run share."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


@pytest.fixture(scope="session")
def node_modules():
    return installs.node_modules()


@pytest.fixture(scope="session")
def vsix(node_modules, run_folder):
    def package(folder):
        words = ["npm", "run", "package", folder / "icon-tools.vsix"]
        installs.call(words, cwd=installs.EXTENSION, env={"PYTHON": sys.executable})

    return installs.once(run_folder / "vsix", package) / "icon-tools.vsix"


@pytest.fixture(scope="session")
def chromium():
    return installs.program("chromium", "chromium")


@pytest.fixture(scope="session")
def code_server(chromium):
    return installs.code_server()


@pytest.fixture
def start_vscode(chromium, code_server, vsix, tmp_path):
    """Install the .vsix for a new user, and open a folder that holds the given files."""
    extensions, workspace, home = (tmp_path / name for name in ("extensions", "project", "home"))

    def start(files, *, path=(SCRIPTS,), env=None, settings=None, trusted=True):
        for name, text in files.items():
            (workspace / name).parent.mkdir(parents=True, exist_ok=True)
            (workspace / name).write_text(text, encoding="utf-8")
        install = ["--extensions-dir", extensions, "--install-extension", vsix]
        installs.call([*code_server, *install], env=vscode.environment(home, path))
        options = {"path": path, "env": env or {}, "settings": settings or {}, "trusted": trusted}
        address = stack.enter_context(vscode.serving(code_server, extensions, home, **options))
        playwright = stack.enter_context(sync_playwright())
        browser = playwright.chromium.launch(executable_path=chromium, args=vscode.BROWSER_OPTIONS)
        stack.callback(browser.close)
        page = browser.new_page(viewport={"width": 1440, "height": 900})
        stack.callback(page.screenshot, path=tmp_path / "last.png")
        return vscode.Window(page, address, workspace)

    with contextlib.ExitStack() as stack:
        yield start
