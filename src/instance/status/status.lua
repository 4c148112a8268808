-- What `ctl status` shows of a server, at any stage of its start.
local launcher = package.loaded['ctl.launcher']
local report = {
    engine = package.loaded['ctl.host'] and 'bundled' or 'tarantool',
    hasVshard = (package.loaded['vshard.storage'] or package.loaded['vshard.router']) ~= nil,
    isStarting = launcher ~= nil and not launcher.ready,
    role = launcher and launcher.role and launcher.role.describe(),
}
local is_member = ...
if is_member then
    local config = require('config'):info()
    report.isStarting = config.status == 'startup_in_progress'
    report.alerts = {}
    for _, alert in ipairs(config.alerts) do table.insert(report.alerts, {type = alert.type, message = alert.message}) end
end
if type(box.cfg) ~= 'table' then return report end

local info, cfg = box.info, box.cfg
local has_peers = cfg.replication ~= nil and cfg.replication ~= ''
    and (type(cfg.replication) ~= 'table' or next(cfg.replication) ~= nil)
local data_bytes = box.slab.info().items_used

report.box = {
    status = info.status,
    pid = info.pid,
    version = info.version,
    uptimeSeconds = info.uptime,
    listen = cfg.listen,
    bound = info.listen,
    readOnly = info.ro,
    lsn = math.max(tonumber(info.lsn), 0),
    dataBytes = tonumber(data_bytes),
    -- A member reaches its peers before it loads any data.
    awaitsQuorum = info.status == 'orphan' or (info.status == 'loading' and has_peers and data_bytes == 0),
}
return report
