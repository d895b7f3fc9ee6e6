-- Drives the plugin as a user would: nvim --clean --headless -l test/editor.lua PATH/TO/loopwise

local plugin = vim.fn.getcwd()
local programs = vim.fs.joinpath(plugin, '../../tests/programs/classics')
local project = vim.fn.tempname()
vim.fn.mkdir(project)

vim.env.PATH = vim.fs.dirname(arg[1]) .. ':' .. vim.env.PATH
vim.opt.runtimepath:prepend(plugin)
vim.opt.report = 1000
vim.cmd.runtime('plugin/loopwise.lua')
vim.lsp.enable('loopwise')
vim.lsp.config('loopwise', { settings = { loopwise = { timeout = 120 } } })

local loopwise = require('loopwise')
local SEVERITY = vim.diagnostic.severity

local function equal(actual, expected)
  assert(vim.deep_equal(actual, expected), ('expected %s, got %s'):format(vim.inspect(expected), vim.inspect(actual)))
end

local function contains(text, part)
  assert(text:find(part, 1, true), ('expected %q in:\n%s'):format(part, text))
end

--- Waits until `probe` gives something, and gives that.
local function eventually(what, probe)
  local found
  vim.wait(120000, function()
    found = probe()
    return found ~= nil and found ~= false
  end, 20)
  return assert(found, ('%s: timed out with status %s'):format(what, vim.inspect(loopwise.status())))
end

--- Waits until the server has dealt with the present text.
local function settles_as(state)
  local status = eventually(state, function()
    local status = loopwise.status()
    local current = status and status.version == vim.lsp.util.buf_versions[vim.api.nvim_get_current_buf()]
    local passing = current and status.state ~= state and vim.list_contains({ 'checking', 'stale' }, status.state)
    return current and not passing and status
  end)
  equal(status.state, state)
end

local function text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, true), '\n')
end

local function edit(name, lines)
  local path = vim.fs.joinpath(project, name)
  vim.fn.writefile(lines or vim.fn.readfile(vim.fs.joinpath(programs, name)), path)
  vim.cmd.edit({ vim.fn.fnameescape(path), mods = { silent = true } })
end

local function go_to(pattern)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search('\\V' .. pattern, 'cW') > 0, 'no ' .. pattern)
end

local function signs()
  local marks = vim.api.nvim_buf_get_extmarks(0, vim.api.nvim_create_namespace('loopwise'), 0, -1, { details = true })
  return vim.tbl_map(function(mark)
    return { mark[2] + 1, vim.trim(mark[4].sign_text) }
  end, marks)
end

local function hover()
  vim.lsp.buf.hover()
  local window = eventually('hover', function()
    local preview = vim.b.lsp_floating_preview
    return preview and vim.api.nvim_win_is_valid(preview) and preview
  end)
  local shown = text(vim.api.nvim_win_get_buf(window))
  vim.api.nvim_win_close(window, true)
  return shown
end

local function apply(title)
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.title == title
    end,
  })
end

local function location_list()
  local items = eventually('location list', function()
    return vim.bo.buftype == 'quickfix' and vim.fn.getloclist(0)
  end)
  vim.cmd.lclose()
  return items
end

local function inserts(part)
  eventually(part, function()
    return text():find(part, 1, true)
  end)
end

local passed, failed = 0, 0

local function test(name, body)
  local ok, failure = xpcall(function()
    vim.v.errmsg = ''
    body()
    equal(vim.v.errmsg, '')
  end, debug.traceback)
  passed, failed = passed + (ok and 1 or 0), failed + (ok and 0 or 1)
  io.stdout:write(ok and ('ok      %s\n'):format(name) or ('FAILED  %s\n%s\n'):format(name, failure))
end

