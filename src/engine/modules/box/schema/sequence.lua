-- box.schema.sequence: sequences are made and changed by writing rows of _sequence.
local import = ...
local arguments = import('box/schema/arguments')

local INT64_MIN, INT64_MAX = tonumber64('-9223372036854775808'), tonumber64('9223372036854775807')

local FIELD_OF_OPTION = {name = 3, step = 4, min = 5, max = 6, start = 7, cache = 8, cycle = 9}

local function option_types(extra_name, extra_type)
    local types = {cycle = 'boolean', [extra_name] = extra_type}
    for _, name in ipairs({'step', 'min', 'max', 'start', 'cache'}) do types[name] = 'number' end
    return types
end

local sequence = {}

local function find_id(name)
    local row = arguments.find_row(box.space._vsequence, name)
    return row and row[1]
end

function sequence.create(name, given)
    arguments.check(name, 'name', 'string')
    local options = arguments.options(given, option_types('if_not_exists', 'boolean'))
    if find_id(name) then
        if options.if_not_exists then return box.sequence[name], 'not created' end
        box.error(box.error.SEQUENCE_EXISTS, name)
    end
    local step = options.step or 1
    local ascends = step > 0
    local min = options.min or (ascends and 1 or INT64_MIN)
    local max = options.max or (ascends and INT64_MAX or -1)
    local start = options.start or (ascends and min or max)
    local owner = box.session.euid()
    box.space._sequence:auto_increment({owner, name, step, min, max, start, options.cache or 0, options.cycle or false})
    return box.sequence[name]
end

function sequence.alter(name, given)
    local options = arguments.options(given, option_types('name', 'string'))
    local id = find_id(name) or box.error(box.error.NO_SUCH_SEQUENCE, name)
    if given == nil then return end
    local row = box.space._vsequence:get({id}):totable()
    for option, value in pairs(options) do row[FIELD_OF_OPTION[option]] = value end
    box.space._sequence:replace(row)
end

function sequence.drop(name, given)
    local options = arguments.options(given, {if_exists = 'boolean'})
    local id = find_id(name)
    if not id then
        if options.if_exists then return end
        box.error(box.error.NO_SUCH_SEQUENCE, name)
    end
    import('box/schema/grants').revoke_all_on('sequence', id)
    -- A sequence in use cannot go, and then it must keep its value.
    local links = box.space._space_sequence.index.sequence
    local is_in_use = box.session.su('admin', links.count, links, {id}) > 0
    if not is_in_use then box.space._sequence_data:delete({id}) end
    box.space._sequence:delete({id})
end

return sequence
