if vim.g.loaded_pstable or vim.fn.has('nvim-0.11') == 0 then
  return
end
vim.g.loaded_pstable = true

vim.api.nvim_create_autocmd('LspAttach', {
  group = vim.api.nvim_create_augroup('pstable', {}),
  callback = function(event)
    local client = vim.lsp.get_client_by_id(event.data.client_id)
    if client and client.name == 'pstable' and vim.g.pstable_hints ~= false then
      vim.lsp.inlay_hint.enable(true, { bufnr = event.buf })
    end
  end,
})

vim.api.nvim_create_user_command('PstableModels', function()
  require('pstable.models').open()
end, { desc = 'Draw and list the models, and follow the edits' })

vim.api.nvim_create_user_command('PstableWhy', function(call)
  require('pstable.why').ask(require('pstable').program(), { atom = call.args ~= '' and call.args or nil })
end, { nargs = '?', desc = 'Say why an atom holds or not, or why there is no model' })

vim.api.nvim_create_user_command('PstableAssume', function(call)
  local forbidden = call.args:match('^not%s+(.+)')
  require('pstable').execute('pstable.assume', { atom = forbidden or call.args, value = not forbidden })
end, { nargs = 1, desc = 'Keep only the models with this atom, or after `not`, without it' })

vim.api.nvim_create_user_command('PstableUndo', function(call)
  if call.args == '' then
    require('pstable').execute('pstable.clearAssumptions')
  else
    require('pstable').execute('pstable.assume', { atom = (call.args:gsub('^not%s+', '')), value = vim.NIL })
  end
end, { nargs = '?', desc = 'Undo the assumption on an atom, or all of them' })

vim.api.nvim_create_user_command('PstableProgram', function(call)
  require('pstable.programs').choose(call.args ~= '' and call.args or nil)
end, {
  nargs = '?',
  complete = function(start)
    return require('pstable.programs').complete(start)
  end,
  desc = 'Choose the program that this file is solved in',
})

for name, command in pairs({
  PstableNext = { 'pstable.nextModel', 'Show the next model in the hints' },
  PstablePrevious = { 'pstable.previousModel', 'Show the previous model in the hints' },
  PstableAll = { 'pstable.allModels', 'Summarise all models in the hints' },
  PstableGround = { 'pstable.showGround', 'Show the ground program' },
  PstableSemantics = { 'pstable.switchSemantics', 'Switch between p-stable and stable semantics' },
  PstableMore = { 'pstable.moreModels', 'List twice as many models' },
  PstableCount = { 'pstable.countModels', 'Count all models' },
  PstableSolveOn = { 'pstable.solveOn', 'Solve again without the time limit' },
  PstableStop = { 'pstable.stop', 'Stop solving or counting' },
}) do
  vim.api.nvim_create_user_command(name, function()
    require('pstable').execute(command[1])
  end, { desc = command[2] })
end
