-- Adds to `box` the members that need the database.
local import = ...

local PRIVILEGES = {
    R = 1, W = 2, X = 4, S = 8, U = 16, C = 32, D = 64, A = 128,
    REFERENCE = 256, TRIGGER = 512, INSERT = 1024, UPDATE = 2048, DELETE = 4096,
    GRANT = 8192, REVOKE = 16384, ALL = 4294967295,
}

local function once(key, fn, ...)
    if type(key) ~= 'string' or type(fn) ~= 'function' then
        box.error(box.error.ILLEGAL_PARAMS, 'Usage: box.once(key, func, ...)')
    end
    local mark = {'once' .. key}
    if box.space._schema:get(mark) then return end
    if box.info.ro then
        box.ctl.wait_rw()
        -- Whoever was writable meanwhile may have done it.
        if box.space._schema:get(mark) then return end
    end
    box.space._schema:put(mark)
    return fn(...)
end

return function(box)
    local catalog = import('box/catalog')
    local deferred = import('box/deferred')
    for name, fn in pairs(import('box/transaction')) do box[name] = fn end
    box.once = once
    box.priv = PRIVILEGES
    box.prepare, box.unprepare = box.execute, box.execute
    box.schema = import('box/schema/init')
    box.space, box.sequence, box.func = catalog.spaces, catalog.sequences, catalog.functions
    box.internal.collation = deferred('box/schema/collation', 'create drop exists id_by_name')
    -- These triggers run before recovery, and look at box.space.
    if #box.ctl.on_schema_init() > 0 then import('box/catalog.host').follow() end
end
