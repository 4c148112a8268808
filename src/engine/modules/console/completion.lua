-- Completes the name of a global, a field or a method.

--- Visits the fields of a value, and those that it inherits through __index tables.
local function each_field(value, visit)
    for _ = 1, 20 do
        if type(value) == 'table' then
            for key, field in next, value do visit(key, field) end
        end
        local metatable = debug.getmetatable(value)
        value = metatable and rawget(metatable, '__index')
        if type(value) ~= 'table' then return end
    end
end

local function resolve(path)
    local value = _G
    for name in path:gmatch('[^.:]+') do
        local found, field = pcall(function() return value[name] end)
        if not found or field == nil then return nil end
        value = field
    end
    return value
end

local function common_prefix(first, last)
    local length = 0
    while length < #first and first:byte(length + 1) == last:byte(length + 1) do length = length + 1 end
    return first:sub(1, length)
end

--- The candidates for `word`, after their longest common prefix; nothing if there are none.
return function(word)
    local path, start = word:match('^(.-)([^.:]*)$')
    local methods_only = path:sub(-1) == ':'
    local candidates, seen = {}, {}
    each_field(resolve(path), function(key, field)
        local is_function = type(field) == 'function'
        if type(key) ~= 'string' or seen[key] or key:sub(1, #start) ~= start then return end
        if (methods_only and not is_function) or (start == '' and key:sub(1, 1) == '_') then return end
        seen[key] = true
        candidates[#candidates + 1] = path .. key .. (is_function and '(' or '')
    end)
    if #candidates == 0 then return end
    table.sort(candidates)
    table.insert(candidates, 1, common_prefix(candidates[1], candidates[#candidates]))
    return candidates
end
