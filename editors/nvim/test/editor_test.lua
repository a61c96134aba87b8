-- Drives the plugin in a real Neovim against the real server. editors/test runs it.
local plugin = vim.fn.fnamemodify(debug.getinfo(1, "S").source:sub(2), ":p:h:h")
local folder = vim.fn.tempname() .. " é"
vim.fn.mkdir(folder, "p")
for _, name in ipairs({ "original.c", "transformed.c" }) do
  vim.fn.writefile(vim.fn.readfile(plugin .. "/../testdata/" .. name), folder .. "/" .. name)
end
vim.api.nvim_set_current_dir(folder)
vim.opt.runtimepath:prepend(plugin)
vim.cmd("runtime plugin/loopeq.lua")

local loopeq = require("loopeq")
loopeq.setup({ cmd = { assert(vim.env.LOOPEQ, "LOOPEQ is not set: run editors/test"), "serve" } })

local messages = {}
vim.notify = function(message)
  table.insert(messages, message)
end

---@param what string
---@param condition fun(): any
local function await(what, condition)
  local met = vim.wait(60000, function()
    return condition() and true or false
  end, 10)
  assert(met, ("no %s; status %q; messages %s"):format(what, loopeq.statusline(), vim.inspect(messages)))
end

local function await_state(state)
  await(state .. " status", function()
    return vim.endswith(loopeq.statusline(), " " .. state)
  end)
end

local function text_of(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer, 0, -1, false), "\n")
end

local function move_to(pattern)
  assert(vim.fn.search(pattern, "cw") > 0, "no " .. pattern)
end

--- Sends a request until it has had its effect: on a busy machine the server may answer before it knows.
local function insist(what, request, done)
  local asked = -math.huge
  await(what, function()
    if not done() and os.time() - asked > 4 then
      asked = os.time()
      request()
    end
    return done()
  end)
end

--- Asks for the code actions at the cursor, and applies the first whose title matches.
local function apply_action(pattern)
  local before = text_of(0)
  vim.ui.select = function(items, options, choose)
    for _, item in ipairs(items) do
      if options.format_item(item):find(pattern) then
        return choose(item)
      end
    end
  end
  insist("edit from " .. pattern, vim.lsp.buf.code_action, function()
    return text_of(0) ~= before
  end)
end

local steps = {}
local function step(name, run)
  table.insert(steps, { name = name, run = run })
end

step("a wrong pair gets a diagnostic on the subscript", function()
  vim.cmd("edit transformed.c")
  await_state("different")
  local first = vim.diagnostic.get(0, { severity = vim.diagnostic.severity.ERROR })[1]
  local covered = vim.fn.getline(first.lnum + 1):sub(first.col + 1, first.end_col)
  assert(first.source == "loopeq" and covered == "buf[k]", vim.inspect(first))
end)

step("hover shows the mappings", function()
  move_to([[buf\[k\];]])
  insist("hover", vim.lsp.buf.hover, function()
    return #vim.api.nvim_list_wins() == 2
  end)
  local window = vim.api.nvim_list_wins()[2]
  local shown = text_of(vim.api.nvim_win_get_buf(window))
  vim.api.nvim_win_close(window, true)
  assert(shown:find("in%[2 ?%* ?k%]"), shown)
end)

---@return string[] signs By line, from 1.
local function signs()
  local found = {}
  local namespace = vim.api.nvim_get_namespaces()["loopeq.marks"]
  for _, extmark in ipairs(vim.api.nvim_buf_get_extmarks(0, namespace, 0, -1, { details = true })) do
    found[extmark[2] + 1] = extmark[4].hl_group or "sign"
  end
  return found
end

--- What the screen shows before the text of a line.
local function gutter(line)
  vim.cmd("redraw!")
  return vim.fn.screenstring(line, 1)
end

