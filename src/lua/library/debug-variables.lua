-- Locals and upvalues as LuaJIT numbers and names them: with no _ENV, no temporaries, and three slots to a loop.
local import = ...
local arguments = import('arguments')
local raw = import('lua54').debug
local getinfo, getlocal, getupvalue, running = raw.getinfo, raw.getlocal, raw.getupvalue, import('lua54').running
local type, tonumber = type, tonumber

local LOOP_SLOT = '(for state)'
local NUMERIC_LOOP = {'(for index)', '(for limit)', '(for step)'}
local GENERIC_LOOP = {'(for generator)', '(for state)', '(for control)'}

-- Gives Lua 5.4's position of a local, and LuaJIT's name for it. `level` counts from this function.
local function find_local(thread, level, wanted)
    if wanted < 1 then return wanted, getlocal(thread, level, wanted) and '(*vararg)' end
    local position = 1
    while true do
        local name = getlocal(thread, level, position)
        if name == nil or name == '(temporary)' then return nil end
        if name == LOOP_SLOT then
            local is_generic = getlocal(thread, level, position + 3) == LOOP_SLOT
            if wanted <= 3 then return position + wanted - 1, (is_generic and GENERIC_LOOP or NUMERIC_LOOP)[wanted] end
            position, wanted = position + (is_generic and 4 or 3), wanted - 3
        elseif wanted <= 1 then
            return position, name == '(C temporary)' and '(*temporary)' or name
        else
            position, wanted = position + 1, wanted - 1
        end
    end
end

function debug.getlocal(thread, level, wanted)
    if type(thread) ~= 'thread' then thread, level, wanted = running(), thread, level end
    wanted = tonumber(wanted) or arguments.expected(2, 'number', wanted)
    if type(level) == 'function' then return getlocal(level, wanted) end
    local own = thread == running() and 1 or 0
    level = (tonumber(level) or arguments.expected(1, 'number', level)) + own
    if not getinfo(thread, level, '') then arguments.refuse(1, 'level out of range') end
    local position, name = find_local(thread, level + own, wanted)
    if name == nil then return nil end
    local _, value = getlocal(thread, level, position)
    return name, value
end

function debug.setlocal(thread, level, wanted, value)
    if type(thread) ~= 'thread' then thread, level, wanted, value = running(), thread, level, wanted end
    wanted = tonumber(wanted) or arguments.expected(2, 'number', wanted)
    local own = thread == running() and 1 or 0
    level = (tonumber(level) or arguments.expected(1, 'number', level)) + own
    if not getinfo(thread, level, '') then arguments.refuse(1, 'level out of range') end
    local position, name = find_local(thread, level + own, wanted)
    if name then raw.setlocal(thread, level, position, value) end
    return name
end

-- Arguments that are wrong are passed on, for Lua's own function to refuse.
local function upvalue_position(fn, wanted)
    if type(fn) ~= 'function' or type(wanted) ~= 'number' then return wanted end
    for position = 1, wanted do
        local name = getupvalue(fn, position)
        if name == nil then break end
        if name == '_ENV' then return wanted + 1 end
    end
    return wanted
end

function debug.getupvalue(fn, wanted)
    return getupvalue(fn, upvalue_position(fn, wanted))
end

function debug.setupvalue(fn, wanted, value)
    return raw.setupvalue(fn, upvalue_position(fn, wanted), value)
end

function debug.upvalueid(fn, wanted)
    return raw.upvalueid(fn, upvalue_position(fn, wanted))
end

function debug.upvaluejoin(fn, wanted, other, other_wanted)
    return raw.upvaluejoin(fn, upvalue_position(fn, wanted), other, upvalue_position(other, other_wanted))
end
