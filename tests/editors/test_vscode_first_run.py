"""F5 in a real VS Code, with nothing set up."""

import json

from playwright.sync_api import expect

from editors.harness.programs import ASKING


def test_typing_input_editing_meanwhile_and_the_end(start_vscode):
    window = start_vscode({"ask.icn": ASKING})
    window.open("ask.icn")
    window.settle()
    window.set_breakpoint('write("hello')
    window.press("F5")
    expect(window.terminal).to_contain_text("Name?")
    expect(window.find(".terminal-wrapper.active .xterm.focus")).to_have_count(1)
    window.type("Ann\n")
    expect(window.pane("Call Stack")).to_contain_text('greet("Ann")')

    window.row("Call Stack", "main").click()
    window.hover("greet(line)", 'running as greet("Ann")', ".debug-hover-widget")

    window.click("procedure main")
    window.type("# one\n# two\n")
    window.notification("ask.icn has changed since the launch")
    window.press("Escape")
    window.toolbar("Step Out").click()
    window.toolbar("Stepping by Line").wait_for()
    happened = window.webview("state").locator(".happened")
    expect(happened).to_contain_text("greet(line) failed")
    window.toolbar("Step Over").click()
    expect(happened).to_contain_text("line 4: greet(line) failed")
    window.boxes('write("again")')

    window.toolbar("Stepping by Line").click()
    window.toolbar("Stepping by Expression").wait_for()
    window.toolbar("Continue").click()
    expect(window.terminal).to_contain_text("The program ended with exit code 3")
    expect(window.toolbar("Continue")).to_be_hidden()
    window.click("greet(line)")
    window.press("F5")
    window.toolbar("Stepping by Expression").wait_for()


STOPPING = """\
procedure main()
   ring := [1, "two"]
   put(ring, ring)
   "to be" ? (move(2) & write(find("b"), 1 + *ring))
end
"""
THEMES = {
    "Light Modern": "vs",
    "Dark Modern": "vs-dark",
    "Default High Contrast": "hc-black",
    "Default High Contrast Light": "hc-light",
}


def test_a_stop_can_be_read_in_every_theme(start_vscode, tmp_path):
    window = start_vscode({"ring.icn": STOPPING, ".vscode/settings.json": "{}"})
    window.open("ring.icn")
    window.settle()
    window.click("write(")
    window.press("Shift+F9")
    window.press("F5")
    state = window.webview("state")
    expect(state.locator(".happened")).to_contain_text("starting write")
    window.expand(window.row("Variables", "Locals"))
    window.row("Variables", "ring").click(button="right")
    window.choose("Show Structure Graph")
    graph = window.webview("graph")
    expect(graph.locator("img")).not_to_have_js_property("naturalWidth", 0)

    found = {}
    for theme, kind in THEMES.items():
        settings = json.dumps({"workbench.colorTheme": theme})
        (window.workspace / ".vscode" / "settings.json").write_text(settings)
        window.find(f".monaco-workbench.{kind}").wait_for()
        window.pause()
        window.page.screenshot(path=tmp_path / f"{kind}.png")
        parts = {
            "call": window.line("write(").get_by_text("write", exact=True),
            "string": window.line("write(").get_by_text('"b"', exact=True),
            "what happened": state.locator(".happened"),
            "scanned": state.locator(".subject .before"),
            "graph": graph.locator("img"),
            "button": graph.locator("button").first,
        }
        found |= {(kind, name): round(window.contrast(each), 1) for name, each in parts.items()}
    assert {part: ratio for part, ratio in found.items() if ratio < 3} == {}
