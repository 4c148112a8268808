-- box.tuple and the methods of tuples.
local import = ...
local host = import('box/tuple.host')
local cdata = import('cdata')

local is_tuple, field_count, field, to_table = host.is, host.field_count, host.field, host.to_table
local type, select, unpack, setmetatable = type, select, unpack, setmetatable

local methods, array_mt = {}, nil

local function check_self(self, usage)
    if not is_tuple(self) then error('Usage: ' .. usage) end
end

local function check_range(first, last)
    if first ~= nil and first < 1 then error('tuple.totable: invalid second argument') end
    if last ~= nil and last < 1 then error('tuple.totable: invalid third argument') end
end

function methods.totable(self, first, last)
    check_self(self, 'tuple:totable([from[, to]])')
    check_range(first, last)
    array_mt = array_mt or import('serializer').array_mt
    return setmetatable(to_table(self, first, last), array_mt)
end

function methods.unpack(self, first, last)
    check_self(self, 'tuple:totable([from[, to]])')
    check_range(first, last)
    return unpack(to_table(self, first, last))
end

function methods.bsize(self)
    check_self(self, 'tuple:bsize()')
    return host.size_bytes(self)
end

methods.tomap = host.to_map

function methods.next(self, position)
    check_self(self, 'tuple:next(tuple[, pos])')
    position = position or 0
    if position < 0 or position >= field_count(self) then return nil end
    return position + 1, field(self, position + 1)
end

-- Walks the decoded fields, since finding each anew in the tuple would take quadratic time.
local function step(fields, position)
    position = position or 0
    if type(position) ~= 'number' or position < 0 or position > #fields then error("error: invalid key to 'next'") end
    if position == #fields then return nil end
    return position + 1, fields[position + 1]
end

function methods.pairs(self, position)
    check_self(self, 'tuple:pairs(tuple[, pos])')
    return require('fun').wrap(step, to_table(self), position)
end

methods.ipairs = methods.pairs

-- The arguments are ([fields to skip,] value).
local function find_fields(self, limit, skipped, value)
    if value == nil then skipped, value = 0, skipped end
    local found = {}
    for position, candidate in step, to_table(self), skipped do
        if candidate == value then found[#found + 1] = position end
        if #found == limit then break end
    end
    return found
end

function methods.find(self, ...)
    check_self(self, 'tuple:find([offset, ]val)')
    return find_fields(self, 1, ...)[1]
end

function methods.findall(self, ...)
    check_self(self, 'tuple:findall([offset, ]val)')
    return find_fields(self, nil, ...)
end

-- Positions count from 0, or back from the end, and `stop` is left out.
function methods.slice(self, ...)
    check_self(self, 'tuple:slice(start[, end])')
    local given, count = select('#', ...), field_count(self)
    if given < 1 or given > 2 then error('tuple.slice(): bad arguments', 2) end
    local start, stop = tonumber((...)) or 0, given == 2 and (tonumber((select(2, ...))) or 0) or count
    if start < 0 then start = start + count end
    if start < 0 or start >= count then error('tuple.slice(): start >= field count', 2) end
    if stop == 0 or stop > count or stop <= -count then error('tuple.slice(): end > field count', 2) end
    if stop < 0 then stop = stop + count end
    if stop <= start then error('tuple.slice(): start must be less than end', 2) end
    return unpack(to_table(self, start + 1, stop))
end

function methods.transform(self, ...)
    if not is_tuple(self) or select('#', ...) < 2 then error('tuple.transform(): bad arguments', 2) end
    local count = field_count(self)
    local start, removed = tonumber((...)) or 0, tonumber((select(2, ...))) or 0
    if start == 0 or start < -count then error('tuple.transform(): offset is out of bound', 2) end
    if removed < 0 then error('tuple.transform(): len is negative', 2) end
    local kept = start < 0 and start + count or math.min(start - 1, count)
    removed = math.min(removed, count - kept)
    if removed == 0 and select('#', ...) == 2 then return self end
    return host.splice(self, kept, removed, select(3, ...))
end

function methods.update(self, operations)
    if not is_tuple(self) or type(operations) ~= 'table' then error('Usage: tuple:update({ { op, field, arg}+ })') end
    return host.update(self, operations)
end

function methods.upsert(self, operations)
    if not is_tuple(self) or type(operations) ~= 'table' then error('Usage: tuple:upsert({ { op, field, arg}+ })') end
    return host.upsert(self, operations)
end

local box_tuple = {new = host.new, is = is_tuple}
for name, method in pairs(methods) do box_tuple[name] = method end

function methods.__serialize(self)
    return methods.totable(self)
end

host.set_methods(methods)

local metatable = cdata.metatable('tuple')
metatable.__index = host.index
metatable.__len = field_count
metatable.__eq = host.is_same
metatable.__serialize = methods.__serialize

function metatable.__pairs(self)
    return step, to_table(self), nil
end

metatable.__ipairs = metatable.__pairs

function metatable.__newindex(_, key)
    error(("'struct tuple' cannot be indexed with '%s'"):format(type(key)), 2)
end

function metatable.__tostring(self)
    return import('yaml/encode.host').encode_line(self)
end

return box_tuple
