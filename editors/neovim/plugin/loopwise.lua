-- The :Loopwise command.

local SUBCOMMANDS = { 'cancel', 'check', 'invariants', 'restart', 'trace' }

vim.api.nvim_create_user_command('Loopwise', function(command)
  local name = command.args == '' and 'check' or command.args
  if vim.list_contains(SUBCOMMANDS, name) then
    require('loopwise')[name]()
  else
    local usage = ('loopwise: no command %q; use one of %s'):format(name, table.concat(SUBCOMMANDS, ', '))
    vim.notify(usage, vim.log.levels.ERROR)
  end
end, {
  desc = 'Verify C loops over arrays',
  nargs = '?',
  complete = function(typed)
    return vim.tbl_filter(function(name)
      return vim.startswith(name, typed)
    end, SUBCOMMANDS)
  end,
})
