"""Editing in a real Neovim, with no nvim-dap."""

import re

import pytest

from editors.harness.neovim import PLUGIN, SCRIPTS

MAIN = """\
link shapes
procedure main()
   every write("é" || corners(2))
end
"""
SHAPES = """\
procedure corners(size)
   suspend size * (1 to 4)
end
"""
ERRORS = "vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })"


@pytest.fixture
def nvim(start_neovim, tmp_path):
    (tmp_path / "icon-tools.toml").touch()
    (tmp_path / "shapes.icn").write_text(SHAPES)
    nvim = start_neovim()
    nvim.edit("main.icn", MAIN)
    nvim.attach()
    return nvim


def test_a_library_file_gets_a_shape_and_then_a_diagnostic(start_neovim, ipl):
    nvim = start_neovim()
    nvim.edit(next(ipl.rglob("strings.icn")))
    nvim.command("setlocal noreadonly")
    nvim.attach()
    nvim.move_to("upto(c)")
    nvim.keys("K")
    assert re.match(r"\W*0 or more results", nvim.text_shown("0 or more results"))
    assert nvim.value(ERRORS) == []

    nvim.keys("i:= <Esc>")
    [error] = nvim.until(ERRORS)
    assert error["lnum"] + 1 == nvim.value("vim.fn.line('.')")
    assert nvim.lines[error["lnum"]][error["col"] : error["end_col"]] == ":="

    nvim.keys("u")
    nvim.until(f"#{ERRORS} == 0")


def test_hover_knows_a_linked_procedure(nvim):
    nvim.move_to("corners")
    nvim.keys("K")
    assert "corners(size: integer)" in nvim.text_shown("exactly 4 results")


RECORDS = """\
record point(east, north)
record box(width, height)
procedure main()
   show([point(1, 2)])
   write(box(1, 2).width)
end
procedure show(points)
   local p
   every p := !points do write(p.east)
end
"""


def test_types_reach_hover_completion_and_diagnostics(start_neovim):
    nvim = start_neovim()
    nvim.edit("points.icn", RECORDS)
    nvim.attach()
    nvim.move_to("points do")
    nvim.keys("K")
    assert "Program" in nvim.text_shown("list[point]")
    nvim.lua("vim.api.nvim_input('owrite(p.<C-x><C-o>')")
    offered = nvim.until("vim.fn.pumvisible() == 1 and vim.fn.complete_info().items")
    assert sorted(each["word"] for each in offered) == ["east", "north"]
    nvim.lua("vim.api.nvim_input('<C-e>width)<Esc>')")
    [warning] = nvim.until("vim.diagnostic.get(0, { severity = vim.diagnostic.severity.WARN })")
    assert "`p` is a `point` here, which has no field `width`" in warning["message"]


def test_definition_goes_to_the_linked_file(nvim):
    nvim.move_to("corners")
    nvim.lua("vim.lsp.buf.definition()")
    nvim.until("vim.fn.expand('%:t') == 'shapes.icn'")
    assert nvim.value("vim.api.nvim_win_get_cursor(0)") == [1, len("procedure ")]


def test_completion_finishes_a_name(nvim):
    nvim.move_to("every")
    nvim.lua("vim.api.nvim_input('Ocorn<C-x><C-o>')")
    nvim.until("vim.api.nvim_get_current_line():match('^   corners')")


def test_rename_changes_both_files(nvim):
    nvim.move_to("corners")
    nvim.lua("vim.lsp.buf.rename('edges')")
    nvim.text_shown('"é" || edges(2)')
    nvim.command("wall")
    assert (nvim.folder / "shapes.icn").read_text() == SHAPES.replace("corners", "edges")


def test_formatting(nvim):
    nvim.edit("untidy.icn", "procedure main()\nx:=1+2 # sum\n      write( x )\nend\n")
    nvim.attach()
    nvim.lua("vim.lsp.buf.format({ async = true })")
    nvim.text_shown("   write(x)\n")
    assert [line.partition("#")[0].rstrip() for line in nvim.lines] == [
        "procedure main()",
        "   x := 1 + 2",
        "   write(x)",
        "end",
    ]


