local client = require("loopeq.client")

local M = {}

local no_pair = "this file has no original; choose one with :LoopeqOriginal"

---@param message string
local function say(message)
  vim.notify("loopeq: " .. message, vim.log.levels.WARN)
end

---@return table? server Of the current buffer.
local function attached()
  local server = client.get(vim.api.nvim_get_current_buf())
  if not server then
    say("the server is not attached to this buffer; see :checkhealth loopeq")
  end
  return server
end

--- Runs a command of the server, all of which answer with nothing or false on a file with no pair.
---@param command string
---@param on_result fun(result: any)
local function execute(command, on_result)
  local server = attached()
  if server then
    client.execute(server, command, vim.uri_from_bufnr(0), function(result)
      if result then
        on_result(result)
      else
        say(no_pair)
      end
    end)
  end
end

function M.check()
  execute("loopeq.check", function() end)
end

function M.graph()
  execute("loopeq.graph", function(dot)
    vim.cmd("vnew | setlocal buftype=nofile bufhidden=wipe noswapfile nomodeline filetype=dot")
    vim.api.nvim_buf_set_lines(0, 0, -1, false, vim.split(dot, "\n"))
  end)
end

function M.counterpart()
  local server = attached()
  if not server then
    return
  end
  local encoding = server.offset_encoding
  client.request(server, "textDocument/implementation", vim.lsp.util.make_position_params(0, encoding), function(found)
    if not found then
      say("no counterpart is known for this statement")
    elseif #found > 1 then
      local items = vim.lsp.util.locations_to_items(found, encoding)
      vim.fn.setloclist(0, {}, " ", { title = "Counterparts", items = items })
      vim.cmd("lopen")
    else
      local jump = vim.lsp.util.show_document or vim.lsp.util.jump_to_location
      jump(found[1], encoding)
    end
  end)
end

--- The way from a folder to a file, both absolute.
---@param folder string
---@param file string
---@return string
local function relative(folder, file)
  local from, to = vim.split(folder, "/", { trimempty = true }), vim.split(file, "/", { trimempty = true })
  while #from > 0 and from[1] == to[1] do
    table.remove(from, 1)
    table.remove(to, 1)
  end
  return ("../"):rep(#from) .. table.concat(to, "/")
end

---@param original string As the comment will have it.
local function write_original(original)
  for number, line in ipairs(vim.api.nvim_buf_get_lines(0, 0, -1, false)) do
    local head, rest = line:match("^(.-/[/*]%s*loopeq:%s*original)%f[%W](.*)$")
    if head then
      vim.fn.setline(number, head .. " " .. original .. (rest:match("%s*%*/.*") or ""))
      return
    end
  end
  vim.fn.append(0, "// loopeq: original " .. original)
end

--- Names the original in the loopeq comment, and checks the pair.
---@param choice string A path from the working directory, "git:REV", or "" to be asked.
function M.original(choice)
  if choice == "" then
    vim.ui.input({ prompt = "Original (a file, or git:REV): ", completion = "file" }, function(answer)
      if answer and answer ~= "" then
        M.original(answer)
      end
    end)
    return
  end
  if not vim.startswith(choice, "git:") then
    choice = relative(vim.fn.expand("%:p:h"), vim.fn.simplify(vim.fn.fnamemodify(choice, ":p")))
  end
  write_original(choice)
  M.check()
end

return M
