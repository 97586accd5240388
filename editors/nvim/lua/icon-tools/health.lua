local programs = require("icon-tools.programs")

local M = {}

local ADVICE = {
  "Install icon-tools: in its checkout, run `pip install .` or `pipx install .`",
  "If it is not on PATH, set vim.g.icon_tools_path to the folder of its commands.",
}

local function check_program(name, path)
  if vim.fn.executable(path) == 0 then
    vim.health.error(path .. " was not found", ADVICE)
    return
  end
  local started, done = pcall(function()
    return vim.system({ path, "--version" }, { text = true }):wait(60000)
  end)
  if started and done.code == 0 then
    vim.health.ok(("%s (%s)"):format(vim.trim(done.stdout), vim.fn.exepath(path)))
  else
    vim.health.error(("%s does not run: %s"):format(name, started and done.stderr or done), ADVICE)
  end
end

function M.check()
  vim.health.start("Neovim")
  if vim.fn.has("nvim-0.11") == 0 then
    vim.health.error("icon-tools needs Neovim 0.11 or later")
    return
  end
  vim.health.ok(tostring(vim.version()))

  vim.health.start("Commands")
  for _, name in ipairs({ "icon-ls", "icon-dap", "icon-run" }) do
    check_program(name, programs.path(name))
  end

  vim.health.start("Language server")
  local clients = vim.lsp.get_clients({ name = "icon_ls" })
  for _, client in ipairs(clients) do
    vim.health.ok("running for " .. (client.root_dir or "single files"))
  end
  if #clients == 0 then
    vim.health.info("not running. It starts when an Icon file is opened")
  end

  vim.health.start("Debugger")
  if require("icon-tools.debugger").register() then
    vim.health.ok("icon-dap is registered with nvim-dap")
  else
    vim.health.info("nvim-dap is not installed. Only debugging needs it")
  end
end

return M
