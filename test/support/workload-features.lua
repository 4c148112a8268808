-- Adds to workload.lua whatever this server can do beyond the bundled engine, and gives the names of those features.
local fresh_name, space_at = workload.fresh_name, workload.space_at

local function func(body, options)
    local name = fresh_name('func')
    options = options or {is_deterministic = true}
    options.body = body
    box.schema.func.create(name, options)
    return name
end

local function create(options, count_field)
    count_field = count_field or {'count', 'number', is_nullable = true}
    options.format = {{'id', 'unsigned'}, count_field, {'text', 'string'}}
    local space = box.schema.space.create(fresh_name('space'), options)
    space:create_index('primary')
    return space
end

local function link(space, other)
    local format = space:format()
    format[2].foreign_key = {space = other.name, field = 'id'}
    space:format(format)
end

-- Older servers take an option that they do not know in silence, so this looks at what it does.
local function acts(field)
    local probe = box.schema.space.create('probe', {format = {{'id', 'unsigned'}, field}})
    probe:create_index('primary')
    local stored, tuple = pcall(probe.insert, probe, {1, field.foreign_key and 2})
    probe:drop()
    return not stored or tuple[2] == field.default and tuple[2] ~= nil
end

local has_defaults = acts({'value', 'any', is_nullable = true, default = '1'})
local has_constraints = select(2, pcall(acts, {'value', 'unsigned', foreign_key = {field = 'id'}})) == true
local has_triggers = #box.space._func:format() >= 20

local FEATURES = {
    {'defaults', has_defaults, function(choice)
        local space = choice % 2 == 0 and space_at(choice) or create({})
        space:replace{choice % 40, 1, 'from before the defaults'}
        local format = space:format()
        format[4] = {'fixed', 'any', is_nullable = true, default = require('datetime').new{timestamp = choice}}
        format[5] = {'computed', 'any', is_nullable = true, default_func = func('function() return math.random() end', {})}
        space:format(format)
    end},
    {'constraints', has_constraints, function()
        create({constraint = func('function(tuple) return tuple.id ~= 7 end')},
            {'count', 'number', constraint = func('function(count) return count % 9 ~= 0 end')})
    end},
    {'foreign keys', has_constraints, function(choice)
        local first = create({})
        local second = choice % 2 == 0 and first or create({})
        link(first, second)
        if second ~= first then link(second, first) end
        for id = 0, 30 do first:replace{id, box.NULL, 'linked'} second:replace{id, box.NULL, 'linked'} end
        for id = 0, 30 do first:update(id, {{'=', 2, 30 - id}}) second:update(id, {{'=', 2, 30 - id}}) end
    end},
    {'triggers', has_triggers, function(choice)
        local space, audit = space_at(choice), create({})
        local note = ('box.space[%d]:upsert({1, 0, "noted"}, {{"+", 2, 1}})'):format(audit.id)
        local function on(event, body) func(body, {trigger = event:format(space.id)}) end
        on('box.space[%d].before_replace', 'function(_, new) if new then return new:update{{"=", 3, "seen"}, {"=", 4, box.NULL}} end end')
        on(choice % 2 == 0 and 'box.space[%d].on_replace' or 'box.before_commit.space[%d]',
            ('function() pcall(function() %s end) end'):format(note))
    end},
    {'sql', box.execute ~= nil, function(choice)
        local name, audit = fresh_name('table'), fresh_name('table')
        local function sql(text) assert(box.execute((text:gsub('$(%a+)', {name = name, audit = audit})))) end
        local columns = '"id" unsigned primary key, "count" number check ("count" <> 3), "text" string, "more" scalar'
        sql('create table "$name" (' .. columns .. ')')
        sql('create table "$audit" (' .. columns .. ')')
        sql([[create trigger "$name" after insert on "$name" for each row
            begin insert into "$audit" values (new."id", 0, 'audit', null); end]])
        for id = 1, 1 + choice % 9 do sql(([[insert into "$name" values (%d, 1, 'sql', x'ff00')]]):format(id)) end
    end},
    -- 2.6.0 has them too, but cannot start on its own snapshot of one.
    {'synchronous spaces', box.ctl.promote ~= nil, function()
        box.ctl.promote()
        create({is_sync = true})
    end},
}

local names = {}
for _, feature in ipairs(FEATURES) do
    if feature[2] then
        table.insert(names, feature[1])
        feature[3](#names)
        table.insert(workload.schema_changes, feature[3])
    end
end

-- With these features a change of the schema may be refused, as the drop of a space that another refers to is.
local change_schema = workload.change_schema
function workload.change_schema(kind, choice)
    -- A server cannot start on a snapshot of a table that was renamed behind the back of its SQL trigger.
    local renames = workload.schema_changes[kind % #workload.schema_changes + 1] == workload.schema_changes[2]
    if renames and space_at(choice).name:find('^table') then return end
    pcall(change_schema, kind, choice)
    box.rollback()
    for _, id in ipairs(workload.space_ids()) do
        if not box.space[id].index[0] then box.space[id]:create_index('primary') end
    end
end

if pcall(require, 'datetime') then table.insert(names, 'datetime') end
return names
