local import = ...
local host = import('fiber/fiber.host')

local fiber = {
    channel = import('fiber/channel'),
    cond = import('fiber/cond'),
    kill = host.cancel,
    _internal = {schedule_task = function(...) host.new(...) end},
}
for name, read in pairs(import('clock/clock.host').of_turn) do fiber[name] = read end
for _, name in ipairs({'create', 'new', 'self', 'find', 'sleep', 'yield'}) do fiber[name] = host[name] end

local methods = {}
for _, name in ipairs({'id', 'name', 'status', 'cancel', 'testcancel', 'wakeup', 'join', 'set_joinable'}) do
    methods[name] = host[name]
    fiber[name] = host[name]
end

local object = import('cdata').metatable('fiber')
object.__metatable = 'fiber'

function object:__index(key)
    if key == 'storage' then return host.storage(self) end
    return methods[key]
end

function object:__tostring()
    return 'fiber: ' .. host.id(self)
end

function object:__serialize()
    local status = host.status(self)
    return {id = host.id(self), name = status ~= 'dead' and host.name(self) or nil, status = status}
end

local function backtrace(id)
    local thread, frames = host.thread(id), {}
    for level = 0, math.huge do
        local frame = debug.getinfo(thread, level, 'Sln')
        if frame == nil then return frames end
        local line = ('%s in %s at line %d'):format(frame.name or '(unnamed)', frame.source, frame.currentline)
        frames[#frames + 1] = {L = line}
    end
end

function fiber.info(options)
    local wants_backtrace = type(options) ~= 'table' or (options.backtrace ~= false and options.bt ~= false)
    local info = {}
    for _, entry in ipairs(host.list()) do
        -- Fibers here have no memory region or C stack of their own, and nothing times them.
        entry.memory, entry.time = {total = 0, used = 0}, 0
        entry.backtrace = wants_backtrace and backtrace(entry.fid) or nil
        info[entry.fid] = entry
    end
    return setmetatable(info, {__serialize = 'mapping'})
end

for _, name in ipairs({'top', 'top_enable', 'top_disable'}) do
    fiber[name] = function()
        error(('fiber.%s is not available in the bundled engine: use --engine tarantool'):format(name), 2)
    end
end

return fiber
