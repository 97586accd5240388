if vim.g.loaded_icon_tools then
  return
end
vim.g.loaded_icon_tools = true

if vim.fn.has("nvim-0.11") == 0 then
  vim.notify("icon-tools needs Neovim 0.11 or later", vim.log.levels.WARN)
  return
end

if vim.g.icon_tools_lsp ~= false and vim.g.icon_tools_lsp ~= 0 then
  vim.lsp.enable("icon_ls")
end

local function highlight()
  vim.api.nvim_set_hl(0, "@lsp.mod.generator.icon", { default = true, bold = true })
  vim.api.nvim_set_hl(0, "@lsp.mod.mayFail.icon", { default = true, italic = true })
  vim.api.nvim_set_hl(0, "IconProgram", { default = true, link = "Comment" })
  vim.api.nvim_set_hl(0, "IconStopped", { default = true, link = "Search" })
  vim.api.nvim_set_hl(0, "IconHappened", { default = true, link = "DiagnosticVirtualTextInfo" })
end
highlight()
vim.api.nvim_create_autocmd("ColorScheme", {
  group = vim.api.nvim_create_augroup("icon-tools", {}),
  callback = highlight,
})

require("icon-tools.commands")
