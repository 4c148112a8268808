-- connection.space: the server's spaces and indexes, as objects that send requests.
local import = ...
local send = import('net.box/request').send
local wire = import('net.box/wire.host')

local KEY, TYPE = wire.KEY, wire.TYPE
local NO_LIMIT = 0xffffffff

local function as_key(key)
    if key == nil then return {} end
    return (type(key) == 'table' or box.tuple.is(key)) and key or {key}
end

--- No result is no value at all, not nil.
local function optional(result)
    if result ~= nil then return result end
end

local function iterator_of(options, key)
    local given = options.iterator
    if given == nil then return #key == 0 and box.index.ALL or box.index.EQ end
    if type(given) == 'number' then return given end
    local known = type(given) == 'string' and box.index[given:upper()]
    return type(known) == 'number' and known or box.error(box.error.ITERATOR_TYPE, tostring(given))
end

local function send_to_space(space, options, shape, request_type, ...)
    return optional(send(space.connection, options, shape, space._layout, request_type, KEY.spaceId, space.id, ...))
end

local function select_tuples(index, options, shape, key, iterator, offset, limit)
    return send_to_space(index.space, options, shape, TYPE.select, KEY.indexId, index.id, KEY.iterator, iterator,
        KEY.offset, offset, KEY.limit, limit, KEY.key, key)
end

local function refuse_buffer(method, options)
    if options and options.buffer then error(("index:%s() doesn't support `buffer` argument"):format(method)) end
end

local index_methods, space_methods = {}, {}

function index_methods:select(key, options)
    key = as_key(key)
    if type(options) ~= 'table' then options = {iterator = options} end
    local offset, limit = tonumber(options.offset) or 0, tonumber(options.limit) or NO_LIMIT
    return select_tuples(self, options, 'tuples', key, iterator_of(options, key), offset, limit)
end

function index_methods:get(key, options)
    refuse_buffer('get', options)
    return select_tuples(self, options, 'only_tuple', as_key(key), box.index.EQ, 0, 2)
end

function index_methods:min(key, options)
    refuse_buffer('min', options)
    return select_tuples(self, options, 'tuple', as_key(key), box.index.GE, 0, 1)
end

function index_methods:max(key, options)
    refuse_buffer('max', options)
    return select_tuples(self, options, 'tuple', as_key(key), box.index.LE, 0, 1)
end

function index_methods:count(key, options)
    refuse_buffer('count', options)
    local name = ('box.space.%s.index.%s:count'):format(self.space.name, self.name)
    local arguments = {key == nil and box.NULL or key, {iterator = type(options) == 'table' and options.iterator or nil}}
    return send(self.space.connection, options, 'value', nil, TYPE.call, KEY.functionName, name, KEY.tuple, arguments)
end

function index_methods:delete(key, options)
    return send_to_space(self.space, options, 'tuple', TYPE.delete, KEY.indexId, self.id, KEY.key, as_key(key))
end

function index_methods:update(key, operations, options)
    return send_to_space(self.space, options, 'tuple', TYPE.update, KEY.indexId, self.id, KEY.indexBase, 1,
        KEY.key, as_key(key), KEY.tuple, operations)
end

function space_methods:insert(tuple, options)
    return send_to_space(self, options, 'tuple', TYPE.insert, KEY.tuple, tuple)
end

function space_methods:replace(tuple, options)
    return send_to_space(self, options, 'tuple', TYPE.replace, KEY.tuple, tuple)
end

function space_methods:upsert(tuple, operations, options)
    return send_to_space(self, options, 'tuple', TYPE.upsert, KEY.indexBase, 1,
        KEY.tuple, tuple, KEY.operations, operations)
end

function space_methods:format(format)
    if format ~= nil then box.error(box.error.UNSUPPORTED, 'net.box', 'setting space format') end
    return self._format
end

for _, name in ipairs({'select', 'get', 'delete', 'update'}) do
    local method = index_methods[name]
    space_methods[name] = function(space, ...)
        return method(space.index[0] or box.error(box.error.NO_SUCH_INDEX_ID, 0, space.name), ...)
    end
end

local function metatable_of(kind, methods)
    local checked = {}
    for name, method in pairs(methods) do
        checked[name] = function(self, ...)
            if type(self) ~= 'table' or self.id == nil then
                error(('Use %s:%s(...) instead of %s.%s(...)'):format(kind, name, kind, name))
            end
            return method(self, ...)
        end
    end
    return {__index = checked, __metatable = false}
end

local space_mt, index_mt = metatable_of('space', space_methods), metatable_of('index', index_methods)

local function new_space(remote, row)
    local options, format, names = row[6] or {}, row[7] or {}, {}
    for number, field in ipairs(format) do names[number] = field.name end
    return setmetatable({
        id = row[1], name = row[3], engine = row[4], field_count = row[5], enabled = true, index = {},
        temporary = options.temporary == true, is_sync = options.is_sync == true, connection = remote,
        _format = format, _layout = import('box/tuple.host').new_layout(names),
    }, space_mt)
end

local function new_index(space, row, collation_names)
    local parts = {}
    for number, part in ipairs(row[6]) do
        local collation = collation_names[part.collation]
        parts[number] = {
            fieldno = (part.field or part[1]) + 1, type = part.type or part[2], is_nullable = part.is_nullable or false,
            collation = collation, collation_id = not collation and part.collation or nil,
        }
    end
    return setmetatable({
        id = row[2], name = row[3], type = row[4]:upper(), unique = row[5].unique == true, parts = parts, space = space,
    }, index_mt)
end

--- Builds the table of spaces, by id and by name, from the rows of the system views.
return function(remote, space_rows, index_rows, collation_rows)
    local spaces, collation_names = {}, {}
    for _, row in ipairs(collation_rows) do collation_names[row[1]] = row[2] end
    for _, row in ipairs(space_rows) do
        local space = new_space(remote, row)
        spaces[space.id], spaces[space.name] = space, space
    end
    for _, row in ipairs(index_rows) do
        local space = spaces[row[1]]
        if space then
            local index = new_index(space, row, collation_names)
            space.index[index.id], space.index[index.name] = index, index
        end
    end
    return spaces
end
