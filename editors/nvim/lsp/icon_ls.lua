---@param command lsp.Command a code lens's command, whose argument is the file's URI
local function buffer_of(command)
  return vim.uri_to_bufnr(command.arguments[1] --[[@as string]])
end

---@type vim.lsp.Config
return {
  cmd = { require("icon-tools.programs").path("icon-ls") },
  filetypes = { "icon" },
  root_markers = { "icon-tools.toml", ".git" },
  capabilities = {
    experimental = { iconPrograms = true },
    textDocument = { publishDiagnostics = { codeDescriptionSupport = true } },
  },
  handlers = {
    ["icon/programsChanged"] = function(...)
      require("icon-tools.project").on_changed(...)
    end,
  },
  commands = {
    ["icon.run"] = function(command)
      require("icon-tools.project").run(buffer_of(command), {})
    end,
    ["icon.debug"] = function(command)
      require("icon-tools.debugger").start(buffer_of(command), {})
    end,
  },
}
