"""Programs of several files, in real editors."""

from playwright.sync_api import expect

from editors.harness.programs import SHOP
from support.commands import ROOT
from support.folders import lay_out

LITERATE = ROOT / "tests" / "project" / "cases" / "literate"


def test_vscode_shows_picks_and_debugs_the_program_of_a_module(start_vscode):
    literate = {each.name: each.read_text() for each in LITERATE.iterdir()}
    window = start_vscode(SHOP | literate, settings={"icon.console": "internalConsole"})
    status = window.find(".statusbar-item[id$='icon.program']")

    def pick(name):
        # The rows of the last list are still there until the new one shows.
        window.find(".quick-input-widget").wait_for()
        window.find(".quick-input-list .monaco-list-row", has_text=name).click()

    window.open("till.icn")
    expect(status).to_have_text("shop")
    window.open("parts.icn")
    expect(status).to_contain_text("(1 of 2)")

    window.set_breakpoint("write(")
    window.press("F5")
    pick("audit.icn")
    expect(window.pane("Call Stack")).to_contain_text("audit.icn")
    expect(status).to_have_text("audit (1 of 2)")
    expect(window.find(".squiggly-warning, .squiggly-error")).to_have_count(0)
    window.toolbar("Continue").click()
    expect(window.find(".repl")).to_contain_text("hello from audit")

    status.click()
    pick("till.icn")
    expect(status).to_have_text("shop (1 of 2)")

    window.command("View: Show Explorer")
    window.open("sum.nw")
    window.set_breakpoint('write("start")')
    window.open("sum.icn")
    window.press("F5")
    expect(window.webview("state").locator(".happened")).to_have_text('starting write("start")')
    expect(window.find(".tab.active")).to_contain_text("sum.nw")
    window.boxes('write("start")')


def test_neovim_shows_picks_and_runs_the_program_of_a_module(start_neovim, tmp_path):
    lay_out(tmp_path, SHOP)
    nvim = start_neovim()
    nvim.edit("parts.icn")
    nvim.until("vim.b.icon_program == 'shop (1 of 2)'")

    nvim.lua("vim.ui.select = function(choices, _, choose) choose(choices[2], 2) end")
    nvim.command("IconProgram")
    nvim.until("vim.b.icon_program == 'audit (1 of 2)'")
    assert nvim.value("vim.diagnostic.get(0, { severity = { min = 'WARN' } })") == []

    nvim.move_to("owner")
    nvim.lua("vim.lsp.buf.definition()")
    nvim.until("vim.fn.expand('%:t') == 'audit.icn'")
    # The run is of the text in the buffers.
    nvim.command("%s/audit/the auditor/ | hide edit parts.icn")
    nvim.command("IconRun")
    nvim.text_shown("hello from the auditor")
