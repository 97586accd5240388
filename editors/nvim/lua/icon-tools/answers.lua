--- The window of the latest answer to :IconWhy, :IconOrigin or :IconHistory.
local M = {}

local namespace = vim.api.nvim_create_namespace("icon-tools.answers")
local HINT = "<CR> goes to a step, <BS> returns, q closes"
local buffer, shown

local function lines_of(answer)
  local lines = { answer.title }
  for number, step in ipairs(answer.steps) do
    local indent = step.aside and "  " or ""
    local place = ("%s:%d"):format(step.source.name, step.line)
    table.insert(lines, ("%2d. %s%s: %s"):format(number, indent, place, step.text))
  end
  if answer.note ~= "" then
    table.insert(lines, "(" .. answer.note .. ")")
  end
  return vim.tbl_map(function(line)
    return (line:gsub("\n", " "))
  end, lines)
end

--- nvim-dap shows a stop in the current window if it can, so the source's window gets the cursor.
local function move(command, arguments)
  vim.cmd.wincmd("p")
  require("icon-tools.debugger").request(command, arguments)
end

local function new_buffer()
  buffer = vim.api.nvim_create_buf(false, true)
  vim.api.nvim_buf_set_name(buffer, "icon-tools://answer")
  vim.bo[buffer].bufhidden = "wipe"
  local function map(keys, desc, action)
    vim.keymap.set("n", keys, action, { buffer = buffer, desc = desc })
  end
  local function go()
    local step = vim.fn.line(".") - 1
    if shown.steps[step] then
      move("icon/goToStep", { answer = shown.answer, step = step })
    end
  end
  map("<CR>", "Go to this step", go)
  map("<2-LeftMouse>", "Go to this step", go)
  map("<BS>", "Return from the steps", function()
    move("icon/return")
  end)
  map("q", "Close the answer", function()
    vim.cmd.wincmd("p")
    M.close()
  end)
end

function M.close()
  if buffer and vim.api.nvim_buf_is_valid(buffer) then
    vim.api.nvim_buf_delete(buffer, { force = true })
  end
  shown = nil
end

--- Shows the body of an `icon/answer` event. A new answer gets the cursor, unless one is typing.
function M.show(_, answer)
  local is_new = not shown or shown.answer ~= answer.answer
  if not (buffer and vim.api.nvim_buf_is_valid(buffer)) then
    new_buffer()
  end
  shown = answer
  local lines = lines_of(answer)
  vim.bo[buffer].modifiable = true
  vim.api.nvim_buf_set_lines(buffer, 0, -1, true, lines)
  vim.bo[buffer].modifiable = false
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  local hint = { line_hl_group = "Title", virt_text = { { HINT, "Comment" } } }
  vim.api.nvim_buf_set_extmark(buffer, namespace, 0, 0, hint)
  if answer.current > 0 then
    vim.api.nvim_buf_set_extmark(buffer, namespace, answer.current, 0, { line_hl_group = "IconStopped" })
  end

  local window = vim.fn.bufwinid(buffer)
  if window == -1 then
    window = vim.api.nvim_open_win(buffer, false, { split = "below", win = -1, style = "minimal" })
  end
  if is_new then
    vim.api.nvim_win_set_height(window, math.min(#lines + 1, 12))
    vim.api.nvim_win_set_cursor(window, { math.min(2, #lines), 0 })
    if vim.fn.mode() == "n" then
      vim.api.nvim_set_current_win(window)
    end
  end
end

--- The event comes just before the stop at the error.
function M.offer_origin(session, body)
  session.icon_will_offend = true
  vim.notify((":IconOrigin shows where the offending value, %s, came from"):format(body.value))
end

function M.stopped(session)
  session.icon_has_offending_value, session.icon_will_offend = session.icon_will_offend, nil
end

return M
