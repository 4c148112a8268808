-- Checks the options of connect and pool_create. No error shows a value, which may be a password.
local TEXTS = {'host', 'port', 'user', 'password', 'pass', 'db', 'conn_string'}

local function refuse(name, expected)
    error(("the option '%s' must be %s"):format(name, expected), 0)
end

-- Gives a copy, in which what names the server and the account is text.
return function(given)
    given = given == nil and {} or given
    if type(given) ~= 'table' then error('the options must be a table', 0) end
    local options = {keep_null = given.keep_null == true, use_numeric_result = given.use_numeric_result == true}
    for _, name in ipairs(TEXTS) do
        local value = given[name]
        if value ~= nil and value ~= '' then
            if type(value) ~= 'string' and type(value) ~= 'number' then refuse(name, 'a string') end
            options[name] = tostring(value)
            if options[name]:find('\0', 1, true) then refuse(name, 'without zero bytes') end
        end
    end
    if options.host == 'unix/' then
        if options.port == nil then refuse('port', "a socket's path") end
    elseif options.port and not (options.port:find('^%d+$') and tonumber(options.port) < 65536) then
        refuse('port', 'a number below 65536')
    end
    if given.timeout ~= nil then
        options.timeout = tonumber(given.timeout)
        if not (options.timeout and options.timeout > 0) then refuse('timeout', 'a positive number') end
    end
    options.size = given.size == nil and 1 or tonumber(given.size)
    if not (options.size and options.size >= 1 and options.size % 1 == 0) then refuse('size', 'a positive integer') end
    return options
end
