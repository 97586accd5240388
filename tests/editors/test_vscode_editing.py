"""Editing in a real VS Code. Starting one is slow, so each test is a whole visit."""

import re

from playwright.sync_api import expect

from editors.harness.waiting import until

PROGRAM = """\
procedure main()
   every write((1 to 4) * (10 | 100))
   every write(find("a", read()))
   write(odd(read()))
end

procedure odd(n)
   return n % 2 = 1
end
"""


def test_hover_diagnostics_settings_and_running(start_vscode):
    window = start_vscode({"${env:HOME} é.icn": PROGRAM})
    window.open("é.icn")
    window.settle()
    expect(window.hover("* (10", "exactly 8 results")).to_contain_text("10, 100, 20, 200")

    def drawn(line, word):
        return window.line(line).get_by_text(word, exact=True)

    expect(drawn("find(", "find")).to_have_css("font-weight", "700")
    expect(drawn("write(odd", "odd")).to_have_css("font-style", "italic")
    expect(drawn("write(odd", "write")).to_have_css("font-style", "normal")

    window.click("* (10")
    window.type(":= ,")
    expect(window.find(".squiggly-error")).not_to_have_count(0)
    window.command("View: Focus Problems (Errors, Warnings, Infos)")
    expect(window.find(".markers-panel")).to_contain_text(re.compile(r"syntax.*Ln 2"))
    window.command("File: Revert File")
    expect(window.find(".squiggly-error")).to_have_count(0)

    window.find(".codelens-decoration a", has_text="Run").click()
    terminal = window.find(".terminal-wrapper.active .xterm-rows")
    expect(terminal).to_contain_text("400")
    terminal.click(force=True)
    window.type("x" * 76 + "a\n")
    expect(terminal).to_contain_text("77")

    expect(window.line("procedure odd")).to_contain_text(re.compile(r"0\sor\s1"))
    (window.workspace / ".vscode").mkdir()
    (window.workspace / ".vscode" / "settings.json").write_text('{"icon.inlayHints": false}')
    expect(window.line("procedure odd")).not_to_contain_text(re.compile(r"0\sor\s1"))


TYPED = """\
procedure main()
   every x := 1 to 2 do
      write(x)
   if x then {
      # write()
   }
end
"""


def test_indentation_comments_and_snippets(start_vscode):
    window = start_vscode({"new.icn": ""})
    window.open("new.icn")
    window.server_status("icon-ls is running")
    window.find(".editor-instance .view-lines").click()

    def type_it():
        window.press("Control+a")
        window.type("procedure main()\nevery x := 1 to 2 do\nwrite(x)\nif x then {\nwrite()")
        window.press("Control+/")
        window.press("Control+End")
        window.type("\nend\n")
        return window.save("new.icn")

    # VS Code does not indent while its highlighting lags behind the typing.
    until(lambda: type_it() == TYPED, type_it)

    window.type("generat")
    window.press("Control+Space")
    window.find(".suggest-widget .monaco-list-row:has(.codicon-symbol-snippet)").click()
    expect(window.line("procedure name(")).to_be_visible()
    assert window.save("new.icn") == TYPED + "procedure name()\n   suspend 1 to 10\nend"
