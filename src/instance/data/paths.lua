-- The folders and the log of a server that has called box.cfg.
if type(box.cfg) ~= 'table' then return nil end

local cfg = box.cfg
return {
    cwd = require('fio').cwd(),
    options = {wal_dir = cfg.wal_dir, memtx_dir = cfg.memtx_dir, vinyl_dir = cfg.vinyl_dir, log = cfg.log},
}
