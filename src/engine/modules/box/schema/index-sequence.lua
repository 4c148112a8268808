-- The `sequence` option of a primary index: rows of _space_sequence, and the sequences that `true` generates.
local import = ...
local arguments = import('box/schema/arguments')
local index_parts = import('box/schema/index-parts')

local index_sequence = {}

local function refuse(index, reason)
    box.error(box.error.MODIFY_INDEX, index.name, index.space.name, reason)
end

local function link_of_row(row)
    return row and {id = row[2], is_generated = row[3], field = row[4], path = row[5] ~= '' and row[5] or nil}
end

local function link_of_option(index, option)
    local given = type(option) == 'table' and option or {id = option ~= true and option or nil}
    local link = {is_generated = given.id == nil}
    if given.id ~= nil then
        local row = arguments.find_row(box.space._vsequence, given.id)
        if not row then box.error(box.error.NO_SUCH_SEQUENCE, given.id) end
        link.id = row[1]
        local other = link_of_row(box.space._space_sequence.index.sequence:select({link.id}, {limit = 1})[1])
        if other and other.is_generated then
            box.error(box.error.ALTER_SPACE, index.space.name, 'can not attach generated sequence')
        end
    end
    if given.field ~= nil then
        link.field, link.path = index_parts.locate(index.fields, given.field, 'sequence field')
    end
    return link
end

local function find_part(index, link)
    if link.field == nil then return index.parts[1] end
    for _, part in ipairs(index.parts) do
        if part.field == link.field and part.path == link.path then return part end
    end
    return refuse(index, 'sequence field must be a part of the index')
end

-- Works out, before anything is written, which sequence the index has now and which it is to have.
-- `index` is {space, id, name, fields, parts}.
function index_sequence.plan(index, option)
    if index.id ~= 0 then
        if option ~= nil and option ~= false then refuse(index, 'sequence cannot be used with a secondary key') end
        return {}
    end
    local old = link_of_row(box.space._space_sequence:get({index.space.id}))
    if option == false or (option == nil and not old) then return {old = old} end
    local new = option == nil and old or link_of_option(index, option)
    if new.is_generated and old and old.is_generated then new.id = old.id end
    local part = find_part(index, new)
    if part.type ~= 'unsigned' and part.type ~= 'integer' then
        refuse(index, 'sequence cannot be used with a non-integer key')
    end
    new.field, new.path = part.field, part.path
    return {old = old, new = new}
end

-- Runs `write_index` while the space has no sequence, since the index may cease to fit the old one.
function index_sequence.carry_out(plan, space, write_index)
    local old, new = plan.old, plan.new
    if old == new then return write_index() end
    local links = box.space._space_sequence
    local old_row = old and links:delete({space.id})
    local written, failure = pcall(write_index)
    if not written then
        if old_row then links:insert(old_row) end
        error(failure, 0)
    end
    if new then
        new.id = new.id or box.schema.sequence.create(space.name .. '_seq').id
        links:insert({space.id, new.id, new.is_generated, new.field, new.path or ''})
    end
    if old and old.is_generated and not (new and new.id == old.id) then box.schema.sequence.drop(old.id) end
end

-- Takes the sequence off a space, and drops it if it was generated for the space.
function index_sequence.detach(space_id)
    local link = link_of_row(box.space._space_sequence:delete({space_id}))
    if link and link.is_generated then box.schema.sequence.drop(link.id) end
end

return index_sequence
