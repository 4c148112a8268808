-- Runs in a private engine: it replays rows, and tells what each did to its tuple. `false` stands for no tuple.
local rows = ...
local tracer = {}

-- Synchronous spaces take rows only from the owner of their queue, and no other member will confirm them here.
if box.ctl.promote and box.info.synchro and box.info.synchro.queue then
    box.cfg({replication_synchro_quorum = 1})
    box.ctl.promote()
end

local watched, before, after = {}, false, false

local function note(old, new)
    before, after = old or false, new or false
end

-- Gives the tuples before and after each change whose space id is given as it is, and not as -1 - id.
function tracer.replay(changes)
    -- Old servers refuse a change of the schema inside a transaction, and it comes alone.
    local in_transaction = #changes > 2 or rows.mark ~= nil
    local results, count, engine, unmark = {}, 0, nil, nil
    local function commit()
        box.commit()
        if unmark then unmark() end
    end
    for at = 1, #changes, 2 do
        local id = changes[at]
        local space = box.space[id < 0 and -1 - id or id]
        if in_transaction and space.engine ~= engine then
            commit()
            box.begin()
            engine, unmark = space.engine, rows.mark and rows.mark()
        end
        if id >= 0 and not watched[space] then
            space:on_replace(note)
            watched[space] = true
        end
        before, after = false, false
        local _, _, failure = rows.apply(changes[at + 1], 'stop')
        if failure ~= nil then error(failure) end
        if id >= 0 then
            results[count + 1], results[count + 2] = before, after
            count = count + 2
        end
    end
    commit()
    return results
end

local PAGE_BYTES = 2 ^ 20
local step, walk, position

-- The next tuples of a space; none once all are given.
function tracer.page(id, is_first)
    if is_first then step, walk, position = box.space[id]:pairs() end
    local tuples, size = {}, 0
    while position ~= nil and size < PAGE_BYTES do
        local tuple
        position, tuple = step(walk, position)
        if tuple then
            table.insert(tuples, tuple)
            size = size + tuple:bsize()
        end
    end
    return tuples
end

-- What makes a space, in the order of making it: a system space, a tuple, and the field with the space's id or 0.
function tracer.definition(id)
    local parts = {}
    local function add(name, field, belongs)
        local system = box.space[name]
        if not system then return end
        for _, tuple in system:pairs() do
            if (field == 0 or tuple[field] == id) and (not belongs or belongs(tuple)) then
                table.insert(parts, {system.id, tuple, field})
            end
        end
    end
    local link = box.space._space_sequence:get(id)
    local function is_its_sequence(tuple) return link and tuple[1] == link[2] end
    add('_space', 1)
    add('_sequence', 0, is_its_sequence)
    add('_sequence_data', 0, is_its_sequence)
    add('_index', 1)
    add('_func_index', 1)
    add('_space_sequence', 1)
    add('_ck_constraint', 1)
    add('_fk_constraint', 2)
    add('_trigger', 2)
    add('_priv', 4, function(grant) return grant[3] == 'space' end)
    return parts
end

return tracer
