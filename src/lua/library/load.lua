local import = ...
local arguments = import('arguments')
local environments = import('environments')
local compile = import('base.host').compile
local open, stdin = io.open, io.stdin

local function read_pieces(reader)
    local pieces = {}
    while true do
        local piece = reader()
        if piece == nil or piece == '' then return table.concat(pieces) end
        if type(piece) ~= 'string' and type(piece) ~= 'number' then error('reader function must return a string', 0) end
        pieces[#pieces + 1] = piece
    end
end

local function load_text(source, name, mode, environment)
    if mode and not mode:find(source:byte() == 27 and 'b' or 't') then
        return nil, 'attempt to load chunk with wrong mode'
    end
    local chunk, problem = compile(source, name)
    if chunk == nil then return nil, problem end
    environment = type(environment) == 'table' and environment or environments.globals
    -- Lua gives the globals to the first upvalue, which in a dumped function need not be _ENV.
    local is_dumped = source:byte() == 27
    if is_dumped then import('lua54').debug.setupvalue(chunk, 1, nil) end
    if is_dumped or environment ~= _G then environments.set(chunk, environment) end
    return chunk
end

function load(source, name, mode, environment)
    if type(source) == 'string' or type(source) == 'number' then
        return load_text(source .. '', name or source, mode, environment)
    end
    if type(source) ~= 'function' then arguments.expected(1, 'function', source) end
    local ok, text = pcall(read_pieces, source)
    if not ok then return nil, text end
    return load_text(text, name or '=(load)', mode, environment)
end

loadstring = load

local function load_file(path, mode, environment)
    if path == nil then return load_text(stdin:read('*a'), '=stdin', mode, environment) end
    local file, problem = open(path, 'rb')
    if file == nil then return nil, 'cannot open ' .. problem end
    local source, reason = file:read('*a')
    file:close()
    if source == nil then return nil, ('cannot read %s: %s'):format(path, reason) end
    return load_text(source, '@' .. path, mode, environment)
end

loadfile = load_file

local function pass(...) return ... end

function dofile(path)
    local chunk, problem = load_file(path)
    if chunk == nil then error(problem, 0) end
    -- No tail call: scripts count the frames below them to tell how they were started.
    return pass(chunk())
end

function dostring(source, ...)
    local chunk, problem = load_text(source, source)
    if chunk == nil then error(problem, 0) end
    return chunk(...)
end
