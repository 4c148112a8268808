-- debug.getinfo and debug.traceback, which show the stack as LuaJIT has it.
local import = ...
local arguments = import('arguments')
local raw = import('lua54').debug
local getinfo, getupvalue, running = raw.getinfo, raw.getupvalue, import('lua54').running
local find, format, concat = string.find, string.format, table.concat
local type, select, tonumber = type, select, tonumber

local FIRST_LEVELS, LAST_LEVELS = 11, 10

-- The standard library is C in LuaJIT, and partly Lua here. A built-in file that is likewise may add its source.
local shown_as_c = {}

local function is_library(info)
    return shown_as_c[info.source] or find(info.source, '^@builtin/[^/]+$') ~= nil
end

-- `caller` describes the frame below, if `info` has a name. C gives no names to the functions that it calls.
local function disguise(info, caller)
    if caller and (is_library(caller) or info.name == 'integer index' or info.name == '?') then info.name, info.namewhat = nil, '' end
    if info.source and is_library(info) then
        info.source, info.short_src, info.what, info.linedefined, info.lastlinedefined = '=[C]', '[C]', 'C', -1, -1
        info.currentline = info.currentline and -1
    end
    if info.namewhat == 'metamethod' and not find(info.name, '^__') then
        info.name = '__' .. info.name
    elseif info.namewhat == 'for iterator' then
        info.name, info.namewhat = '(for generator)', 'local'
    end
    return info
end

local function count_upvalues(fn, count)
    for position = 1, count do
        if getupvalue(fn, position) == '_ENV' then return count - 1 end
    end
    return count
end

function debug.getinfo(thread, target, what)
    local skipped = 1
    if type(thread) ~= 'thread' then thread, target, what, skipped = running(), thread, target, 0 end
    if type(target) ~= 'function' then
        target = tonumber(target) or arguments.refuse(skipped + 1, 'function or level expected')
        if target >= 0 and thread == running() then target = target + 1 end
    end
    what = what or 'flnSu'
    if find(what, '[^flnSuL]') then arguments.refuse(skipped + 2, 'invalid option') end
    local info = getinfo(thread, target, what)
    if info == nil then return nil end
    if info.nups then info.nups = count_upvalues(info.func or getinfo(thread, target, 'f').func, info.nups) end
    return disguise(info, info.name and getinfo(thread, target + 1, 'S'))
end

local function describe(info)
    local place = info.currentline > 0 and format('%s:%d:', info.short_src, info.currentline) or info.short_src .. ':'
    if info.namewhat ~= '' then return format("%s in function '%s'", place, info.name) end
    if info.what == 'main' then return place .. ' in main chunk' end
    if info.what == 'C' then return format('%s at %p', place, info.func) end
    return format('%s in function <%s:%d>', place, info.short_src, info.linedefined)
end

-- Finding a level takes a step for each one above it, so the last is sought by halving.
local function last_level(thread, known)
    local beyond = known * 2
    while getinfo(thread, beyond, '') do known, beyond = beyond, beyond * 2 end
    while beyond - known > 1 do
        local middle = (known + beyond) // 2
        if getinfo(thread, middle, '') then known = middle else beyond = middle end
    end
    return known
end

function debug.traceback(...)
    local thread, message, level = ...
    local count = select('#', ...) - 1
    if type(thread) ~= 'thread' then thread, message, level, count = running(), thread, message, count + 1 end
    if count > 0 and type(message) ~= 'string' and type(message) ~= 'number' then return message end
    local own_frames = thread == running() and 1 or 0
    level = (tonumber(level) or own_frames) + own_frames
    local lines = {message and message .. '\nstack traceback:' or 'stack traceback:'}
    local cut_at, was_library = FIRST_LEVELS + own_frames + 1, false
    while true do
        if cut_at and level >= cut_at and getinfo(thread, level + LAST_LEVELS + 1, '') then
            lines[#lines + 1] = '...'
            level, cut_at, was_library = last_level(thread, level) - own_frames - LAST_LEVELS + 1, nil, false
        end
        local info = getinfo(thread, level, 'Slnf')
        if info == nil then return concat(lines, '\n\t') end
        -- What a library function does inside is one frame, under the name by which it was called.
        local is_inside = is_library(info)
        disguise(info, info.name and getinfo(thread, level + 1, 'S'))
        lines[is_inside and was_library and #lines or #lines + 1] = describe(info)
        level, was_library = level + 1, is_inside
    end
end

return shown_as_c
