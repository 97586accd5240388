--- Indentation while typing, from the lines above. As in the Icon Program Library, a closing
--- bracket lines up with what it encloses.
local M = {}

local function set_of(words)
  local set = {}
  for word in words:gmatch("%S+") do
    set[word] = true
  end
  return set
end

local DECLARERS = set_of("procedure record global link invocable end")
local BEFORE_BODY = set_of("then else do repeat initial")
local CONTINUERS = set_of("then else do")
local CLOSED_OR_COMMENT = [[\v"([^"\\]|\\.)*"|'([^'\\]|\\.)*'|#.*|(["']).*]]

--- A line with no comment and a 0 for each literal, and the quote of a literal that it leaves open.
local function simplify(line)
  local plain = [[\=submatch(0)[0] == '#' ? '' : '0' . submatch(3)]]
  return vim.trim(vim.fn.substitute(line, CLOSED_OR_COMMENT, plain, "g")):match("^(.-)([\"']?)$")
end

--- The quote of the literal inside which a line starts, or "".
local function open_quote(lnum)
  local above = vim.fn.prevnonblank(lnum - 1)
  local line = vim.fn.getline(above)
  return line:match("[_\\]%s*$") and select(2, simplify(open_quote(above) .. line)) or ""
end

local function code(lnum)
  return (simplify(open_quote(lnum) .. vim.fn.getline(lnum)))
end

local function is_directive(text)
  return text:match("^%$%s*%a") ~= nil
end

local function code_above(lnum)
  repeat
    lnum = vim.fn.prevnonblank(lnum - 1)
    local text = code(lnum)
  until lnum == 0 or (text ~= "" and not is_directive(text))
  return lnum
end

local function first_word(text)
  return text:match("^[%w_]+")
end

--- Whether the next line goes on with this line's expression.
local function is_unfinished(text)
  return BEFORE_BODY[text:match("[%w_]+$")] or text:match("[-+*/%%^|&?@!\\<>=:~]$") ~= nil
end

--- How many brackets a line closes that earlier lines opened, and how many it leaves open.
local function brackets(text)
  local closed, open = 0, 0
  for bracket in text:gmatch("[][(){}]") do
    if bracket:match("[[({]") then
      open = open + 1
    elseif open > 0 then
      open = open - 1
    else
      closed = closed + 1
    end
  end
  return closed, open
end

--- The line on which the brackets that this one closes were opened; itself if it closes none.
local function opener(lnum)
  local wanted = brackets(code(lnum))
  while wanted > 0 and code_above(lnum) > 0 and not DECLARERS[first_word(code(lnum))] do
    lnum = code_above(lnum)
    local closed, open = brackets(code(lnum))
    wanted = math.max(wanted - open, 0) + closed
  end
  return lnum
end

--- The first line of the expression that ends on this line.
local function start_of(lnum)
  while true do
    lnum = opener(lnum)
    local above = code_above(lnum)
    local continues = CONTINUERS[first_word(code(lnum))] or open_quote(lnum) ~= ""
    if above == 0 or not (continues or is_unfinished(code(above))) then
      return lnum
    end
    lnum = above
  end
end

--- The line of the `if` to which an `else` on this line belongs.
local function if_of(lnum)
  local wanted, first = 1, start_of(code_above(lnum))
  while wanted > 0 and lnum > first do
    lnum = opener(code_above(lnum))
    local _, ifs = code(lnum):gsub("%f[%w_]if%f[^%w_]", "")
    local _, elses = code(lnum):gsub("%f[%w_]else%f[^%w_]", "")
    wanted = wanted - ifs + elses
  end
  return lnum
end

---@param lnum integer
---@return integer
function M.of_line(lnum)
  local text, above, step = code(lnum), code_above(lnum), vim.fn.shiftwidth()
  if open_quote(lnum) ~= "" then
    return -1
  elseif above == 0 or DECLARERS[first_word(text)] or is_directive(text) then
    return 0
  elseif first_word(text) == "else" then
    return vim.fn.indent(if_of(lnum))
  elseif CONTINUERS[first_word(text)] then
    return vim.fn.indent(opener(above)) + step
  end
  local before = code(above)
  local _, open = brackets(before)
  if before:match("%f[%w_]end$") then
    return 0
  elseif open > 0 or BEFORE_BODY[before:match("[%w_]+$")] then
    return vim.fn.indent(opener(above)) + step
  end
  local start = start_of(above)
  local word = first_word(code(start))
  if is_unfinished(before) or word == "procedure" or (DECLARERS[word] and before:match(",$")) then
    return vim.fn.indent(start) + step
  end
  return vim.fn.indent(start)
end

return M
