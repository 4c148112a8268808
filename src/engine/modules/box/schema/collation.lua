-- box.internal.collation: rows of _collation.
local import = ...
local arguments = import('box/schema/arguments')

local collation = {}

local function find_row(name)
    return box.space._collation.index.name:get({name})
end

function collation.create(name, collation_type, locale, given)
    arguments.check(name, 'name', 'string')
    arguments.check(collation_type, 'type', 'string')
    arguments.check(locale, 'locale', 'string')
    arguments.check(given or {}, 'options', 'table')
    local options = arguments.as_map(table.copy(given or {}))
    options.if_not_exists = nil
    if given and given.if_not_exists and find_row(name) then return end
    if collation_type:upper() == 'ICU' then options.strength = options.strength or 'tertiary' end
    box.space._collation:auto_increment({name, box.session.euid(), collation_type, locale, options})
end

function collation.drop(name, given)
    local options = arguments.options(given, {if_exists = 'boolean'})
    if options.if_exists and not find_row(name) then return end
    box.space._collation.index.name:delete({name})
end

function collation.exists(name)
    return find_row(name) ~= nil
end

function collation.id_by_name(name)
    return find_row(name)[1]
end

return collation
