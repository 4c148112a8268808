-- Tells how far a running instance has got, which a backup must then reach.
if type(box.cfg) ~= 'table' or box.info.status == 'loading' then return nil end

local vclock = {}
for replica_id, lsn in pairs(box.info.vclock) do table.insert(vclock, {replica_id, lsn}) end

-- With no log, only a new snapshot holds the latest changes.
return {vclock = vclock, uptime = box.info.uptime, needsSnapshot = box.cfg.wal_mode == 'none'}
