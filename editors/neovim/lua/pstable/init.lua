local M = {}

---@param buffer integer
---@return vim.lsp.Client?
function M.client(buffer)
  return vim.api.nvim_buf_is_valid(buffer) and vim.lsp.get_clients({ name = 'pstable', bufnr = buffer })[1] or nil
end

---The current buffer, or in one of pstable's own windows, the program that it is about.
---@return integer
function M.program()
  return vim.b.pstable_program or vim.api.nvim_get_current_buf()
end

---The client of the current program. Says what to do if there is none.
---@return vim.lsp.Client?
function M.current_client()
  local client = M.client(M.program())
  if not client then
    vim.notify('pstable is not attached to this buffer: see :checkhealth pstable.', vim.log.levels.WARN)
  end
  return client
end

---Asks the server about a program. An error goes to `on_failure`, or else to the user.
---@param program integer
---@param method string
---@param more table The parameters beside the document.
---@param on_answer fun(answer: any)
---@param on_failure fun(message: string)?
function M.request(program, method, more, on_answer, on_failure)
  on_failure = on_failure or function(message)
    vim.notify(message, vim.log.levels.WARN)
  end
  local client = M.client(program)
  if not client then
    return on_failure('The program is closed, or its server has stopped.')
  end
  local parameters = vim.tbl_extend('error', { textDocument = { uri = vim.uri_from_bufnr(program) } }, more)
  client:request(method, parameters, function(failure, answer)
    if failure then
      on_failure(failure.message:match('[^\n]*'))
    else
      on_answer(answer)
    end
  end, program)
end

---Runs a command of the server on the current program.
---@param command string
---@param more table? The argument's fields beside the URI.
function M.execute(command, more)
  local client = M.current_client()
  if client then
    local argument = vim.tbl_extend('error', { uri = vim.uri_from_bufnr(M.program()) }, more or {})
    client:exec_cmd({ title = command, command = command, arguments = { argument } }, { bufnr = M.program() })
  end
end

---Goes to a place in the window of the program.
---@param program integer
---@param place lsp.Location
function M.go_to(program, place)
  local client = M.client(program)
  vim.fn.win_gotoid(vim.fn.bufwinid(program))
  vim.lsp.util.show_document(place, client and client.offset_encoding or 'utf-16', { focus = true })
end

---A field of an answer, with JSON's null as nil.
---@generic T
---@param value T
---@return T?
function M.present(value)
  if value ~= vim.NIL then
    return value
  end
end

return M
