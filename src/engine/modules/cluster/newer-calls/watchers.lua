-- box.watch and box.broadcast, within this process.
local import = ...
local instance = import('box-server/ctl.host')
local fiber = require('fiber')

local watchers = {}
local values, by_key = {}, {}

local function run(watcher)
    -- A new fiber has the rights of the one that made it, which may be any client's.
    local is_loaded = instance.is_read_only() ~= nil
    if is_loaded then box.session.su('admin') end
    while watcher.is_due and watcher.callback do
        watcher.is_due = false
        local ok, failure = pcall(watcher.callback, watcher.key, watchers.value(watcher.key))
        if not ok then require('log').error('%s', tostring(failure)) end
        -- A callback that fails within a transaction leaves it open.
        if is_loaded then box.rollback() end
    end
    watcher.is_running = false
end

-- A watcher runs in a fiber of its own, never twice at once, and sees only the latest of the values that it missed.
local function wake(watcher)
    watcher.is_due = true
    if watcher.is_running then return end
    watcher.is_running = true
    fiber.new(run, watcher):name('box.watcher')
end

function watchers.value(key)
    return table.deepcopy(values[key])
end

function watchers.publish(key, value)
    values[key] = value
    for _, watcher in ipairs(by_key[key] or {}) do wake(watcher) end
end

function watchers.watch(key, callback)
    if type(key) ~= 'string' or callback == nil then
        box.error(box.error.ILLEGAL_PARAMS, 'Usage: box.watch(key, function)')
    end
    local watcher = {key = key, callback = callback}
    by_key[key] = by_key[key] or {}
    table.insert(by_key[key], watcher)
    wake(watcher)
    local function unregister()
        if not watcher.callback then error('Watcher is already unregistered', 0) end
        watcher.callback = nil
        for position, other in ipairs(by_key[key]) do
            if other == watcher then table.remove(by_key[key], position) end
        end
    end
    return setmetatable({}, {__index = {unregister = unregister}, __tostring = function() return 'box.watcher' end})
end

function watchers.broadcast(key, value)
    if type(key) ~= 'string' then box.error(box.error.ILLEGAL_PARAMS, 'Usage: box.broadcast(key[, value])') end
    if key:startswith('box.') then error("System event can't be override", 0) end
    local msgpack = require('msgpack')
    if value ~= nil then value = msgpack.decode(msgpack.encode(value)) else value = nil end
    watchers.publish(key, value)
end

return watchers
