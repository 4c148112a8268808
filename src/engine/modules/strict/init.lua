-- Once on, a global must be assigned in a main chunk before a function uses it.
local declared = {}

-- Main chunks and C may do anything.
local function accessor_kind()
    local frame = debug.getinfo(3, 'S')
    return frame and frame.what or 'C'
end

local guard = {}

function guard.__newindex(globals, name, value)
    if not declared[name] and accessor_kind() == 'Lua' then
        error(("assign to undeclared variable '%s'"):format(name), 2)
    end
    declared[name] = true
    rawset(globals, name, value)
end

function guard.__index(_, name)
    if not declared[name] and accessor_kind() ~= 'C' then error(("variable '%s' is not declared"):format(name), 2) end
    return nil
end

local function replace_guard(new_guard)
    local present = getmetatable(_G)
    if present ~= nil and present ~= guard then error('_G already has a metatable of another module', 3) end
    declared = {}
    setmetatable(_G, new_guard)
end

return {
    on = function() if getmetatable(_G) ~= guard then replace_guard(guard) end end,
    off = function() replace_guard(nil) end,
}
