-- Describes the schema by names and meanings, so that servers of different versions describe the same schema alike.
local request = ...
local FIRST_USER_SPACE_ID, FIRST_USER_COLLATION_ID = 512, 277
local ADMIN, PUBLIC, REPLICATION, SUPER = 1, 2, 3, 31
local BUILT_IN_FUNCTIONS = {['box.schema.user.info'] = true, LUA = true}
local OLD_TYPE_NAMES = {num = 'unsigned', str = 'string', ['*'] = 'any'}
local DEFAULTS = {sort_order = 'asc', group_id = 0, field_count = 0}
local RIGHTS = 'read write execute session usage create drop alter reference trigger insert update delete'

local status = type(box.cfg) == 'table' and box.info.status or 'not configured'
if status ~= 'running' and status ~= 'orphan' then return {status = status} end

local function is_default(key, value)
    return value == nil or (value == false and key ~= 'default') or DEFAULTS[key] == value
        or (type(value) == 'table' and next(value) == nil)
end

local function text_of(value)
    if type(value) == 'string' then return utf8.len(value) and value or '0x' .. value:hex() end
    if type(value) ~= 'table' then return (tostring(value):gsub('U?LL$', '')) end
    local items = {}
    for position = 1, #value do items[position] = text_of(value[position]) end
    if #items > 0 then return '[' .. table.concat(items, ', ') .. ']' end
    for key, item in pairs(value) do
        if not is_default(key, item) then table.insert(items, text_of(key) .. ' = ' .. text_of(item)) end
    end
    table.sort(items)
    return '{' .. table.concat(items, ', ') .. '}'
end

local function rows_of(system_space, key)
    return box.space[system_space] and box.space[system_space]:select(key or {}, {limit = 2 ^ 31}) or {}
end

local function name_in(system_space, id)
    local row = type(id) == 'number' and box.space[system_space]:get(id)
    return row and row[system_space == '_collation' and 2 or 3] or id
end

local definitions, spaces = {}, {}
local function define(object, value, is_secret)
    table.insert(definitions, {object = object, text = text_of(value), isSecret = is_secret})
end

-- Spells out the ids in a field of a format, a part of an index, or the flags of a space.
local function with_names(options)
    options.type = options.type and (OLD_TYPE_NAMES[options.type:lower()] or options.type:lower())
    options.collation = name_in('_collation', options.collation)
    options.default_func = name_in('_func', options.default_func)
    -- It follows from is_nullable, and only some versions store it.
    options.nullable_action = nil
    for name, id in pairs(type(options.constraint) == 'table' and options.constraint or {}) do
        options.constraint[name] = name_in('_func', id)
    end
    return options
end

local function describe_index(space, row)
    local _, id, name, kind, options, parts = row:unpack()
    for position, part in ipairs(parts) do
        part = with_names(part.field and part or {field = part[1], type = part[2]})
        part.field = part.field + 1
        parts[position] = part
    end
    kind = kind:lower()
    define(('index %s.%s'):format(space.name, name), {
        id = id, type = kind, parts = parts, unique = options.unique ~= false, func = name_in('_func', options.func),
        dimension = kind == 'rtree' and (options.dimension or 2),
        distance = kind == 'rtree' and (options.distance or 'euclid'):lower(),
    })
    if id == 0 then space.primaryKey = {type = kind, parts = parts} end
end

local function describe_space(row)
    local id, _, name, engine, field_count, flags, format = row:unpack()
    if flags.type == 'temporary' then return end
    flags.temporary, flags.type = flags.temporary or flags.type == 'data-temporary', nil
    local space = {id = id, name = name, isLocal = flags.group_id == 1, isTemporary = flags.temporary}
    table.insert(spaces, space)
    for _, field in ipairs(format) do
        if with_names(field).type == 'any' then field.type = nil end
    end
    local link = rows_of('_space_sequence', id)[1]
    define('space ' .. name, {
        id = id, engine = engine, field_count = field_count, flags = text_of(with_names(flags)) ~= '{}' and flags,
        format = format, sequence = link and name_in('_sequence', link[2]),
    })
    for _, index in ipairs(rows_of('_index', id)) do describe_index(space, index) end
