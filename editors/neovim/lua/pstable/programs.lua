---`:PstableProgram`: which program a file is solved in. The server remembers the choice.
local pstable = require('pstable')

local M = {}

---@class pstable.Program
---@field name string?
---@field active boolean?

---@param name string? Without one, the user picks from a list.
function M.choose(name)
  if name then
    return pstable.execute('pstable.selectProgram', { name = name })
  end
  local buffer = pstable.program()
  pstable.request(buffer, 'pstable/programs', {}, function(programs)
    table.insert(programs, {})
    vim.ui.select(programs, {
      prompt = 'Solve this file with',
      ---@param program pstable.Program
      format_item = function(program)
        return (program.name or 'Let pstable choose') .. (program.active and ' (active)' or '')
      end,
    }, function(program)
      if program and vim.api.nvim_buf_is_valid(buffer) then
        vim.api.nvim_buf_call(buffer, function()
          pstable.execute('pstable.selectProgram', { name = program.name or vim.NIL })
        end)
      end
    end)
  end)
end

---@param start string
---@return string[]
function M.complete(start)
  local buffer = pstable.program()
  local client = pstable.client(buffer)
  local parameters = { textDocument = { uri = vim.uri_from_bufnr(buffer) } }
  local answer = client and client:request_sync('pstable/programs', parameters, 2000, buffer)
  return vim.iter(answer and answer.result or {}):map(function(program)
    return vim.startswith(program.name, start) and program.name or nil
  end):totable()
end

return M
