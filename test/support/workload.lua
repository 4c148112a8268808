-- The server's side of workload.ts: changes as an application makes them. Numbers choose what they act on.
local workload = {}
-- Names stay fresh when the workload starts again on recovered data.
local made = box.info.signature

local function fresh_name(prefix)
    made = made + 1
    return prefix .. '_' .. made
end

local function user_spaces()
    local spaces = {}
    for _, definition in box.space._space:pairs({512}, {iterator = 'GE'}) do
        table.insert(spaces, box.space[definition[1]])
    end
    return spaces
end

local function space_at(choice)
    local spaces = user_spaces()
    return spaces[choice % #spaces + 1]
end

local function create_space(choice)
    local space = box.schema.space.create(fresh_name('space'), {is_local = choice % 5 == 4})
    space:format({{'id', 'unsigned'}, {'count', 'number'}, {'text', 'string'}})
    space:create_index('primary', {type = choice % 3 == 2 and 'hash' or 'tree', sequence = choice % 3 == 1 or nil})
end

local SCHEMA_CHANGES = {
    create_space,
    function(choice) space_at(choice):rename(fresh_name('renamed')) end,
    function(choice) space_at(choice):truncate() end,
    function(choice) space_at(choice):create_index(fresh_name('index'), {parts = {'text'}, unique = false}) end,
    function(choice) if #user_spaces() > 2 then space_at(choice):drop() end end,
    function(choice)
        local user = fresh_name('user')
        box.schema.user.create(user, {password = user})
        box.schema.user.grant(user, 'read,write', 'space', space_at(choice).name)
    end,
    function() box.schema.func.create(fresh_name('func')) end,
    function() box.schema.sequence.create(fresh_name('sequence')):next() end,
    function(choice)
        box.atomic(function()
            local space = box.schema.space.create(fresh_name('atomic'))
            space:create_index('primary')
            space:format({{'id', 'unsigned'}, {'count', 'number'}, {'text', 'string'}})
            space:insert({choice, 0, 'made with its space'})
        end)
    end,
}

workload.fresh_name, workload.space_at, workload.schema_changes = fresh_name, space_at, SCHEMA_CHANGES

function workload.change_schema(kind, choice)
    SCHEMA_CHANGES[kind % #SCHEMA_CHANGES + 1](choice)
end

function workload.space_ids()
    local ids = {}
    for position, space in ipairs(user_spaces()) do ids[position] = space.id end
    return ids
end

-- A statement that fails, such as an insert of a key that exists, changes nothing and is passed over.
function workload.transact(statements, commit)
    box.begin()
    for _, statement in ipairs(statements) do
        local space = box.space[statement[1]]
        pcall(space[statement[2]], space, statement[3], statement[4])
    end
    if commit then box.commit() else box.rollback() end
end

for _, choice in ipairs({0, 1, 2, 9}) do create_space(choice) end
rawset(_G, 'workload', workload)
