-- What msgpack, json and yaml have in common: cfg, NULL and the metatables that mark arrays and maps.
local import = ...
local host = import('serializer.host')
local cdata = import('cdata')

-- A decoded table keeps its mark only until it gains a key, which may change its kind.
local function unmark(table, key, value)
    rawset(setmetatable(table, nil), key, value)
end

local function marker(kind, hint)
    local metatable = cdata.metatable(kind)
    metatable.__serialize = hint
    metatable.__newindex = unmark
    return metatable
end

local serializer = {array_mt = marker('array', 'seq'), map_mt = marker('map', 'map')}

-- Returns a new module table and the handle of its options, for `Options.check` in host functions.
function serializer.new(options)
    options = options or host.new_options()
    local cfg = setmetatable(host.configure(options, {}), {
        __call = function(self, changes)
            if type(changes) ~= 'table' then
                import('arguments').expected(2, 'table', changes)
            end
            for name, value in pairs(host.configure(options, changes)) do self[name] = value end
        end,
    })
    return {cfg = cfg, NULL = cdata.NULL, array_mt = serializer.array_mt, map_mt = serializer.map_mt}, options
end

return serializer
