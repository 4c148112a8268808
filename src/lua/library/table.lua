local import = ...
local arguments = import('arguments')
local sort = import('sort')
local new_table = import('base.host').new_table
local raw_remove, raw_sort = table.remove, table.sort
local type, next, rawlen, getmetatable, setmetatable = type, next, rawlen, getmetatable, setmetatable

function table.remove(list, position)
    if type(list) ~= 'table' then arguments.expected(1, 'table', list) end
    local length = rawlen(list)
    position = position == nil and length or tonumber(position) or arguments.expected(2, 'number', position)
    if position >= 1 and position <= length then return raw_remove(list, position) end
end

function table.sort(list, before)
    if type(list) ~= 'table' or type(before) ~= 'function' then return raw_sort(list, before) end
    if not sort(list, 1, rawlen(list), before) then error('invalid order function for sorting', 2) end
end

function table.getn(list)
    if type(list) ~= 'table' then arguments.expected(1, 'table', list) end
    return rawlen(list)
end

function table.maxn(list)
    if type(list) ~= 'table' then arguments.expected(1, 'table', list) end
    local largest = 0
    for key in next, list do
        if type(key) == 'number' and key > largest then largest = key end
    end
    return largest
end

local function visitor(iterate)
    return function(list, visit)
        if type(list) ~= 'table' then arguments.expected(1, 'table', list) end
        for key, value in iterate(list) do
            local result = visit(key, value)
            if result ~= nil then return result end
        end
    end
end

table.foreach, table.foreachi = visitor(pairs), visitor(ipairs)

function table.new(array_size, hash_size)
    if not tonumber(array_size) then arguments.expected(1, 'number', array_size) end
    if not tonumber(hash_size) then arguments.expected(2, 'number', hash_size) end
    return new_table(array_size, hash_size)
end

function table.copy(original)
    if type(original) ~= 'table' then return original end
    local metatable = getmetatable(original)
    if metatable and metatable.__copy then return (metatable.__copy(original)) end
    local copy = {}
    for key, value in next, original do copy[key] = value end
    return setmetatable(copy, metatable)
end

local function copy_deeply(original, copies)
    if type(original) ~= 'table' then return original end
    local metatable = getmetatable(original)
    if metatable and metatable.__copy then return (metatable.__copy(original)) end
    if copies[original] then return copies[original] end
    local copy = {}
    copies[original] = copy
    for key, value in next, original do copy[copy_deeply(key, copies)] = copy_deeply(value, copies) end
    return setmetatable(copy, metatable)
end

function table.deepcopy(original)
    return copy_deeply(original, {})
end

table.pack, table.unpack = nil, nil
