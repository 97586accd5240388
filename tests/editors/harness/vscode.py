"""A real VS Code, served on loopback and driven through a browser."""

import base64
import contextlib
import itertools
import json
import os
import re
import signal
import subprocess
from urllib.parse import quote

from playwright.sync_api import TimeoutError as StillWaiting
from playwright.sync_api import expect

from editors.harness.waiting import until
from support.commands import HANG

BROWSER_OPTIONS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",
    "--disable-quic",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
QUIET = {
    "chat.disableAIFeatures": True,
    "editor.minimap.enabled": False,
    "extensions.autoCheckUpdates": False,
    "extensions.ignoreRecommendations": True,
    "files.autoSave": "off",
    "git.enabled": False,
    "json.schemaDownload.enable": False,
    "security.workspace.trust.startupPrompt": "never",
    "telemetry.telemetryLevel": "off",
    "terminal.integrated.gpuAcceleration": "off",
    "workbench.colorTheme": "Light Modern",
    "workbench.enableExperiments": False,
    "workbench.reduceMotion": "on",
    "workbench.secondarySideBar.defaultVisibility": "hidden",
    "workbench.startupEditor": "none",
    "workbench.tips.enabled": False,
}
_CONTRAST = """async (picture) => {
  const image = Object.assign(new Image(), { src: picture });
  await image.decode();
  const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
  canvas.drawImage(image, 0, 0);
  // The edges may have a border or an outline.
  const { data } = canvas.getImageData(1, 2, image.width - 2, image.height - 4);
  const linear = (c) => ((c /= 255) <= 0.04045 ? c / 12.92 : ((c + 0.055) / 1.055) ** 2.4);
  const counts = new Map();
  for (let at = 0; at < data.length; at += 4) {
    const [r, g, b] = [...data.slice(at, at + 3)].map(linear);
    const light = 0.2126 * r + 0.7152 * g + 0.0722 * b + 0.05;
    counts.set(light, (counts.get(light) ?? 0) + 1);
  }
  const [ground] = [...counts].sort((a, b) => b[1] - a[1])[0];
  return Math.max(...[...counts.keys()].map((each) => Math.max(each / ground, ground / each)));
}"""

expect.set_options(timeout=HANG * 1000)


def environment(home, path):
    return {
        **dict.fromkeys(["HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"], str(home)),
        "PATH": os.pathsep.join(map(str, path)),
        "LANG": "C.UTF-8",
        "EXTENSIONS_GALLERY": "{}",
        # Without this, VS Code takes PATH from a login shell.
        "VSCODE_CLI": "1",
    }


@contextlib.contextmanager
def serving(code_server, extensions, folder, *, path, env, settings, trusted):
    """Serve VS Code to a new user, whose data goes in `folder`. Gives its address."""
    user = folder / "data" / "User"
    user.mkdir(parents=True)
    (user / "settings.json").write_text(json.dumps(QUIET | settings))
    words = [
        *code_server,
        *("--user-data-dir", user.parent, "--extensions-dir", extensions),
        *("--bind-addr", "127.0.0.1:0", "--auth", "none"),
        *("--disable-telemetry", "--disable-update-check", "--disable-proxy"),
        *(["--disable-workspace-trust"] if trusted else []),
    ]
    log = folder / "code-server.log"
    with log.open("wb") as output:
        server = subprocess.Popen(
            words,
            env=environment(folder, path) | env,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )

    def address():
        assert server.poll() is None, log.read_text()
        return re.search(r"listening on (http://127\.0\.0\.1:\d+/)", log.read_text())

    try:
        yield until(address, log.read_text)[1]
    finally:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(server.pid, signal.SIGKILL)
        server.wait()


def _spaced(text):
    """The editor draws each space as one that does not break."""
    return re.compile(re.escape(text).replace(r"\ ", r"\s"))


