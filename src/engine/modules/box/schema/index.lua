-- box.schema.index: indexes are made and changed by writing rows of _index.
local import = ...
local arguments = import('box/schema/arguments')
local index_parts = import('box/schema/index-parts')
local index_sequence = import('box/schema/index-sequence')

local NAME_FIELD = 3

-- The options that go into the row's map of options as they are.
local STORED_OPTION_TYPES = {
    unique = 'boolean',
    dimension = 'number',
    distance = 'string',
    run_count_per_level = 'number',
    run_size_ratio = 'number',
    range_size = 'number',
    page_size = 'number',
    bloom_fpr = 'number',
    func = 'number, string',
}

local function option_types(extra)
    local types = {id = 'number', name = 'string', type = 'string', parts = 'table'}
    types.sequence = 'boolean, number, string, table'
    for _, more in ipairs({STORED_OPTION_TYPES, extra}) do
        for name, wanted in pairs(more) do types[name] = wanted end
    end
    return types
end

local ALTER_OPTION_TYPES = option_types({})
local CREATE_OPTION_TYPES = option_types({if_not_exists = 'boolean'})

local DEFAULT_PARTS_BY_TYPE = {rtree = {2, 'array'}, bitset = {2, 'unsigned'}}

local index = {}

local function find_space(id)
    return box.space[id] or box.error(box.error.NO_SUCH_SPACE, '#' .. tostring(id))
end

local function function_id(name_or_id)
    local row = arguments.find_row(box.space._vfunc, name_or_id)
    if not row then box.error(box.error.NO_SUCH_FUNCTION, name_or_id) end
    return row[1]
end

local function store_options(stored, options)
    for name in pairs(STORED_OPTION_TYPES) do
        if options[name] ~= nil then stored[name] = options[name] end
    end
    if type(stored.func) == 'string' then stored.func = function_id(stored.func) end
    return arguments.as_map(stored)
end

local function default_parts(index_type, fields)
    local parts = DEFAULT_PARTS_BY_TYPE[index_type] or {1, 'unsigned'}
    local declared = fields[parts[1]]
    if declared and declared.type ~= nil and declared.type ~= 'any' then return {{parts[1], declared.type}} end
    return parts
end

local function next_id(space_id)
    local last = box.space._vindex:select({space_id}, {iterator = 'REQ', limit = 1})[1]
    return last and last[2] + 1 or 0
end

-- The row in _func_index builds the index, and that may fail: an index without its function must not stay behind.
local function attach_function(space_id, id, func_id)
    local attached, failure = pcall(box.space._func_index.insert, box.space._func_index, {space_id, id, func_id})
    if attached then return end
    box.space._index:delete({space_id, id})
    error(failure, 0)
end

function index.create(space_id, name, given)
    arguments.check(space_id, 'space_id', 'number')
    arguments.check(name, 'name', 'string')
    local options = arguments.options(given, CREATE_OPTION_TYPES)
    local space = find_space(space_id)
    local fields = box.schema.space.format(space_id)
    if box.space._vindex.index.name:get({space_id, name}) then
        if options.if_not_exists then return space.index[name], 'not created' end
        box.error(box.error.INDEX_EXISTS, name)
    end
    local index_type = options.type or 'tree'
    local id = options.id or next_id(space_id)
    local parts = index_parts.normalize(fields, options.parts or default_parts(index_type, fields))
    local stored = store_options({unique = DEFAULT_PARTS_BY_TYPE[index_type] == nil}, options)
    local described = {space = space, id = id, name = name, fields = fields, parts = parts}
    local plan = index_sequence.plan(described, options.sequence)
    index_sequence.carry_out(plan, space, function()
        box.space._index:insert({space_id, id, name, index_type, stored, index_parts.to_stored(parts)})
    end)
    if stored.func then attach_function(space_id, id, stored.func) end
    return space.index[name]
end

function index.alter(space_id, id, given)
    local space = find_space(space_id)
    if not space.index[id] then box.error(box.error.NO_SUCH_INDEX_ID, id, space.name) end
    if given == nil then return end
    local options = arguments.options(given, ALTER_OPTION_TYPES)
    space_id, id = space.id, space.index[id].id
    local fields = box.schema.space.format(space_id)
    -- Storage refuses this, in the words that it has for any change of a primary key.
    if options.id ~= nil and options.id ~= id then box.space._index:update({space_id, id}, {{'=', 2, options.id}}) end
    local _, _, old_name, old_type, old_options, old_parts = box.space._index:get({space_id, id}):unpack()
    local name = options.name or old_name
    local parts = options.parts and index_parts.normalize(fields, options.parts) or index_parts.from_stored(old_parts)
    local stored = store_options(old_options, options)
    local described = {space = space, id = id, name = name, fields = fields, parts = parts}
    local plan = index_sequence.plan(described, options.sequence)
    index_sequence.carry_out(plan, space, function()
        local stored_parts = options.parts and index_parts.to_stored(parts) or old_parts
        box.space._index:replace({space_id, id, name, options.type or old_type, stored, stored_parts})
    end)
    if stored.func then box.space._func_index:replace({space_id, id, stored.func}) end
end

function index.rename(space_id, id, name)
    arguments.check(space_id, 'space_id', 'number')
    arguments.check(id, 'index_id', 'number')
    arguments.check(name, 'name', 'string')
    box.space._index:update({space_id, id}, {{'=', NAME_FIELD, name}})
end

function index.drop(space_id, id)
    arguments.check(space_id, 'space_id', 'number')
    arguments.check(id, 'index_id', 'number')
    -- A primary index cannot go while there are others, and then it must keep its sequence.
    if id == 0 and next_id(space_id) <= 1 then index_sequence.detach(space_id) end
    if box.space._func_index:get({space_id, id}) then box.space._func_index:delete({space_id, id}) end
    box.space._index:delete({space_id, id})
end

return index
