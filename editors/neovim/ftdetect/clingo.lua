-- An ending that Neovim or the user has given to another language is left to it, as `.clp` is to Jess.
local endings = { lp = 'clingo' }
for _, ending in ipairs({ 'ilp', 'clp', 'dlp', 'iclp', 'clingo' }) do
  if not vim.filetype.match({ filename = 'program.' .. ending }) then
    endings[ending] = 'clingo'
  end
end
vim.filetype.add({ extension = endings })
