-- Neovim 0.11 and later read this on vim.lsp.enable("loopeq").
return require("loopeq.client").config()
