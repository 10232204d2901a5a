-- Drives the plugin in real Neovim, with `pstable` on PATH: nvim --clean -n --headless -l neovim.lua
local here = vim.fs.dirname(vim.fs.abspath(arg[0]))
local folder = vim.fn.tempname()
vim.fn.mkdir(folder, 'p')
vim.opt.runtimepath:prepend(vim.fs.joinpath(vim.fs.dirname(here), 'neovim'))
vim.cmd('runtime plugin/pstable.lua | runtime ftdetect/clingo.lua | filetype plugin on | syntax on')
vim.lsp.enable('pstable')

local passed, failed = 0, 0

local function test(name, body)
  local ok, failure = xpcall(body, debug.traceback)
  io.stdout:write(('%s %s\n'):format(ok and 'ok  ' or 'FAIL', name), ok and '' or failure .. '\n')
  passed, failed = passed + (ok and 1 or 0), failed + (ok and 0 or 1)
end

---Waits until the text that `observe` returns holds `wanted`, or, if that starts with `!`, lacks the rest.
local function expect(observe, wanted)
  local absent = wanted:match('^!(.*)')
  local held = vim.wait(tonumber(vim.env.PSTABLE_PATIENCE) or 60000, function()
    return (observe():find(absent or wanted, 1, true) == nil) == (absent ~= nil)
  end, 20)
  assert(held, ('expected %q in %q'):format(wanted, observe()))
end

local function text(buffer)
  return table.concat(vim.api.nvim_buf_get_lines(buffer or 0, 0, -1, false), '\n')
end

local function named(name)
  return function()
    local buffer = vim.fn.bufnr(name)
    return buffer == -1 and '' or text(buffer)
  end
end

local function diagnostics()
  return vim.iter(vim.diagnostic.get(0)):map(function(found)
    return ('%d:%s'):format(found.lnum + 1, found.code)
  end):join(' ')
end

---The hints as they are drawn.
local function hints()
  vim.cmd.redraw({ bang = true })
  return vim.iter(vim.lsp.inlay_hint.get({ bufnr = 0 })):map(function(found)
    return ('%d:%s'):format(found.inlay_hint.position.line + 1, found.inlay_hint.label)
  end):join(' | ')
end

local function fix(line, column)
  vim.api.nvim_win_set_cursor(0, { line, column })
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return action.isPreferred
    end,
  })
end

local function open(name, lines)
  vim.fn.writefile(lines, vim.fs.joinpath(folder, name))
  vim.cmd('silent only')
  vim.cmd.edit({ vim.fs.joinpath(folder, name), bang = true })
end

test('flags a rule, applies the fixes, and the hints follow', function()
  open('weather.lp', vim.fn.readfile(vim.fs.joinpath(here, 'weather.lp')))
  expect(diagnostics, '5:syntax')
  fix(5, 4)
  expect(text, ':- rain.')
  expect(hints, 'p-stable: 1 model')
  expect(hints, '4:never true')
  expect(diagnostics, '4:taut')
  fix(4, 0)
  expect(text, 'rain :- not sun.\n:- rain.')
  expect(diagnostics, '!taut')
  expect(hints, '!4:never')
  vim.cmd('4delete')
  expect(hints, 'p-stable: 2 models')
  expect(hints, '2:true in 1 of 2 models')
end)

test('lists the models, follows edits, and jumps to a rule', function()
  vim.cmd.PstableModels()
  local list = named('pstable://models.lp')
  expect(list, '% p-stable: 2 models')
  vim.fn.append('$', { ':- sun.', 'name("é😀") :- rain.' })
  expect(list, '% p-stable: 1 model')
  vim.cmd.wincmd('w')
  assert(vim.fn.search('^name') > 0, text())
  vim.cmd.normal(vim.keycode('<CR>'))
  expect(vim.api.nvim_get_current_line, 'name("é😀") :- rain.')
end)

test('steps through models, shows the ground program, and switches semantics', function()
  open('odd.lp', { '{ b }.', 'a :- not a.' })
  expect(hints, 'p-stable: 2 models')
  vim.cmd.PstableNext()
  expect(hints, 'showing model 1')
  vim.cmd.PstablePrevious()
  expect(hints, 'showing model 2')
  vim.cmd.PstableAll()
  expect(hints, 'p-stable: 2 models')
  vim.cmd.PstableGround()
  expect(named('pstable://odd.ground.lp'), 'a :- not a.')
  assert(not vim.bo[vim.fn.bufnr('pstable://odd.ground.lp')].modifiable)
  vim.cmd.PstableSemantics()
  expect(hints, '1:stable: no model')
end)

---Presses keys in the window of models, on the line that matches `pattern` if one is given.
local function in_models(keys, pattern)
  vim.api.nvim_win_call(vim.fn.bufwinid('pstable://models.lp'), function()
    assert(not pattern or vim.fn.search(pattern, 'cw') > 0, text())
    vim.cmd('normal ' .. vim.keycode(keys):gsub('^\t', '1\t'))
  end)
end

local models = named('pstable://models.lp')

test('draws a model, marks an edit, and keeps it while a rule is half typed', function()
  open('board.lp', { 'n(1..3).', '{ q(Row,Col) : n(Col) } = 1 :- n(Row).', ':- q(R,C), R + C != 4.', '#show q/2.' })
  vim.cmd.PstableModels()
  expect(models, '% grid q(Row,Col), in model 1\n   1  2  3\n1  ·  ·  ●')
  vim.fn.setline(3, ':- q(R,C), R -')
  expect(models, 'from before the edit')
  expect(models, '1  ·  ·  ●')
  vim.fn.setline(3, ':- q(R,C), R - C != 0.')
  expect(models, '1  ●* ·  ·*')
  in_models('<Tab>')
  expect(models, 'Row  Col')
  in_models('Y')
  expect(function()
    return vim.fn.getreg('"')
  end, 'q(1,1).\nq(2,2).\nq(3,3).\n')
end)

