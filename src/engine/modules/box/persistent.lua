-- Functions whose source is stored in _func.
local import = ...
local host = import('box/call.host')

local SANDBOX_NAMES = 'assert error ipairs math next pairs pcall print select string table tonumber tostring type '
    .. 'unpack utf8 xpcall'

local persistent = {}

-- The libraries are copies, so that a sandboxed function cannot change them for others.
local function new_sandbox()
    local sandbox = {}
    for name in SANDBOX_NAMES:gmatch('%S+') do sandbox[name] = table.deepcopy(_G[name]) end
    return sandbox
end

function persistent.compile(name, body, is_sandboxed)
    local chunk, reason = loadstring('return ' .. body)
    if not chunk then box.error(box.error.LOAD_FUNCTION, name, reason) end
    if is_sandboxed then setfenv(chunk, new_sandbox()) end
    local succeeded, fn = pcall(chunk)
    if not succeeded then box.error(box.error.LOAD_FUNCTION, name, tostring(fn)) end
    if type(fn) ~= 'function' then box.error(box.error.LOAD_FUNCTION, name, "given body doesn't define a function") end
    return fn
end

-- By the object in box.func, so that a dropped function's code goes with it.
local compiled = setmetatable({}, {__mode = 'k'})

function persistent.named(name)
    -- A functional index calls its function in the middle of recovery.
    if not box.func[name] then import('box/catalog.host').follow() end
    local func = box.func[name] or box.error(box.error.NO_SUCH_FUNCTION, name)
    compiled[func] = compiled[func] or persistent.compile(name, func.body, func.is_sandboxed)
    return compiled[func]
end

-- The encoded results of the function of a functional index.
function persistent.make_keys(name, tuple)
    return host.encode(persistent.named(name)(tuple))
end

return persistent
