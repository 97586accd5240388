--- Shows which program a buffer belongs to, and lets the user pick among several.
local programs = require("icon-tools.programs")

local M = {}

local namespace = vim.api.nvim_create_namespace("icon-tools.project")
local PATIENCE_MS = 10000

---@class IconProgram an item of the answer to `icon/programs`
---@field name string
---@field main string
---@field files string[]
---@field learntFrom string
---@field problems string[]
---@field selected boolean

local function client_of(buffer)
  return vim.lsp.get_clients({ bufnr = buffer, name = "icon_ls" })[1]
end

local function question(buffer)
  return { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
end

--- The first is the one in which the server reads the buffer. There are none without a server.
---@return IconProgram[]
local function programs_of(buffer)
  local client = client_of(buffer)
  local answer = client and client:request_sync("icon/programs", question(buffer), PATIENCE_MS)
  return answer and answer.result or {}
end

---@param program IconProgram
local function describe(program)
  local files = #program.files == 1 and "1 file" or #program.files .. " files"
  local text = ("%s: %s, from %s"):format(program.name, files, program.learntFrom)
  return table.concat({ text, unpack(program.problems) }, "; ")
end

---@param found IconProgram[]
local function show(buffer, found)
  local first = found[1]
  local label = first and first.name .. (#found > 1 and (" (1 of %d)"):format(#found) or "")
  vim.b[buffer].icon_program = label
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  local is_off = vim.g.icon_tools_show_program == false or vim.g.icon_tools_show_program == 0
  if first and (#found > 1 or #first.files > 1) and not is_off then
    vim.api.nvim_buf_set_extmark(buffer, namespace, 0, 0, {
      virt_text = { { "program " .. label, "IconProgram" } },
      virt_text_pos = "right_align",
      right_gravity = false,
    })
  end
end

--- Handles the notification `icon/programsChanged`.
function M.on_changed(_, params)
  local buffer = vim.uri_to_bufnr(params.uri)
  local client = client_of(buffer)
  if client then
    client:request("icon/programs", question(buffer), function(_, found)
      if found and vim.api.nvim_buf_is_loaded(buffer) then
        show(buffer, found)
      end
    end, buffer)
  end
end

---@param found IconProgram[]
---@param action? fun(program: IconProgram)
local function pick(buffer, found, action)
  vim.ui.select(found, { prompt = "Icon program", format_item = describe }, function(program)
    local client = program and client_of(buffer)
    if client then
      local choice = { main = program.main, name = program.name }
      client:request("icon/selectProgram", choice, function() end)
      if action then
        action(program)
      end
    end
  end)
end

--- :IconProgram
function M.select(buffer)
  local found = programs_of(buffer)
  if #found > 1 then
    pick(buffer, found)
  elseif found[1] then
    vim.notify(describe(found[1]))
  else
    programs.complain("no program is known to use this file. Link it, or list it in icon-tools.toml")
  end
end

--- Writes the files of a buffer's program, asking which program that is if there are several.
---@param action fun(file: string, name: string?) gets what to run
function M.with_saved(buffer, action)
  buffer = buffer == 0 and vim.api.nvim_get_current_buf() or buffer
  local file = programs.saved_file(buffer)
  if not file then
    return
  end
  local found = programs_of(buffer)
  local function start(program)
    for _, other in ipairs(vim.api.nvim_list_bufs()) do
      if vim.bo[other].modified and vim.list_contains(program.files, vim.uri_from_bufnr(other)) then
        programs.saved_file(other)
      end
    end
    if #found > 1 then
      action(vim.uri_to_fname(program.main), program.name)
    else
      action(file)
    end
  end
  local first = found[1]
  if not first then
    return action(file)
  end
  local has_one_main = vim.iter(found):all(function(each)
    return each.main == first.main
  end)
  if has_one_main or first.selected or first.main == vim.uri_from_bufnr(buffer) then
    start(first)
  else
    pick(buffer, found, start)
  end
end

--- Runs a buffer's program in a terminal window.
---@param args string[]
function M.run(buffer, args)
  if programs.require("icon-run") then
    M.with_saved(buffer, function(file, name)
      local words = { programs.path("icon-run"), name and "--project=" .. name or "--project", file }
      vim.cmd("botright new")
      vim.fn.jobstart(vim.list_extend(words, args), { term = true })
    end)
  end
end

return M
