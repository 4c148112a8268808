-- A fiber may park inside a coroutine. The coroutine then yields a mark, and whoever resumed it yields that in turn.
local import = ...
local arguments = import('arguments')
local kind = import('cdata').kind
local raw = coroutine
local raw_resume, raw_yield, raw_status, raw_running = raw.resume, raw.yield, raw.status, raw.running
local type, error = type, error

-- Threads that scripts made, as opposed to those of fibers: true, or 'parked' while their fiber is.
local states = setmetatable({}, {__mode = 'k'})

local function settle(thread, ok, ...)
    local first = ...
    if type(first) ~= 'cdata' or kind(first) ~= 'park' then return ok, ... end
    states[thread] = 'parked'
    raw_yield(first)
    states[thread] = true
    return settle(thread, raw_resume(thread))
end

local function resume(thread, ...)
    if type(thread) ~= 'thread' then arguments.refuse(1, 'coroutine expected') end
    if states[thread] ~= true or thread == raw_running() then return false, 'cannot resume running coroutine' end
    return settle(thread, raw_resume(thread, ...))
end

local function create(body)
    local thread = raw.create(body)
    states[thread] = true
    return thread
end

local function unwrap(ok, ...)
    if ok then return ... end
    error((...), 2)
end

coroutine = {resume = resume}

function coroutine.create(body)
    if type(body) ~= 'function' then arguments.expected(1, 'function', body) end
    return create(body)
end

function coroutine.wrap(body)
    if type(body) ~= 'function' then arguments.expected(1, 'function', body) end
    local thread = create(body)
    return function(...) return unwrap(resume(thread, ...)) end
end

function coroutine.yield(...)
    if not states[raw_running()] then error('attempt to yield across C-call boundary', 0) end
    return raw_yield(...)
end

function coroutine.running()
    local thread = raw_running()
    return states[thread] and thread or nil
end

function coroutine.isyieldable()
    return states[raw_running()] ~= nil and raw.isyieldable()
end

function coroutine.status(thread)
    if type(thread) ~= 'thread' then arguments.refuse(1, 'coroutine expected') end
    return states[thread] == 'parked' and 'normal' or raw_status(thread)
end
