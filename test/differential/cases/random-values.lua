-- Seeded values through the conversions that have a fast path in the VM. Each line is a checksum of many results.
local case = require('case')
local digest, ffi, json, msgpack = require('digest'), require('ffi'), require('json'), require('msgpack')
local decimal = require('decimal')

local state = 20
local function below(limit)
    state = state * 48271 % 2147483647
    return state % limit
end
local function pick(list) return list[below(#list) + 1] end

local function text()
    local pieces = {}
    for at = 1, pick({0, 1, 3, 7, 8, 9, 31, 32, 41, 260}) do
        pieces[at] = below(6) > 0 and string.char(97 + below(26)) or string.char(below(256))
    end
    return table.concat(pieces)
end

local function sign() return below(2) * 2 - 1 end
local scalars = {
    text,
    function() return sign() * (2 ^ below(62) + below(3) - 2) + 0 end,
    function() return sign() * (1 + below(100000)) / 10 ^ below(9) end,
    function() return sign() * (1 + below(1e9)) / (1 + below(1e6)) * 10 ^ (below(20) - 10) end,
    function() return pick({0LL, -1LL, 0ULL, -1ULL}) + sign() * ffi.cast('int64_t', 2 ^ below(62)) end,
    function() return sign() * (below(1e9) * 1e6 + below(1e6)) / 10 ^ below(18) end,
    function() return pick({true, false, box.NULL, 0.99999999999999989, 99999.999999999999, 0.5, 2.5}) end,
}

local function value(depth)
    if depth == 0 or below(3) == 0 then return pick(scalars)() end
    local result, kind = {}, below(5)
    for at = 1, pick({0, 1, 2, 3, 5, 17}) do
        if kind ~= 0 then result[kind == 1 and 'key' .. text() or at] = value(depth - 1) end
        if kind == 0 or kind == 2 then result['key' .. at] = value(depth - 1) end
    end
    return kind == 3 and setmetatable(result, {__serialize = pick({'seq', 'array', 'map', 'mapping'})}) or result
end

-- The order of keys is another case's matter.
local function dump(item)
    if type(item) == 'number' then return ('%.17g'):format(item) end
    if type(item) ~= 'table' then return type(item) .. tostring(item) end
    local members = {}
    for key, member in pairs(item) do table.insert(members, dump(key) .. '=' .. dump(member)) end
    table.sort(members)
    return ('%s{%s}'):format((getmetatable(item) or {}).__serialize or '', table.concat(members, ','))
end

local function outcome(...)
    local is_ok, result = pcall(...)
    return is_ok and dump(result) or 'error'
end

function checksum(count, produce)
    local crc = 0
    for _ = 1, count do crc = digest.crc32_update(crc, produce()) end
    return crc
end

function json_scalar()
    return json.encode(pick(scalars)(), {encode_number_precision = pick({14, 14, 1 + below(14)})})
end

function msgpack_scalar() return msgpack.encode(pick(scalars)()) end

function round_trip(serializer)
    return function()
        local encoded = serializer.encode(value(2))
        return #encoded .. dump((serializer.decode(encoded)))
    end
end

local JSON_PIECES = {
    '[', ']', '{', '}', ',', ':', ' ', '\n', '"', '"a"', '"a":', '\\', '\\n', '\\u00e9', '\\u20AC', '\\ud83d', '\\uDE00',
    'true', 'false', 'null', '1', '25', '.5', 'e2', 'E-3', '-7', '123456789',
}
function json_pieces()
    local pieces = {}
    for at = 1, 1 + below(4) do pieces[at] = pick(JSON_PIECES) end
    return outcome(json.decode, pick({'%s', '[%s]', '"%s"', '{"k":%s}', '{%s}'}):format(table.concat(pieces)))
end

function cut_msgpack()
    local encoded = msgpack.encode({value(1)})
    return outcome(msgpack.decode, encoded:sub(1, below(#encoded) + 1))
end

box.cfg{feedback_enabled = false, log = 'random-values.log', wal_mode = 'none'}
local format = {{'id', 'unsigned'}}
for _, name in ipairs({'a', 'bsize', ('long'):rep(11)}) do table.insert(format, {name, 'any', is_nullable = true}) end
space = box.schema.space.create('values', {format = format})
space:create_index('primary')

function tuple_fields()
    local fields = {1}
    for at = 2, pick({1, 2, 4, 6, 18}) do
        fields[at] = below(9) > 0 and value(1) or pick({decimal.new('1.5'), 1 / 0})
    end
    local tuple = space:replace(fields)
    return dump({
        #tuple, tuple[below(20)], tuple.a, type(tuple.bsize), tuple[format[4][1]], tuple.missing,
        tuple:tomap(), tuple:tomap({names_only = true}), tuple:totable(), #msgpack.encode({tuple}),
    })
end

function bits()
    local function operand() return sign() * (2 ^ below(50) + below(1000)) + pick({0, 0, 0, 0.25}) end
    local name = pick({'tobit', 'bnot', 'band', 'bor', 'bxor', 'lshift', 'rshift', 'arshift', 'rol', 'ror'})
    return outcome(bit[name], unpack({operand(), operand(), operand()}, 1, below(4)))
end

local PATTERN_PIECES = {'a', 'b', '.', '%a', '%s', '[^a]', 'a*', '.-', 'b?', '%a+', '()', '(a*)', '(.)', '%f[%a]', '$'}
function substitution()
    local pattern, subject = pick({'', '', '^'}), {}
    for _ = 1, below(4) do pattern = pattern .. pick(PATTERN_PIECES) end
    for at = 1, pick({0, 1, 5, 90}) do subject[at] = pick({'a', 'b', ' ', 'aa'}) end
    local function replace(...)
        if below(40) == 0 then require('fiber').yield() end
        return pick({false, '', 2.5, '<' .. table.concat({...}, '|') .. '>'}) or nil
    end
    local replacement = pick({replace, replace, '%0', '%.%%', '[%1%-]'})
    return dump({table.concat(subject):gsub(pattern, replacement, pick({0, 1, 2, 1000, 1000}))})
end

-- Longer than the kernel's work area, and deeper than it goes.
function large(serializer)
    local list, nested = {}, {'core'}
    for at = 1, 3000 do list[at] = {at, ('/\n'):rep(100)} end
    for _ = 1, 100 do nested = {nested} end
    local encoded = serializer.encode({list, nested, ('"'):rep(600000)})
    return digest.crc32(encoded), digest.crc32(dump((serializer.decode(encoded))))
end

-- Collects at almost every allocation, with finalizers that enter the same conversions.
function amid_collections(count, produce)
    local pause = collectgarbage('setpause', 0)
    local crc = checksum(count, function()
        ffi.gc(ffi.new('char[1]'), function() json.decode((json.encode({'\n', {a = 1}}):gsub('a', tostring))) end)
        return produce()
    end)
    collectgarbage('setpause', pause)
    return crc
end

case.lines[==[
checksum(5000, json_scalar)
checksum(2000, msgpack_scalar)
checksum(300, round_trip(require('json')))
checksum(300, round_trip(require('msgpack')))
checksum(10000, json_pieces)
checksum(500, cut_msgpack)
checksum(300, tuple_fields)
checksum(5000, bits)
checksum(2000, substitution)
local text = ('ab'):gsub('.', function() return {} end) return text
local text = ('ab'):gsub('.', function() require('fiber').yield() return true end) return text
local text = ('ab'):gsub('(', print) return text
('x'):rep(30):gsub(('(.)'):rep(30), function(...) return select('#', ...) end)
coroutine.wrap(function() return ('ab'):gsub('.', function(c) require('fiber').yield() return c:upper() end) end)()
amid_collections(40, round_trip(require('json'))), amid_collections(40, tuple_fields), amid_collections(40, substitution)
large(require('json'))
large(require('msgpack'))
space:format({{'x'}, {'y'}}) held = space:replace({1, 2, 3})
space:format({{'p'}, {'q'}, {'r'}}) return held:tomap({names_only = true}), held.x, held.r
held:tomap(setmetatable({}, {__index = {names_only = true}})), box.tuple.new({1, 2}):tomap()
]==]
