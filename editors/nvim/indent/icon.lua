if vim.b.did_indent then
  return
end
vim.b.did_indent = 1

-- The Icon Program Library's style.
vim.bo.expandtab = true
vim.bo.shiftwidth = 3
vim.bo.softtabstop = -1
vim.bo.indentexpr = "v:lua.require'icon-tools.indent'.of_line(v:lnum)"

local keys = { "!^F,o,O,0},0=else,0=end,0=$def,0=$undef,0=$if,0=$else,0=$endif,0=$include" }
-- A name such as `endpos` goes to the margin at its third letter, and back at its fourth.
for letter in ("abcdefghijklmnopqrstuvwxyz_"):gmatch(".") do
  table.insert(keys, "0=end" .. letter)
end
vim.bo.indentkeys = table.concat(keys, ",")

vim.b.undo_indent = "setlocal expandtab< shiftwidth< softtabstop< indentexpr< indentkeys<"
