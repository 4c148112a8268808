-- Every instance listens on a console, so all but the listening is loaded when first used.
local import = ...

local console = {listen = import('console/server')}
local hooks = {}
local is_started = false

local function current(complaint)
    return import('console/session').current() or error(complaint, 2)
end

function console.eval(request)
    if request == nil then return nil end
    local session = import('console/session')
    return session.evaluate(session.current(), request)
end

function console.delimiter(text)
    local self = current('console.delimiter(): need existing console')
    if text == nil then return self.delimiter end
    if type(text) ~= 'string' then error('invalid delimiter') end
    self.delimiter = text
end

function console.ac(enable)
    current('console.ac(): need existing console').ac = not not enable
end

function console.connect(uri, options)
    local self = current('console.connect() need existing console')
    if uri == nil then error('Usage: console.connect("[login:password@][host:]port")') end
    return import('console/remote')(self, uri, options)
end

function console.start()
    if is_started then error('console is already started') end
    is_started = true
    import('console/prompt')(hooks)
    is_started = false
end

for _, name in ipairs({'on_start', 'on_client_disconnect'}) do
    console[name] = function(hook) hooks[name] = type(hook) == 'function' and hook or nil end
end

function console.completion_handler(line, first, last)
    return import('console/completion')(line:sub(first + 1, last))
end

function console.eos()
    local session = import('console/session')
    return import('console/output').END_MARKS[session.format(session.current()).fmt]
end

function console.get_default_output()
    return import('console/output').default
end

function console.set_default_output(text)
    if text == nil then error('Nil output value passed') end
    local output = import('console/output')
    local format, problem = output.parse(text)
    output.default = format or error(problem)
end

return console
