--- Keeps a debugged program's input and output in sight.
local M = {}

local function terminal_of(session)
  local buffer = session.term_buf
  return buffer and vim.api.nvim_buf_is_valid(buffer) and buffer or nil
end

local function window_of(buffer)
  local window = vim.fn.bufwinid(buffer)
  return window ~= -1 and window
    or vim.api.nvim_open_win(buffer, false, { split = "below", win = -1, height = 12 })
end

--- Shows the terminal, which nvim-dap may have reused with no window.
function M.started(session)
  local buffer = terminal_of(session)
  if buffer then
    -- A terminal scrolls with its output only while the cursor is on the last line.
    vim.api.nvim_win_set_cursor(window_of(buffer), { vim.api.nvim_buf_line_count(buffer), 0 })
  end
end

--- The program is waiting for the user to type.
function M.focus(session)
  local buffer = terminal_of(session)
  if buffer then
    vim.api.nvim_set_current_win(window_of(buffer))
    vim.cmd.startinsert()
  end
end

--- Gives the keys back to the editor. In terminal mode, the next key would close a finished job.
function M.leave(session)
  if vim.api.nvim_get_current_buf() == terminal_of(session) then
    vim.cmd.stopinsert()
    vim.cmd.wincmd("p")
  end
end

function M.output(session, body)
  if body.category == "important" then
    vim.notify(vim.trim(body.output), vim.log.levels.WARN)
  elseif body.category == "stdout" or body.category == "stderr" then
    if not session.icon_shows_output then
      session.icon_shows_output = true
      require("dap").repl.open()
    end
  end
end

function M.exited(session, body)
  M.leave(session)
  vim.notify(("The program ended with exit code %d"):format(body.exitCode))
end

return M
