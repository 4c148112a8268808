-- Waits for a short while until the server has every row of a vclock. Gives the number that it still lacks.
local request = ...
local clock, fiber = require('clock'), require('fiber')

local function rows_missing()
    local own, rows = box.info.vclock, 0
    for id, lsn in pairs(request.position) do rows = rows + math.max(0, lsn - tonumber(own[tonumber(id)] or 0)) end
    return rows
end

local ends_at = clock.monotonic() + request.seconds
while rows_missing() > 0 and clock.monotonic() < ends_at do fiber.sleep(0.001) end

local answer = {rows = rows_missing()}
for _, peer in pairs(box.info.replication) do
    local link = peer.upstream
    if link and link.message then answer.fault = ('its link from %s is %s: %s'):format(link.peer, link.status, link.message) end
end
return answer
