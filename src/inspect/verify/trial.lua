-- Tells where a recovered engine stands, and how much the users' spaces hold.
local FIRST_USER_SPACE_ID = 512

local vclock = {}
for replica_id, lsn in pairs(box.info.vclock) do table.insert(vclock, {replica_id, lsn}) end

local spaces, tuples = 0, 0
for id, space in pairs(box.space) do
    if type(id) == 'number' and id >= FIRST_USER_SPACE_ID then
        spaces = spaces + 1
        -- Vinyl reads all its runs to count.
        if space.index[0] then tuples = tuples + space:count() end
    end
end
return {vclock = vclock, spaces = spaces, tuples = tuples}
