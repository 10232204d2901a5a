---@type vim.lsp.Config
return {
  cmd = { 'pstable', 'lsp' },
  filetypes = { 'clingo' },
  root_markers = { 'pstable.toml', '.git' },
  capabilities = { experimental = { pstableStatus = true, pstableDocuments = true } },
  handlers = {
    ['pstable/status'] = function(_, status)
      require('pstable.models').follow(status)
    end,
    ['pstable/document'] = function(_, document)
      require('pstable.view').show(document.title, document.text)
    end,
  },
  commands = {
    ['pstable.explain'] = function(command, context)
      local argument = (command.arguments or {})[1]
      require('pstable.why').ask(context.bufnr, { atom = type(argument) == 'table' and argument.atom or nil })
    end,
  },
}
