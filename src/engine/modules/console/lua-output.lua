-- Values as Lua source, for "\set output lua".
local import = ...
local cdata = import('cdata')
local is_text = require('utf8').len

local RESERVED = {}
for word in ([[and break do else elseif end false for function goto if in local nil not or repeat return then true
    until while]]):gmatch('%a+') do RESERVED[word] = true end

local ESCAPES = {
    ['"'] = '\\"', ["'"] = "\\'", ['\\'] = '\\\\', ['\a'] = '\\a', ['\b'] = '\\b', ['\f'] = '\\f', ['\n'] = '\\n',
    ['\r'] = '\\r', ['\t'] = '\\t', ['\v'] = '\\v',
}

local function quote(text)
    local unsafe = is_text(text) and '[%c"\'\\]' or '[%c"\'\\\128-\255]'
    return '"' .. text:gsub(unsafe, function(char) return ESCAPES[char] or ('\\%03d'):format(char:byte()) end) .. '"'
end

local function number_source(value)
    if value ~= value then return '0/0' end
    if type(value) == 'number' and math.abs(value) == math.huge then return value > 0 and '1/0' or '-1/0' end
    return require('json').encode(value)
end

local function serialized(value)
    if cdata.kind(value) == 'ffi' then
        -- MessagePack knows which of these are numbers or have a __serialize.
        local msgpack = require('msgpack')
        local is_known, bytes = pcall(msgpack.encode, value)
        if is_known then return (msgpack.decode(bytes)) end
    end
    local metatable = debug.getmetatable(value)
    local serialize = metatable and rawget(metatable, '__serialize')
    if type(serialize) == 'function' then return serialize(value) end
    return value
end

local source_of

local function is_list(value)
    local count, last = 0, 0
    for key in next, value do
        if type(key) ~= 'number' or key < 1 or key % 1 ~= 0 then return false end
        count, last = count + 1, math.max(last, key)
    end
    return last <= 10 or last <= 2 * count, last
end

local function table_entries(value, indent, ancestors)
    local entries = {}
    local list, length = is_list(value)
    if list then
        for index = 1, length do entries[index] = source_of(rawget(value, index), indent, ancestors) end
        return entries
    end
    for key, item in next, value do
        local is_name = type(key) == 'string' and key:match('^[%a_][%w_]*$') and not RESERVED[key]
        local label = is_name and key or '[' .. source_of(key, indent, ancestors) .. ']'
        entries[#entries + 1] = label .. ' = ' .. source_of(item, indent, ancestors)
    end
    return entries
end

--- `indent` is the current line's indentation, or nil to stay on one line.
function source_of(value, indent, ancestors)
    value = serialized(value)
    local kind = cdata.kind(value) or type(value)
    if kind == 'string' then return quote(value) end
    if kind == 'number' or kind == 'int64' or kind == 'uint64' then return number_source(value) end
    if kind == 'nil' or kind == 'boolean' then return tostring(value) end
    if kind == 'null' then return 'box.NULL' end
    if kind ~= 'table' then return quote(tostring(value)) end
    if ancestors[value] then return 'nil' end
    ancestors[value] = true
    local inner = indent and indent .. '  '
    local entries = table_entries(value, inner, ancestors)
    ancestors[value] = nil
    if not indent then return '{' .. table.concat(entries, ', ') .. '}' end
    return '{\n' .. (entries[1] and inner or '') .. table.concat(entries, ',\n' .. inner) .. '\n' .. indent .. '}'
end

return function(is_block, ...)
    local sources = {}
    for index = 1, select('#', ...) do sources[index] = source_of((select(index, ...)), is_block and '' or nil, {}) end
    return table.concat(sources, ', ') .. ';'
end
