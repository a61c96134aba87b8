-- Starts the server and talks to it, in the ways of Neovim 0.7 and of later ones.
local marks = require("loopeq.marks")
local status = require("loopeq.status")

local M = {}

M.install_advice = 'Unpack a release archive onto your PATH, or run "go install ./cmd/loopeq" in a checkout.'

--- What setup() changes in the client's configuration.
---@type table
M.overrides = {}

---@type integer?
local started
local warned = false

--- The server of a buffer, or with nil of any.
---@param buffer? integer
---@return table?
function M.get(buffer)
  for _, client in pairs((vim.lsp.get_clients or vim.lsp.get_active_clients)()) do
    if client.name == "loopeq" and (not buffer or vim.lsp.buf_is_attached(buffer, client.id)) then
      return client
    end
  end
end

--- Sends a request to loopeq alone, whatever other servers the buffer has.
---@param client table
---@param method string
---@param params table
---@param on_result fun(result: any)
function M.request(client, method, params, on_result)
  local function handler(failure, result)
    if failure then
      vim.notify("loopeq: " .. failure.message, vim.log.levels.ERROR)
    else
      on_result(result)
    end
  end
  local buffer = vim.api.nvim_get_current_buf() -- given 0, Neovim 0.7 does not send the pending edits first
  if vim.fn.has("nvim-0.11") == 1 then
    client:request(method, params, handler, buffer)
  else
    client.request(method, params, handler, buffer)
  end
end

--- Runs one of the server's commands on a file.
---@param client table
---@param command string
---@param uri string
---@param on_result fun(result: any)
function M.execute(client, command, uri, on_result)
  M.request(client, "workspace/executeCommand", { command = command, arguments = { uri } }, on_result)
end

--- Files may have changed while the user was away, and not every Neovim watches them for a server.
---@param client table
local function recheck_on_return(client)
  vim.api.nvim_create_autocmd({ "FocusGained", "ShellCmdPost", "VimResume" }, {
    group = vim.api.nvim_create_augroup("loopeq.client", {}),
    callback = function()
      for _, pair in ipairs(status.all()) do
        M.execute(client, "loopeq.check", pair.uri, function() end)
      end
    end,
  })
end

local function refresh_marks()
  local client = M.get()
  marks.refresh(function(uri, on_result)
    if client then
      M.execute(client, "loopeq.marks", uri, on_result)
    end
  end)
end

--- The client's configuration. One server takes all files, so it has no root.
---@return table
function M.config()
  return vim.tbl_extend("force", {
    name = "loopeq",
    cmd = { "loopeq", "serve" },
    filetypes = { "c" },
    handlers = {
      ["loopeq/status"] = function(_, params)
        status.record(params)
        refresh_marks()
      end,
    },
    on_init = recheck_on_return,
    on_exit = vim.schedule_wrap(function()
      started = nil
      status.clear() -- nobody is left to withdraw a verdict
      refresh_marks()
    end),
  }, M.overrides)
end

--- Neovim takes a header for C++.
---@param buffer integer
---@return boolean
local function is_c_file(buffer)
  local name = vim.api.nvim_buf_get_name(buffer)
  return vim.api.nvim_buf_is_loaded(buffer)
    and vim.bo[buffer].buftype == ""
    and name ~= ""
    and (vim.bo[buffer].filetype == "c" or vim.endswith(name, ".h"))
end

--- Attaches a C buffer to the server, which is started if need be.
---@param buffer integer
function M.attach(buffer)
  if not is_c_file(buffer) or M.get(buffer) then
    return
  end
  local config = M.config()
  if vim.fn.executable(config.cmd[1]) == 0 then
    if not warned then
      warned = true
      vim.notify(("loopeq: %s was not found. %s"):format(config.cmd[1], M.install_advice), vim.log.levels.WARN)
    end
  elseif vim.lsp.start then
    vim.api.nvim_buf_call(buffer, function()
      vim.lsp.start(config, {
        reuse_client = function(client)
          return client.name == config.name
        end,
      })
    end)
  else
    started = started or vim.lsp.start_client(config)
    vim.lsp.buf_attach_client(buffer, started)
  end
end

return M
