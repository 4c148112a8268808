local import = ...
local host = import('decimal/decimal.host')

local decimal = host.functions
local metatable = import('cdata').metatable('decimal')
for name, metamethod in pairs(host.metamethods) do metatable[name] = metamethod end

-- These need a large library, which most users of decimals never do.
local function deferred(name)
    return function(...)
        local ok, result = pcall(import('decimal/powers.host')[name], ...)
        if not ok then error(result, 2) end
        return result
    end
end

metatable.__pow = deferred('pow')
for _, name in ipairs({'ln', 'log10', 'exp', 'sqrt'}) do decimal[name] = deferred(name) end

return decimal
