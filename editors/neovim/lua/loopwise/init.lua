-- The plugin's functions for mappings and status lines. See :help loopwise.

local status = require('loopwise.status')

local M = {}

--- Makes a function that acts through the current buffer's client, or says that there is none.
---@param action fun(client: vim.lsp.Client)
---@return fun()
local function with_client(action)
  return function()
    local client = vim.lsp.get_clients({ name = 'loopwise', bufnr = 0 })[1]
    if client then
      action(client)
    else
      vim.notify('loopwise is not attached to this buffer; see :checkhealth loopwise', vim.log.levels.WARN)
    end
  end
end

M.check = with_client(function(client)
  local document = vim.lsp.util.make_text_document_params()
  client:exec_cmd({ title = 'Check', command = 'loopwise.server.check', arguments = { document } })
end)

M.cancel = with_client(function(client)
  client:exec_cmd({ title = 'Cancel', command = 'loopwise.server.cancel' })
end)

M.trace = with_client(function(client)
  require('loopwise.trace').show(client, vim.lsp.util.make_position_params(0, client.offset_encoding))
end)

M.invariants = with_client(function()
  vim.lsp.buf.code_action({ apply = true, context = { only = { 'source.insertInvariants' }, diagnostics = {} } })
end)

--- Also starts a server that has died.
function M.restart()
  for _, client in ipairs(vim.lsp.get_clients({ name = 'loopwise' })) do
    client:stop(true)
  end
  vim.wait(2000, function()
    return #vim.lsp.get_clients({ name = 'loopwise' }) == 0
  end)
  vim.cmd.doautoall('nvim.lsp.enable FileType')
end

M.status = status.get

--- The current buffer's status as text, such as "✓ proved".
---@return string
function M.statusline()
  local current = status.get(0)
  local sign = current and status.sign(current.state)
  return sign and ('%s %s'):format(sign, current.state) or ''
end

return M
