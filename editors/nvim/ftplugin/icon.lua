-- Neovim's own ftplugin for Icon runs too, so this leaves b:did_ftplugin alone.
vim.bo.comments = ":#"
vim.bo.commentstring = "# %s"
vim.b.undo_ftplugin = "setlocal comments< commentstring< | " .. (vim.b.undo_ftplugin or "")

require("icon-tools.debugger").register()
