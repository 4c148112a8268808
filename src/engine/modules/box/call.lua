-- Calls by name, as IPROTO's CALL and box.func make them, and IPROTO's EVAL.
local import = ...
local host = import('box/call.host')
local as_user = import('box/as-user')
local cdata = import('cdata')
local is_tuple = import('box/tuple.host').is

local type, select, globals = type, select, _G
local reply, arguments, authorize_call = host.reply, host.arguments, host.authorize_call

local call = {}

local function can_index(value)
    return type(value) == 'table' or type(value) == 'userdata' or (type(value) == 'cdata' and value ~= nil)
end

-- The net.box of Tarantool 3 names an index's method as box.space["a"].index[0]:min.
local function find_index_method(name)
    local space, index, method = name:match('^box%.space%[(.+)%]%.index%[(.+)%]:([%w_]+)$')
    local function key(text) return text:match('^"(.*)"$') or tonumber(text) or text end
    space = space and box.space[key(space)]
    index = space and space.index[key(index)]
    return index and index[method], index
end

-- A name is keys joined by dots, the last of which may be a method: 'a.b.c' or 'a.b:c'.
-- Gives the function and, for a method, its object.
local function resolve(name)
    local holder, from = globals, 1
    local dot = name:find('.', 1, true)
    while dot and can_index(holder) do
        holder, from = holder[name:sub(from, dot - 1)], dot + 1
        dot = name:find('.', from, true)
    end
    local colon = can_index(holder) and name:find(':', from, true)
    if colon then holder, from = holder[name:sub(from, colon - 1)], colon + 1 end
    local fn = can_index(holder) and holder[name:sub(from)]
    local object = colon and holder
    if not fn then fn, object = find_index_method(name) end
    if type(fn) ~= 'function' and type(fn) ~= 'table' then box.error(box.error.NO_SUCH_PROC, name) end
    return fn, object
end

local function call_global(name, ...)
    local fn, object = resolve(name)
    if object then return fn(object, ...) end
    return fn(...)
end

local function call_persistent(name, ...)
    return import('box/persistent').named(name)(...)
end

-- A setuid function runs as its owner.
local function run(name, is_persistent, owner_id, ...)
    local start = is_persistent and call_persistent or call_global
    if owner_id then return as_user(owner_id, start, name, ...) end
    return start(name, ...)
end

function call.by_name(name, ...)
    local is_persistent, owner_id = authorize_call(name)
    return run(name, is_persistent, owner_id, ...)
end

local function call_requested(name)
    local is_persistent, owner_id = authorize_call(name)
    return run(name, is_persistent, owner_id, arguments())
end

local function is_row(value)
    return is_tuple(value) or (type(value) == 'table' and host.is_array(value))
end

local function as_row(value)
    return is_row(value) and value or {value == nil and cdata.NULL or value}
end

-- The old CALL answers with tuples only. Each result becomes one, except that a lone list of rows gives its rows.
local function as_rows(...)
    local count, first = select('#', ...), ...
    local rows = {...}
    if count == 1 and type(first) == 'table' and is_row(first) and is_row(first[1]) then rows, count = first, #first end
    local wrapped = {}
    for position = 1, count do wrapped[position] = as_row(rows[position]) end
    return wrapped
end

-- These three serve requests, and bear their names.

function call.call(name)
    reply(call_requested(name))
end

function call.call16(name)
    host.reply_with_list(as_rows(call_requested(name)))
end

function call.eval()
    local chunk, reason = loadstring(host.authorize_eval(), '=eval')
    if not chunk then error(reason, 0) end
    reply(chunk(arguments()))
end

return call
