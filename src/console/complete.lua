-- Lists the ways to finish a path such as `box.space.t:sel`. It calls no function of the user's.
local word = ...
local path, separator, prefix = word:match('^(.*)([.:])([%w_]*)$')
local owner = _G
if path == nil then path, separator, prefix = '', '', word end

local function members(value)
    local found, seen = {}, {}
    while value ~= nil and not seen[value] do
        seen[value] = true
        if type(value) == 'table' then
            for key, member in next, value do
                if found[key] == nil then found[key] = member end
            end
        end
        local meta = getmetatable(value)
        value = type(meta) == 'table' and rawget(meta, '__index') or nil
    end
    return found
end

for name in path:gmatch('[^.]+') do
    owner = members(owner)[name]
    if owner == nil then return end
end

local completions = {}
for key, member in pairs(members(owner)) do
    local callable = type(member) == 'function'
    if type(key) == 'string' and key:find('^[%a_][%w_]*$') and key:sub(1, #prefix) == prefix
        and (callable or separator ~= ':') then
        table.insert(completions, path .. separator .. key .. (callable and '(' or ''))
    end
end
table.sort(completions)
return unpack(completions, 1, math.min(#completions, 500))
