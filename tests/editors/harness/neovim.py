"""A real Neovim, with our plugin and nothing of the user's."""

import contextlib
import os
import sysconfig

import pynvim

from editors.harness.waiting import until
from support.commands import ROOT, command

PLUGIN = ROOT / "editors" / "nvim"
SCRIPTS = sysconfig.get_path("scripts")


class Neovim:
    def __init__(self, folder, *, plugins=(), path=SCRIPTS, init=""):
        """`path` is all of PATH, and `init` is the user's own init.lua."""
        self.folder = folder
        home = folder / "home"
        home.mkdir()
        runtime = "".join(f"vim.opt.rtp:prepend([[{each}]])\n" for each in (PLUGIN, *plugins))
        start = f"vim.env.PATH = [[{path}]]\nvim.fn.chdir([[{folder}]])\n"
        (home / "init.lua").write_text(start + runtime + init)
        kinds = ("CONFIG", "DATA", "STATE")
        own = [f"XDG_{kind}_HOME={home}" for kind in kinds]
        words = [command("nvim"), "--embed", "--headless", "-n", "-u", str(home / "init.lua")]
        self._rpc = pynvim.attach("child", argv=["env", *own, *words])
        self.command, self.lua = self._rpc.command, self._rpc.exec_lua

    def close(self):
        with contextlib.suppress(EOFError):
            self._rpc.quit()
        self._rpc.close()

    def value(self, expression):
        return self.lua(f"return {expression}")

    def until(self, expression):
        """Wait until a Lua expression is true, or a table that is not empty."""
        return until(lambda: self.value(expression), lambda: f"{expression}\n{self.messages}")

    def keys(self, keys):
        self.lua("vim.api.nvim_feedkeys(vim.keycode(...), 'tx', false)", keys)

    def edit(self, path, text=None):
        if text is not None:
            (self.folder / path).write_text(text, encoding="utf-8")
        self.lua("vim.cmd.edit(vim.fn.fnameescape(...))", os.fspath(path))

    def attach(self):
        self.until("#vim.lsp.get_clients({ bufnr = 0, name = 'icon_ls' }) == 1")

    def move_to(self, text):
        """Put the cursor where some text first starts."""
        row, line = next((row, line) for row, line in enumerate(self.lines, 1) if text in line)
        self._rpc.current.window.cursor = row, line.encode().index(text.encode())

    @property
    def lines(self):
        return self._rpc.current.buffer[:]

    @property
    def messages(self):
        return self._rpc.command_output("messages")

    def text_shown(self, wanted):
        """Wait until some window shows this text, and give all of that window's."""

        def texts():
            return ["\n".join(window.buffer[:]) for window in self._rpc.windows]

        return until(
            lambda: next((text for text in texts() if wanted in text), None),
            lambda: "\n--\n".join([*texts(), self.messages]),
        )

    def says(self, wanted):
        until(lambda: wanted in self.messages, lambda: self.messages)
