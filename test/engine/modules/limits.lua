-- Prints what comes of input at and past each limit, a line for each.
local csv, decimal, json, msgpack = require('csv'), require('decimal'), require('json'), require('msgpack')
local uri, yaml = require('uri'), require('yaml')

local MIB = 1024 * 1024

local function case(name, run)
    local _, outcome = pcall(run)
    print(name .. ': ' .. tostring(outcome):sub(-200):gsub('^.*%.lua:%d+: ', ''):gsub('\n', ''))
end

local function nested(depth)
    return ('['):rep(depth) .. (']'):rep(depth)
end

case('yaml at the limit', function() return #yaml.decode(yaml.encode(yaml.decode(nested(500)))) end)
case('yaml flow', function() yaml.decode(('['):rep(100000)) end)
case('yaml block', function() yaml.decode(('- '):rep(1000) .. '1') end)
case('yaml size', function() yaml.decode(('a'):rep(17 * MIB)) end)
case('yaml tokens', function() yaml.decode('[' .. ('1,'):rep(400000) .. ']') end)
case('yaml aliases', function()
    local lines = {'- &n0 [x]'}
    for level = 1, 40 do lines[level + 1] = ('- &n%d [*n%d, *n%d]'):format(level, level - 1, level - 1) end
    yaml.decode(table.concat(lines, '\n'))
end)
case('yaml digits', function() return #yaml.decode(('1'):rep(MIB) .. 'x') end)
case('yaml strings', function()
    local list, text = {}, ('x'):rep(MIB)
    for position = 1, 300 do list[position] = text end
    yaml.encode(list)
end)

case('json depth', function() json.decode(nested(100000), {decode_max_depth = 1e9}) end)
case('json cycle', function() json.encode(yaml.decode('&a [*a]'), {encode_max_depth = 1e9}) end)
case('json digits', function() return json.decode(('9'):rep(30 * MIB)) end)
case('json escapes', function() return #json.decode(json.encode(('\n'):rep(8 * MIB))) end)
case('json position', function() json.decode(('\n'):rep(MIB) .. ' ?') end)

case('msgpack depth', function() msgpack.decode(('\x91'):rep(100000) .. '\1') end)
case('msgpack lengths', function() msgpack.decode(('\xdd\0\x10\0\0'):rep(1000) .. ('\1'):rep(MIB)) end)
case('decimal scale', function() msgpack.decode('\xc7\x22\1\xd3\x80\0\0\0\0\0\0\0' .. ('\x11'):rep(24) .. '\x1c') end)
case('decimal digits', function() return decimal.new('0.' .. ('7'):rep(30 * MIB)) end)
case('error stack', function() msgpack.decode('\xc9\0\x10\0\7\3\x81\0\xdd\0\x10\0\0' .. ('\x80'):rep(MIB)) end)

case('not a number', function() return require('digest').guava(1, 0 / 0) .. tostring(decimal.rescale(decimal.new(5), 0 / 0)) end)

case('csv quotes', function() return #csv.load(('""'):rep(MIB / 2) .. '\n')[1][1] end)
case('csv marks', function() csv.load('a', {delimiter = ''}) end)
case('uri', function() return #uri.parse('host/' .. ('a/'):rep(10 * MIB)).path end)
case('lua source', function() return select(2, loadstring(('[['):rep(MIB))):match('unfinished long string') end)
case('lua escapes', function() return select(2, loadstring('"' .. ('\\z '):rep(100))):match('unfinished string') end)

local tuple = box.tuple.new({1, {}})
case('path steps', function() tuple:update({{'=', ('[2]'):rep(MIB), 1}}) end)
case('path size', function() tuple:update({{'=', '[2]' .. ('.a'):rep(9 * MIB), 1}}) end)
case('path name', function() return tuple[('я'):rep(8 * MIB)] end)
case('field path', function() return tuple[('[2]'):rep(MIB)] end)

case('native stack', function()
    local function sort_within()
        local order = {__lt = function()
            -- The deepest that a pattern goes.
            string.find(('a'):rep(190), ('a?'):rep(190))
            sort_within()
        end}
        table.sort({setmetatable({}, order), setmetatable({}, order)})
    end
    return select(2, xpcall(sort_within, function(message) return message end))
end)

case('multikey', function()
    box.cfg{log = 'log', wal_mode = 'none'}
    local space = box.schema.space.create('tags')
    space:create_index('primary', {parts = {1, 'string'}})
    space:create_index('tag', {unique = false, parts = {{2, 'unsigned', path = '[*]'}}})
    local tags = {}
    for tag = 1, 50000 do tags[tag] = tag end
    local _, refusal = pcall(space.insert, space, {('k'):rep(MIB / 2), tags})
    return ('%s; %d rows'):format(refusal, space:len())
end)

os.exit(0)
