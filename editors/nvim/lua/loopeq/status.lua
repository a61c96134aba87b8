-- Keeps what the server last said of each pair.
local M = {}

---@class loopeq.Status The parameters of the notification loopeq/status.
---@field uri string The transformed file.
---@field original string
---@field state "checking"|"equivalent"|"different"|"unknown"|"error"|"stale"
---@field goalsProved integer
---@field goalsReused integer
---@field milliseconds integer
---@field partial? boolean
---@field assumptions? string[]
---@field flagsFrom? string
---@field removed? boolean

-- The lower the rank, the more a state needs the user.
local states = {
  different = { rank = 1, sign = "✗" },
  error = { rank = 2, sign = "!" },
  unknown = { rank = 3, sign = "?" },
  stale = { rank = 4, sign = "○" },
  checking = { rank = 5, sign = "…" },
  equivalent = { rank = 6, sign = "✓" },
}

---@type table<string, loopeq.Status>
local by_pair = {}

local function announce()
  vim.cmd("redrawstatus!")
  vim.api.nvim_exec_autocmds("User", { pattern = "LoopeqStatus", modeline = false })
end

--- Compares paths, as the server and Neovim escape different characters in a URI.
---@param side string A URI, or a git revision.
---@return string
local function path_of(side)
  return vim.startswith(side, "file:") and vim.uri_to_fname(side) or side
end

---@param status loopeq.Status
function M.record(status)
  by_pair[path_of(status.uri) .. "\n" .. path_of(status.original)] = not status.removed and status or nil
  announce()
end

function M.clear()
  by_pair = {}
  announce()
end

---@return loopeq.Status[]
function M.all()
  return vim.tbl_values(by_pair)
end

--- The worst status among the pairs that a file is a side of.
---@param uri string
---@return loopeq.Status?
function M.of(uri)
  local path, worst = path_of(uri), nil
  for _, status in pairs(by_pair) do
    local involved = path_of(status.uri) == path or path_of(status.original) == path
    if involved and (not worst or states[status.state].rank < states[worst.state].rank) then
      worst = status
    end
  end
  return worst
end

---@param status loopeq.Status
---@return string
function M.label(status)
  return ("loopeq %s %s%s"):format(states[status.state].sign, status.state, status.partial and " (partial)" or "")
end

return M
