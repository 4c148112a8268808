-- Runs in the target of `ctl undo`. Keys and tuples come as MessagePack in strings, and '' stands for no tuple.
local rows = ...
local fio = require('fio')
local msgpack = require('msgpack').new()

local HEADER_BYTES, REPLACE = 15, 3
local CHANGES_PER_CALL = 100
local writer = {}

local function stored(index, key)
    local tuple = index:get(rows.tuple(key))
    return tuple and msgpack.encode(tuple) or ''
end

local function vclock()
    local components = {}
    for id, lsn in pairs(box.info.vclock) do table.insert(components, {id, lsn}) end
    return components
end

function writer.describe()
    if type(box.cfg) == 'function' or box.info.status == 'loading' then error('it has not loaded its data yet', 0) end
    local info, cfg = box.info, box.cfg
    return {
        uuid = info.uuid,
        replicaSet = (info.replicaset or info.cluster).uuid,
        replicaId = info.id or 0,
        isReadOnly = info.ro,
        keepsLog = cfg.wal_mode ~= 'none',
        vclock = vclock(),
        folders = {fio.abspath(cfg.memtx_dir), fio.abspath(cfg.wal_dir), fio.abspath(cfg.vinyl_dir)},
    }
end

-- Takes keys, each followed by the tuple that it is thought to have. Gives the place, from 0, and the tuple of the others.
function writer.compare(space_id, index_id, items)
    local index, others = box.space[space_id].index[index_id], {}
    for at = 1, #items, 2 do
        -- An index that was made since may not take the old value. The write will say so.
        local is_read, tuple = pcall(stored, index, items[at])
        if not is_read and index_id == 0 then error(tuple) end
        if is_read and tuple ~= items[at + 1] then table.insert(others, {(at - 1) / 2, tuple}) end
    end
    return others
end

-- Takes what tracer.lua's `definition` gave, with the tuples in strings.
function writer.make_space(parts)
    local definition = rows.tuple(parts[1][2])
    local namesake, id = box.space[definition[3]], definition[1]
    if namesake then
        id = namesake.id
    elseif box.space[id] then
        id = box.space._space.index[0]:max()[1] + 1
    end
    local function make()
        local counter = box.space._schema:get('max_id')
        if counter and counter[2] < id and id ~= definition[1] then box.space._schema:replace({'max_id', id}) end
        for _, part in ipairs(parts) do
            local system, tuple, field = box.space[part[1]], rows.tuple(part[2]), part[3]
            if field > 0 and tuple[field] ~= id then tuple = tuple:update({{'=', field, id}}) end
            local key = {}
            for at, key_part in ipairs(system.index[0].parts) do key[at] = tuple[key_part.fieldno] end
            local held = system:get(key)
            if not held then
                system:insert(tuple)
            elseif system.name == '_sequence' and held[3] ~= tuple[3] then
                error(('the id of its sequence now belongs to %s'):format(held[3]), 0)
            end
        end
    end
    -- Old servers refuse a change of the schema inside a transaction.
    if box.execute then box.atomic(make) else make() end
    return id
end

local function wanted_by(change)
    return change:byte() == REPLACE and change:sub(HEADER_BYTES + 1) or ''
end

