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
    terminal = window.terminal
    expect(terminal).to_contain_text("400")
    expect(window.find(".terminal-wrapper.active .xterm.focus")).to_have_count(1)
    window.type("x" * 76 + "a\n")
    expect(terminal).to_contain_text("77")

    expect(window.line("procedure odd")).to_contain_text(re.compile(r"0\sor\s1"))
    (window.workspace / ".vscode").mkdir()
    (window.workspace / ".vscode" / "settings.json").write_text('{"icon.inlayHints": false}')
    expect(window.line("procedure odd")).not_to_contain_text(re.compile(r"0\sor\s1"))


TYPED = """\
procedure main()
   local w
   items := []
   every i := 1 to n
   while s := read() do
      s ? {
         write(move(1))
         }
   if s then
      w := 1
   else if items then {
      case s of {
         "a": w := 2
         default:
            w := 3
         }
      }
   else
      w := "x" ||
         w
   write("done")
end

procedure names(i)
   suspend i
end
"""
# Notes each underline that is drawn, with the text of its line.
NOTE_UNDERLINES = """() => {
  window.underlined = new Set();
  new MutationObserver(() => {
    for (const each of document.querySelectorAll(".squiggly-error, .squiggly-warning")) {
      const top = each.parentElement.style.top;
      const line = [...document.querySelectorAll(".view-line")].find((e) => e.style.top === top);
      window.underlined.add(each.className + ": " + line?.textContent);
    }
  }).observe(document.querySelector(".editor-instance"), { childList: true, subtree: true });
}"""


DRAWN_LINES = """lines => lines
  .sort((a, b) => parseFloat(a.style.top) - parseFloat(b.style.top))
  .map((line) => [...line.querySelectorAll("span > span:not([class*='dyn-rule'])")]
    .map((piece) => piece.textContent).join("").replaceAll("\\u00a0", " "))"""


def indentation(line):
    return len(line) - len(line.lstrip())


def end_line(window, lines, count):
    """Press Enter after some lines. The next key would cancel a late answer from the server."""
    window.press("Enter")
    wanted = dict(enumerate(map(indentation, lines[:count])))
    if lines[count - 1].endswith("{"):
        wanted[count + 1] = indentation(lines[count])

    def drawn():
        return window.find(".editor-instance .view-line").evaluate_all(DRAWN_LINES)

    until(lambda: wanted.items() <= dict(enumerate(map(indentation, drawn()))).items(), drawn)
    window.pause()


def test_a_program_typed_key_by_key(start_vscode):
    window = start_vscode({"new.icn": ""})
    window.open("new.icn")
    window.server_status("icon-ls is running")
    window.find(".editor-instance .view-lines").click()
    window.page.evaluate(NOTE_UNDERLINES)
    underlined, lines = None, TYPED.splitlines()
    for count, line in enumerate(map(str.strip, lines)):
        if line == "end" and underlined is None:
            underlined = window.page.evaluate("[...window.underlined]")
        if line == "}":
            # VS Code has closed the brace already.
            window.press("ArrowDown")
            window.press("End")
        else:
            end_line(window, lines, count) if count else window.pause()
            window.type(line)
        window.pause()
    end_line(window, lines, len(lines))
    assert window.save("new.icn") == TYPED
    assert underlined == []

    # A mistake is shown once it is left behind, and its code leads to the explanation.
    expect(window.find(".squiggly-warning")).not_to_have_count(0)
    window.command("View: Focus Problems (Errors, Warnings, Infos)")
    window.find(".markers-panel a", has_text="never-assigned").first.click()
    expect(window.line("A local that is read or called")).to_be_visible()

    window.open("new.icn")
    window.press("Control+End")
    window.type("generat")
    window.press("Control+Space")
    window.find(".suggest-widget .monaco-list-row:has(.codicon-symbol-snippet)").click()
    expect(window.line("procedure name(")).to_be_visible()
    window.press("Escape")
    window.click("1 to 10")
    window.type("if ")
    assert window.save("new.icn") == TYPED + "procedure name()\n   suspend if 1 to 10\nend"
    window.command("Format Document")
    window.notification("Not formatted: new.icn:28:")
    window.press("Escape")
    window.click("if 1 to")
    window.press("Control+/")
    expect(window.line("# suspend if")).to_be_visible()
