local client = require("loopeq.client")
local status = require("loopeq.status")

local M = {}

---@class loopeq.Options
---@field cmd? string[] The command that starts the server.
---@field check_while_typing? boolean Check after each pause in typing too.
---@field timeout_seconds? number How long a check may take before its verdict is unknown.
---@field memory_limit_mib? integer How much memory it may take; 0 is no limit.
---@field marks? boolean Show the state of each statement in the sign column, and dim what was not checked.
---@field on_attach? fun(client: table, buffer: integer)

--- Starts loopeq on every C buffer.
---@param options? loopeq.Options
function M.setup(options)
  options = options or {}
  require("loopeq.marks").enabled = options.marks ~= false
  client.overrides = {
    cmd = options.cmd,
    on_attach = options.on_attach,
    init_options = {
      checkWhileTyping = options.check_while_typing,
      timeoutSeconds = options.timeout_seconds,
      memoryLimitMiB = options.memory_limit_mib,
    },
  }
  vim.api.nvim_create_autocmd({ "FileType", "BufFilePost", "BufWritePost" }, {
    group = vim.api.nvim_create_augroup("loopeq.setup", {}),
    callback = function(event)
      client.attach(event.buf)
    end,
  })
  for _, buffer in ipairs(vim.api.nvim_list_bufs()) do
    client.attach(buffer)
  end
end

--- The latest status of a buffer's pair, or nil if it has none.
---@param buffer? integer The current one by default.
---@return loopeq.Status?
function M.status(buffer)
  return status.of(vim.uri_from_bufnr(buffer or 0))
end

--- The verdict for a status line, or "" in a buffer that has no pair.
---@param buffer? integer The current one by default.
---@return string
function M.statusline(buffer)
  local latest = M.status(buffer)
  return latest and status.label(latest) or ""
end

return M
