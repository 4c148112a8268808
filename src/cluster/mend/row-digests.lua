-- With no file named, lists the server's xlogs. Else gives a digest of each row of that file that lies between two
-- vclocks, as runs of consecutive LSNs.
local request = ...
local digest, fiber, fio, msgpack = require('digest'), require('fiber'), require('fio'), require('msgpack')
if not request.file then return fio.glob(fio.pathjoin(box.cfg.wal_dir, '*.xlog')) end

local runs, open, count = {}, {}, 0
for _, row in require('xlog').pairs(request.file) do
    local id, lsn, body = tostring(row.HEADER.replica_id or 0), tonumber(row.HEADER.lsn), row.BODY or {}
    if lsn > (request.after[id] or 0) and lsn <= (request.last[id] or 0) then
        local run = open[id]
        if not run or run.first + #run.digests ~= lsn then
            run = {replicaId = tonumber(id), first = lsn, digests = {}}
            open[id] = run
            table.insert(runs, run)
        end
        local parts = (body.key and msgpack.encode(body.key) or '') .. (body.tuple and msgpack.encode(body.tuple) or '')
        table.insert(run.digests, digest.md5_hex(tostring(body.space_id) .. parts):sub(1, request.length))
    end
    count = count + 1
    -- Its clients go first.
    if count % 500 == 0 then fiber.sleep(0) end
end
for _, run in ipairs(runs) do run.digests = table.concat(run.digests) end
return runs
