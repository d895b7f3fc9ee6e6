-- The configuration that `vim.lsp.enable('loopwise')` starts.

local ROOT_MARKERS = { 'loopwise.toml', 'compile_commands.json', 'compile_flags.txt', '.git' }

---@type vim.lsp.Config
return {
  cmd = { 'loopwise', 'lsp' },
  -- Neovim takes headers for C++. The server needs their unsaved text, but no C++ source.
  filetypes = { 'c', 'cpp' },
  root_dir = function(buffer, on_dir)
    if vim.bo[buffer].filetype == 'c' or vim.endswith(vim.api.nvim_buf_get_name(buffer), '.h') then
      on_dir(vim.fs.root(buffer, ROOT_MARKERS))
    end
  end,
  capabilities = { experimental = { loopwise = { status = true, showTrace = true } } },
  handlers = {
    ['loopwise/status'] = function(_, status, context)
      require('loopwise.status').receive(status, context.client_id)
    end,
  },
  commands = {
    ['loopwise.showTrace'] = function(command, context)
      require('loopwise.trace').show(vim.lsp.get_client_by_id(context.client_id), command.arguments[1])
    end,
  },
}
