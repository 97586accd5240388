--- The :Icon… commands.
local debugger = require("icon-tools.debugger")
local programs = require("icon-tools.programs")

local PORTS = { "suspend", "resume", "fail" }
local MODES = { "line", "expression" }

local function command(name, desc, options, action)
  vim.api.nvim_create_user_command(name, action, vim.tbl_extend("error", options, { desc = desc }))
end

--- A command that needs nvim-dap. It takes one of `words`, if any, and then the rest of the line.
---@param action fun(word: string?, rest: string, dap: table)
local function debugging(name, desc, words, action)
  local function complete(lead, line)
    local is_first = line:match("^%s*%S+%s+%S*$")
    return vim.tbl_filter(function(word)
      return is_first and vim.startswith(word, lead)
    end, words)
  end
  command(name, desc, words and { nargs = "*", complete = complete } or {}, function(given)
    local word, rest = given.args:match("^(%S+)%s*(.*)$")
    local dap = debugger.require()
    if dap and word and not vim.list_contains(words, word) then
      programs.complain(("%s is not one of %s"):format(word, table.concat(words, ", ")))
    elseif dap then
      action(word, rest or "", dap)
    end
  end)
end

local ARGUMENTS = { nargs = "*", complete = "file" }

command("IconRun", "Run this file's program in a terminal", ARGUMENTS, function(given)
  require("icon-tools.project").run(0, given.fargs)
end)

command("IconProgram", "Show this file's program, or pick among several", {}, function()
  require("icon-tools.project").select(vim.api.nvim_get_current_buf())
end)

command("IconExplain", "Explain the diagnostic on this line", {}, function()
  for _, each in ipairs(vim.diagnostic.get(0, { lnum = vim.fn.line(".") - 1 })) do
    local page = vim.tbl_get(each, "user_data", "lsp", "codeDescription", "href")
    if page and each.source == "icon" then
      return vim.cmd.sview(vim.fn.fnameescape(vim.uri_to_fname(page)))
    end
  end
  programs.complain("this line has no diagnostic to explain")
end)

command("IconDebug", "Debug this file's program", ARGUMENTS, function(given)
  debugger.start(0, given.fargs)
end)

debugging("IconBreakOn", "Turn a filter on", debugger.FILTERS, function(filter, condition)
  debugger.change_filters(filter and { [filter] = condition } or {})
end)

debugging("IconBreakOff", "Turn a filter off", debugger.FILTERS, function(filter)
  local changes = {}
  for _, name in ipairs(debugger.FILTERS) do
    if name == filter or (not filter and name ~= "error" and name ~= "stop") then
      changes[name] = false
    end
  end
  debugger.change_filters(changes)
end)

debugging("IconBreakHere", "Break at a port of this line", PORTS, function(port, condition, dap)
  if port then
    dap.set_breakpoint("on " .. port .. (condition ~= "" and ": " .. condition or ""))
  else
    programs.complain("name a port: " .. table.concat(PORTS, ", "))
  end
end)

debugging("IconStepping", "Step by line or by expression", MODES, debugger.set_stepping)

debugging("IconStepBack", "Step backwards", nil, function(_, _, dap)
  dap.step_back()
end)

debugging("IconReverseContinue", "Run backwards to a breakpoint", nil, function(_, _, dap)
  dap.reverse_continue()
end)

debugging("IconStepBackInto", "Step back into the call that has just ended", nil, function()
  debugger.request("icon/stepBackInto")
end)

local function run_to_cursor(backwards)
  return function()
    local source = { path = vim.api.nvim_buf_get_name(0) }
    debugger.request("icon/runToCursor", { source = source, line = vim.fn.line("."), backwards = backwards })
  end
end

debugging("IconRunToCursor", "Run to this line", nil, run_to_cursor(false))
debugging("IconRunBackToCursor", "Run backwards to this line", nil, run_to_cursor(true))

local function given_or_cursor(given)
  return given.args ~= "" and given.args or vim.fn.expand("<cexpr>")
end

command("IconWatch", "Break when a variable changes", { nargs = "?", bang = true }, function(given)
  debugger.watch(not given.bang and given_or_cursor(given) or nil)
end)

command("IconWhy", "Follow the latest failure to its cause", { nargs = "?", range = true }, function(given)
  local arguments = { question = "why", expression = given.args }
  if given.range > 0 then
    arguments.source, arguments.line = { path = vim.api.nvim_buf_get_name(0) }, given.line1
  end
  debugger.request("icon/ask", arguments)
end)

command("IconOrigin", "Follow a value back to where it was made", { nargs = "?" }, function(given)
  local session = debugger.session()
  local is_offending = session and session.icon_has_offending_value and given.args == ""
  debugger.request("icon/ask", { question = "origin", expression = is_offending and "" or given_or_cursor(given) })
end)

command("IconHistory", "List the values that a variable has held", { nargs = "?" }, function(given)
  debugger.request("icon/ask", { question = "history", expression = given_or_cursor(given) })
end)

debugging("IconReturn", "Return from the steps of an answer", nil, function()
  debugger.request("icon/return")
end)

debugging("IconState", "Show the subject, generators and co-expressions", nil, function()
  require("icon-tools.display").toggle_state()
end)