step("the gutter has each statement's state, and what was not checked is dimmed", function()
  vim.fn.append("$", { "#if 0", "int old;", "#endif" })
  vim.cmd("silent write")
  await("marks", function()
    return signs()[12] == "LoopeqUnchecked"
  end)
  vim.diagnostic.hide()
  assert(gutter(8) == "✗" and gutter(6) ~= "✗" and signs()[6] and not signs()[1], vim.inspect(signs()) .. gutter(8))
  vim.diagnostic.show()
  vim.cmd("silent 11,13delete")
  await("no marks", function()
    return next(signs()) == nil
  end)
  vim.cmd("silent write")
  await_state("different")
  move_to([[buf\[k\];]])
end)

step(":LoopeqGraph shows both graphs", function()
  vim.cmd("LoopeqGraph")
  await("graph", function()
    return vim.bo.filetype == "dot"
  end)
  local dot = text_of(0)
  vim.cmd("close")
  assert(dot:find("digraph") and dot:find("scaled") and dot:find("buf"), dot)
end)

step("the first action fixes the subscript", function()
  apply_action("")
  assert(text_of(0):find("%+ buf%[2 ?%* ?k%];"), text_of(0))
  await_state("stale")
end)

step("a pin is written, and a save proves the pair", function()
  apply_action("^Pin ")
  assert(text_of(0):find("loopeq: pin scaled%b[] = buf%b[]"), text_of(0))
  vim.cmd("silent write")
  await_state("equivalent")
  assert(#vim.diagnostic.get(0) == 0, vim.inspect(vim.diagnostic.get(0)))
end)

step(":LoopeqCounterpart jumps to the original", function()
  move_to([[out\[k\] =]])
  vim.cmd("LoopeqCounterpart")
  await("jump", function()
    return vim.fn.expand("%:t") == "original.c"
  end)
  assert(vim.fn.getline("."):find("out[i] =", 1, true), vim.fn.getline("."))
  await_state("equivalent")
end)

step("a file with no pair is left alone until :LoopeqOriginal", function()
  vim.fn.mkdir("tuned")
  vim.fn.writefile(vim.fn.readfile("original.c"), "tuned/copy.c")
  vim.cmd("edit tuned/copy.c | LoopeqCheck")
  await("advice", function()
    return (messages[#messages] or ""):find("has no original")
  end)
  assert(loopeq.statusline() == "")
  vim.cmd("LoopeqOriginal transformed.c")
  vim.cmd("LoopeqOriginal original.c")
  assert(vim.fn.getline(1) == "// loopeq: original ../original.c" and not vim.fn.getline(2):find("loopeq"), text_of(0))
  await_state("equivalent")
end)

step(":checkhealth and :help work", function()
  vim.cmd("silent checkhealth loopeq")
  assert(text_of(0):find("the server is running") and not text_of(0):find("ERROR"), text_of(0))
  vim.cmd("bwipeout! | helptags " .. vim.fn.fnameescape(plugin .. "/doc"))
  vim.cmd("help :LoopeqCheck")
  assert(vim.fn.expand("%:t") == "loopeq.txt")
  vim.cmd("close")
end)

step("the configuration for vim.lsp.enable loads", function()
  local config = dofile(plugin .. "/lsp/loopeq.lua")
  assert(config.cmd[2] == "serve" and config.filetypes[1] == "c" and config.handlers["loopeq/status"])
end)

step("a verdict does not outlive its server", function()
  assert(loopeq.status())
  vim.lsp.stop_client(require("loopeq.client").get().id)
  await("cleared status", function()
    return loopeq.statusline() == ""
  end)
end)

-- Each step starts where the last left off, so the first failure ends the run.
for passed, current in ipairs(steps) do
  local ok, failure = pcall(current.run)
  io.stdout:write(ok and "ok   " or "FAIL ", current.name, "\n")
  if not ok then
    io.stdout:write(failure, "\n", ("nvim: %d passed, 1 failed\n"):format(passed - 1))
    vim.cmd("cquit")
  end
end
io.stdout:write(("nvim: %d passed, 0 failed\n"):format(#steps))
vim.cmd("qall!")
