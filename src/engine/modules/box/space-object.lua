-- The methods of space objects.
local import = ...
local change = import('box/change.host')
local read = import('box/read.host')

local type = type
local insert, replace = change.insert, change.replace

local methods = {}

local function check_self(self, method)
    if type(self) ~= 'table' or self.id == nil then
        error(('Use space:%s(...) instead of space.%s(...)'):format(method, method))
    end
end

local function primary_index(self)
    return self.index[0] or box.error(box.error.NO_SUCH_INDEX_ID, 0, self.name)
end

function methods.insert(self, tuple)
    check_self(self, 'insert')
    return insert(self.id, tuple)
end

function methods.replace(self, tuple)
    check_self(self, 'replace')
    return replace(self.id, tuple)
end

methods.put = methods.replace

function methods.upsert(self, tuple, operations, extra)
    check_self(self, 'upsert')
    if extra ~= nil then
        local message = 'Error: extra argument in upsert call: %s. Usage :upsert(tuple, operations)'
        box.error(box.error.PROC_LUA, message:format(extra))
    end
    return change.upsert(self.id, tuple, operations)
end

for _, name in ipairs({'get', 'select', 'update', 'delete'}) do
    methods[name] = function(self, key, argument)
        check_self(self, name)
        local index = primary_index(self)
        return index[name](index, key, argument)
    end
end

function methods.pairs(self, key, options)
    check_self(self, 'pairs')
    if not self.index[0] then return require('fun').iter({}) end
    return self.index[0]:pairs(key, options)
end

function methods.count(self, key, options)
    check_self(self, 'count')
    return self.index[0] and self.index[0]:count(key, options) or 0
end

function methods.len(self)
    check_self(self, 'len')
    return self.index[0] and self.index[0]:len() or 0
end

function methods.bsize(self)
    check_self(self, 'bsize')
    return read.space_size_bytes(self.id) or box.error(box.error.NO_SUCH_SPACE, self.name)
end

-- Puts the new key in front of the caller's own table, as Tarantool does.
function methods.auto_increment(self, fields)
    check_self(self, 'auto_increment')
    local last = primary_index(self):max()
    table.insert(fields, 1, last and last[1] + 1 or 1)
    return self:insert(fields)
end

function methods.truncate(self)
    check_self(self, 'truncate')
    return change.truncate(self.id)
end

function methods.frommap(self, map, options)
    if type(self) ~= 'table' or type(map) ~= 'table' or (options ~= nil and type(options) ~= 'table') then
        error('Usage: space:frommap(map, opts)', 2)
    end
    local host = import('box/tuple.host')
    local layout = host.layout_of_space(self.id)
    if not layout then return nil, ("Space with id '%d' doesn't exist"):format(self.id) end
    local fields = {}
    for name, value in pairs(map) do
        local number = type(name) == 'string' and layout[name]
        if not number then return nil, ("Unknown field '%s'"):format(name) end
        fields[number] = value
    end
    local is_valid, tuple = pcall(host.new_in_layout, fields, layout)
    if not is_valid then return nil, tostring(tuple) end
    return options ~= nil and options.table and fields or tuple
end

function methods.run_triggers(self, is_on)
    check_self(self, 'run_triggers')
    if type(is_on) ~= 'boolean' then error('Usage: space:run_triggers(true | false)', 2) end
    if not import('box/space-triggers.host').set_running(self.id, is_on) then
        box.error(box.error.NO_SUCH_SPACE, self.name)
    end
end

function methods.format(self, fields)
    check_self(self, 'format')
    return box.schema.space.format(self.id, fields)
end

function methods.create_index(self, name, options)
    check_self(self, 'create_index')
    return box.schema.index.create(self.id, name, options)
end

function methods.create_check_constraint()
    import('box/error.host').unsupported('check constraints, which are SQL')
end

function methods.alter(self, options)
    check_self(self, 'alter')
    return box.schema.space.alter(self.id, options)
end

function methods.rename(self, name)
    check_self(self, 'rename')
    return box.schema.space.rename(self.id, name)
end

function methods.drop(self)
    check_self(self, 'drop')
    if not box.space[self.id] then box.error(box.error.NO_SUCH_SPACE, self.name) end
    return box.schema.space.drop(self.id, self.name)
end

-- Libraries use the table as a metatable too.
methods.__index, methods.__pairs, methods.__ipairs = methods, methods.pairs, methods.pairs

return {methods = methods, check_self = check_self, primary_index = primary_index}
