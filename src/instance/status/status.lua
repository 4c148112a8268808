-- What `ctl status` shows of a server, at any stage of its start.
local launcher = package.loaded['ctl.launcher']
local report = {
    engine = package.loaded['ctl.host'] and 'bundled' or 'tarantool',
    isStarting = launcher ~= nil and not launcher.ready,
}
if type(box.cfg) ~= 'table' then return report end

local info, cfg = box.info, box.cfg
local has_peers = cfg.replication ~= nil and cfg.replication ~= '' and #cfg.replication > 0
local data_bytes = box.slab.info().items_used
local listen = cfg.listen ~= nil and tostring(cfg.listen) or nil
-- Port 0 lets the system choose, and a table can name several addresses in several forms.
if type(cfg.listen) == 'table' or listen and listen:find('%f[%d]0$') and not listen:find('/') then
    listen = type(info.listen) == 'table' and table.concat(info.listen, ', ') or info.listen
end

report.box = {
    status = info.status,
    pid = info.pid,
    version = info.version,
    uptimeSeconds = info.uptime,
    listen = listen,
    readOnly = info.ro,
    lsn = math.max(tonumber(info.lsn), 0),
    dataBytes = tonumber(data_bytes),
    -- A member reaches its peers before it loads any data.
    awaitsQuorum = info.status == 'orphan' or (info.status == 'loading' and has_peers and data_bytes == 0),
}
return report
