--- Finding the commands of icon-tools.
local M = {}

---@param name "icon-ls"|"icon-dap"|"icon-run"
---@return string
function M.path(name)
  local folder = vim.g.icon_tools_path
  return folder and vim.fs.joinpath(vim.fs.normalize(folder), name) or name
end

---@param message string
function M.complain(message)
  vim.notify("icon-tools: " .. message, vim.log.levels.ERROR)
end

--- Whether a command is there. If not, says so.
function M.require(name)
  local found = vim.fn.executable(M.path(name)) == 1
  if not found then
    M.complain(M.path(name) .. " was not found. See :checkhealth icon-tools")
  end
  return found
end

--- Writes a buffer if it has changed, and gives its file. If it has none, says so.
---@param buffer integer
---@return string?
function M.saved_file(buffer)
  local file = vim.api.nvim_buf_get_name(buffer)
  if file == "" or vim.bo[buffer].buftype ~= "" then
    M.complain("this buffer has no file. Write it to one first")
    return nil
  end
  vim.api.nvim_buf_call(buffer, function()
    vim.cmd("silent update")
  end)
  return file
end

return M
