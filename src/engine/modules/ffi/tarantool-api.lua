-- The part of Tarantool's C API that scripts reach through ffi.C. predeclared.lua has the types. Arguments arrive as
-- the script gave them, and for a variable the function gives its value.
local import = ...
local ffi = import('ffi/ffi.host')
local api = {}

for symbol, place in pairs({
    tarantool_uptime = 'tarantool.uptime',
    fiber_time = 'fiber.time', fiber_time64 = 'fiber.time64',
    fiber_clock = 'fiber.clock', fiber_clock64 = 'fiber.clock64',
    clock_realtime = 'clock.realtime', clock_realtime64 = 'clock.realtime64',
    clock_monotonic = 'clock.monotonic', clock_monotonic64 = 'clock.monotonic64',
    clock_process = 'clock.proc', clock_process64 = 'clock.proc64',
    clock_thread = 'clock.thread', clock_thread64 = 'clock.thread64',
    guava = 'digest.guava',
}) do
    local module, name = place:match('(%w+)%.(%w+)')
    api[symbol] = function(...) return import(module .. '/init')[name](...) end
end

--- C reports a failure by -1, and leaves the reason in box.error.last().
local function or_minus_one(fn)
    return function(...)
        local ok, result = pcall(fn, ...)
        return ok and (result or 0) or -1
    end
end

function api.box_txn() return import('box/transaction.host').is_open() end
function api.box_txn_id() return import('box/transaction.host').id() or -1 end
function api.box_schema_version() return import('box/catalog.host').schema_version() end
api.box_txn_begin = or_minus_one(function() import('box/transaction.host').begin() end)
api.box_txn_rollback = or_minus_one(function() import('box/transaction.host').rollback() end)

for _, method in ipairs({'len', 'bsize'}) do
    api['box_index_' .. method] = or_minus_one(function(space_id, index_id)
        space_id, index_id = tonumber(space_id), tonumber(index_id)
        local space = box.space[space_id] or box.error(box.error.NO_SUCH_SPACE, tostring(space_id))
        local index = space.index[index_id] or box.error(box.error.NO_SUCH_INDEX_ID, index_id, space.name)
        return index[method](index)
    end)
end

local function check_tuple(tuple)
    if import('cdata').kind(tuple) ~= 'tuple' then error('a tuple is expected', 4) end
    return tuple
end

function api.box_tuple_field_count(tuple) return #check_tuple(tuple) end
function api.box_tuple_bsize(tuple) return check_tuple(tuple):bsize() end

function api.box_tuple_to_buf(tuple, to, size)
    local bytes = import('msgpack/init').encode(check_tuple(tuple))
    if #bytes <= size then ffi.copy(to, bytes, #bytes) end
    return #bytes
end

function api.log_level() return import('log/log.host').settings().level end

function api._say(level, file, line, reason, format, ...)
    local log = import('log/log.host')
    level = tonumber(level)
    if not log.is_enabled(level) then return end
    local size = ffi.C.snprintf(nil, 0, format, ...) + 1
    local text = ffi.new('char[?]', size)
    ffi.C.snprintf(text, size, format, ...)
    local message = ffi.string(text) .. (reason == nil and '' or ': ' .. ffi.string(reason))
    log.write(level, message, file ~= nil and ffi.string(file) or nil, tonumber(line))
end

function api.random_bytes(to, size) ffi.copy(to, import('digest/init').urandom(tonumber(size)), size) end

function api.PMurHash32(seed, bytes, size)
    local hash = import('digest/init').murmur.new({seed = tonumber(seed)})
    hash:update(ffi.string(bytes, size))
    return hash:result()
end

local function uuid_at(pointer) return import('uuid/init').frombin(ffi.string(pointer, 16)) end

function api.tt_uuid_create(to) ffi.copy(to, import('uuid/init').new(), 16) end
function api.tt_uuid_to_string(uuid, to) ffi.copy(to, uuid_at(uuid):str()) end
function api.tt_uuid_is_nil(uuid) return uuid_at(uuid):isnil() end
function api.tt_uuid_is_equal(left, right) return uuid_at(left) == uuid_at(right) end

function api.tt_uuid_from_string(text, to)
    local uuid = import('uuid/init').fromstr(ffi.string(text))
    if uuid then ffi.copy(to, uuid, 16) end
    return uuid and 0 or 1
end

return api
