-- The methods of index objects.
local import = ...
local change = import('box/change.host')
local read = import('box/read.host')

local type, tonumber = type, tonumber
local ITERATOR_TYPES = read.iterator_types

local methods = {}

local function check_self(self, method)
    if type(self) ~= 'table' or self.id == nil then
        error(('Use index:%s(...) instead of index.%s(...)'):format(method, method))
    end
end

-- The options are a table, or the iterator's name or number alone. Nothing means EQ, or ALL for an empty key.
local function iterator_type(options)
    local given = options
    if type(options) == 'table' then given = options.iterator end
    if given == nil then return nil end
    if type(given) == 'number' then return given end
    return type(given) == 'string' and ITERATOR_TYPES[given:upper()]
        or box.error(box.error.ITERATOR_TYPE, tostring(given))
end

local function count_option(options, name)
    local value = options[name]
    if value == nil then return nil end
    return type(value) ~= 'string' and tonumber(value)
        or box.error(box.error.ILLEGAL_PARAMS, ("options parameter '%s' should be of type number"):format(name))
end

function methods.get(self, key)
    check_self(self, 'get')
    return read.get(self.space_id, self.id, key)
end

function methods.select(self, key, options)
    check_self(self, 'select')
    if type(options) ~= 'table' then return read.select(self.space_id, self.id, key, iterator_type(options)) end
    local offset, limit = count_option(options, 'offset'), count_option(options, 'limit')
    return read.select(self.space_id, self.id, key, iterator_type(options), offset, limit)
end

function methods.pairs(self, key, options)
    check_self(self, 'pairs')
    local iterator = read.iterate(self.space_id, self.id, key, iterator_type(options))
    return require('fun').wrap(read.next, '', iterator)
end

function methods.count(self, key, options)
    check_self(self, 'count')
    return read.count(self.space_id, self.id, key, iterator_type(options))
end

function methods.min(self, key)
    check_self(self, 'min')
    return read.min(self.space_id, self.id, key)
end

function methods.max(self, key)
    check_self(self, 'max')
    return read.max(self.space_id, self.id, key)
end

function methods.random(self, seed)
    check_self(self, 'random')
    return read.random(self.space_id, self.id, seed or math.random(0, 2 ^ 31 - 1))
end

function methods.len(self)
    check_self(self, 'len')
    return read.index_size(self.space_id, self.id)
end

function methods.bsize(self)
    check_self(self, 'bsize')
    return read.index_size_bytes(self.space_id, self.id)
end

function methods.update(self, key, operations)
    check_self(self, 'update')
    return change.update(self.space_id, self.id, key, operations)
end

function methods.delete(self, key)
    check_self(self, 'delete')
    return change.delete(self.space_id, self.id, key)
end

-- Only vinyl has statistics for an index, or anything to compact.
function methods.stat(self)
    check_self(self, 'stat')
    return {}
end

function methods.compact(self)
    check_self(self, 'compact')
end

function methods.alter(self, options)
    check_self(self, 'alter')
    return box.schema.index.alter(self.space_id, self.id, options)
end

function methods.rename(self, name)
    check_self(self, 'rename')
    return box.schema.index.rename(self.space_id, self.id, name)
end

function methods.drop(self)
    check_self(self, 'drop')
    return box.schema.index.drop(self.space_id, self.id)
end

import('cdata').metatable('iterator').__tostring = function()
    return '<iterator state>'
end

local memtx_methods = setmetatable({}, {__index = methods})

-- Libraries use these tables as metatables too.
methods.__index, memtx_methods.__index = methods, memtx_methods

return {methods = methods, memtx_methods = memtx_methods, check_self = check_self, iterator_type = iterator_type}
