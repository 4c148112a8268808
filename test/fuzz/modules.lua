-- Feeds inputs to the modules' parsers, and what they make of them to the encoders.
local csv, json, msgpack, uri, yaml = require('csv'), require('json'), require('msgpack'), require('uri'), require('yaml')

box.cfg{log = 'log', wal_mode = 'none'}
box.schema.user.grant('guest', 'super')

local format = {{'id', 'unsigned'}, {'data', 'any', is_nullable = true}}
local space = box.schema.space.create('tuples', {format = format})
space:create_index('primary')

local function encode_each_way(value)
    yaml.encode(value)
    msgpack.decode(msgpack.encode(value))
    json.encode(value)
end

local function chunks_of(text)
    local position = 1
    return {read = function(_, size)
        position = position + size
        return text:sub(position - size, position - 1)
    end}
end

local targets = {}

function targets.MessagePack(bytes)
    encode_each_way((msgpack.decode(bytes)))
end

function targets.JSON(text)
    local value = json.decode(text)
    local ok, reason = pcall(json.decode, json.encode(value))
    if not ok then error('what was encoded cannot be decoded: ' .. reason:gsub(' ', '_')) end
    encode_each_way(value)
end

function targets.YAML(text)
    encode_each_way((yaml.decode(text)))
end

function targets.CSV(text, delimiter, chunk_size)
    local options = {delimiter = delimiter, chunk_size = chunk_size}
    local rows = csv.load(text, options)
    assert(msgpack.encode(rows) == msgpack.encode(csv.load(chunks_of(text), options)), 'chunks change the rows')
    csv.dump(rows, options)
end

function targets.URIs(text)
    uri.format(assert(uri.parse(text), 'not a URI'), true)
end

function targets.paths(fields, operations, path)
    local tuple = space:replace((msgpack.decode(fields)))
    local _ = tuple[path]
    tuple:upsert((msgpack.decode(operations)))
    tuple:update((msgpack.decode(operations)))
end

--- For each list of arguments: true, or the error in hex.
function feed(target, inputs)
    local outcomes = {}
    for position, arguments in ipairs(inputs) do
        local ok, failure = pcall(targets[target], unpack(arguments))
        outcomes[position] = ok or ((type(failure) == 'cdata' and 'box error: ' or '') .. tostring(failure)):hex()
    end
    return outcomes
end
