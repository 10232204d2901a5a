---Explanations as an indented tree, in which `<CR>` goes to the rule of a line.
local pstable = require('pstable')
local view = require('pstable.view')

local M = {}

---@class pstable.Line
---@field text string
---@field location lsp.Location?
---@field children pstable.Line[]

---@class pstable.Explanation
---@field title string
---@field lines pstable.Line[]

---Adds the tree to `lines`, and the place of each line that has one to `places`, by its number.
---@param branches pstable.Line[]
---@param indent string
---@param lines string[]
---@param places table<integer, lsp.Location>
function M.write(branches, indent, lines, places)
  for _, branch in ipairs(branches) do
    local place = pstable.present(branch.location)
    local name = place and vim.fs.basename(vim.uri_decode(place.uri))
    local suffix = place and ('  (%s:%d)'):format(name, place.range.start.line + 1) or ''
    table.insert(lines, ((indent .. branch.text .. suffix):gsub('%c', ' ')))
    places[#lines] = place
    M.write(branch.children, indent .. '  ', lines, places)
  end
end

---@param program integer
---@param question { atom: string?, model: integer? }
function M.ask(program, question)
  pstable.request(program, 'pstable/explain', question, function(explanation)
    local lines = { (explanation.title:gsub('%c', ' ')), '' }
    local places = {}
    M.write(explanation.lines, '', lines, places)
    local buffer = view.show('why', table.concat(lines, '\n'))
    vim.b[buffer].pstable_program = program
    vim.api.nvim_buf_call(buffer, function()
      vim.cmd([[
        setlocal wrap linebreak breakindent shiftwidth=2 foldmethod=indent foldlevel=99 conceallevel=2 concealcursor=nc
        syntax region Identifier matchgroup=Conceal start=/\z(`\+\)/ end=/\z1/ oneline concealends
        syntax match Comment /([^()]*:\d\+)$/
      ]])
    end)
    vim.keymap.set('n', '<CR>', function()
      local place = places[vim.fn.line('.')]
      if place then
        pstable.go_to(program, place)
      end
    end, { buffer = buffer, desc = 'Go to the rule of this line' })
  end)
end

return M
