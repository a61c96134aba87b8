for name, command in pairs({
  LoopeqCheck = { run = "check", desc = "Check this file's pair" },
  LoopeqCounterpart = { run = "counterpart", desc = "Go to the matching statement of the other side" },
  LoopeqGraph = { run = "graph", desc = "Show both dependence graphs as Graphviz DOT" },
  LoopeqOriginal = { run = "original", desc = "Choose this file's original", nargs = "?", complete = "file" },
}) do
  vim.api.nvim_create_user_command(name, function(call)
    require("loopeq.commands")[command.run](call.args)
  end, { desc = command.desc, nargs = command.nargs, complete = command.complete })
end
