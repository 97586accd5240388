"""How the extension comes by its tools, in a real VS Code."""

import json
import sys
import zipfile

from playwright.sync_api import expect

from editors.harness import installs
from support.commands import command

PROGRAM = 'procedure main()\n   every write("got ", 1 to 3)\nend\n'


def test_it_offers_to_install_the_bundled_wheel(start_vscode, tmp_path):
    programs, wheels = tmp_path / "bin", tmp_path / "wheels"
    programs.mkdir()
    ran = tmp_path / "ran"
    window = start_vscode(
        {"count.icn": PROGRAM, "venv.py": f"open({str(ran)!r}, 'w')"},
        path=[programs],
        env={"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(wheels)},
    )
    storage = tmp_path / "home" / "data" / "User" / "globalStorage" / "icon-tools.icon-tools"
    window.open("count.icn")

    window.answer("icon-ls is not on PATH", "Install")
    window.notification("There is no Python 3.11 or later on PATH")

    (programs / "python3").symlink_to(sys.executable)
    window.answer("There is no Python", "Try Again")
    window.notification("No matching distribution found")
    assert list(storage.iterdir()) == []

    wheels.symlink_to(installs.wheelhouse())
    window.answer("No matching distribution found", "Try Again")
    window.notification("The Icon tools are installed")
    window.press("Escape")
    window.hover("to 3", "exactly 3 results")
    window.click("every")
    window.press("F5")
    expect(window.terminal).to_contain_text("got 3")
    window.command("Terminal: Create New Terminal")
    expect(window.terminal).not_to_contain_text("got 3")
    window.retry(lambda: window.type("icon-run -e '6 * 7'\n"), window.terminal.get_by_text("{42}"))
    assert not ran.exists()

    # A new window uses what is there, and asks again only for a new wheel.
    window.reload()
    window.server_status("icon-ls is running")
    [old] = storage.glob("environment-*")
    [wheel] = tmp_path.glob("extensions/*/dist/*.whl")
    with zipfile.ZipFile(wheel, "a") as archive:
        archive.comment = b"a later release"
    window.command("Icon: Restart the Language Server")
    window.answer("out of date", "Install")
    window.notification("The Icon tools are installed")
    window.press("Escape")
    window.server_status("icon-ls is running")
    [new] = storage.glob("environment-*")
    assert new != old


def test_a_workspace_chooses_the_tools_only_once_it_is_trusted(start_vscode, tmp_path):
    ran = tmp_path / "ran"
    settings = tmp_path / "project" / ".vscode" / "settings.json"
    window = start_vscode(
        {
            "count.icn": PROGRAM,
            "tools/icon-ls": f'#!/bin/sh\n: > "{ran}"\nexec "{command("icon-ls")}" "$@"\n',
            settings: json.dumps({"icon.toolsPath": "tools"}),
        },
        trusted=False,
    )
    (window.workspace / "tools" / "icon-ls").chmod(0o755)
    window.open("count.icn")
    window.server_status("icon-ls is off in Restricted Mode")
    expect(window.line("every").get_by_text("every", exact=True)).not_to_have_class("mtk1")
    assert not ran.exists()

    window.click("every")
    window.press("F5")
    window.find(".monaco-dialog-box").get_by_role("button", name="Cancel").click()
    assert not ran.exists()

    window.command("Workspaces: Manage Workspace Trust")
    window.find(".workspace-trust-editor .monaco-button", has_text="Trust").first.click()
    window.find(".workspace-trust-editor.trusted").wait_for()
    window.find(".modal-editor-header").get_by_role("button", name="Close").click()
    window.hover("to 3", "exactly 3 results")
    assert ran.exists()

    window.click("every")
    window.press("F5")
    window.notification("There is no icon-dap in")