test('steps through the frames of a board', function()
  open('walk.lp', { 'at(1,1,0).', 'at(X+1,Y,T+1) :- at(X,Y,T), T < 2.' })
  vim.cmd.PstableModels()
  expect(models, 'step 0\n   1  2  3\n1  ●')
  in_models('>')
  expect(models, 'step 1\n   1  2  3\n1  ·  ●')
end)

test('asks why and what if, and shows the conflict', function()
  open('rain.lp', { '{ rain; wind }.', 'wet :- rain.' })
  vim.cmd.PstableModels()
  expect(models, '4 models')
  in_models('K', '^wet')
  local why = named('pstable://why')
  expect(why, '(rain.lp:2)')
  expect(why, '!file://')
  vim.fn.win_gotoid(vim.fn.bufwinid('pstable://why'))
  vim.fn.search('rain.lp:2')
  vim.cmd.normal(vim.keycode('<CR>'))
  expect(vim.api.nvim_get_current_line, 'wet :- rain.')
  in_models('+', '^wet')
  expect(models, '% what if wet')
  expect(models, '2 models')
  vim.cmd.PstableAssume('not rain')
  expect(models, 'no model')
  expect(models, '`not rain`')
  in_models('u', 'what if wet')
  expect(models, '!what if wet')
  vim.cmd.PstableUndo()
  expect(models, '4 models')
end)

test('marks what an assumption forces and rules out', function()
  open('rooks.lp', { '{ r(Row,1..2) } = 1 :- Row = 1..2.', ':- r(1,Col), r(2,Col).' })
  vim.cmd.PstableModels()
  vim.cmd.PstableAssume('r(1,2)')
  expect(models, '1  ×  ●!\n2  ●! ×')
end)

test('the code action for why opens the tree', function()
  open('snow.lp', { '{ snow }.', 'cold :- snow.' })
  expect(hints, '2 models')
  vim.api.nvim_win_set_cursor(0, { 2, 0 })
  vim.lsp.buf.code_action({
    apply = true,
    filter = function(action)
      return vim.startswith(action.title, 'Why')
    end,
  })
  expect(named('pstable://why'), '(snow.lp:2)')
end)

test('lists more models, counts them, and marks those that are p-stable only', function()
  open('many.lp', { '{ p(1..6) }.', 'a :- not a.' })
  vim.cmd.PstableModels()
  expect(models, '% Model 20 (p-stable only)')
  vim.cmd.PstableMore()
  expect(models, '% Model 40')
  vim.cmd.PstableCount()
  expect(models, '64 models')
end)

test('guesses an instance, and switches to another', function()
  vim.fn.mkdir(vim.fs.joinpath(folder, 'project', '.git'), 'p')
  vim.fn.writefile({ 'item(1).' }, vim.fs.joinpath(folder, 'project', 'tiny.lp'))
  vim.fn.writefile({ 'item(1). item(2). item(3).' }, vim.fs.joinpath(folder, 'project', 'large.lp'))
  open('project/pick.ilp', { '{ pick(X) } :- item(X).' })
  expect(hints, '2 models, with tiny.lp (guessed)')
  local names = vim.fn.getcompletion('PstableProgram l', 'cmdline')
  assert(#names == 1, vim.inspect(names))
  vim.cmd.PstableProgram(names[1])
  expect(hints, '8 models')
end)

test('claims the endings that no other language has', function()
  for ending, filetype in pairs({ ilp = 'clingo', dlp = 'clingo', iclp = 'clingo', clingo = 'clingo', clp = 'jess' }) do
    assert(vim.filetype.match({ filename = 'a.' .. ending }) == filetype, ending)
  end
end)

test('renames across an include, and formats', function()
  vim.fn.writefile({ 'edge("é",2).' }, vim.fs.joinpath(folder, 'graph.lp'))
  open('paths.lp', { '#include "graph.lp".', 'path("😀",X):-edge(_,X).' })
  expect(hints, 'p-stable: 1 model')
  vim.fn.search('edge')
  vim.lsp.buf.rename('arc')
  expect(named('graph.lp'), 'arc("é",2).')
  vim.lsp.buf.format({ timeout_ms = 60000 })
  expect(text, 'path("😀",X) :- arc(_,X).')
end)

test('highlights', function()
  local line = 'p(X,a) :- not q("%"). %* a %* b *% c *% r. % d'
  open('colours.lp', { line })
  local groups = { p = 'Predicate', X = 'Variable', a = 'Constant', ['not'] = 'Not', ['"%"'] = 'String' }
  groups = vim.tbl_extend('error', groups, { c = 'BlockComment', r = 'Predicate', d = 'Comment' })
  for word, group in pairs(groups) do
    local found = vim.fn.synIDattr(vim.fn.synID(1, line:find(word, 1, true), 1), 'name')
    assert(found == 'clingo' .. group, word .. ' is ' .. found)
  end
  assert(vim.bo.commentstring == '% %s')
end)

test('checks its health', function()
  vim.cmd('silent checkhealth pstable')
  expect(text, 'OK pstable 0.')
  expect(text, '!WARNING')
  vim.lsp.config('pstable', { cmd = { vim.fs.joinpath(folder, 'absent'), 'lsp' } })
  vim.cmd('silent checkhealth pstable')
  expect(text, 'cargo install')
end)

io.stdout:write(('neovim: %d passed, %d failed\n'):format(passed, failed))
vim.cmd(failed == 0 and 'qall!' or 'cquit')
