-- Shows a counterexample in the location list.

local M = {}

--- An array on one line: `a = [0: 5, 1: »7«, …]`, with the failing cell marked.
---@param row table
---@return string
local function array_text(row)
  local parts, following = {}, 0
  for _, cell in ipairs(row.cells) do
    if tonumber(cell.index) > following then
      table.insert(parts, '…')
    end
    local value = cell.outside and 'outside' or cell.value or '·'
    table.insert(parts, (cell.failing and '%s: »%s«' or '%s: %s'):format(cell.index, value))
    following = tonumber(cell.index) + 1
  end
  if following < (tonumber(row.length) or math.huge) then
    table.insert(parts, '…')
  end
  return ('%s = [%s]'):format(row.name, table.concat(parts, ', '))
end

--- A step's text, with the arrays that it writes or fails on.
---@param step table
---@return string
local function step_text(step)
  local parts = { step.text }
  for _, row in ipairs(step.arrays) do
    local marked = vim.iter(row.cells):any(function(cell)
      return cell.written or cell.failing
    end)
    if marked then
      table.insert(parts, array_text(row))
    end
  end
  return table.concat(parts, '   ')
end

---@param trace table
---@param encoding string
---@return vim.quickfix.entry[]
local function items(trace, encoding)
  local inputs = vim.tbl_map(function(input)
    return ('%s = %s'):format(input.name, input.value)
  end, trace.inputs)
  local list = #inputs > 0 and { { text = 'Inputs: ' .. table.concat(inputs, ', ') } } or {}
  for index, step in ipairs(trace.steps) do
    local place = vim.lsp.util.locations_to_items({ step.location }, encoding)[1]
    table.insert(list, {
      filename = place.filename,
      lnum = place.lnum,
      col = place.col,
      text = step_text(step),
      type = index == #trace.steps and 'E' or nil,
    })
  end
  return list
end

--- Lists the counterexample nearest to a position, in the current window's location list.
---@param client vim.lsp.Client
---@param position lsp.TextDocumentPositionParams
function M.show(client, position)
  local window = vim.api.nvim_get_current_win()
  client:request('loopwise/trace', position, function(failure, trace)
    if not trace then
      vim.notify(failure and failure.message or 'loopwise has no counterexample for this file')
    elseif vim.api.nvim_win_is_valid(window) then
      local list = items(trace, client.offset_encoding)
      vim.fn.setloclist(window, {}, ' ', { title = 'loopwise: ' .. trace.message, items = list })
      vim.api.nvim_set_current_win(window)
      vim.cmd('lopen ' .. math.min(#list, 10))
    end
  end)
end

return M