class Window:
    """What a user can do and see. Every method waits for what it needs."""

    def __init__(self, page, address, workspace):
        self.page, self.workspace = page, workspace
        self.find, self.press = page.locator, page.keyboard.press
        self.terminal = self.find(".terminal-wrapper.active .xterm-rows")
        page.set_default_timeout(HANG * 1000)
        page.goto(f"{address}?folder={quote(str(workspace))}")
        self.find(".explorer-folders-view .monaco-list-row").first.wait_for()

    def type(self, text):
        self.page.keyboard.type(text, delay=40)

    def pause(self):
        """As a person does between lines."""
        self.page.wait_for_timeout(500)

    def contrast(self, element):
        """The ratio, as drawn, of an element's commonest colour and the one furthest from it."""
        picture = "data:image/png;base64," + base64.b64encode(element.screenshot()).decode()
        return self.page.evaluate(_CONTRAST, picture)

    def retry(self, action, result):
        """Repeat what VS Code ignores when it comes too early, until its result is seen."""
        patience = itertools.count(2000, 2000)

        def attempt():
            action()
            try:
                result.first.wait_for(timeout=next(patience))
            except StillWaiting:
                return False
            return True

        until(attempt, lambda: str(result))
        return result.first

    def open(self, name):
        self.find(".explorer-folders-view .monaco-list-row", has_text=name).dblclick()
        expect(self.find(".tab.active")).to_contain_text(name)
        self.find(".editor-instance .view-line").first.wait_for()

    def command(self, title):
        def ask():
            self.press("Escape")
            self.press("F1")
            self.find(".quick-input-box input").fill(f">{title}")

        label = self.page.get_by_text(title, exact=True)
        self.retry(ask, self.find(".quick-input-list .monaco-list-row", has=label)).click()

    def line(self, text):
        return self.find(".editor-instance .view-line", has_text=_spaced(text)).first

    def _edges(self, text):
        """Where some text is drawn."""
        return self.line(text).evaluate(
            """(line, text) => {
              function place(at) {
                const nodes = document.createTreeWalker(line, NodeFilter.SHOW_TEXT);
                while (nodes.nextNode().length < at) at -= nodes.currentNode.length;
                return [nodes.currentNode, at];
              }
              const start = line.textContent.replaceAll("\\u00a0", " ").indexOf(text);
              const range = new Range();
              range.setStart(...place(start));
              range.setEnd(...place(start + text.length));
              return range.getBoundingClientRect().toJSON();
            }""",
            text,
        )

    def _point(self, text):
        edges = self._edges(text)
        return edges["left"] + 2, (edges["top"] + edges["bottom"]) / 2

    def click(self, text):
        """Click until the cursor is there, since the lines may move meanwhile."""
        cursor = self.find(".editor-instance .cursors-layer .cursor").first

        def is_there():
            self.page.mouse.click(*self._point(text))
            self.pause()
            (x, y), box = self._point(text), cursor.bounding_box()
            return box and abs(box["x"] - x) < 8 and box["y"] < y < box["y"] + box["height"]

        until(is_there)

    def settle(self):
        """Wait for the server's lenses, which push the lines down."""
        self.find(".codelens-decoration a").first.wait_for()

    def hover(self, text, wanted, widget=".monaco-hover"):
        def point_at_it():
            self.page.mouse.move(0, 0)
            self.page.mouse.move(*self._point(text), steps=3)

        return self.retry(point_at_it, self.find(f"{widget}:visible", has_text=wanted))

    def notification(self, text):
        """Opens the list of notifications, since a toast goes away by itself."""
        found = self.find(".notifications-center .notification-list-item", has_text=text)

        def open_list():
            if not self.find(".notifications-center.visible").count():
                self.find("#status\\.notifications").click()

        return self.retry(open_list, found)

    def answer(self, question, button):
        self.notification(question).get_by_role("button", name=button, exact=True).click()

    def server_status(self, wanted):
        def look():
            self.page.mouse.move(0, 0)
            self.find("#status\\.languageStatus").hover()

        self.retry(look, self.find(".hover-language-status", has_text=wanted))
        self.page.mouse.move(0, 0)

    def save(self, name):
        self.press("Control+s")
        expect(self.find(".tab.active.dirty")).to_have_count(0)
        return (self.workspace / name).read_text(encoding="utf-8")

    def reload(self):
        self.page.reload()
        self.find(".editor-instance .view-line").first.wait_for()

    def set_breakpoint(self, text):
        marks = self.find(".glyph-margin-widgets .codicon-debug-breakpoint")
        before = marks.count()
        self.click(text)
        self.press("F9")
        expect(marks).to_have_count(before + 1)

    def toolbar(self, label):
        return self.find(f".debug-toolbar .action-label[aria-label^='{label}']")

    def pane(self, title):
        header = self.find(f".pane-header[aria-label^='{title}']")
        return self.find(".pane", has=header)

    def row(self, pane, text):
        return self.pane(pane).locator(".monaco-list-row", has_text=text).first

    def expand(self, row, expanded=True):
        done = row.and_(self.find(f"[aria-expanded={str(expanded).lower()}]"))
        self.retry(lambda: done.count() or row.click(), done)

    def choose(self, label):
        """Pick from the menu that is open. It ignores a click for a moment after it opens."""
        item = self.page.get_by_role("menuitem", name=label)
        item.hover()
        self.press("Enter")
        expect(item).to_have_count(0)

    def evaluate(self, text):
        self.find(".repl-input-wrapper .view-lines").click()
        self.page.keyboard.insert_text(text)
        self.press("Escape")
        self.press("Enter")

    def boxes(self, text):
        """Wait until the extension's box is round just this text."""
        box = self.find(".editor-instance .view-overlays [class*='TextEditorDecorationType']")

        def fits():
            drawn = box.evaluate_all(
                "all => all.map(each => each.getBoundingClientRect().toJSON())"
            )
            ends = self._edges(text)
            return len(drawn) == 1 and all(
                abs(drawn[0][end] - ends[end]) < 2 for end in ("left", "right")
            )

        until(fits)

    def webview(self, name):
        """The body of one of the extension's pages."""

        def look():
            for frame in self.page.frames:
                with contextlib.suppress(Exception):  # a frame may go while it is asked
                    if frame.locator(f"body.icon-{name}").count():
                        return frame.locator("body")
            self.page.wait_for_timeout(50)
            return None

        return until(look)
