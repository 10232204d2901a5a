---`:PstableModels`: a buffer with a picture of one model, and then all listed models with one atom a line.
local pstable = require('pstable')
local view = require('pstable.view')
local why = require('pstable.why')

local M = {}

---Atoms of each model that are listed.
local MOST_ATOMS = 2000
local marks = vim.api.nvim_create_namespace('pstable.models')

---@class pstable.Models
---@field summary string
---@field status string
---@field models string[][]
---@field sizes integer[]
---@field stable (boolean|userdata)[]
---@field costs integer[]
---@field needsInput string[]
---@field assumptions { atom: string, value: boolean }[]

---@class pstable.View
---@field id string
---@field kind string
---@field title string
---@field notes string[]
---@field frames { step: integer?, content: string }[]

---@class pstable.Pictures
---@field model integer?
---@field views { id: string, kind: string }[]
---@field drawn pstable.View[]
---@field notes string[]

---@class pstable.Window
---@field program integer
---@field list integer
---@field request integer Counts the requests, so that a late answer is dropped.
---@field is_busy boolean?
---@field view string? The id of the view that the user chose.
---@field frame integer
---@field models pstable.Models? The last answer for a text without errors.
---@field pictures pstable.Pictures?
---@field conflict pstable.Explanation?
---@field atoms table<integer, { atom: string, model: integer? }> By line. An assumption has no model.
---@field places table<integer, lsp.Location> By line.

---@type pstable.Window?
local shown

