-- Asks an engine whether a script compiles, and what it makes of some names of box.cfg options.
local request = ...

local _, syntax_error = loadstring(string.fromhex(request.hexSource), '@' .. request.path)

-- No option takes a function, so each call is refused before anything starts, and the refusal tells the rest. Should
-- one ever be taken, the impossible work_dir still keeps the database from starting.
require('log').level(1)
local refusals = setmetatable({}, {__serialize = 'map'})
for _, name in ipairs(request.options) do
    local options = {work_dir = '/dev/null/none'}
    options[name] = print
    refusals[name] = tostring(select(2, pcall(box.cfg, options)))
end

return {syntaxError = syntax_error, refusals = refusals}
