-- :checkhealth loopwise

local M = {}

local INSTALL = {
  'Install loopwise with `cargo install` or from a release archive, and put it on the PATH,',
  "or name it: vim.lsp.config('loopwise', { cmd = { '/path/to/loopwise', 'lsp' } })",
}

---@param name string
local function check_executable(name)
  if vim.fn.executable(name) == 0 then
    vim.health.error(('`%s` was not found'):format(name), table.concat(INSTALL, '\n'))
    return
  end
  local path = vim.fn.exepath(name)
  local result = vim.system({ path, '--version' }, { text = true }):wait(30000)
  if result.code == 0 then
    vim.health.ok(('%s: %s'):format(path, vim.trim(result.stdout)))
  else
    vim.health.error(
      ('%s does not start: %s'):format(path, vim.trim(result.stderr)),
      "If Z3 is missing, reinstall loopwise, or keep its archive's files together."
    )
  end
end

local function check_clients()
  local clients = vim.lsp.get_clients({ name = 'loopwise' })
  for _, client in ipairs(clients) do
    vim.health.ok(('running for %s'):format(client.root_dir or 'files outside any project'))
  end
  if #clients == 0 then
    vim.health.info("Not running. After vim.lsp.enable('loopwise'), it starts with the first C file.")
  end
end

function M.check()
  vim.health.start('loopwise')
  if vim.fn.has('nvim-0.11') == 0 then
    vim.health.error('loopwise needs Neovim 0.11 or later')
    return
  end
  local command = vim.lsp.config.loopwise.cmd
  if type(command) == 'table' then
    check_executable(command[1])
  end
  check_clients()
end

return M
