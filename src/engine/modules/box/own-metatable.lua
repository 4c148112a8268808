-- Each space and index has a metatable of its own. A method that is put there belongs to that object alone.

local function add_own_method(metatable, name, method)
    local shared = metatable.__index
    setmetatable(metatable, nil)
    metatable[name] = method
    function metatable.__index(_, key) return metatable[key] or shared[key] end
end

-- Until then a call finds the shared methods in one step.
local WATCH_FOR_METHODS = {__newindex = add_own_method}

return function(methods)
    return setmetatable({__index = methods, __pairs = methods.pairs, __ipairs = methods.pairs}, WATCH_FOR_METHODS)
end
