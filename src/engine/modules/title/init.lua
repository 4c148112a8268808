-- The process title: "tarantool app.lua <running>: custom title".
local import = ...
local host = import('title/title.host')

-- The misspelt key is Tarantool's.
local parts = {interpretor_name = 'tarantool', script_name = arg and arg[0] ~= arg[-1] and arg[0] or nil}
local current

local function compose()
    local function base_name(name) return parts[name] and parts[name]:match('[^/]*$') end
    local interpreter, script = base_name('interpretor_name'), base_name('script_name')
    -- A script whose name starts with the interpreter's stands for both.
    if interpreter and script and script:startswith(interpreter) then interpreter = nil end
    local words = {}
    words[#words + 1] = interpreter
    words[#words + 1] = script
    words[#words + 1] = parts.status and ('<%s>'):format(parts.status)
    return table.concat(words, ' ') .. (parts.custom_title and ': ' .. parts.custom_title or '')
end

local title = {}

function title.update(changes)
    if type(changes) ~= 'table' then return end
    for _, name in ipairs({'interpretor_name', 'script_name', 'status', 'custom_title'}) do
        if changes[name] ~= nil then parts[name] = changes[name] ~= '' and tostring(changes[name]) or nil end
    end
    if changes.__defer_update then return end
    current = compose()
    host.set(current)
end

function title.get()
    return current, table.copy(parts)
end

return title
