-- What vshard says of this instance, as a storage and as a router.
local storage, router = package.loaded['vshard.storage'], package.loaded['vshard.router']
local report = {alerts = {}}

local function info_of(get, ...)
    local succeeded, info = pcall(get, ...)
    local alerts = succeeded and info.alerts or {{'UNAVAILABLE', type(info) == 'table' and info.message or info}}
    for _, alert in ipairs(alerts) do table.insert(report.alerts, ('%s: %s'):format(alert[1], tostring(alert[2]))) end
    return succeeded and info or nil
end

local info = storage and storage.internal.current_cfg and info_of(storage.info)
if info then
    local bucket = info.bucket
    report.storage = {
        active = bucket.active,
        sending = bucket.sending + (bucket.readonly or 0),
        receiving = bucket.receiving,
        isRebalancing = select(2, pcall(storage.rebalancing_is_in_progress)) == true,
        isRebalancerOn = storage.internal.is_rebalancer_active,
    }
end

for _, one in pairs(router and router.internal.routers or {}) do
    info = info_of(one.info, one)
    if info then
        local sum = report.router or {writable = 0, total = 0}
        report.router = {writable = sum.writable + info.bucket.available_rw, total = sum.total + one.total_bucket_count}
    end
end

return (report.storage or report.router or report.alerts[1]) and report or nil
