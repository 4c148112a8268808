-- A reader is a function that gives the next tuple, or nil. These make one from a script's iterator, which may yield.
local import = ...
local cdata = import('cdata')
local host = import('merger/merger.host')
local msgpack = import('msgpack/init')
local tuples = import('box/tuple.host')

local readers = {}

function readers.is_ibuf(value)
    return type(value) == 'cdata' and import('buffer/ibuf').is(value)
end

--- Returns a function that gives true and the iterator's next value, or nothing at its end.
local function fetcher(kind, gen, param, state)
    local function settle(succeeded, ...)
        local first, value = ...
        if not succeeded then
            if cdata.kind(first) == 'error' then first:raise() end
            host.raise_as_object(tostring(first))
        end
        if type(first) == 'nil' then return end
        state = first
        local count = select('#', ...)
        if count ~= 2 then host.refuse(('Expected <state>, <%s>, got %d return values'):format(kind, count)) end
        return true, value
    end
    return function() return settle(pcall(gen, param, state)) end
end

local function as_tuple(value)
    if tuples.is(value) then return value end
    if type(value) ~= 'table' then host.refuse('A tuple or a table expected, got ' .. type(value)) end
    return tuples.new(value)
end

function readers.tuple(...)
    local fetch = fetcher('tuple', ...)
    return function()
        local found, value = fetch()
        return found and as_tuple(value)
    end
end

function readers.table(...)
    local fetch, list, taken = fetcher('table', ...), {}, 0
    return function()
        while type(list[taken + 1]) == 'nil' do
            local found, value = fetch()
            if not found then return nil end
            if type(value) ~= 'table' then host.refuse('Expected <state>, <table>') end
            list, taken = value, 0
        end
        local tuple = as_tuple(list[taken + 1])
        taken = taken + 1
        return tuple
    end
end

local function read_tuple_count(ibuf)
    if ibuf:size() == 0 then return 0 end
    local is_array, count, rest = pcall(msgpack.decode_array_header, ibuf.rpos, ibuf:size())
    if not is_array then host.refuse('Invalid merge source: its buffer does not start with an array') end
    ibuf.rpos = rest
    return count
end

--- It takes no more from a buffer than the tuples that it gives, so another source may read what follows.
function readers.buffer(...)
    local fetch, ibuf, left = fetcher('buffer', ...), nil, 0
    return function()
        while left == 0 do
            local found, value = fetch()
            if not found then return nil end
            if not readers.is_ibuf(value) then host.refuse('Expected <state>, <buffer>') end
            ibuf, left = value, read_tuple_count(value)
        end
        local tuple, rest = import('merger/pointers.host').read_tuple(ibuf.rpos, ibuf:size())
        ibuf.rpos, left = rest, left - 1
        return tuple
    end
end

return readers
