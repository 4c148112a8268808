-- Prints what Lua code returns or raises, in a form that is the same wherever the behaviour is.
local case = {}

-- So that the last line shows where a case hung or crashed.
io.stdout:setvbuf('line')

local function quote(text)
    return '"' .. text:gsub('[%z\1-\31\127-\255"\\]', function(char)
        return char == '\n' and '\\n' or ('\\x%02x'):format(char:byte())
    end) .. '"'
end

-- Addresses differ from run to run, and each engine has its own built-in files.
local function steady(text)
    return (text:gsub(': 0x%x+', ': 0x?'):gsub('builtin/[%w_./-]+:%d+: ', ''))
end

local render

local function render_table(value, depth)
    if depth > 12 then return '{...}' end
    local parts, keyed, length = {}, {}, 0
    while not rawequal(rawget(value, length + 1), nil) do
        length = length + 1
        parts[length] = render(rawget(value, length), depth + 1)
    end
    for key, item in next, value do
        if type(key) ~= 'number' or key < 1 or key > length or key % 1 ~= 0 then
            local name = type(key) == 'string' and key:match('^[%a_][%w_]*$') or '[' .. render(key, depth + 1) .. ']'
            keyed[#keyed + 1] = name .. ' = ' .. render(item, depth + 1)
        end
    end
    table.sort(keyed)
    for _, part in ipairs(keyed) do parts[#parts + 1] = part end
    return '{' .. table.concat(parts, ', ') .. '}'
end

function render(value, depth)
    if type(value) == 'string' then return quote(steady(value)) end
    if type(value) == 'table' then return render_table(value, depth) end
    if type(value) == 'function' then return 'function' end
    local ok, text = pcall(tostring, value)
    return steady(ok and text or type(value))
end

local function report(title, ok, ...)
    local parts = {}
    for position = 1, select('#', ...) do parts[position] = render((select(position, ...)), 0) end
    print(title .. (ok and ' --> ' or ' --> error: ') .. table.concat(parts, ', '))
end

-- Runs each line as an expression or, failing that, as statements. Lines share the globals.
function case.lines(text)
    for line in text:gmatch('[^\n]+') do
        line = line:match('^%s*(.-)%s*$')
        if line ~= '' and line:sub(1, 2) ~= '--' then
            local chunk, problem = loadstring('return ' .. line, '=case')
            if chunk == nil then chunk, problem = loadstring(line, '=case') end
            if chunk == nil then report(line, false, problem) else report(line, pcall(chunk)) end
        end
    end
end

return setmetatable(case, {__call = function(_, title, body) report(title, pcall(body)) end})
