"""Debugging in a real Neovim, through the checkout of nvim-dap that NVIM_DAP names."""

import os
from pathlib import Path

import pytest

from editors.harness.programs import ASKING, SETTINGS, SHOP, WORDS
from editors.harness.waiting import until
from support.folders import lay_out

NVIM_DAP = os.environ.get("NVIM_DAP")

# No package registry has nvim-dap, so CI may be without it too.
pytestmark = pytest.mark.skipif(not NVIM_DAP, reason="NVIM_DAP names no checkout of nvim-dap")

MARKED = """
local namespace = vim.api.nvim_get_namespaces()["icon-tools"]
for _, mark in ipairs(vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true })) do
  local _, row, column, more = unpack(mark)
  local text = vim.api.nvim_buf_get_text(0, row, column, more.end_row, more.end_col, {})
  return { row + 1, table.concat(text, "\\n"), more.virt_text[1][1] }
end
"""


@pytest.fixture
def nvim(start_neovim):
    nvim = start_neovim(plugins=[Path(NVIM_DAP).expanduser().absolute()])
    nvim.edit("words.icn", WORDS)
    return nvim


def stop_after(nvim, command):
    """Give a command, and the next stop's line, highlighted text and remark."""
    nvim.lua("require('icon-tools.display').clear()")
    nvim.command(command)
    return tuple(until(lambda: nvim.lua(MARKED), lambda: nvim.messages))


def test_a_filter_stops_on_suspend_and_the_state_is_shown(nvim):
    nvim.command("IconBreakOn suspend &pos > 3")
    nvim.command("IconState")
    line, text, remark = stop_after(nvim, "IconDebug")
    assert (line, text) == (14, "suspend repl(word, 1 to 2)")
    assert '"be"' in remark
    state = nvim.text_shown('"to be▸ or not"  (&pos = 6)')
    generators, stack = state.split("Co-expression stack\n")
    assert "1 to 2  (line 14) produced 1" in generators
    current, main = stack.split("\n")
    assert "words()" in current
    assert "&main" in main

    nvim.command("IconBreakOff")
    nvim.command("IconBreakOn fail")
    assert "fail" in stop_after(nvim, "DapContinue")[2]
    nvim.text_shown('"to be or not▸"')

    nvim.command("IconBreakOff fail")
    nvim.command("DapContinue")
    nvim.text_shown("No Icon program is stopped")
    nvim.text_shown("8 words")


def test_stepping_back_restores_the_subject(nvim):
    nvim.command("IconState")
    nvim.move_to("word := tab")
    nvim.command("DapToggleBreakpoint")
    nvim.lua("vim.ui.select = function(choices, _, choose) choose(choices[1], 1) end")
    nvim.lua("vim.fn.inputlist = function() return 1 end")
    assert stop_after(nvim, "DapContinue")[0] == 13
    assert stop_after(nvim, "DapContinue")[0] == 13
    assert stop_after(nvim, "DapStepOver")[0] == 14
    nvim.text_shown('"to be▸ or not"')

    assert stop_after(nvim, "IconStepBack")[0] == 13
    nvim.text_shown('"to ▸be or not"')
    assert stop_after(nvim, "IconReverseContinue")[0] == 13
    nvim.text_shown('"▸to be or not"')


def test_a_port_breakpoint_and_expression_stepping(nvim):
    nvim.edit("find.icn", 'procedure main()\n   write("é😀", 3 < find("a", "banana"))\nend\n')
    nvim.move_to("write")
    nvim.command("IconBreakHere resume")
    nvim.command("IconStepping")
    find = 'find("a", "banana")'
    assert stop_after(nvim, "IconDebug") == (2, find, f"resuming {find}")
    assert stop_after(nvim, "DapStepInto") == (2, find, f"{find} produced 4")
    assert stop_after(nvim, "IconStepBack") == (2, find, f"resuming {find}")


