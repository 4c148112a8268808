-- The spaces that are never replicated and that a restart would keep, with their sizes.
local spaces = {}
for id, space in pairs(box.space) do
    local is_own = type(id) == 'number' and (id <= box.schema.SYSTEM_ID_MIN or id >= box.schema.SYSTEM_ID_MAX)
    if is_own and space.is_local and not space.temporary and space.index[0] then
        local rows = space:len()
        if rows > 0 then table.insert(spaces, {name = space.name, rows = rows}) end
    end
end
return spaces
