-- Gives the next tuples of a space. The iterator lives in the session, so the server does other work between pages.
local space_id, is_first = ...
local PAGE_TUPLES, PAGE_BYTES = 1000, 2 ^ 18

local storage = box.session.storage
if is_first then storage.ctl_diff = {box.space[space_id].index[0]:pairs()} end
local walk = storage.ctl_diff
local page, bytes = setmetatable({}, {__serialize = 'seq'}), 0
while walk and #page < PAGE_TUPLES and bytes < PAGE_BYTES do
    local state, tuple = walk[1](walk[2], walk[3])
    if state == nil then
        walk, storage.ctl_diff = nil, nil
    else
        walk[3], page[#page + 1], bytes = state, tuple, bytes + tuple:bsize()
    end
end
return page