def test_a_word_that_is_no_filter_is_refused(nvim):
    nvim.lua("vim.notify = function(message) vim.g.said = message end")
    nvim.command("IconBreakOn yield")
    assert nvim.value("vim.g.said").startswith("icon-tools: yield is not one of suspend, resume")
    assert nvim.value("vim.fn.getcompletion('IconBreakOn s', 'cmdline')") == [
        "suspend",
        "scan",
        "stop",
    ]


def test_a_module_is_debugged_in_the_program_that_is_picked(nvim, tmp_path):
    nvim.edit(lay_out(tmp_path, SHOP) / "parts.icn")
    nvim.until("vim.b.icon_program")
    nvim.move_to("write")
    nvim.command("DapToggleBreakpoint")
    nvim.lua("vim.ui.select = function(choices, _, choose) choose(choices[2], 2) end")
    assert stop_after(nvim, "IconDebug")[0] == 2
    nvim.command("DapContinue")
    nvim.text_shown("hello from audit")


def test_typing_input_editing_meanwhile_and_the_end(nvim):
    nvim.lua("said = {}; vim.notify = function(message) table.insert(said, message) end")
    nvim.edit("ask.icn", ASKING)
    nvim.move_to("greet(line)")
    nvim.command("DapToggleBreakpoint")
    nvim.command("IconDebug")
    nvim.text_shown("Name?")
    nvim.until("vim.api.nvim_get_mode().mode == 't'")
    nvim.lua("vim.api.nvim_input('Ann<CR>')")
    assert until(lambda: nvim.lua(MARKED))[:2] == [4, "greet(line)"]

    nvim.until("vim.api.nvim_get_mode().mode == 'n'")
    nvim.lua("vim.api.nvim_input('ggO# new<Esc>')")
    nvim.until("said[1]")
    assert stop_after(nvim, "DapStepOver")[:2] == (6, 'write("again")')
    nvim.command("DapContinue")
    nvim.text_shown("hello, Ann")
    nvim.text_shown("[Process exited 3]")
    nvim.until("not require('dap').session()")
    assert nvim.value("said") == [
        "ask.icn has changed since the launch. Restart to run the new text.",
        "The program ended with exit code 3",
    ]


def test_an_answer_leads_to_its_moments_and_back(nvim):
    nvim.edit("settings.icn", SETTINGS)
    error = stop_after(nvim, "IconDebug")
    nvim.says(":IconOrigin shows where the offending value, &null, came from")
    nvim.command("IconOrigin")
    nvim.text_shown('settings.icn:3: width := setting("width:80") failed, so width stayed &null')
    nvim.keys("q")

    nvim.command("3IconWhy")
    nvim.text_shown('settings.icn:8: find("=") failed, scanning "▸width:80"')
    assert stop_after(nvim, 'execute "normal G\\<CR>"')[:2] == (8, 'find("=")')
    nvim.move_to("line ?")
    nvim.command("IconHistory")
    nvim.text_shown('"width:80", as an argument of setting')
    assert stop_after(nvim, 'execute "normal \\<BS>"') == error

    nvim.move_to("width := ")
    assert stop_after(nvim, "IconRunBackToCursor")[0] == 3
    nvim.move_to("write(")
    assert stop_after(nvim, "IconRunToCursor")[0] == 4
    assert stop_after(nvim, "IconStepBackInto")[0] == 8


def test_a_watched_variable_stops_the_program_both_ways(nvim):
    nvim.edit(
        "t.icn", "procedure main()\n T := table()\n T[1] := 2\n write(T[1])\n T[1] := 3\nend\n"
    )
    nvim.move_to("write")
    nvim.command("DapToggleBreakpoint")
    stop_after(nvim, "IconDebug")
    nvim.command("IconWatch T[1]")
    nvim.says("Icon watches: T[1]")
    assert stop_after(nvim, "DapContinue")[::2] == (5, "T[1] changed from 2 to 3")
    assert stop_after(nvim, "IconReverseContinue")[0] == 4
    assert stop_after(nvim, "IconReverseContinue")[::2] == (3, "T[1] was created with 2")
    nvim.command("IconWatch!")
    nvim.says("Icon watches: nothing")