test('a bug is an error with its inputs and its trace', function()
  edit('max_bug_test.c')
  settles_as('violated')
  local errors = vim.diagnostic.get(0, { severity = SEVERITY.ERROR })
  equal(#errors, 1)
  equal(errors[1].lnum + 1, 14)
  contains(errors[1].message, 'n = 2')
  assert(#errors[1].user_data.lsp.relatedInformation > 1)
  equal(signs(), { { 7, '✗' } })
  equal(loopwise.statusline(), '✗ violated')
  eventually('code lens', function()
    local lens = vim.lsp.codelens.get(0)[1]
    return lens and lens.command.title:match('^✗ 1 of %d+ checks violated')
  end)
end)

test('the trace goes to the location list, by command and by action', function()
  vim.cmd('Loopwise trace')
  local items = location_list()
  contains(items[1].text, 'Inputs: n = 2')
  equal({ items[#items].lnum, items[#items].type }, { 14, 'E' })
  contains(items[#items].text, 'a = [0: ')
  contains(items[#items].text, '1: »')
  go_to('assert(')
  apply('Show trace')
  equal(location_list(), items)
end)

test('inlay hints give the values', function()
  vim.lsp.inlay_hint.enable(true, { bufnr = 0 })
  local last = eventually('inlay hints', function()
    return table.remove(vim.lsp.inlay_hint.get({ bufnr = 0 }))
  end)
  equal(last.inlay_hint.position.line + 1, 14)
  contains(last.inlay_hint.label, 'k = 1')
end)

test('a fix makes the function stale, and then proved', function()
  vim.cmd('silent %s/i < n - 1/i < n/')
  settles_as('stale')
  equal(signs(), { { 7, '○' } })
  equal(vim.diagnostic.get(0), {})
  vim.cmd('silent write')
  settles_as('proved')
  equal(signs(), { { 7, '✓' } })
end)

test('all invariants go in at once', function()
  vim.cmd('Loopwise invariants')
  inserts('loop invariant')
  equal(select(2, text():gsub('loop assigns', '')), 2)
  vim.cmd('silent write')
  settles_as('proved')
end)

test('a loop is summarised, annotated and proved again', function()
  edit('reverse.c')
  settles_as('proved')
  go_to('while')
  equal(vim.diagnostic.get(0, { severity = SEVERITY.HINT })[1].lnum + 1, 8)
  local shown = hover()
  contains(shown, 'After t iterations')
  contains(shown, 'out[k] == in[n - k]')
  apply('Insert inferred invariant')
  inserts('  /*@ loop invariant 0 <= c <= n + 1;')
  settles_as('stale')
  vim.cmd('silent write')
  settles_as('proved')
  equal(vim.diagnostic.get(0), {})
end)

test('a header is followed, and C++ is left alone', function()
  vim.fn.writefile({ '#define SIZE 4' }, vim.fs.joinpath(project, 'size.h'))
  edit('é [1].c', { '#include "size.h"', 'int t[4];', 'void f(void) { /* 😀 */ t[SIZE - 1] = 0; }' })
  settles_as('proved')
  local source = vim.api.nvim_get_current_buf()
  edit('size.h', { '#define SIZE 4' })
  settles_as('unchecked')
  vim.cmd('silent %s/4/5/ | silent write')
  local found = eventually('error in the includer', function()
    return vim.diagnostic.get(source, { severity = SEVERITY.ERROR })[1]
  end)
  equal(vim.api.nvim_buf_get_text(source, found.lnum, found.col, found.end_lnum, found.end_col, {}), { 't[SIZE - 1]' })
  vim.cmd.bwipeout(source)
  edit('other.cpp', { 'class A {};' })
  vim.wait(200)
  equal(vim.lsp.get_clients({ bufnr = 0 }), {})
end)

test('a dead server leaves no mark, and restarts', function()
  vim.cmd('silent buffer reverse.c')
  vim.lsp.get_clients({ bufnr = 0 })[1]:stop(true)
  eventually('no signs', function()
    return #signs() == 0 and loopwise.statusline() == ''
  end)
  vim.cmd('Loopwise restart')
  settles_as('proved')
end)

test('the health check finds the executable, or says how to', function()
  local function report()
    vim.cmd('silent checkhealth loopwise')
    local shown = text()
    vim.cmd('bwipeout')
    return shown
  end
  local healthy = report()
  contains(healthy, 'Z3')
  assert(not healthy:find('ERROR'), healthy)
  vim.lsp.config('loopwise', { cmd = { 'no-such-loopwise', 'lsp' } })
  contains(report(), '`no-such-loopwise` was not found')
end)

test('the help file has its tags', function()
  local doc = vim.fs.joinpath(project, 'doc')
  vim.fn.mkdir(doc)
  vim.uv.fs_copyfile('doc/loopwise.txt', vim.fs.joinpath(doc, 'loopwise.txt'))
  vim.cmd.helptags(doc)
  vim.opt.runtimepath:append(project)
  vim.cmd.help(':Loopwise')
  contains(vim.api.nvim_get_current_line(), '*:Loopwise*')
end)

io.stdout:write(('Neovim: %d passed, %d failed\n'):format(passed, failed))
vim.cmd(failed == 0 and 'qall!' or 'cquit')
