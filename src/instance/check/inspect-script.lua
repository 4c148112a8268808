-- Asks an engine whether a script compiles, and what it makes of some box.cfg options.
local request = ...

local _, syntax_error = loadstring(string.fromhex(request.hexSource), '@' .. request.path)

-- An engine judges names and types first, and values after them. So a call with an impossible value is always
-- refused before anything starts, and the refusal tells how far it came. Should one ever be taken, the impossible
-- work_dir still keeps the database from starting.
local function refusal_of(name, value)
    local options = {wal_mode = 'impossible', readahead = -1, work_dir = '/dev/null/none'}
    if type(value) ~= type(options[name]) then options[name] = value end
    pcall(require('log').level, 1)
    return tostring(select(2, pcall(box.cfg, options)))
end

local refusals = {}
for position, option in ipairs(request.options) do
    -- For a value that is not known, only the name is judged.
    if option.value == nil then option.value = print end
    refusals[position] = refusal_of(option.name, option.value)
end

return {syntaxError = syntax_error, refusals = refusals}
