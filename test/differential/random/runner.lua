-- Runs the statements of statements.lua, one a line, and prints each with its outcome.
local case = require('case')

box.cfg({feedback_enabled = false, log_level = 1, wal_mode = 'none'})
io.stdout:setvbuf('line')

dec = require('decimal').new

function uid(n)
    return require('uuid').fromstr(('%02x000000-0000-4000-8000-0000000000%02x'):format(n, 255 - n))
end

-- Only a TREE promises an order, so other results are put in that of the primary key.
local function ordered(index, rows)
    if index.type == 'TREE' then return rows end
    local primary = require('key_def').new(s.index[0].parts)
    table.sort(rows, function(a, b) return primary:compare(a, b) < 0 end)
    return rows
end

function find(index, ...)
    return ordered(index, index:select(...))
end

function walk(index, ...)
    return ordered(index, index:pairs(...):totable())
end

-- The printed form of a tuple lists a map in the order of a Lua table, which differs between engines.
local function plain(value)
    if box.tuple.is(value) then return {value:totable(), bytes = value:bsize()} end
    if type(value) ~= 'table' or not box.tuple.is(value[1]) then return value end
    local rows = {}
    for position, row in ipairs(value) do rows[position] = plain(row) end
    return rows
end

local function all_plain(...)
    if select('#', ...) > 0 then return plain((...)), all_plain(select(2, ...)) end
end

for line in io.lines('statements.lua') do
    local chunk = loadstring('return ' .. line, '=case') or assert(loadstring(line, '=case'))
    case(line, function() return all_plain(chunk()) end)
end

os.exit(0)
