-- box.schema.upgrade: adds to the system spaces of an older Tarantool what a new instance has and they lack.
-- Each step may be repeated and the version changes last, so an upgrade that was cut short can simply be run again.
local import = ...
local host = import('box/schema/upgrade.host')

local function initial_rows(space)
    return ipairs(host.initial_rows(space.id))
end

local function is_same_row(a, b)
    return a ~= nil and require('msgpack').encode(a) == require('msgpack').encode(b)
end

-- Old functions get the traits of the first built-in one, which is a plain Lua function as they are.
local function widen_functions()
    local func = box.space._func
    local plain = host.initial_rows(func.id)[1]
    for _, row in ipairs(func:select()) do
        if #row < #plain then func:replace(row:transform(#row + 1, 0, plain:unpack(#row + 1))) end
    end
end

-- A sequence used to fill the first part of the primary key.
local function widen_sequence_links()
    local links = box.space._space_sequence
    for _, row in ipairs(links:select()) do
        local part = box.space[row[1]].index[0].parts[1]
        if #row == 3 then
            box.atomic(function()
                links:delete({row[1]})
                links:insert(row:transform(4, 0, part.fieldno - 1, part.path or ''))
            end)
        end
    end
end

local function update_system_spaces()
    local spaces, indexes = box.space._space, box.space._index
    for _, row in initial_rows(spaces) do
        if not is_same_row(spaces:get({row[1]}), row) then spaces:replace(row) end
    end
    for _, row in initial_rows(indexes) do
        if not indexes:get({row[1], row[2]}) then indexes:insert(row) end
    end
end

-- Inserts a built-in object unless its name is there, and gives its id: the usual one, unless a user's object has that.
local function add_named(space, row, name)
    local present = space.index.name:get({name})
    if present then return present[1] end
    local id = space:get({row[1]}) and space.index[0]:max()[1] + 1 or row[1]
    return space:insert(row:update({{'=', 1, id}}))[1]
end

local function add_builtin_objects()
    for _, row in initial_rows(box.space._collation) do add_named(box.space._collation, row, row[2]) end
    local added_ids = {space = {}, ['function'] = {}}
    for _, row in initial_rows(box.space._func) do
        local is_new = not box.space._func.index.name:get({row[3]})
        local id = add_named(box.space._func, row, row[3])
        added_ids['function'][row[1]] = is_new and id or nil
    end
    added_ids.space[box.schema.VCOLLATION_ID] = box.schema.VCOLLATION_ID
    -- Grants on older objects stay as the administrator left them.
    for _, row in initial_rows(box.space._priv) do
        local id = added_ids[row[3]] and added_ids[row[3]][row[4]]
        if id then box.space._priv:replace(row:update({{'=', 4, id}})) end
    end
end

local function version_number(row)
    return (row[2] * 1000 + row[3]) * 1000 + (row[4] or 0)
end

return function()
    local schema = box.space._schema
    local rows = host.initial_rows(schema.id)
    local old, new = schema:get({'version'}), rows[#rows]
    if version_number(old) >= version_number(new) then return end
    widen_functions()
    widen_sequence_links()
    update_system_spaces()
    add_builtin_objects()
    schema:replace(new)
    require('log').info('set schema version to %s', table.concat(new:totable(2), '.'))
end
