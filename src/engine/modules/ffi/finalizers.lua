-- ffi.gc. Lua finalizes by metatable, so a value with a finalizer gets a twin of its own metatable that has a __gc.
local import = ...
local arguments = import('arguments')
local kind = import('cdata').kind
local metatable_of, set_metatable = debug.getmetatable, debug.setmetatable

local finalizers = setmetatable({}, {__mode = 'k'})
local twins = {}

local function twin_of(metatable)
    if twins[metatable] then return twins[metatable] end
    local twin, release = {}, metatable.__gc
    for event, handler in pairs(metatable) do twin[event] = handler end
    function twin.__gc(value)
        local finalizer = finalizers[value]
        finalizers[value] = nil
        if finalizer then
            local ok, problem = pcall(finalizer, value)
            if not ok then require('log').error('error in the finalizer of cdata: %s', problem) end
        end
        if release then release(value) end
    end
    twins[metatable], twins[twin] = twin, twin
    return twin
end

return function(value, finalizer)
    if type(value) ~= 'cdata' then arguments.expected(1, 'cdata', value) end
    -- box.NULL is never collected.
    if kind(value) == 'null' then return value end
    finalizers[value] = finalizer
    if finalizer then set_metatable(value, twin_of(metatable_of(value))) end
    return value
end
