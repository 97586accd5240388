"""Debugging in a real VS Code. Starting one is slow, so each test is a whole visit."""

import json
import re
from urllib.parse import unquote
from xml.etree import ElementTree

from playwright.sync_api import expect

from editors.harness.programs import SETTINGS, WORDS


def shows_subject(view, before, after):
    expect(view.locator(".scans .before").first).to_have_js_property("textContent", before)
    expect(view.locator(".scans .after").first).to_have_js_property("textContent", after)


def test_f5_breaks_on_suspend_and_steps_both_ways(start_vscode):
    window = start_vscode({"words.icn": WORDS}, settings={"icon.console": "internalConsole"})
    window.open("words.icn")
    window.settle()
    window.set_breakpoint("seen := []")
    window.press("F5")
    view = window.webview("state")
    happened = view.locator(".happened")
    expect(happened).to_have_text("starting seen := []")

    window.row("Breakpoints", "Suspend").get_by_role("checkbox").click()
    window.toolbar("Continue").click()
    shows_subject(view, "to", " be or not")
    expect(happened).to_contain_text('"to"')
    expect(view.locator(".generators .source")).to_have_text(["1 to 2"])
    expect(view.locator(".coexpressions .name")).to_have_text(
        ["&current co-expression_2", "&main co-expression_1"]
    )
    expect(window.line("word := tab")).to_contain_text(re.compile(r'word\s=\s"to"'))

    window.expand(window.row("Variables", "Locals"), False)
    window.expand(window.row("Variables", "Scanning"))
    expect(window.row("Variables", "&subject")).to_contain_text('"to be or not"')
    expect(window.row("Variables", "&pos").locator(".value")).to_have_text("3")
    window.expand(window.row("Variables", "Scanning"), False)
    window.expand(window.row("Variables", "Co-expressions"))
    expect(window.row("Variables", "&main")).to_be_visible()

    window.toolbar("Continue").click()
    expect(happened).to_contain_text('"toto"')
    expect(view.locator(".generators .result")).to_have_text(["1", "2"])
    window.toolbar("Continue").click()
    shows_subject(view, "to be", " or not")

    window.toolbar("Step Back").click()
    expect(happened).to_contain_text("starting suspend")
    window.toolbar("Step Back").click()
    shows_subject(view, "to ", "be or not")

    window.toolbar("Stepping by Line").click()
    window.toolbar("Stepping by Expression").wait_for()
    steps = [happened.text_content()]
    while steps[-1] != "many(&letters) produced 6":
        window.toolbar("Step Into").click()
        expect(happened).not_to_have_text(steps[-1])
        steps.append(happened.text_content())
    assert steps[1:3] == ["starting tab(many(&letters))", "starting many(&letters)"]
    window.boxes("many(&letters)")

    window.evaluate(":step line")
    window.toolbar("Stepping by Line").wait_for()
    window.toolbar("Reverse").click()
    shows_subject(view, "to", " be or not")

    window.row("Breakpoints", "Suspend").get_by_role("checkbox").click()
    window.toolbar("Continue").click()
    expect(window.find(".repl")).to_contain_text("8 words")
    expect(view).to_have_text("No Icon program is being debugged.")


MARKUP = "<img src=x><b>&amp;</b>"
RING = """\
link nodes
procedure main(args)
   ring := node(args[1])
   ring.rest := [ring, read()]
   args[1] ? every "<i>" | move(5) do
      write(&pos)
end
"""
LAUNCH = {
    "type": "icon",
    "request": "launch",
    "name": "ring",
    "program": "${workspaceFolder}/ring.icn",
    "args": [MARKUP],
    "stdin": "${workspaceFolder}/input.txt",
}


def test_the_views_draw_structures_and_keep_text_as_text(start_vscode):
    window = start_vscode(
        {
            "ring.icn": RING,
            "lib/nodes.icn": "record node(label, rest)\n",
            "input.txt": "typed\n",
            ".vscode/launch.json": json.dumps({"configurations": [LAUNCH]}),
        },
        settings={"icon.ipath": ["lib"], "icon.console": "internalConsole"},
    )
    window.open("ring.icn")
    window.settle()
    window.set_breakpoint("write(&pos)")
    window.press("F5")
    view = window.webview("state")
    shows_subject(view, "", MARKUP)
    expect(view.locator(".generators .result")).to_have_text(['"<i>"'])
    assert view.locator("img, b, i").count() == 0

    # The policy would stop markup that did get in.
    refused = view.evaluate("""body => new Promise(resolve => {
      document.addEventListener("securitypolicyviolation", (e) => resolve(e.effectiveDirective));
      body.append(Object.assign(document.createElement("script"), { text: "document.title = 1" }));
    })""")
    assert refused == "script-src-elem"

    window.evaluate("&pos := 5")
    shows_subject(view, MARKUP[:4], MARKUP[4:])

    window.expand(window.row("Variables", "Locals"))
    window.row("Variables", "ring").click(button="right")
    window.choose("Show Structure Graph")
    picture = window.webview("graph").locator("img")
    expect(picture).not_to_have_js_property("naturalWidth", 0)
    svg = ElementTree.fromstring(unquote(picture.get_attribute("src").partition(",")[2]))
    texts = [each.text for each in svg.findall(".//{*}text")]
    assert {"label", "rest", '"typed"'} <= set(texts)
    assert any(text.startswith('"<img src=x><b>') for text in texts)
    edges = [each.text for each in svg.findall(".//{*}g[@class='edge']/{*}title")]
    assert [re.findall(r"s\d", edge) for edge in edges][-2:] == [["s1", "s2"], ["s2", "s1"]]


def test_an_answer_leads_to_its_moments_and_back(start_vscode):
    window = start_vscode({"settings.icn": SETTINGS}, settings={"icon.console": "internalConsole"})
    window.open("settings.icn")
    window.settle()
    window.press("F5")
    happened = window.webview("state").locator(".happened")
    window.answer("The offending value is &null", "Show Its Origin")
    window.row("Answer", "so width stayed &null").click()
    expect(happened).to_contain_text("so width stayed &null")

    window.toolbar("Why Did It Fail?").click()
    expect(window.row("Answer", "so width stayed &null")).to_have_count(0)
    window.row("Answer", 'find("=") failed').click()
    window.boxes('find("=")')
    shows_subject(window.webview("state"), "", "width:80")

    window.command("View: Show Run and Debug")
    window.expand(window.row("Variables", "Locals"))
    window.row("Variables", "line").click(button="right")
    window.choose("Where Did This Value Come From?")
    expect(window.row("Answer", "passed")).to_contain_text("settings.icn:3")
    window.command("Icon: Return from the Answer's Steps")
    expect(happened).to_contain_text("so width stayed &null")
    window.command("Icon: Step Back Into")
    expect(happened).to_contain_text("setting fails")

    expect(window.find("#status\\.editor\\.selection")).to_contain_text("Ln 8")
    window.click("width := ")
    window.command("Icon: Run Back to Cursor")
    expect(happened).to_contain_text("starting width := ")
    window.row("Variables", "width").click(button="right")
    window.choose("Show History of Values")
    window.row("Answer", "&null, when main was called").wait_for()
