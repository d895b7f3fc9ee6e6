-- Keeps each buffer's status, and shows it as signs and code lenses.

local M = {}

---@alias loopwise.State 'checking'|'proved'|'violated'|'unknown'|'stale'|'unchecked'

---@class loopwise.Status
---@field uri string
---@field version integer
---@field state loopwise.State
---@field summary string
---@field functions { name: string, range: lsp.Range, state: loopwise.State }[]

local LOOKS = {
  checking = { sign = '…', group = 'LoopwiseChecking', link = 'DiagnosticInfo' },
  proved = { sign = '✓', group = 'LoopwiseProved', link = 'DiagnosticOk' },
  violated = { sign = '✗', group = 'LoopwiseViolated', link = 'DiagnosticError' },
  unknown = { sign = '?', group = 'LoopwiseUnknown', link = 'DiagnosticWarn' },
  stale = { sign = '○', group = 'LoopwiseStale', link = 'Comment' },
}

--- Above that of hints, which may stand on the same line.
local PRIORITY = 12

local namespace = vim.api.nvim_create_namespace('loopwise')

---@type table<integer, loopwise.Status>
local statuses = {}

---@param name string
local function option(name)
  return vim.tbl_get(vim.g.loopwise or {}, name)
end

--- The sign of a state. There is none for "unchecked".
---@param state loopwise.State
---@return string?
function M.sign(state)
  local chosen = option('signs')
  return type(chosen) == 'table' and chosen[state] or LOOKS[state] and LOOKS[state].sign
end

---@param buffer? integer
---@return loopwise.Status?
function M.get(buffer)
  return statuses[(buffer or 0) == 0 and vim.api.nvim_get_current_buf() or buffer]
end

---@param buffer integer
---@param status? loopwise.Status
local function set(buffer, status)
  statuses[buffer] = status
  vim.api.nvim_buf_clear_namespace(buffer, namespace, 0, -1)
  for _, found in ipairs(status and option('signs') ~= false and status.functions or {}) do
    local look = LOOKS[found.state]
    if look then
      vim.api.nvim_set_hl(0, look.group, { link = look.link, default = true })
      local sign = { sign_text = M.sign(found.state), sign_hl_group = look.group, priority = PRIORITY }
      vim.api.nvim_buf_set_extmark(buffer, namespace, found.range.start.line, 0, sign)
    end
  end
  vim.api.nvim_exec_autocmds('User', { pattern = 'LoopwiseStatus', modeline = false, data = { buffer = buffer } })
  vim.cmd.redrawstatus({ bang = true })
end

--- Handles `loopwise/status`.
---@param status loopwise.Status
---@param client_id integer
function M.receive(status, client_id)
  local client = vim.lsp.get_client_by_id(client_id)
  local buffer = client and vim.iter(vim.tbl_keys(client.attached_buffers)):find(function(attached)
    return vim.uri_from_bufnr(attached) == status.uri
  end)
  if not buffer or status.version ~= vim.lsp.util.buf_versions[buffer] then
    return
  end
  set(buffer, status)
  -- `vim.lsp.codelens.refresh` would drop this refresh while an earlier one is under way.
  local params = { textDocument = { uri = status.uri } }
  client:request('textDocument/codeLens', params, vim.lsp.codelens.on_codelens, buffer)
end

vim.api.nvim_create_autocmd('LspDetach', {
  group = vim.api.nvim_create_augroup('loopwise', {}),
  desc = 'Drop what a loopwise server that is gone had said',
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'loopwise' then
      vim.lsp.codelens.clear(client.id, event.buf)
      set(event.buf, nil)
    end
  end,
})

return M