---@param state pstable.Window
---@param lines string[]
local function write_pictures(state, lines)
  local pictures = assert(state.pictures)
  for _, drawn in ipairs(pictures.drawn) do
    local frame = drawn.frames[math.min(state.frame, #drawn.frames)]
    local step = pstable.present(frame.step) and (', step %d'):format(frame.step) or ''
    local heading = ('%% %s %s, in model %d%s'):format(drawn.kind, drawn.title, pictures.model + 1, step)
    vim.list_extend(lines, { '', (heading:gsub('%c', ' ')) })
    vim.list_extend(lines, vim.split((frame.content:gsub('\n$', '')), '\n'))
    for _, note in ipairs(drawn.notes) do
      table.insert(lines, '% ' .. note)
    end
  end
  for _, note in ipairs(pictures.notes) do
    table.insert(lines, '% ' .. note)
  end
end

---@param state pstable.Window
local function render(state)
  local answer = assert(state.models)
  local lines = { '% ' .. answer.summary }
  state.atoms = {}
  state.places = {}
  if #answer.costs > 0 then
    table.insert(lines, '% cost: ' .. table.concat(answer.costs, ', '))
  end
  for _, assumption in ipairs(answer.assumptions) do
    table.insert(lines, ('%% what if %s%s'):format(assumption.value and '' or 'not ', assumption.atom))
    state.atoms[#lines] = { atom = assumption.atom }
  end
  local first_plain = #lines
  if state.conflict then
    table.insert(lines, '')
    why.write(state.conflict.lines, '', lines, state.places)
  elseif state.pictures.drawn[1] and (state.view or state.pictures.drawn[1].kind ~= 'table') then
    write_pictures(state, lines)
  end
  local last_plain = #lines
  for index, model in ipairs(answer.models) do
    vim.list_extend(lines, { '', '% Model ' .. index .. (answer.stable[index] == false and ' (p-stable only)' or '') })
    for _, atom in ipairs(model) do
      table.insert(lines, atom)
      state.atoms[#lines] = { atom = atom, model = index - 1 }
    end
    if answer.sizes[index] > #model then
      table.insert(lines, ('%% and %d more'):format(answer.sizes[index] - #model))
    end
  end
  view.fill(state.list, lines)
  vim.api.nvim_buf_clear_namespace(state.list, marks, 0, -1)
  -- A picture is not in the language of the atoms around it.
  for row = first_plain, last_plain - 1 do
    if not vim.startswith(lines[row + 1], '% ') then
      vim.api.nvim_buf_set_extmark(state.list, marks, row, 0, { end_col = #lines[row + 1], hl_group = 'Normal' })
    end
  end
end

---@param state pstable.Window
---@param text string
local function set_heading(state, text)
  vim.bo[state.list].modifiable = true
  vim.api.nvim_buf_set_lines(state.list, 0, 1, false, { '% ' .. text })
  vim.bo[state.list].modifiable = false
end

---Asks for the models again, if their window is open.
function M.refresh()
  local state = shown
  if not (state and vim.api.nvim_buf_is_valid(state.list)) then
    return
  end
  state.request = state.request + 1
  local request = state.request
  local function ask(method, more, on_answer)
    local function if_current(act)
      return function(answer)
        if state == shown and request == state.request and vim.api.nvim_buf_is_valid(state.list) then
          act(answer)
        end
      end
    end
    pstable.request(state.program, method, more, if_current(on_answer), if_current(function(message)
      set_heading(state, message)
    end))
  end
  ask('pstable/models', { mostAtoms = MOST_ATOMS }, function(answer)
    -- While a rule is half typed, the last good models stay.
    if answer.status == 'error' and state.models then
      set_heading(state, answer.summary .. ' (the models are from before the edit)')
      local dimmed = { end_row = vim.api.nvim_buf_line_count(state.list), hl_group = 'Comment', priority = 5000 }
      return vim.api.nvim_buf_set_extmark(state.list, marks, 0, 0, dimmed)
    end
    local has_conflict = answer.status == 'unsatisfiable' and #answer.needsInput == 0
    ask(has_conflict and 'pstable/explain' or 'pstable/picture', { view = state.view }, function(more)
      state.models = answer
      state.conflict = has_conflict and more or nil
      state.pictures = not has_conflict and more or nil
      render(state)
    end)
  end)
end

---Takes a `pstable/status` notification.
---@param status { busy: boolean, summary: string, total: table? }
function M.follow(status)
  if not (shown and vim.api.nvim_buf_is_valid(shown.list)) then
    return
  end
  local goes_on = shown.is_busy and status.busy
  shown.is_busy = status.busy
  if status.busy then
    set_heading(shown, pstable.present(status.total) and status.summary or 'solving')
  end
  if not goes_on then
    M.refresh()
  end
end

---Goes to the rule of the atom under the cursor. Several rules also go to the quickfix list.
---@param state pstable.Window
---@param atom string
local function jump(state, atom)
  pstable.request(state.program, 'pstable/atomRules', { atom = atom }, function(places)
    if not places[1] then
      return vim.notify('No rule derives ' .. atom)
    end
    pstable.go_to(state.program, places[1])
    if #places > 1 then
      local items = vim.lsp.util.locations_to_items(places, assert(pstable.client(state.program)).offset_encoding)
      vim.fn.setqflist({}, ' ', { title = 'Rules for ' .. atom, items = items })
      vim.notify(('%d rules can derive %s: :cnext goes to the next'):format(#places, atom))
    end
  end)
end

---All tables count as one view.
---@param state pstable.Window
local function next_view(state)
  local ids = {}
  local has_table = false
  for _, heading in ipairs(state.pictures and state.pictures.views or {}) do
    if not (has_table and heading.kind == 'table') then
      table.insert(ids, heading.id)
    end
    has_table = has_table or heading.kind == 'table'
  end
  if #ids > 0 then
    local is_hidden = not state.view and state.pictures.drawn[1].kind == 'table'
    state.view = ids[is_hidden and 1 or (vim.fn.index(ids, state.pictures.drawn[1].id) + 1) % #ids + 1]
    M.refresh()
  end
end

---@param state pstable.Window
---@param by integer
local function step_frame(state, by)
  local drawn = state.pictures and state.pictures.drawn[1]
  if drawn then
    state.frame = math.max(1, math.min(state.frame + by * vim.v.count1, #drawn.frames))
    render(state)
  end
end

---@param state pstable.Window
---@param by integer
local function step_model(state, by)
  local model = state.pictures and pstable.present(state.pictures.model)
  if model then
    pstable.execute('pstable.selectModel', { model = (model + by) % #state.models.models })
  end
end

---@param state pstable.Window
local function map_keys(state)
  local help = {}
  local function map(key, description, act)
    table.insert(help, ('%-6s %s'):format(key, description))
    vim.keymap.set('n', key, function()
      act(state.atoms[vim.fn.line('.')] or {})
    end, { buffer = state.list, desc = description, nowait = true })
  end
  local function assume(value)
    return function(line)
      if line.atom then
        pstable.execute('pstable.assume', { atom = line.atom, value = value })
      end
    end
  end
  map('<CR>', 'Go to the rule', function(line)
    local place = state.places[vim.fn.line('.')]
    if place then
      pstable.go_to(state.program, place)
    elseif line.atom then
      jump(state, line.atom)
    end
  end)
  map('K', 'Why does this atom hold?', function(line)
    why.ask(state.program, line)
  end)
  map('+', 'Assume this atom', assume(true))
  map('-', 'Forbid this atom', assume(false))
  map('u', 'Undo this assumption, or else the last one', function(line)
    local all = state.models and state.models.assumptions or {}
    assume(vim.NIL)(line.atom and not line.model and line or all[#all] or {})
  end)
  map('Y', 'Yank the model as facts', function(line)
    local register = vim.v.register
    pstable.request(state.program, 'pstable/facts', { model = line.model }, function(facts)
      vim.fn.setreg(register, facts.text, 'l')
      vim.notify(('%d facts yanked'):format(facts.count))
    end)
  end)
  map('<Tab>', 'Next view', function()
    next_view(state)
  end)
  for by, keys in pairs({ [1] = { ']]', '>', 'Next' }, [-1] = { '[[', '<', 'Previous' } }) do
    map(keys[1], keys[3] .. ' model', function()
      step_model(state, by)
    end)
    map(keys[2], keys[3] .. ' step', function()
      step_frame(state, by)
    end)
  end
  map('g?', 'List these keys', function()
    vim.notify(table.concat(help, '\n'))
  end)
end

function M.open()
  if pstable.current_client() then
    local program = pstable.program()
    local list = view.show('models.lp', '% solving')
    shown = { program = program, list = list, request = 0, frame = 1, atoms = {}, places = {} }
    vim.b[shown.list].pstable_program = program
    vim.wo[vim.fn.bufwinid(shown.list)][0].wrap = false
    map_keys(shown)
    M.refresh()
  end
end

return M
