-- The log's words for an error object that ended a fiber; nil if there is nothing to say.
local function code_name(code)
    for name, value in pairs(box.error) do
        if value == code and type(name) == 'string' then return 'ER_' .. name end
    end
    return 'ER_UNKNOWN'
end

return function(problem)
    local is_object, kind = pcall(function() return problem.base_type end)
    if not is_object or kind == nil then return 'LuajitError: ' .. tostring(problem) end
    if kind == 'FiberIsCancelled' then return nil end
    return ('%s: %s'):format(kind == 'ClientError' and code_name(problem.code) or kind, tostring(problem))
end
