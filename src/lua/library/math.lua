local import = ...
local arguments = import('arguments')
local log, tonumber = math.log, tonumber

for name, fn in pairs(import('math.host')) do math[name] = fn end

math.atan2 = math.atan

function math.log10(x)
    return log(x, 10)
end

function math.pow(x, y)
    return (tonumber(x) or arguments.expected(1, 'number', x)) ^ (tonumber(y) or arguments.expected(2, 'number', y))
end

math.type, math.tointeger, math.ult, math.maxinteger, math.mininteger = nil, nil, nil, nil, nil
