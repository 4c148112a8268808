-- One console's settings, and what it makes of a request: a backslash command, or Lua.
local import = ...
local fiber = require('fiber')
local output = import('console/output')

local HELP = [[
Type a Lua expression or statement to see its results.

Commands:

  \set output yaml | lua[,line|block]   choose how results are shown
  \set delimiter TEXT                   end each request with TEXT instead of a line break
  \set language lua                     SQL needs --engine tarantool
  \help                                 show this text
  \quit                                 leave the console
]]

local session = {}

function session.new()
    return {delimiter = '', running = true, ac = true}
end

--- The console that the current fiber serves, if any.
function session.current()
    return fiber.self().storage.console
end

function session.format(console)
    return console and console.output_format or output.default
end

local SETTINGS = {}

function SETTINGS.delimiter(console, value)
    console.delimiter = value or ''
    return true
end

function SETTINGS.output(console, value)
    if value == nil then return false, 'Specify output format: lua or yaml.' end
    local format, problem = output.parse(value)
    if not format then return false, problem end
    console.output_format = format
    return true, true
end

function SETTINGS.language(_, value)
    if value == nil then return true, {language = 'lua'} end
    if value == 'lua' then return true, true end
    if value == 'sql' then return false, 'The bundled engine has no SQL: use --engine tarantool' end
    return false, ('Invalid language "%s", supported languages: lua and sql.'):format(value)
end

SETTINGS.d, SETTINGS.delim, SETTINGS.o = SETTINGS.delimiter, SETTINGS.delimiter, SETTINGS.output
SETTINGS.l, SETTINGS.lang = SETTINGS.language, SETTINGS.language

local COMMANDS = {}

function COMMANDS.set(console, name, value)
    if name == nil then return false, 'Invalid set syntax, type \\help for help' end
    if not SETTINGS[name] then return false, 'Unknown parameter: ' .. name end
    return SETTINGS[name](console, value)
end

function COMMANDS.help()
    return true, {HELP}
end

function COMMANDS.quit(console)
    console.running = false
    return true
end

COMMANDS.s, COMMANDS.h, COMMANDS[''], COMMANDS.q = COMMANDS.set, COMMANDS.help, COMMANDS.help, COMMANDS.quit

local function run_command(console, request)
    local name, first, second = request:match('^\\%s*(%S*)%s*(%S*)%s*(%S*)')
    if not COMMANDS[name] then return false, ('Invalid command \\%s. Type \\help for help.'):format(name) end
    return COMMANDS[name](console, first ~= '' and first or nil, second ~= '' and second or nil)
end

-- A chunk is named by its text, of which messages show only the start. A long request's would be slow to copy.
local function load_request(text)
    return loadstring(text, text:sub(1, 4096))
end

function session.compile(request)
    local chunk = load_request('return ' .. request)
    if chunk then return chunk end
    return load_request(request)
end

local function run(console, request)
    if request:sub(1, 1) == '\\' then return run_command(console or session.new(), request) end
    if rawget(_G, 'help') == nil and (request == 'help' or request == 'help()') then return COMMANDS.help() end
    local chunk, problem = session.compile(request)
    if not chunk then return false, problem end
    return pcall(chunk)
end

--- The text that answers a request.
function session.evaluate(console, request)
    -- The request may change the format, so that is looked up afterwards.
    local function answer(...) return output.answer(session.format(console), ...) end
    return answer(run(console, request))
end

return session
