-- box.schema.space: spaces are made and changed by writing rows of _space.
local import = ...
local arguments = import('box/schema/arguments')
local format = import('box/schema/format')

local OWNER_FIELD, NAME_FIELD, FIELD_COUNT_FIELD, FLAGS_FIELD, FORMAT_FIELD = 2, 3, 5, 6, 7
local LOCAL_GROUP_ID = 1

local OPTION_TYPES = {
    if_not_exists = 'boolean',
    engine = 'string',
    id = 'number',
    field_count = 'number',
    user = 'string, number',
    format = 'table',
    is_local = 'boolean',
    temporary = 'boolean',
    is_sync = 'boolean',
}

local ALTER_OPTION_TYPES = {
    name = 'string',
    field_count = 'number',
    user = 'string, number',
    format = 'table',
    temporary = 'boolean',
    is_sync = 'boolean',
}

local space = {}

local function take_next_id()
    local counter = box.space._schema:update({'max_id'}, {{'+', 2, 1}})
    if counter then return counter[2] end
    local id = math.max(box.space._space.index[0]:max()[1], box.schema.SYSTEM_ID_MAX) + 1
    box.space._schema:insert({'max_id', id})
    return id
end

local function owner_id(user)
    if user == nil then return box.session.euid() end
    local row = arguments.find_row(box.space._vuser, user)
    if not row then box.error(box.error.NO_SUCH_USER, user) end
    return row[1]
end

function space.create(name, given)
    arguments.check(name, 'name', 'string')
    local options = arguments.options(given, OPTION_TYPES)
    if box.space[name] then
        if options.if_not_exists then return box.space[name], 'not created' end
        box.error(box.error.SPACE_EXISTS, name)
    end
    local id = options.id or take_next_id()
    local owner = owner_id(options.user)
    local fields = format.normalize(options.format or {})
    local flags = arguments.as_map({
        group_id = options.is_local and LOCAL_GROUP_ID or nil,
        temporary = options.temporary or nil,
        is_sync = options.is_sync,
    })
    box.space._space:insert({id, owner, name, options.engine or 'memtx', options.field_count or 0, flags, fields})
    return box.space[tonumber(id)], 'created'
end

-- The row of a space that the current user can see.
local function visible_row(id)
    return box.space._vspace:get({id}) or box.error(box.error.NO_SUCH_SPACE, '#' .. tostring(id))
end

function space.format(id, fields)
    arguments.check(id, 'id', 'number')
    local row = visible_row(id)
    if fields == nil then return row[FORMAT_FIELD] end
    arguments.check(fields, 'format', 'table')
    box.space._space:update({id}, {{'=', FORMAT_FIELD, format.normalize(fields)}})
end

function space.rename(id, name)
    arguments.check(id, 'space_id', 'number')
    arguments.check(name, 'space_name', 'string')
    box.space._space:update({id}, {{'=', NAME_FIELD, name}})
end

-- Tarantool has this from 2.6.1 on.
function space.alter(id, given)
    arguments.check(id, 'space_id', 'number')
    local options = arguments.options(given, ALTER_OPTION_TYPES)
    local row = visible_row(id):totable()
    if options.user ~= nil then row[OWNER_FIELD] = owner_id(options.user) end
    if options.format ~= nil then row[FORMAT_FIELD] = format.normalize(options.format) end
    row[NAME_FIELD] = options.name or row[NAME_FIELD]
    row[FIELD_COUNT_FIELD] = options.field_count or row[FIELD_COUNT_FIELD]
    for _, flag in ipairs({'temporary', 'is_sync'}) do
        if options[flag] ~= nil then row[FLAGS_FIELD][flag] = options[flag] end
    end
    arguments.as_map(row[FLAGS_FIELD])
    box.space._space:replace(row)
end

local function drop_indexes(id)
    for _, row in ipairs(box.space._func_index:select({id})) do box.space._func_index:delete({id, row[2]}) end
    for _, row in ipairs(box.space._vindex:select({id}, {iterator = 'REQ'})) do
        box.space._index:delete({id, row[2]})
    end
end

function space.drop(id, name, given)
    arguments.check(id, 'space_id', 'number')
    local options = arguments.options(given, {if_exists = 'boolean'})
    import('box/schema/index-sequence').detach(id)
    drop_indexes(id)
    import('box/schema/grants').revoke_all_on('space', id)
    box.space._truncate:delete({id})
    if not box.space._space:delete({id}) and not options.if_exists then
        box.error(box.error.NO_SUCH_SPACE, name or '#' .. tostring(id))
    end
end

return space
