-- Runs one statement for the console, on the server. The server's own console is not used for this, since its
-- reply does not tell a raised error from a returned {error = ...}.
local fiber, msgpack, yaml = require('fiber'), require('msgpack'), require('yaml')
local request = ...

local function pack(...)
    return {n = select('#', ...), ...}
end

local function is_cut_short(problem)
    return problem:find("<eof>'?$") ~= nil and not problem:find('unfinished string')
end

-- Returns the function, or nil, the problem, and whether more lines could mend it.
local function compile()
    if request.sql then
        if box.execute == nil then return nil, 'this server has no SQL' end
        return function()
            local result, problem = box.execute(request.code)
            if problem ~= nil then error(problem, 0) end
            return result
        end
    end
    local statement, problem = loadstring(request.code, request.name)
    -- A file runs as it is written: `return` before a lone call would cost its errors their line number.
    if statement and request.name:sub(1, 1) == '@' then return statement end
    local expression, expression_problem = loadstring('return ' .. request.code, request.name)
    if expression or statement then return expression or statement end
    return nil, problem, is_cut_short(problem) or is_cut_short(expression_problem)
end

local function encode(values)
    if request.yaml and #values == 0 then return '---\n...\n' end
    local serializer = (request.yaml and yaml or msgpack).new()
    -- An error is its message, also on the servers that would send the whole object.
    serializer.cfg{encode_use_tostring = true, encode_invalid_numbers = true, encode_error_as_ext = false}
    return serializer.encode(values)
end

local function names_in_order(format, named, count)
    local names = {}
    for position = 1, count do
        local name = format[position] and format[position].name
        if name == nil or type(named[name]) == 'nil' then return nil end
        names[position] = name
    end
    return names
end

-- A tuple tells its field names but not their order, so ask the spaces whose formats start with just those names.
local function field_names(value)
    local tuple = type(value) == 'table' and rawget(value, 1) or value
    if type(box.cfg) == 'function' or not box.tuple.is or not box.tuple.is(tuple) then return nil end
    local named, count, found = tuple:tomap({names_only = true}), 0, nil
    for _ in pairs(named) do count = count + 1 end
    -- The statement may have used up the time that a fiber has between yields.
    if fiber.set_slice then fiber.set_slice(1) end
    for _, space in box.space._vspace:pairs() do
        local names = names_in_order(space[7], named, count)
        if names and found and table.concat(names, '\0') ~= table.concat(found, '\0') then return nil end
        found = found or names
    end
    return found
end

local function describe(problem)
    local described, text = pcall(tostring, problem)
    if type(problem) == 'table' and (not described or text:find('^table: ')) then
        described, text = pcall(require('json').encode, problem)
    end
    return described and text or 'an error that cannot be shown'
end

local function failure(problem, incomplete)
    local encoded, output = pcall(encode, {{error = problem == nil and box.NULL or problem}})
    if not encoded then output = encode({{error = describe(problem)}}) end
    return {incomplete and 'incomplete' or 'error', output, describe(problem), {}}
end

local function success(results)
    local values, names = {}, {}
    for position = 1, results.n - 1 do
        local value = results[position + 1]
        values[position] = value == nil and box.NULL or value
        names[position] = request.names and field_names(value) or {}
    end
    return {'ok', encode(values), '', names}
end

local function is_in_transaction()
    return type(box.cfg) ~= 'function' and box.is_in_txn()
end

local function run()
    local compiled, problem, incomplete = compile()
    if not compiled then return failure(problem, incomplete) end
    local results = pack(pcall(compiled, unpack(request.args)))
    if not request.keeps_transaction and is_in_transaction() then
        box.rollback()
        if results[1] then return failure('the transaction was left open, so it was rolled back: call box.commit()') end
        return failure(describe(results[2]) .. '; the open transaction was rolled back')
    end
    if not results[1] then return failure(results[2]) end
    local encoded, reply = pcall(success, results)
    return encoded and reply or failure('the statement ran, but its result cannot be shown: ' .. describe(reply))
end

-- console.delimiter() acts on this stand-in: the client splits the statements, and the transport's framing stays.
local storage = fiber.self().storage
local real_console = storage.console
local stand_in = setmetatable({delimiter = request.delimiter}, {__index = real_console})
storage.console = stand_in
local reply = run()
storage.console = real_console
reply[5], reply[6] = stand_in.delimiter, is_in_transaction()
return unpack(reply, 1, 6)
