-- Gives a table of a module's functions without loading the module, which happens at the first call.
local import = ...

return function(module, names)
    local functions = {}
    for name in names:gmatch('%S+') do
        functions[name] = function(...) return import(module)[name](...) end
    end
    return functions
end
