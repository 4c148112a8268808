-- console.start(): a console on the process's own standard input and output.
local import = ...
local fiber = require('fiber')
local output = import('console/output')
local session = import('console/session')
local terminal = import('console/terminal.host')

local function show(text)
    io.stdout:write(text)
    io.stdout:flush()
end

local function read_line(prompt)
    if terminal.is_terminal then return terminal.read_line(prompt) end
    show(prompt)
    local line = terminal.read_line(prompt)
    if line then show(line .. '\n') end
    return line
end

local function is_unfinished(text)
    if text:sub(1, 1) == '\\' then return false end
    local chunk, problem = session.compile(text)
    return not chunk and problem:match("<eof>'?$") ~= nil
end

local function read_request(console)
    local name, delimiter = console.remote and console.remote.name or console.prompt or 'tarantool', console.delimiter
    local text
    while true do
        local line = read_line((text and (' '):rep(#name) or name) .. '> ')
        if line == nil then return nil end
        text = line and (text and text .. '\n' .. line or line) or nil
        if text and delimiter == '' and not is_unfinished(text) then return text end
        if text and delimiter ~= '' and text:sub(-#delimiter) == delimiter then return text:sub(1, -#delimiter - 1) end
    end
end

local function converse(console)
    while console.running do
        local request = read_request(console)
        if request then
            local answer = console.remote and console.remote.forward(request) or session.evaluate(console, request)
            if console.running then show(answer .. '\n') end
        elseif console.remote and terminal.is_terminal then
            console.remote.close()
            show('\n')
        else
            return
        end
    end
end

return function(hooks)
    local console, storage = session.new(), fiber.self().storage
    console.on_client_disconnect = hooks.on_client_disconnect
    storage.console = console
    box.internal.session.create(1, 'repl', nil, function(value) show(output.push(session.format(console), value)) end)
    if hooks.on_start then hooks.on_start(console) end
    converse(console)
    storage.console = nil
    if console.remote then console.remote.close() end
    if console.on_client_disconnect then console:on_client_disconnect() end
end
