--- Shows a stop: the very expression and what it did, and the window of :IconState.
local M = {}

local namespace = vim.api.nvim_create_namespace("icon-tools")
local NOT_STOPPED = { "No Icon program is stopped." }
local state_lines = NOT_STOPPED
local state_buffer, marked_buffer

local function one_line(text)
  return (text:gsub("%s*\n%s*", " "))
end

local function describe(state)
  local lines = { one_line(state.happened) }
  local function add(form, ...)
    table.insert(lines, one_line(form:format(...)))
  end
  local function heading(title)
    vim.list_extend(lines, { "", title })
  end

  heading("Subject")
  for index, scan in ipairs(state.scans) do
    local which = index > 1 and "enclosing, " or ""
    add('  "%s▸%s"  (%s&pos = %d)', scan.before, scan.after, which, scan.pos)
  end
  heading("Suspended generators, next to resume first")
  for _, each in ipairs(state.generators) do
    add("  %s  (line %d) produced %s", each.text, each.line, table.concat(each.results, ", "))
  end
  heading("Co-expression stack")
  for _, each in ipairs(state.coexpressions) do
    add("  %s  %s", each.name, each.text)
  end
  return lines
end

local function show_state(lines)
  state_lines = lines
  if state_buffer and vim.api.nvim_buf_is_loaded(state_buffer) then
    vim.bo[state_buffer].modifiable = true
    vim.api.nvim_buf_set_lines(state_buffer, 0, -1, true, lines)
    vim.bo[state_buffer].modifiable = false
  end
end

local function unmark()
  if marked_buffer and vim.api.nvim_buf_is_valid(marked_buffer) then
    vim.api.nvim_buf_clear_namespace(marked_buffer, namespace, 0, -1)
  end
end

--- The adapter counts from 1, in UTF-16 units; Neovim from 0, in bytes.
local function position(buffer, line, column)
  local text = vim.api.nvim_buf_get_lines(buffer, line - 1, line, false)[1] or ""
  return line - 1, vim.str_byteindex(text, "utf-16", math.max(column - 1, 0), false)
end

local function mark(frame, happened)
  unmark()
  if not (frame.source and frame.source.path) then
    return
  end
  local buffer = vim.uri_to_bufnr(vim.uri_from_fname(frame.source.path))
  local row, column = position(buffer, frame.line, frame.column)
  local end_row, end_column =
    position(buffer, frame.endLine or frame.line, frame.endColumn or frame.column)
  marked_buffer = buffer
  vim.api.nvim_buf_set_extmark(buffer, namespace, row, column, {
    end_row = end_row,
    end_col = end_column,
    hl_group = "IconStopped",
    virt_text = { { one_line(happened), "IconHappened" } },
    strict = false,
  })
end

function M.clear()
  unmark()
  show_state(NOT_STOPPED)
end

--- Shows the session's present frame.
function M.refresh(session)
  local frame = session.current_frame
  if not (frame and session.stopped_thread_id) then
    return
  end
  session:request("icon/state", { frameId = frame.id }, function(err, state)
    -- The program may have moved on while the adapter answered.
    if not err and session.stopped_thread_id and session.current_frame == frame then
      local is_top = (session.threads[session.stopped_thread_id].frames or {})[1] == frame
      mark(frame, is_top and state.happened or "")
      show_state(describe(state))
    end
  end)
end

--- Opens the window of the state, or closes it.
function M.toggle_state()
  if state_buffer and vim.api.nvim_buf_is_valid(state_buffer) then
    vim.api.nvim_buf_delete(state_buffer, { force = true })
    return
  end
  state_buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(state_buffer, "icon-tools://state")
  vim.bo[state_buffer].bufhidden = "wipe"
  show_state(state_lines)
  local window = vim.api.nvim_open_win(state_buffer, false, {
    split = "below",
    win = -1,
    height = 12,
    style = "minimal",
  })
  vim.api.nvim_win_call(window, function()
    vim.cmd([[syntax match Title /\%>1l^\S.*/]])
    vim.cmd([[syntax match IconStopped /▸/]])
  end)
end

return M
