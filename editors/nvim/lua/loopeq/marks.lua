-- Shows each statement's state in the sign column, and dims what was not checked, while a verdict stands.
local status = require("loopeq.status")

local M = {}

---@class loopeq.Mark An item of the answer to the command loopeq.marks.
---@field range { start: { line: integer }, ["end"]: { line: integer } }
---@field state "agrees"|"wrong"|"affected"|"unproved"|"unchecked"

local namespace = vim.api.nvim_create_namespace("loopeq.marks")

---@type table<string, { sign?: string, group: string, like: string }>
local looks = {
  agrees = { sign = "✓", group = "LoopeqAgrees", like = "DiagnosticHint" },
  wrong = { sign = "✗", group = "LoopeqWrong", like = "DiagnosticError" },
  affected = { sign = "↓", group = "LoopeqAffected", like = "DiagnosticWarn" },
  unproved = { sign = "○", group = "LoopeqUnproved", like = "Comment" },
  unchecked = { group = "LoopeqUnchecked", like = "Comment" },
}

--- Set by setup().
M.enabled = true

---@param buffer integer
---@param marks loopeq.Mark[]
local function draw(buffer, marks)
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  for _, mark in ipairs(marks) do
    local look = looks[mark.state]
    vim.cmd(("highlight default link %s %s"):format(look.group, look.like))
    -- A sign ranks below a diagnostic's, and dimming above the syntax's colours.
    local extmark = { sign_text = look.sign, sign_hl_group = look.group, priority = 5 }
    if not look.sign then
      extmark = { end_row = mark.range["end"].line + 1, hl_group = look.group, priority = 150, strict = false }
    end
    vim.api.nvim_buf_set_extmark(buffer, namespace, mark.range.start.line, 0, extmark)
  end
end

--- Brings the marks of every buffer up to date.
---@param fetch fun(uri: string, on_result: fun(marks: loopeq.Mark[])) Asks the server.
function M.refresh(fetch)
  for _, buffer in ipairs(vim.tbl_filter(vim.api.nvim_buf_is_loaded, vim.api.nvim_list_bufs())) do
    local uri = vim.uri_from_bufnr(buffer)
    local latest, tick = status.of(uri), vim.api.nvim_buf_get_changedtick(buffer)
    if M.enabled and latest and latest.state ~= "checking" and latest.state ~= "stale" then
      fetch(uri, function(marks)
        local is_current = vim.api.nvim_buf_is_loaded(buffer) and vim.api.nvim_buf_get_changedtick(buffer) == tick
        if is_current and status.of(uri) == latest then
          draw(buffer, marks)
        end
      end)
    else
      draw(buffer, {})
    end
  end
end

return M
