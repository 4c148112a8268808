-- Merges sorted streams of tuples into one, which is itself a source.
local import = ...
local cdata = import('cdata')
local host = import('merger/merger.host')
local merge = import('merger/merge')
local readers = import('merger/readers')
local wrap = import('fun/iterator').wrap

local NEW_USAGE = 'merger.new(key_def, {source, source, ...}[, {reverse = <boolean> or <nil>}])'
local SELECT_USAGE = 'merge_source:select([{buffer = <cdata<struct ibuf>> or <nil>, limit = <number> or <nil>}])'

local function reader_of(source)
    return cdata.state_of(source, 'merge_source')
end

local function refuse(usage, option)
    error(option and ('Bad param "%s", use: %s'):format(option, usage) or 'Bad params, use: ' .. usage, 3)
end

local function are_options(options, ...)
    return select('#', ...) == 0 and (type(options) == 'nil' or type(options) == 'table')
end

local function is_callable(value)
    local metatable = debug.getmetatable(value)
    return type(value) == 'function' or (metatable ~= nil and rawget(metatable, '__call') ~= nil)
end

local function step(param, source)
    local read = param == nil and reader_of(source)
    if not read then refuse('lbox_merge_source_gen(nil, merge_source)') end
    local tuple = read()
    return tuple and source, tuple
end

local methods = {}

function methods.ipairs(source, ...)
    if not reader_of(source) or select('#', ...) > 0 then error('Usage: merge_source:ipairs()', 2) end
    return wrap(step, nil, source)
end

methods.pairs = methods.ipairs

function methods.select(source, ...)
    local read = reader_of(source)
    if not read or not are_options(...) then refuse(SELECT_USAGE) end
    local options = ... or {}
    local output, limit = options.buffer, tonumber(options.limit or -1)
    if type(output) ~= 'nil' and not readers.is_ibuf(output) then refuse(SELECT_USAGE, 'buffer') end
    if not limit then refuse(SELECT_USAGE, 'limit') end
    local tuples = {}
    for number = 1, limit < 0 and math.huge or limit do
        tuples[number] = read()
        if not tuples[number] then break end
    end
    if not output then return tuples end
    import('buffer/ibuf').append(output, host.pack(tuples))
end

local metatable = cdata.metatable('merge_source')
metatable.__index, metatable.__pairs, metatable.__ipairs = methods, methods.ipairs, methods.ipairs

local merger = {internal = {select = methods.select, ipairs = methods.ipairs}}

for _, kind in ipairs({'buffer', 'table', 'tuple'}) do
    local name = ('new_%s_source'):format(kind)
    merger[name] = function(gen, ...)
        if not is_callable(gen) or select('#', ...) > 2 then
            error(('Usage: merger.%s(gen, param, state)'):format(name), 2)
        end
        return host.new_source(readers[kind](gen, ...))
    end
end

function merger.new_source_frombuffer(ibuf)
    if not readers.is_ibuf(ibuf) then error('Usage: merger.new_source_frombuffer(<cdata<struct ibuf>>)', 0) end
    return merger.new_buffer_source(next, {ibuf})
end

function merger.new_source_fromtable(tuples)
    if type(tuples) ~= 'table' then error('Usage: merger.new_source_fromtable(<table>)', 0) end
    return merger.new_table_source(next, {tuples})
end

function merger.new(key_def, sources, ...)
    if cdata.kind(key_def) ~= 'key_def' or type(sources) ~= 'table' or not are_options(...) then refuse(NEW_USAGE) end
    local reverse = (... or {}).reverse
    if type(reverse) ~= 'nil' and type(reverse) ~= 'boolean' then refuse(NEW_USAGE, 'reverse') end
    local reads = {}
    for number = 1, #sources do
        reads[number] = reader_of(sources[number]) or host.refuse(('Unknown source type at index %d'):format(number))
    end
    return host.new_source(merge(host.new_order(key_def, reverse), reads))
end

return merger