def test_the_run_lens_saves_the_file_and_runs_it(nvim):
    nvim.command("%s/(2)/(5)/")
    nvim.move_to("main")
    nvim.lua("vim.lsp.codelens.refresh()")
    nvim.until("#vim.lsp.codelens.get(0) == 2")
    nvim.lua("vim.ui.select = function(lenses, _, choose) choose(lenses[1]) end")
    nvim.lua("vim.lsp.codelens.run()")
    assert nvim.text_shown("é20").split()[:4] == ["é5", "é10", "é15", "é20"]


def test_settings_reach_the_server(start_neovim, tmp_path):
    (tmp_path / "far").mkdir()
    (tmp_path / "far" / "shapes.icn").write_text(SHAPES)
    settings = f"{{ icon = {{ ipath = {{ [[{tmp_path / 'far'}]] }} }} }}"
    nvim = start_neovim(
        path="/nowhere",
        init=f"vim.g.icon_tools_path = [[{SCRIPTS}]]\n"
        f"vim.lsp.config('icon_ls', {{ settings = {settings} }})",
    )
    nvim.edit("main.icn", MAIN)
    nvim.attach()
    nvim.move_to("corners")
    nvim.keys("K")
    assert "corners(size: integer)" in nvim.text_shown("exactly 4 results")


TYPED = """\
record pair(first,
   second)

procedure main(args)
   local s
   # a comment that ends with then
   every s := !args do
      if s == "{ # do" then
         write(s)
      else
         write('(')
   if *args > 1 then {
      s ? while tab(upto(&letters)) do {
         write(tab(many(&letters)),
            "!")
         move(1)
         }
      s := s ||
         "a" ||
         "b{_
         c" # not_
      write(s)
      }
   else if *args = 0 then
      stop()
   else {
      case s of {
         "a": write(1)
         default: write(2)
         }
      }
$ifdef _UNIX
   endpos := &pos
$endif
end

procedure other()
   return
end"""


def test_lines_are_indented_as_they_are_typed_and_as_the_formatter_would(nvim):
    nvim.edit("typed.icn")
    nvim.command("setlocal formatoptions-=r")
    nvim.keys("i" + "<CR>".join(line.strip() for line in TYPED.split("\n")) + "<Esc>")
    assert nvim.lines == TYPED.split("\n")
    nvim.attach()
    nvim.lua("vim.lsp.buf.format({ timeout_ms = 300000 })")
    assert nvim.lines == TYPED.split("\n")


def test_comments_toggle(nvim):
    nvim.move_to("every")
    nvim.keys("gcc")
    assert nvim.lines[2].startswith("   # every")


def test_debugging_commands_say_what_they_need(nvim):
    nvim.lua("vim.notify = function(message) vim.g.said = message end")
    nvim.command("IconDebug")
    assert nvim.value("vim.g.said") == "icon-tools: debugging needs the plugin nvim-dap"


def test_health_is_good_without_nvim_dap(nvim):
    nvim.command("checkhealth icon-tools")
    report = nvim.text_shown("nvim-dap is not installed")
    assert re.findall(r"OK (icon-\w+) \d", report) == ["icon-ls", "icon-dap", "icon-run"]
    assert not re.search("ERROR|WARNING", report)


def test_health_says_what_is_missing(start_neovim):
    nvim = start_neovim(path="/nowhere")
    nvim.edit("main.icn", MAIN)
    nvim.command("checkhealth icon-tools")
    assert "vim.g.icon_tools_path" in nvim.text_shown("ERROR icon-ls was not found")


def test_every_command_has_help_and_every_link_there_leads_somewhere(start_neovim):
    nvim = start_neovim()
    commands = [name for name in nvim.value("vim.api.nvim_get_commands({})") if "Icon" in name]
    links = re.findall(r"\|(\S+)\|", (PLUGIN / "doc" / "icon-tools.txt").read_text())
    assert "IconDebug" in commands
    for topic in [f":{name}" for name in commands] + links:
        nvim.command(f"help {topic}")
        assert f"*{topic}*" in nvim.value("vim.api.nvim_get_current_line()")


def test_a_diagnostic_is_explained(nvim):
    nvim.edit("lost.icn", "procedure main()\n   every write(read(), totl)\nend\n")
    nvim.until("vim.diagnostic.get(0)")
    nvim.move_to("every")
    nvim.command("IconExplain")
    nvim.text_shown("Wrong:")
