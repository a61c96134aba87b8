local client = require("loopeq.client")
local status = require("loopeq.status")

local M = {}

-- Neovim 0.8 moved these functions, and 0.10 renamed them.
local health = vim.health or require("health")
local start = health.start or health.report_start
local ok = health.ok or health.report_ok
local info = health.info or health.report_info
local fail = health.error or health.report_error

function M.check()
  start("loopeq")
  local server = client.get()
  local binary = (server and server.config or client.config()).cmd[1]
  if vim.fn.executable(binary) == 0 then
    fail(binary .. " was not found", { client.install_advice })
    return
  end
  local version = vim.trim(vim.fn.system({ binary, "version" }))
  if vim.v.shell_error ~= 0 then
    fail(binary .. " does not run: " .. version, { client.install_advice })
    return
  end
  ok(vim.fn.exepath(binary) .. ": " .. version)

  if server then
    ok("the server is running")
  else
    info('the server is not running: call require("loopeq").setup(), then open a C file')
  end
  for _, pair in ipairs(status.all()) do
    local flags = pair.flagsFrom and "flags from " .. pair.flagsFrom or "no file of compiler flags"
    info(("%s: %s, %s"):format(vim.uri_to_fname(pair.uri), pair.state, flags))
  end
end

return M