end

local function is_built_in(func)
    return BUILT_IN_FUNCTIONS[func[3]] or func[5] == 'SQL_BUILTIN'
end

local function describe_grant(row)
    local _, grantee, kind, id, bits = row:unpack()
    local holder = ({space = '_space', ['function'] = '_func', sequence = '_sequence', role = '_user', user = '_user'})[kind]
    local func = kind == 'function' and type(id) == 'number' and box.space._func:get(id)
    local is_on_system = kind == 'universe' or (func and is_built_in(func))
        or (kind == 'space' and type(id) == 'number' and id < FIRST_USER_SPACE_ID)
    -- These come with the server, and vary with its version.
    if is_on_system and (grantee == ADMIN or grantee == PUBLIC or grantee == REPLICATION or grantee == SUPER) then return end
    local rights, mask = {}, 1
    for right in RIGHTS:gmatch('%S+') do
        if bit.band(bits, mask) ~= 0 then table.insert(rights, right) end
        mask = mask * 2
    end
    local object = kind == 'universe' and '' or ' ' .. (holder and name_in(holder, id) or id)
    define(('grant to %s on %s%s'):format(name_in('_user', grantee), kind, object), rights)
end

local function describe_sequences()
    local is_attached = {}
    for _, link in ipairs(rows_of('_space_sequence')) do is_attached[link[2]] = true end
    for _, row in ipairs(rows_of('_sequence')) do
        -- The value of one that numbers a space is in that space's tuples, and is stored here only by a recovery.
        local stored = not is_attached[row[1]] and box.space._sequence_data:get(row[1])
        define('sequence ' .. row[3], {
            step = row[4], min = row[5], max = row[6], start = row[7], cycle = row[9], value = stored and stored[2],
        })
    end
end

local function describe_the_rest()
    for _, row in ipairs(rows_of('_user')) do
        define(row[4] .. ' ' .. row[3], {})
        if type(row[5]) == 'table' and next(row[5]) then define('password of ' .. row[3], row[5], true) end
    end
    for _, row in ipairs(rows_of('_priv')) do describe_grant(row) end
    for _, row in ipairs(rows_of('_func')) do
        if not is_built_in(row) then
            define('function ' .. row[3], {
                setuid = row[4] == 1, language = row[5] or 'LUA', body = row[6] ~= '' and row[6],
                is_deterministic = row[12], is_sandboxed = row[13], opts = row[16], trigger = row[20],
            })
        end
    end
    describe_sequences()
    for _, row in ipairs(rows_of('_collation')) do
        if row[1] >= FIRST_USER_COLLATION_ID then define('collation ' .. row[2], {row:unpack(4)}) end
    end
    for _, row in ipairs(rows_of('_trigger')) do define('trigger ' .. row[1], row[3]) end
    for _, row in ipairs(rows_of('_fk_constraint')) do
        define(('foreign key %s.%s'):format(name_in('_space', row[2]), row[1]), {name_in('_space', row[3]), row:unpack(4)})
    end
    for _, row in ipairs(rows_of('_ck_constraint')) do
        define(('check %s.%s'):format(name_in('_space', row[1]), row[2]), {row:unpack(3)})
    end
    for _, row in ipairs(rows_of('_schema')) do
        if row[1]:startswith('once') then define('box.once ' .. row[1]:sub(#'once' + 1), {}) end
    end
end

local is_chosen = {}
for _, space in ipairs(request.spaces or {}) do is_chosen[space] = true end
for _, row in ipairs(rows_of('_space')) do
    local is_wanted = not request.spaces or is_chosen[row[1]] or is_chosen[row[3]]
    if is_wanted and row[1] >= FIRST_USER_SPACE_ID then describe_space(row) end
end
if not request.spaces then describe_the_rest() end

return {uuid = box.info.uuid, signature = box.info.signature, spaces = spaces, definitions = definitions}
