-- The methods of the objects in box.sequence and box.func.
local import = ...

local function check_self(self, kind, method)
    if type(self) ~= 'table' or self.id == nil then
        error(('Use %s:%s(...) instead of %s.%s(...)'):format(kind, method, kind, method))
    end
end

local sequence = {}

for _, name in ipairs({'next', 'current', 'set', 'reset'}) do
    sequence[name] = function(self, value)
        check_self(self, 'sequence', name)
        return import('box/sequence.host')[name](self.id, value)
    end
end

function sequence.alter(self, options)
    check_self(self, 'sequence', 'alter')
    box.schema.sequence.alter(self.id, options)
end

function sequence.drop(self)
    check_self(self, 'sequence', 'drop')
    box.schema.sequence.drop(self.id)
end

local func = {}

function func.call(self, arguments)
    check_self(self, 'func', 'call')
    if arguments ~= nil and type(arguments) ~= 'table' then error('Use func:call(table)') end
    return box.schema.func.call(self.name, unpack(arguments or {}))
end

function func.drop(self, options)
    check_self(self, 'func', 'drop')
    box.schema.func.drop(self.name, options)
end

return {sequence_methods = sequence, function_methods = func}
