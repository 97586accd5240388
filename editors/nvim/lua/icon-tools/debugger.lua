--- Registers icon-dap with nvim-dap, and makes the requests that nvim-dap has no command for.
local programs = require("icon-tools.programs")

local M = {}

M.FILTERS = { "suspend", "resume", "fail", "activate", "scan", "error", "stop", "exit" }

--- The filters that are on, each with its condition or "".
---@type table<string, string>
local filters = { error = "", stop = "" }
--- Until a command chooses filters, nvim-dap's own setting for them holds.
local filters_chosen = false
---@type "line"|"expression"|nil
local stepping
local registered = false

local function report(err)
  if err then
    programs.complain(tostring(err))
  end
end

local function send_filters(session)
  local options = {}
  for name, condition in vim.spairs(filters) do
    table.insert(options, { filterId = name, condition = condition ~= "" and condition or nil })
  end
  local arguments = { filters = {}, filterOptions = options }
  session:request("setExceptionBreakpoints", arguments, function(err, body)
    report(err)
    for _, each in ipairs(body and body.breakpoints or {}) do
      report(not each.verified and each.message)
    end
  end)
end

--- The adapter follows edits, so that stops and breakpoints stay with their code.
local function send_text(buffer)
  local session, path = M.session(), vim.api.nvim_buf_get_name(buffer)
  if session and vim.bo[buffer].buftype == "" and vim.startswith(vim.uri_from_bufnr(buffer), "file:") then
    local text = table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), "\n")
    session:request("icon/edited", { source = { path = path }, text = text }, function() end)
  end
end

local function listen(dap)
  local function on(listeners, listener)
    listeners["icon-tools"] = function(session, ...)
      if session.config.type == "icon" then
        listener(session, ...)
      end
    end
  end
  local before, after = dap.listeners.before, dap.listeners.after

  -- nvim-dap's request carries no conditions, so ours follows it, before the program starts.
  on(before.setExceptionBreakpoints, function(session, _, _, request)
    if filters_chosen and not session.initialized and not request.filterOptions then
      send_filters(session)
    end
  end)
  on(after["event_icon/stepping"], function(_, body)
    stepping = body.mode
  end)
  dap.listeners.on_config["icon-tools"] = function(config)
    local defaults = { stepping = stepping, console = "integratedTerminal" }
    return config.type == "icon" and vim.tbl_extend("keep", config, defaults) or config
  end

  local console = require("icon-tools.console")
  on(after.event_process, console.started)
  on(after["event_icon/input"], console.focus)
  on(before.event_stopped, console.leave)
  on(after.event_output, console.output)
  on(after.event_exited, console.exited)

  vim.api.nvim_create_autocmd({ "TextChanged", "InsertLeave" }, {
    group = vim.api.nvim_create_augroup("icon-tools.debugger", {}),
    callback = function(event)
      send_text(event.buf)
    end,
  })

  local answers = require("icon-tools.answers")
  on(after["event_icon/answer"], answers.show)
  on(after["event_icon/offendingValue"], answers.offer_origin)
  on(before.event_stopped, answers.stopped)
  on(before.event_process, answers.close)

  local display = require("icon-tools.display")
  on(before.event_continued, display.clear)
  on(after.scopes, display.refresh)
  for _, name in ipairs({ "setVariable", "setExpression" }) do
    on(after[name], display.refresh)
  end
  on(after.evaluate, function(session, _, _, request)
    if request.context == "repl" then
      display.refresh(session)
    end
  end)
  local moves = { "continue", "next", "stepIn", "stepOut", "stepBack", "reverseContinue" }
  for _, name in ipairs(moves) do
    on(before[name], display.clear)
  end
  on(after.event_initialized, function(session)
    session.on_close["icon-tools"] = vim.schedule_wrap(function()
      display.clear()
      answers.close()
    end)
  end)
end

local function configuration(name, more)
  return vim.tbl_extend("force", { type = "icon", request = "launch", name = name }, more)
end

--- Tells nvim-dap about Icon, but keeps whatever the user has told it. Gives nvim-dap, if it is there.
function M.register()
  local found, dap = pcall(require, "dap")
  if found and not registered then
    registered = true
    dap.adapters.icon = dap.adapters.icon
      or { type = "executable", command = programs.path("icon-dap") }
    dap.configurations.icon = dap.configurations.icon
      or { configuration("Icon: this file", { program = "${file}" }) }
    listen(dap)
  end
  return found and dap or nil
end

--- Gives nvim-dap. If it is not there, says so.
function M.require()
  return M.register() or programs.complain("debugging needs the plugin nvim-dap")
end

--- The session in progress, if it is Icon's.
function M.session()
  local dap = M.register()
  local session = dap and dap.session()
  return session and session.config.type == "icon" and session or nil
end

--- Makes a request about the selected call. If it is refused, says why.
---@param on_success fun(body: table, session: table)?
function M.request(command, arguments, on_success)
  local session = M.session()
  if not session then
    return programs.complain("no Icon program is being debugged")
  end
  local frame = { frameId = session.current_frame and session.current_frame.id }
  local all = vim.tbl_extend("force", vim.empty_dict(), frame, arguments or {})
  session:request(command, all, function(err, body)
    report(err)
    if on_success and not err then
      on_success(body, session)
    end
  end)
end

local function send_watched(session, watched)
  M.request("setDataBreakpoints", { breakpoints = watched }, function()
    session.icon_watched = watched
    local names = vim.tbl_map(function(each)
      return each.description
    end, watched)
    vim.notify("Icon watches: " .. (#names > 0 and table.concat(names, ", ") or "nothing"))
  end)
end

--- Adds a data breakpoint for the rest of the session, or with no name removes them all.
---@param name string?
function M.watch(name)
  if not name then
    return send_watched(M.session(), {})
  end
  M.request("dataBreakpointInfo", { name = name }, function(found, session)
    if type(found.dataId) ~= "string" then
      return report(found.description)
    end
    local others = vim.tbl_filter(function(each)
      return each.dataId ~= found.dataId
    end, session.icon_watched or {})
    send_watched(session, vim.list_extend(others, { found }))
  end)
end

---@param buffer integer
---@param args string[]
function M.start(buffer, args)
  local dap = M.require()
  if dap then
    require("icon-tools.project").with_saved(buffer, function(file, name)
      local options = { program = file, programName = name, args = args }
      dap.run(configuration("Icon: " .. (name or vim.fs.basename(file)), options))
    end)
  end
end

---@param changes table<string, string|false> for each filter, its condition, or false for off
function M.change_filters(changes)
  for name, condition in pairs(changes) do
    filters[name] = condition or nil
    filters_chosen = true
  end
  local session = M.session()
  if session and next(changes) then
    send_filters(session)
  end
  local shown = {}
  for name, condition in vim.spairs(filters) do
    table.insert(shown, condition == "" and name or ("%s if %s"):format(name, condition))
  end
  vim.notify("Icon breaks on: " .. (#shown > 0 and table.concat(shown, ", ") or "nothing"))
end

--- Chooses how far a step goes, now and in later sessions. With no mode, switches to the other.
---@param mode "line"|"expression"|nil
function M.set_stepping(mode)
  local session = M.session()
  local present = stepping or (session and session.config.stepping)
  stepping = mode or (present == "expression" and "line" or "expression")
  if session then
    session:request("icon/stepping", { mode = stepping }, report)
  end
  vim.notify("Icon steps by " .. stepping)
end

return M