-- A change that is refused may wait for a later one, as a foreign key does. Gives those made, and those refused.
local function apply(items, pending)
    local made, refused = {}, nil
    repeat
        local left, count = {}, #made
        refused = {}
        local changes, first = {}, 1
        for place, at in ipairs(pending) do changes[place] = items[at][4] end
        while first <= #pending do
            local last = math.min(#pending, first + CHANGES_PER_CALL - 1)
            local applied, _, failure = rows.apply(table.concat(changes, '', first, last), 'stop')
            for place = first, first + applied - 1 do made[#made + 1] = pending[place] end
            first = first + applied
            if failure ~= nil then
                table.insert(left, pending[first])
                table.insert(refused, {pending[first] - 1, tostring(failure)})
                first = first + 1
            end
        end
        pending = left
    until #left == 0 or #made == count
    return made, refused
end

local function check_stored(items, made)
    for _, at in ipairs(made) do
        local item = items[at]
        local space = box.space[item[1]]
        if not item[5] and stored(space.index[0], item[2]) ~= wanted_by(item[4]) then
            error(('a trigger of %s changes the tuples that are put back; turn it off for the undo'):format(space.name), 0)
        end
    end
end

local function do_nothing() end

-- Gives the way to turn the Lua triggers of a space on again, if it has any.
local function silence(space)
    if not rows.mark then
        if #space:before_replace() + #space:on_replace() == 0 then return nil end
        space:run_triggers(false)
        return function() space:run_triggers(true) end
    end
    -- as-logged.lua sees to the persistent triggers of Tarantool 3, and needs a trigger of its own to run.
    local trigger, held = require('trigger'), {}
    for _, owner in ipairs({('[%d]'):format(space.id), '.' .. space.name}) do
        for _, kind in ipairs({'.before_replace', '.on_replace'}) do
            local event = 'box.space' .. owner .. kind
            for _, entry in ipairs(trigger.info(event)[event] or {}) do
                if not box.func[entry[1]] then
                    table.insert(held, {event, entry[1], entry[2]})
                    trigger.set(event, entry[1], do_nothing)
                end
            end
        end
    end
    return #held > 0 and function()
        for _, handler in ipairs(held) do trigger.set(unpack(handler)) end
    end
end

-- The log holds what triggers did, so they must not do it again. Nothing else runs while memtx changes; but vinyl waits
-- for the disk, and other writers need its triggers meanwhile.
local function apply_without_triggers(items, pending, spaces)
    local silenced, restorers, is_vinyl = {}, {}, false
    for _, space in pairs(spaces) do
        is_vinyl = space.engine == 'vinyl'
        local restore = not is_vinyl and silence(space)
        if restore then
            table.insert(silenced, space.name)
            table.insert(restorers, restore)
        end
    end
    local succeeded, made, refused = pcall(apply, items, pending)
    for _, restore in ipairs(restorers) do restore() end
    if not succeeded then error(made, 0) end
    if is_vinyl or rows.mark then check_stored(items, made) end
    return made, refused, silenced
end

local function check_and_write(items, on_conflict)
    local stale, pending, spaces = {}, {}, {}
    for at, item in ipairs(items) do
        local space = box.space[item[1]] or error(('space %d was dropped just now'):format(item[1]), 0)
        spaces[item[1]] = space
        local tuple = stored(space.index[0], item[2])
        if tuple ~= item[3] then table.insert(stale, {at - 1, tuple}) end
        if tuple == item[3] or on_conflict == 'replace' then pending[#pending + 1] = at end
    end
    local outcome = {refused = {}, silenced = {}, made = 0}
    if #stale > 0 and on_conflict == 'stop' then return {stale, outcome} end

    local made
    made, outcome.refused, outcome.silenced = apply_without_triggers(items, pending, spaces)
    if #outcome.refused > 0 then return {stale, outcome} end
    outcome.before = vclock()
    box.commit()
    outcome.after = vclock()
    outcome.made, outcome.first, outcome.last = #made, (made[1] or 1) - 1, (made[#made] or 1) - 1
    return {stale, outcome}
end

-- One transaction. An item is a space id, a key, the tuple that it must have, a change, and whether another follows.
-- Gives the tuples that were others, as `compare` does, and an outcome, which has the vclock `after` a commit.
function writer.write(items, on_conflict)
    box.begin(box.txn_isolation_level and {txn_isolation = 'read-committed'})
    local unmark = rows.mark and rows.mark()
    local succeeded, outcome = pcall(check_and_write, items, on_conflict)
    box.rollback()
    if unmark then unmark() end
    if not succeeded then error(outcome, 0) end
    return outcome
end

return writer
